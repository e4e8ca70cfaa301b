"""From a search to its limits, its completeness, and both against separation."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.limits.completeness import Orbits
from pandora_survey.limits.detection import THRESHOLD
from pandora_survey.limits.moons import (
    BANDS,
    Moons,
    posterior_of,
    prior_given_depth,
    prior_of,
)
from pandora_survey.limits.posterior import LEVEL, limits_of, star_is_known
from pandora_survey.limits.radius_ranges import radius_ranges
from pandora_survey.model.parameters import R_EARTH
from pandora_survey.records import (
    Completeness,
    Floats,
    PosteriorLimits,
    RadiusRange,
    Sensitivity,
    UpperLimits,
)
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.moon_map import hill_radii
from pandora_survey.screen.search import Found

_ROUGH = (
    "A screen can miss a large, heavy moon close to its planet, so its limits can be too low: "
    "quote those of a fit."
)
_RADII = 12  # of the completeness map


class Measured(NamedTuple):
    """Named as in `Screen`."""

    posterior_limits: PosteriorLimits
    limits: UpperLimits
    completeness: Completeness
    sensitivity: Sensitivity
    radius_ranges: tuple[RadiusRange, ...]


def _listed(values: Iterable[float], unit: float | None = 1.0) -> tuple[float | None, ...]:
    return tuple(float(v * unit) if unit and math.isfinite(v) else None for v in values)


def band_edges(prior: Moons) -> Floats:
    """In planetary radii. One period or one distance is one band."""
    varies = all(np.ptp(np.log(prior.column(name))) > 1e-6 for name in ("a_moon", "per_moon"))
    return np.quantile(prior.column("a_moon"), np.arange(1, BANDS if varies else 1) / BANDS)


def by_band(moons: Moons, edges: Floats) -> list[Moons]:
    bands = np.searchsorted(edges, moons.column("a_moon"))
    return [moons.only(bands == band) for band in range(len(edges) + 1)]


def measure(target: Target, found: Found) -> Measured:
    moons = found.moons
    has_star = star_is_known(target, moons.planet.points.detrended)
    prior, posterior = prior_of(moons), posterior_of(moons, found.samples(MOON))
    headline, limits = limits_of(posterior, prior, has_star=has_star)
    limits = replace(limits, explanation=f"{limits.explanation} {_ROUGH}")
    edges = band_edges(prior)
    orbits = Orbits(
        moons,
        prior,
        np.searchsorted(edges, prior.column("a_moon")),
        has_star=has_star,
        has_ttvs="ttv" in target.fit.allowed_effects,
    )
    earths = orbits.star and orbits.star / R_EARTH
    distances, periods = (
        np.array([np.median(band.column(name)) for band in by_band(prior, edges)])
        for name in ("a_moon", "per_moon")
    )

    def in_bands(samples: Moons, name: str) -> tuple[float | None, ...]:
        # A moon that shows may lie at an alias of its period that the search did not visit.
        least = getattr(headline, name) if found.ln_bayes(MOON) > THRESHOLD else 0.0
        each = by_band(samples, edges)
        own = (max(b.quantile(name, LEVEL), least) if len(b.rows) else math.inf for b in each)
        return _listed(own, 1.0 if has_star or not name.endswith("earth") else None)

    shown = posterior.only(orbits.in_view(posterior.column("r_moon"), posterior.snr))
    detectable = orbits.detectable_radii()
    curves = Sensitivity(
        a_moon=tuple(distances.tolist()),
        hill_radii=tuple(hill_radii(periods, moons.planet.values["per_bary"]).tolist()),
        per_moon=tuple(periods.tolist()),
        r_moon=in_bands(posterior, "r_moon"),
        r_moon_earth=in_bands(posterior, "r_moon_earth"),
        mass_ratio=in_bands(posterior, "mass_ratio"),
        r_moon_detectable=_listed(detectable),
        r_moon_earth_detectable=_listed(detectable, earths),
        share_in_view=tuple(orbits.shares_in_view().tolist()),
        r_moon_in_view=in_bands(shown, "r_moon"),
        r_moon_earth_in_view=in_bands(shown, "r_moon_earth"),
        mass_ratio_typical=_listed(orbits.detectable_mass_ratios()),
    )
    radii = np.geomspace(min(*detectable, orbits.largest) / 2.5, orbits.largest, _RADII)
    completeness = Completeness(
        a_moon=curves.a_moon,
        r_moon_earth=_listed(radii, earths),
        r_moon=tuple(radii.tolist()),
        fraction=tuple(map(tuple, orbits.fractions(radii).round(3).tolist())),
    )
    ranges = radius_ranges(orbits, prior_given_depth(moons), posterior)
    return Measured(headline, limits, completeness, curves, ranges)
