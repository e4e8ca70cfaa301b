"""From detrended data to a `Screen`: the search, with its limits."""

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.data.detrend.visits import TRENDS, declared_trends, with_trend
from pandora_survey.limits.measure import measure
from pandora_survey.model.jit import working_seconds
from pandora_survey.model.parameters import M_EARTH
from pandora_survey.problem.conditions import conditions_of
from pandora_survey.problem.density import density_warnings
from pandora_survey.records import Detrended, Estimate, Mask, Routine, Screen, Timing, Trend
from pandora_survey.screen.delta_ln_l import CONTROL, MOON
from pandora_survey.screen.doubts import doubts, is_rough
from pandora_survey.screen.moon_map import map_of
from pandora_survey.screen.run import cubes_of, find, parameters_of
from pandora_survey.screen.search import Found

_AS_GOOD = 6.0  # in ln B, by which a moon may fall short of TTVs and still be mentioned
_ROUGH = Routine(
    "The signal may be a moon that rivals its planet in size, so the screen's figures are rough. "
    "A fit does not rely on them."
)


def _timing_notes(found: Found, timings: dict[Timing, Mask], rng: np.random.Generator) -> list[str]:
    """What a moon would need, if one explains the TTVs about as well as another planet does."""
    linear = next((one for one in found.searches if one.moons.timing == "linear"), None)
    rival = found.tables[MOON].ln_evidence(timings["linear"]) - found.planet.ln_evidence()
    if not linear or found.planet.probabilities["ttv"] < 0.95 or abs(rival) > _AS_GOOD:
        return []
    moons = parameters_of(linear.moons, cubes_of(linear.moons, linear.samples[MOON], rng))
    mass, distance = (
        np.percentile(v, [16, 84]) for v in (moons["M_moon"] / M_EARTH, moons["hill_radii"])
    )
    return [
        f"A moon could explain the transit times. It would need {mass[0]:.2g} to {mass[1]:.2g} "
        f"Earth masses, at {distance[0]:.2g} to {distance[1]:.2g} Hill radii. Another planet "
        "explains them about as well."
    ]


def _timing_reason(target: Target, found: Found, ln_bayes: float) -> str:
    figure = f"ln B = {ln_bayes:.1f} for TTVs over a linear ephemeris"
    if target.fit.timing != "auto" or "ttv" not in target.fit.effects:
        return f"As asked; the planet alone has {figure}."
    alone, beside = (table.probabilities["ttv"] for table in (found.planet, found.tables[MOON]))
    return (
        f"The probability of TTVs is {alone:.0%} for the planet alone ({figure}), and "
        f"{beside:.0%} beside a moon."
    )


def _under_each_trend(target: Target, detrended: Detrended, found: Found) -> dict[Trend, Estimate]:
    """ln B with each trend over every visit that declares systematics."""
    declared, estimates = declared_trends(detrended), {}
    rng = np.random.default_rng(target.fit.seed)
    for trend in TRENDS if declared else ():
        is_declared = declared == {trend}
        own = found if is_declared else find(target, with_trend(detrended, trend), rng, (MOON,))
        estimates[trend] = own.estimate(MOON)
    return estimates


def screen(target: Target, detrended: Detrended) -> Screen:
    """Its result depends on its arguments alone."""
    started, rng = working_seconds(), np.random.default_rng([target.fit.seed, 2])
    found = find(target, detrended, rng)
    moons, alone, sets = found.moons, found.planet, found.planet.sets
    timings: dict[Timing, Mask] = {"linear": ~sets.has["ttv"], "free": sets.has["ttv"]}
    of_timing = alone.ln_evidence(timings["free"]) - alone.ln_evidence(timings["linear"])
    rough = is_rough(found)
    return Screen(
        conditions=conditions_of(moons.planet.profile, found.terms),
        timing_reason=_timing_reason(target, found, of_timing),
        evidences={name: found.estimate(MOON, among) for name, among in timings.items()},
        inverted={name: found.estimate(CONTROL, among) for name, among in timings.items()},
        ln_bayes_of_timing=of_timing,
        doubts=tuple(doubts(found)),
        planet=moons.planet.values,
        samples=parameters_of(moons, cubes_of(moons, found.samples(MOON), rng)),
        map=map_of(found, rng),
        **measure(target, found)._asdict(),
        notes=(
            *density_warnings(target, detrended, moons.planet),
            *_timing_notes(found, timings, rng),
            *[_ROUGH] * rough,
        ),
        is_rough=rough,
        trends=_under_each_trend(target, detrended, found),
        averaged=found.estimate(MOON),
        control=found.estimate(CONTROL),
        ln_bayes_plain=found.ln_bayes_plain(rng),
        effects=found.effects,
        seconds=working_seconds() - started,
    )
