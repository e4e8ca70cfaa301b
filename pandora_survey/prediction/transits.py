"""What a posterior says of each coming transit. Times are on the fit's own axis."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.model.parameters import R_EARTH, R_SUN
from pandora_survey.prediction.delays import Delays, coming_delays
from pandora_survey.prediction.passages import (
    NODES,
    Passage,
    blocked_light,
    half_crossing,
    passage,
)
from pandora_survey.prediction.windows import shortest_window
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import Detrended, Fit, Floats, Integers

CONTACTS = ("first_contact", "second_contact", "middle", "third_contact", "fourth_contact")
DIP_PROBABILITY, STABLE_PROBABILITY = 0.9, 0.99
BAND_PERCENTILES = (5, 16, 50, 84, 95)
SAMPLES, FEWEST_SAMPLES = 2000, 300
_MOST_PASSAGES = 40_000  # samples times transits
_FEWEST_DIPS = 20  # among the samples, to tell where they fall


class Instrument(NamedTuple):
    noise: float  # of one point, as a fraction of the flux
    cadence: float  # days, which is the exposure too


class Spread(NamedTuple):
    median: float
    p16: float
    p84: float

    @property
    def sigma(self) -> float:
        return (self.p84 - self.p16) / 2


@dataclass(frozen=True)
class Dip:
    """The moon's. `chance` is its transit probability; the rest are given that it transits."""

    chance: float
    window: tuple[float, float]
    chance_clear: float  # that no part of it overlaps the planet's transit
    chance_before: float  # that its middle comes before the planet's
    days_alone: Spread
    depth: Spread
    snr: Spread | None
    snr_distinct: Spread | None


@dataclass(frozen=True)
class Transit:
    epoch: int
    contacts: dict[str, Spread]  # a grazing transit has no second or third
    stable_window: tuple[float, float]
    dip: Dip | None  # None without a moon, or if it all but certainly misses the star
    snr_earth: float | None  # of an Earth-sized moon on the planet's own path


def _spread(values: Floats) -> Spread:
    return Spread(*np.percentile(values, [50, 16, 84]).tolist())


def line_of(detrended: Detrended, fit: Fit) -> tuple[int, float, float]:
    """The epoch of the fit's `t0_bary`, and the median of that and of the period."""
    planet = detrended.system.planet
    t0, period = (float(np.median(fit.samples[name])) for name in ("t0_bary", "per_bary"))
    return round((t0 - planet.t0) / planet.period), t0, period


@dataclass(frozen=True)
class Outlook:
    """Samples of one fit, carried forward to the transits at `epochs`."""

    target: Target
    detrended: Detrended
    fit: Fit
    epochs: Integers
    instrument: Instrument | None = None

    @cached_property
    def _samples(self) -> list[dict[str, float]]:
        count = min(max(_MOST_PASSAGES // len(self.epochs), FEWEST_SAMPLES), SAMPLES)
        rows = np.column_stack(list(self.fit.samples.values()))
        order = np.random.default_rng([self.target.fit.seed, 4]).permutation(len(rows))
        chosen = rows[np.resize(order, count)].tolist()
        return [dict(zip(self.fit.samples, row, strict=True)) for row in chosen]

    @cached_property
    def delays(self) -> Delays:
        rng = np.random.default_rng([self.target.fit.seed, 5])
        return coming_delays(self.target, self.detrended, self.fit, self._samples, self.epochs, rng)

    @cached_property
    def _conjunctions(self) -> Floats:
        elapsed = self.epochs - line_of(self.detrended, self.fit)[0]
        return np.array([v["t0_bary"] + v["per_bary"] * elapsed for v in self._samples])

    @cached_property
    def _passages(self) -> Passage:
        """With the samples on each array's first axis."""
        exposure = self.instrument.cadence if self.instrument else None
        each = zip(self._samples, self._conjunctions, self.delays.days, strict=True)
        found = [passage(*sample, exposure) for sample in each]
        return Passage(*map(np.array, zip(*found, strict=True)))

    @cached_property
    def _stable_reach(self) -> Floats:
        """Whatever periods the fit was confined to; and a moon may cross the star's centre."""
        priors = {n: v for n, v in self.target.priors.items() if n not in ("per_moon", "a_moon")}
        reach = moon_reach(self.target.model_copy(update={"priors": priors}), self.detrended.system)
        systems = map(system_of, self._samples)
        return reach + np.array([half_crossing(one, 1 + one.r_planet) for one in systems])

    def _snr(self, power: Floats) -> Spread | None:
        if self.instrument is None:
            return None
        return _spread(np.sqrt(power / self.instrument.cadence) / self.instrument.noise)

    def _dip(self, one: Passage) -> Dip | None:
        crosses = one.depth > 0
        crosses &= np.isfinite(one.moon[:, 0])
        if crosses.sum() < _FEWEST_DIPS:
            return None
        one = Passage(*(values[crosses] for values in one))
        (start, end), first, last = one.moon.T, one.contacts[:, 0], one.contacts[:, 3]
        return Dip(
            chance=float(crosses.mean()),
            window=shortest_window(start, end, DIP_PROBABILITY),
            chance_clear=float(np.mean(~((start < last) & (end > first)))),
            chance_before=float(np.mean(start + end < first + last)),
            days_alone=_spread(one.alone),
            depth=_spread(one.depth),
            snr=self._snr(one.moon_power),
            snr_distinct=self._snr(one.distinct_power),
        )

    def _snr_earth(self, one: Passage) -> float | None:
        radius, planet = self.detrended.system.star.radius, self._snr(one.planet_power)
        if not (radius and planet):
            return None
        return planet.median * (R_EARTH / R_SUN / radius.value / self.fit.best["r_planet"]) ** 2

    def _transit(self, number: int) -> Transit:
        one = Passage(*(values[..., number] for values in self._passages))
        centres = self._conjunctions[:, number] + self.delays.days[:, number]
        first, second, third, fourth = one.contacts.T
        middle = np.where(np.isnan(first), centres, (first + fourth) / 2)
        times = [at[np.isfinite(at)] for at in (first, second, middle, third, fourth)]
        named = zip(CONTACTS, times, strict=True)
        edges = centres - self._stable_reach, centres + self._stable_reach
        return Transit(
            epoch=int(self.epochs[number]),
            contacts={name: _spread(at) for name, at in named if 2 * len(at) > len(centres)},
            stable_window=shortest_window(*edges, STABLE_PROBABILITY),
            dip=self._dip(one),
            snr_earth=self._snr_earth(one),
        )

    @cached_property
    def transits(self) -> list[Transit]:
        return [self._transit(number) for number in range(len(self.epochs))]

    def bands(self, number: int, start: float, end: float) -> tuple[Floats, Floats, Floats]:
        """Times, and `BAND_PERCENTILES` of the light that both bodies block, and the moon alone."""
        time = np.linspace(start, end, NODES)
        each = zip(self._samples[:FEWEST_SAMPLES], self.delays.days[:, [number]], strict=False)
        light = np.array([blocked_light(values, time[None], delay)[:, 0] for values, delay in each])
        both, moon = (
            np.percentile(v, BAND_PERCENTILES, axis=0) for v in (light.sum(1), light[:, 1])
        )
        return time, both, moon
