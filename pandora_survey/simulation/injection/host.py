"""A target as the host of injections: where they fit in its data, and what they hold."""

import math
import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pandora_survey.config.priors import Prior
from pandora_survey.config.target import Target
from pandora_survey.data.detrend.pieces import measured_errors, subset, within
from pandora_survey.errors import InputError
from pandora_survey.fit.posterior import Posterior
from pandora_survey.model.parameters import R_SUN
from pandora_survey.problem.points import Points
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import Detrended, Floats, LightCurve
from pandora_survey.simulation.injection.blemishes import Blemishes, crossed_spots, random_ttvs
from pandora_survey.simulation.injection.mock_planet import mock_planet
from pandora_survey.simulation.injection.strength import (
    distinct_snr,
    points_near_transits,
    whole_snr,
)
from pandora_survey.simulation.injection.trial import Trial

DEFAULT_SNRS = (5, 10, 20, 40)  # of a moon that shows at every transit
LARGEST_DEFAULT = 0.8  # of the planet's radius
SNR_TOLERANCE = 1.1  # a moon of a given S/N has up to this much more, and never less
MARGIN = 0.25  # durations beyond a real transit and its moon's reach that are left out too
COVERED = 0.7  # of the cadences within a duration of mid-transit
_PLACES, _ORBITS, _ATTEMPTS = 64, 3000, 5  # draws
# Priors on the real planet's transit, which the mock planet's does not follow.
_TRANSIT_PRIORS = (
    "t0_", "per_bary", "a_bary", "rho_star", "b_bary", "r_planet", "ecc_bary", "w_bary", "q", "u",
)  # fmt: skip


class Size(NamedTuple):
    """Of a moon: its radius in stellar radii, or its `distinct_snr`."""

    kind: Literal["r_moon", "snr"]
    value: float


@dataclass(frozen=True)
class Host:
    target: Target
    curve: LightCurve  # raw
    detrended: Detrended
    most_transits: int | None = None
    has_planet: bool = True  # false if `curve` is another star's

    @cached_property
    def trial_target(self) -> Target:
        given = self.target.priors.items()
        priors = {name: prior for name, prior in given if not name.startswith(_TRANSIT_PRIORS)}
        return self.target.model_copy(update={"priors": priors})

    @cached_property
    def planet(self) -> dict[str, float]:
        return mock_planet(self.detrended.system)

    @cached_property
    def _real_transits(self) -> Floats:
        if not self.has_planet:
            return np.empty(0)
        planet, found = self.detrended.system.planet, self.detrended.transit_times
        first, last = np.rint((self.curve.time[[0, -1]] - planet.t0) / planet.period).astype(int)
        return np.sort(
            [found.get(n, planet.t0 + n * planet.period) for n in range(first, last + 1)]
        )

    @cached_property
    def _clearance(self) -> float:
        system = self.detrended.system
        return (0.5 + MARGIN) * system.planet.duration + moon_reach(self.target, system)

    @cached_property
    def _quiet(self) -> LightCurve:
        """With the errors that the S/N is measured against."""
        quiet = subset(self.curve, ~within(self.curve.time, self._real_transits, self._clearance))
        return replace(quiet, flux_err=measured_errors(quiet))

    @cached_property
    def _observed(self) -> Floats:
        """The days that have been observed up to each quiet point."""
        steps = np.diff(self._quiet.time)
        usual = np.median(steps) if len(steps) else 0.0
        exposures = np.array([dataset.exposure for dataset in self.curve.datasets])
        longest = 2 * np.maximum(usual, exposures[self._quiet.dataset[1:]])
        return np.append(0.0, np.cumsum(np.minimum(steps, longest)))

    @property
    def has_room(self) -> bool:
        """False for cut-outs, which hold less than twice a trial's span beside each transit."""
        return bool(self._observed[-1] > 4 * self._clearance * len(self.detrended.transit_times))

    def _covered(self, start: float) -> Floats:
        """The middles of the well-observed transits of a planet that has one at `start`."""
        planet, time = self.detrended.system.planet, self._quiet.time
        first, last = np.rint((time[[0, -1]] - start) / planet.period)
        middles = start + planet.period * np.arange(first, last + 1)
        reach = np.searchsorted(time, middles[:, None] + [-planet.duration, planet.duration])
        begin, end = reach[:, 0].clip(max=len(time) - 1), (reach[:, 1] - 1).clip(0)
        return middles[self._observed[end] - self._observed[begin] > COVERED * 2 * planet.duration]

    def _place(self, rng: np.random.Generator) -> Floats:
        """As many consecutive transits as the real planet has, or as near to that as can be."""
        wanted = min(len(self.detrended.transit_times), self.most_transits or math.inf)
        starts = rng.choice(self._quiet.time, _PLACES) if len(self._quiet.time) else np.empty(0)
        options = [self._covered(start) for start in starts]
        middles = max(options, key=lambda covered: min(len(covered), wanted), default=np.empty(0))
        if not (len(middles) or self.has_planet):
            raise InputError(
                f"{self.target.name}: the other star's data have no unbroken segment of two "
                "transit durations; give a longer light curve."
            )
        if not len(middles):
            raise InputError(
                f"{self.target.name}: no segment of two transit durations lies more than "
                f"{self._clearance:.3g} d from a real transit, so there is nowhere to inject one. "
                "Give the whole light curve, not cut-outs around the transits, or state a moon "
                "with --moon."
            )
        count = int(min(len(middles), wanted))
        first = rng.integers(len(middles) - count + 1)
        return middles[first : first + count]

    def _planet_trial(self, rng: np.random.Generator) -> Trial:
        middles, system = self._place(rng), self.detrended.system
        half = system.planet.period / 2
        t0 = float(middles[0])
        return Trial(
            system=replace(system, planet=replace(system.planet, t0=t0)),
            values=self.planet | {"t0_bary": t0},
            span=(t0 - half, float(middles[-1]) + half),
            real_transits=self._real_transits,
            clearance=self._clearance,
        )

    def _near_transits(self, trial: Trial) -> Points:
        return points_near_transits(trial.quiet(self._quiet), trial.system, self._clearance)

    def default_sizes(self) -> list[Size]:
        """Radii from well below to well above these data's detection limit."""
        trial = self._planet_trial(np.random.default_rng(self.target.fit.seed))
        near = self._near_transits(trial)
        snr = np.linalg.norm((1 - near.curve(trial.values).total) / near.errors)
        ratios = (min(math.sqrt(wanted / snr), LARGEST_DEFAULT) for wanted in DEFAULT_SNRS)
        radii = {float(f"{ratio * self.planet['r_planet']:.2g}") for ratio in ratios}
        return [Size("r_moon", radius) for radius in sorted(radii)]

    def _moons(self, size: Size, rng: np.random.Generator) -> list[dict[str, float]]:
        """Draws from the search's own prior."""
        fixed = {name: self.planet[name] for name in ("per_bary", "a_bary", "b_bary", "r_planet")}
        if radius := self.detrended.system.star.radius:
            fixed["R_star"] = radius.value * R_SUN
        if size.kind == "r_moon":
            fixed["r_moon"] = size.value
        priors = self.trial_target.priors | {
            name: Prior(kind="fixed", values=(value,)) for name, value in fixed.items()
        }
        try:
            posterior = Posterior(
                self.target.model_copy(update={"priors": priors}), self.detrended, "moon"
            )
        except InputError:
            return []
        cubes = rng.random((_ORBITS, len(posterior.priors.axes)))
        draws = posterior.parameters(cubes[np.isfinite(posterior.rows(cubes)[:, 0])])
        names = [name for name in draws if name.endswith(("_moon", "_planet", "_star"))]
        rows = np.column_stack([draws[name] for name in names]).tolist()
        return [dict(zip(names, row, strict=True)) for row in rows]

    def _with_moon(self, trial: Trial, size: Size, rng: np.random.Generator) -> Trial | None:
        near = self._near_transits(trial)
        for moon in self._moons(size, rng):
            values = trial.values | moon
            whole = whole_snr(near, values)
            if size.kind == "snr" and whole < size.value:
                continue
            snr = distinct_snr(near, values)
            if size.kind == "r_moon" or size.value <= snr <= SNR_TOLERANCE * size.value:
                return replace(trial, values=values, snr=snr, whole_snr=whole)
        return None

    def trial(self, size: Size | None, number: int, blemishes: Blemishes | None = None) -> Trial:
        """It depends on the seed and its arguments, and not on which others are made."""
        rng = np.random.default_rng([self.target.fit.seed, zlib.crc32(repr(size).encode()), number])
        trial, planet = self._clean_trial(size, rng), self.detrended.system.planet
        middles = np.arange(trial.values["t0_bary"], trial.span[1], planet.period)
        if blemishes and blemishes.off_time:
            trial = replace(trial, delays=random_ttvs(len(middles), planet.duration, rng))
        if blemishes and blemishes.spotted:
            trial = replace(trial, spots=crossed_spots(middles, planet.duration, rng))
        return trial

    def _clean_trial(self, size: Size | None, rng: np.random.Generator) -> Trial:
        if size is None:
            return self._planet_trial(rng)
        for _ in range(_ATTEMPTS):  # the highest S/N is only reached where the star is quietest
            if trial := self._with_moon(self._planet_trial(rng), size, rng):
                return trial
        wanted = "an S/N of {:g}" if size.kind == "snr" else "a radius of {:.3g} stellar radii"
        raise InputError(
            f"{self.target.name}: the priors allow no moons, or too few, with "
            f"{wanted.format(size.value)} beside a planet of {self.planet['r_planet']:.3g} "
            "stellar radii; ask for a smaller size."
        )
