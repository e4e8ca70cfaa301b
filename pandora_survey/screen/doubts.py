"""Where the planet is too poorly fitted, or a moon too large, so that the screen cannot judge."""

from collections.abc import Iterator

import numpy as np

from pandora_survey.problem.best_fit import BestFit, least_squares
from pandora_survey.problem.conditions import is_ttv
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.search import Found

_EDGE = 0.004  # of a prior
_FAINTEST = 5.0  # S/N of all transits together
_UNBOUNDED = ("a_bary", "r_planet", "t0_bary", "per_bary", "jitter")
_RIVALLING = 0.4  # of the planet's radius
_ROUGH = 2.0  # in ln L, by which the screen may be off


def is_rough(found: Found) -> bool:
    """Whether a moon that rivals its planet may explain the data, on an orbit that is missed."""
    for one in found.searches:
        ratio, error = one.second_order(MOON)
        at_best = one.tables[MOON].ln_z[one.number] + 2 * error
        if ratio > _RIVALLING and error > _ROUGH and at_best > found.planet.ln_evidence():
            return True
    return False


def _at_edges(planet: BestFit) -> Iterator[str]:
    """An effect can make up for a prior that excludes the truth, so the bare shape counts too."""
    bare, ttvs = planet.best.cube, tuple(filter(is_ttv, planet.terms))
    if ttvs != planet.terms:
        bare = least_squares(planet.prior, planet.linearised.under(ttvs), bare).cube
    for name, *places in zip(planet.prior.priors.axes, planet.best.cube, bare, strict=True):
        if max(places) > 1 - _EDGE or (min(places) < _EDGE and not name.startswith("jitter")):
            yield name


def doubts(found: Found) -> Iterator[str]:
    planet = found.moons.planet
    for name in _at_edges(planet):
        if name.startswith(_UNBOUNDED):
            yield f"The planet's {name} lies at the edge of its prior."
    if (snr := np.linalg.norm(planet.profile.points.whiten(planet.profile.flux - 1))) < _FAINTEST:
        yield f"The planet's own transit is too faint to fit (S/N {snr:.1f})."
    if not found.main().is_complete:
        yield "The moon's peak is too high to climb, so ln B is only a lower limit."
