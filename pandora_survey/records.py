"""What the stages hand to each other: plain, immutable values with no behaviour to speak of.

Times are in days on the axis of `Planet.t0`. Fluxes are relative: 1 out of transit.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Model = Literal["planet", "moon"]
Timing = Literal["linear", "free"]
Trend = Literal["linear", "quadratic", "exponential"]
Verdict = Literal["no_moon", "inconclusive", "suspect", "candidate"]
Progress = Callable[[float, int], None]  # hears the fraction of a run done, and its evaluations

# Marks a field that hashes leave out while it is None, so that adding it changed none of them.
SPARSE = {"sparse": True}
RADIUS_RANGES = (0.5, 1.0), (1.0, 2.0), (2.0, 4.0), (1.0, 4.0)  # of moons, in Earth radii
NOT_TESTED = "Not tested"  # starts the explanation of a vetting test that could not be made
LISTED_AS_FALSE = "is listed as a false positive"  # ends a note; stored results are searched for it


class Routine(str):
    """A note that needs no attention. Any other note is a warning: it may change a result."""

    __slots__ = ()


class Estimate(NamedTuple):
    value: float
    sigma: float


@dataclass(frozen=True)
class Planet:
    name: str
    period: float
    t0: float
    duration: float  # first to fourth contact, in days
    period_err: float | None = None
    t0_err: float | None = None
    depth: float | None = None  # as a fraction of the star's light
    mass: Estimate | None = None  # kg; a measurement, never an upper limit
    may_graze: bool | None = field(default=None, metadata=SPARSE)  # True if detrending finds so


@dataclass(frozen=True)
class Star:
    radius: Estimate | None = None  # solar radii
    mass: Estimate | None = None  # solar masses
    teff: float | None = None  # K


@dataclass(frozen=True)
class PlanetarySystem:
    """What is known of a target before the fit."""

    planet: Planet
    star: Star = Star()
    siblings: tuple[Planet, ...] = ()  # the star's other transiting planets
    # Of `planet.t0`: a name, or the number taken from BJD. None where nothing states it.
    time_system: str | int | float | None = None
    identifiers: dict[str, int] = field(default_factory=dict)  # keys: kic, epic, tic
    sources: dict[str, str] = field(default_factory=dict)  # "planet.period" -> where it came from
    # Right ascension and declination in degrees, for reading files. Not stored, and not hashed.
    position: tuple[float, float] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Systematics:
    """What each visit of a data set is declared to hold, in place of a guessed trend."""

    trend: Trend
    columns: tuple[str, ...] = ()  # the names of its first columns of `LightCurve.regressors`


@dataclass(frozen=True)
class DataSet:
    """Points that share a band, an exposure and a jitter."""

    name: str  # unique within a target
    band: str
    exposure: float  # days; 0 means instantaneous
    systematics: Systematics | None = field(default=None, metadata=SPARSE)


@dataclass(frozen=True)
class LightCurve:
    """Every usable point of a target: finite, sorted by time, with positive errors."""

    time: Floats
    flux: Floats
    flux_err: Floats
    dataset: Integers  # index into `datasets`
    segment: Integers  # changes with each quarter, sector or file
    datasets: tuple[DataSet, ...]
    notes: tuple[str, ...] = ()  # what was assumed, estimated or left out, a sentence each
    regressors: Floats | None = field(default=None, metadata=SPARSE)  # (points, columns)
    # BJD minus the times, and the star's position, if the files or the catalogue tell. Not hashed.
    offset: float | None = field(default=None, compare=False)
    position: tuple[float, float] | None = field(default=None, compare=False)
    # Stretches of time that Kepler flagged for rolling-band noise, if the files tell. Not hashed.
    rolling_band: tuple[tuple[float, float], ...] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Window:
    """A stretch of one data set near one transit, sorted by time, with a trend of its own.

    The likelihood takes flux = model + basis @ w + noise, with w standard normal.
    """

    epoch: int  # periods since `Planet.t0`; several windows may share one
    dataset: int
    time: Floats
    flux: Floats  # already divided by `trend`
    flux_err: Floats
    trend: Floats  # what the light curve's flux was divided by
    basis: Floats  # (points, modes); no columns where the trend is taken as known
    # With declared systematics: how many modes come before those of the trend, the level first.
    shared_modes: int | None = field(default=None, metadata=SPARSE)
    # The `LightCurve.segment` that holds its transit. None where the data name only one.
    segment: int | None = field(default=None, metadata=SPARSE)
    # Only under a fit's conditions, and never stored: further modes, whose w all windows share,
    # and with TTVs the change in flux for each day by which the transit is later.
    common: Floats | None = field(default=None, metadata=SPARSE)
    slope: Floats | None = field(default=None, metadata=SPARSE)


@dataclass(frozen=True)
class Excluded:
    """Points near a transit that the fit does not use, all for one reason."""

    reason: str
    time: Floats
    flux: Floats  # as in the light curve


class Pull(NamedTuple):
    """One way for transit times to leave a line: a term of their prior. Sizes are in days."""

    scatter: float
    amplitude: float  # the spread of a sinusoid's two components
    frequency: float  # cycles a transit
    ln_weight: float


@dataclass(frozen=True)
class MeasuredTimes:
    """The planet, and the time of each of its transits, about which the effects are linear."""

    shape: dict[str, float]  # named as in `Fit.best`
    epochs: tuple[int, ...]  # every one that has data near its transit
    centres: tuple[float, ...]
    errors: tuple[float, ...]
    # Of format 2 alone, whose likelihood had a normal for each time and a mixture for their prior.
    offsets: tuple[float, ...] = ()
    ln_scale: float = 0.0
    pulls: tuple[Pull, ...] = ()


@dataclass(frozen=True)
class NoiseTerm:
    """One part of an effect, in one window or, where `dataset` is -1, in all."""

    kind: str
    dataset: int
    start: float
    end: float
    size: float  # of its modes; for kinds that scale the errors, the factor
    length: float = 0.0  # days: its correlation length, recovery time or period


@dataclass(frozen=True)
class Conditions:
    """The one set of effects that a model was sampled under, with their sizes."""

    timing: Timing
    times: MeasuredTimes
    noise: tuple[NoiseTerm, ...] = ()


@dataclass(frozen=True)
class Oscillations:
    """The star's pulsation or fast rotation, the strongest first; none for a quiet star."""

    periods: tuple[float, ...]
    amplitudes: tuple[float, ...]  # half of peak to peak, in flux
    probability: float  # that the star has any


@dataclass(frozen=True)
class Eclipses:
    """Depths that tell a binary from a planet, in flux. None where they could not be measured."""

    odd: Estimate | None = None
    even: Estimate | None = None
    probability_unequal: float = 0.0  # that they differ by more than spots and dilution explain
    secondary: Estimate | None = None  # only if one is detected
    secondary_phase: float | None = None  # periods after the transit
    deepest_occultation: float = 0.0  # the deepest secondary eclipse that a planet could make

    @property
    def are_unequal(self) -> bool:
        return self.probability_unequal > 0.99

    @property
    def has_stellar_secondary(self) -> bool:
        found = self.secondary
        return found is not None and found.value - 3 * found.sigma > self.deepest_occultation

    @property
    def is_binary(self) -> bool:
        return self.are_unequal or self.has_stellar_secondary


@dataclass(frozen=True)
class Explanation:
    """Something that a model needs to explain the light curve, and how large it is."""

    effect: str
    probability: float
    size: float
    size_err: float
    words: str


@dataclass(frozen=True)
class Effects:
    """What one model makes of the effects."""

    probabilities: dict[str, float]
    explanations: tuple[Explanation, ...] = ()


@dataclass(frozen=True)
class Detrended:
    """Data ready to fit."""

    system: PlanetarySystem  # with the ephemeris as found in the data, and a depth
    datasets: tuple[DataSet, ...]
    windows: tuple[Window, ...]
    method: str
    # epoch -> where the dip was found, for every epoch whose transit the windows cover
    transit_times: dict[int, float] = field(default_factory=dict)
    excluded: tuple[Excluded, ...] = ()
    dropped: dict[int, str] = field(default_factory=dict)  # epoch -> why
    notes: tuple[str, ...] = ()
    free_times: MeasuredTimes | None = None  # only under conditions with TTVs
    oscillations: Oscillations | None = field(default=None, metadata=SPARSE)  # if searched for
    eclipses: Eclipses | None = field(default=None, metadata=SPARSE)


@dataclass(frozen=True)
class MoonMap:
    """ln B for the moons of each cell, as (distance, radius). None where the prior has none."""

    hill_radii: tuple[float, ...]  # the cells' edges
    r_moon: tuple[float, ...]
    ln_bayes: tuple[tuple[float | None, ...], ...]
    inverted: tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class Sensitivity:
    """Curves against separation. None where the data say nothing, or the star has no radius."""

    hill_radii: tuple[float, ...]
    per_moon: tuple[float, ...]
    r_moon: tuple[float | None, ...]  # the posterior's 95th percentile, over all orbits
    r_moon_earth: tuple[float | None, ...]
    mass_ratio: tuple[float | None, ...]
    r_moon_detectable: tuple[float | None, ...]  # passes the screen half of the time
    r_moon_earth_detectable: tuple[float | None, ...]
    share_in_view: tuple[float, ...]  # of the orbits: those that neither miss nor hide
    r_moon_in_view: tuple[float | None, ...]  # the limit for those alone
    r_moon_earth_in_view: tuple[float | None, ...]
    mass_ratio_typical: tuple[float | None, ...]  # whose wobble alone is found half of the time
    a_moon: tuple[float, ...] = ()  # planetary radii; format 2 has none


@dataclass(frozen=True)
class PosteriorLimits:
    """The 95th percentiles of the moon's posterior."""

    r_moon_earth: float
    r_moon: float
    M_moon_earth: float
    mass_ratio: float
    prior: dict[str, float]  # the same of the prior
    prior_dominated: tuple[str, ...]  # those that say little more than it


@dataclass(frozen=True)
class Completeness:
    """The fraction of the prior's orbits on which a moon would pass the screen."""

    a_moon: tuple[float, ...]  # planetary radii
    r_moon_earth: tuple[float | None, ...]  # None if the star's radius is unknown
    r_moon: tuple[float, ...]
    fraction: tuple[tuple[float, ...], ...]  # a row for each `a_moon`


@dataclass(frozen=True)
class UpperLimits:
    """95 % limits under the keys of the first releases, whose own were for orbits in view."""

    r_moon: float  # stellar radii
    r_moon_earth: float
    mass_ratio: float
    per_moon_range: tuple[float, float]
    explanation: str  # the orbits that the limits cover, and those that they do not
    constraining: bool = True  # false if the radius limit says little more than the prior


@dataclass(frozen=True)
class RadiusRange:
    """One target's evidence for a moon in one of `RADIUS_RANGES`."""

    r_moon_earth_min: float
    r_moon_earth_max: float
    ln_bayes: float
    ln_bayes_outside: float  # for a moon of any other radius
    chance: float  # the completeness: the probability that such a moon would pass the screen


@dataclass(frozen=True)
class Screen:
    """A moon's evidence as a small change to the planet, summed over the effects."""

    conditions: Conditions
    timing_reason: str
    evidences: dict[Timing, Estimate]  # ln B without TTVs, and with them
    inverted: dict[Timing, Estimate]  # the same for the negative-radius control
    ln_bayes_of_timing: float  # of the planet alone with TTVs, over one without
    doubts: tuple[str, ...]  # why the screen cannot judge this target, if it cannot
    planet: dict[str, float]  # the best on a linear ephemeris, named as in `Fit.best`
    samples: dict[str, Floats]  # of the moon, equally weighted, with that planet
    map: MoonMap
    sensitivity: Sensitivity
    limits: UpperLimits
    radius_ranges: tuple[RadiusRange, ...]  # none if the star's radius is unknown
    seconds: float  # CPU
    notes: tuple[str, ...] = ()
    trends: dict[Trend, Estimate] = field(default_factory=dict)  # ln B, if visits declare one
    is_rough: bool = False  # the moon may rival its planet, and so be no small change
    # Format 2 has none of these: it chose one timing, whose figures then stand for the sum.
    averaged: Estimate | None = None
    control: Estimate | None = None
    ln_bayes_plain: float | None = None  # with no effect allowed
    effects: dict[Model, Effects] = field(default_factory=dict)
    posterior_limits: PosteriorLimits | None = None
    completeness: Completeness | None = None

    @property
    def timing(self) -> Timing:
        return (
            likelier_timing(self.effects, self.ln_bayes) if self.effects else self.conditions.timing
        )

    @property
    def evidence(self) -> Estimate:
        return self.averaged or self.evidences[self.conditions.timing]

    @property
    def evidence_inverted(self) -> Estimate:
        return self.control or self.inverted[self.conditions.timing]

    @property
    def ln_bayes(self) -> float:
        return self.evidence.value

    @property
    def ln_bayes_err(self) -> float:
        return self.evidence.sigma

    @property
    def ln_bayes_inverted(self) -> float:
        return self.evidence_inverted.value

    def passes(self, threshold: float) -> bool:
        """What the screen cannot judge passes, and so does a rough ln B that may be enough."""
        margin = 2 * self.ln_bayes_err if self.ln_bayes_err > 1 else 0.0
        return bool(self.doubts) or self.ln_bayes + margin > threshold


def likelier_timing(effects: dict[Model, Effects], ln_bayes: float) -> Timing:
    """Under the likelier model."""
    own = effects.get("moon" if ln_bayes > 0 else "planet") or next(iter(effects.values()))
    return "free" if own.probabilities["ttv"] > 0.5 else "linear"


@dataclass(frozen=True)
class RunSummary:
    ln_z: float
    ln_z_err: float
    max_ln_l: float
    evaluations: int
    iterations: int
    seconds: float  # CPU


@dataclass(frozen=True)
class Fit:
    """The posterior and evidence of one model, from one run or from several combined."""

    model: Model
    ln_z: float
    ln_z_err: float
    max_ln_l: float
    converged: bool
    free: tuple[str, ...]  # the sampled parameters
    samples: dict[str, Floats]  # equally weighted; free, fixed and derived parameters alike
    best: dict[str, float]  # the same names, at `max_ln_l`
    priors: dict[str, str]  # each prior in words
    runs: tuple[RunSummary, ...]
    notes: tuple[str, ...] = ()
    conditions: Conditions | None = None  # None in format 1: no effects
    effects: Effects | None = None  # from format 3 on, where `ln_z` is summed over them
    ln_z_plain: float | None = None  # with no effect, if the model was sampled so

    @property
    def evaluations(self) -> int:
        return sum(run.evaluations for run in self.runs)

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.runs)


@dataclass(frozen=True)
class FurtherMoons:
    """The search beyond a detected moon."""

    ln_bayes: tuple[float, ...] = ()  # of each that was found, given the ones before it
    # All moons together, strongest first, numbered as `r_moon_2`; None if there is only the first.
    fit: Fit | None = None
    next_ln_bayes: float | None = None  # for one more; None if it was not looked for
    limits: PosteriorLimits | None = None  # on that one


@dataclass(frozen=True)
class Check:
    """The outcome of one vetting test. One that fails is a flag."""

    name: str
    passed: bool
    explanation: str  # one sentence, with the figures that decided it
    figures: dict[str, float] = field(default_factory=dict)
    tested: bool = True  # a test that could not be made raises no flag, and proves nothing

    def __post_init__(self) -> None:
        # Formats 1 and 2 say so only in words.
        object.__setattr__(self, "tested", not self.explanation.startswith(NOT_TESTED))


@dataclass(frozen=True)
class TransitTime:
    """One transit's measured mid-time, and where each best model puts the planet's."""

    epoch: int
    time: float
    error: float
    planet_model: float
    moon_model: float


@dataclass(frozen=True)
class FalseAlarm:
    """How often moonless null trials of a target's data reach its ln B."""

    probability: float  # (reached + 1) / (trials + 1): an upper bound where none did
    trials: int
    reached: int
    stand_ins: int  # the trials made of other stretches of the light curve
    ln_bayes_inverted: float  # of the data that were copied: what the fitted moon leaves


@dataclass(frozen=True)
class Assessment:
    """The comparison of the two models."""

    ln_bayes: float
    ln_bayes_err: float
    verdict: Verdict
    checks: tuple[Check, ...] = ()
    transit_times: tuple[TransitTime, ...] = ()
    limits: UpperLimits | None = None
    false_alarm: FalseAlarm | None = None  # above the threshold
    # A candidate's, from screens: by method of detrending, and then by prior.
    ln_bayes_table: dict[str, dict[str, float | None]] | None = None
    further_moons: FurtherMoons | None = None  # above the threshold

    @property
    def joint_fit(self) -> Fit | None:
        """Of all the moons, if there are several."""
        return self.further_moons.fit if self.further_moons else None

    @property
    def flags(self) -> list[str]:
        return [check.name for check in self.checks if not check.passed]


def with_all_moons(fits: dict[str, Fit], assessment: Assessment | None) -> dict[str, Fit]:
    """The fits to show: where several moons were found, their joint fit stands for "moon"."""
    return fits | {"moon": assessment.joint_fit} if assessment and assessment.joint_fit else fits
