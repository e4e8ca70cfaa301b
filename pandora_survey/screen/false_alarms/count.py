"""How many moonless null trials reach a target's ln B, by the target's own statistic.

Every trial is first evaluated at the same draws from the prior. The most promising are then
searched and averaged over the effects, until a run of them has fallen well short.
"""

import math

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.model.moon import each_moon
from pandora_survey.problem.best_fit import fit_planet
from pandora_survey.problem.conditions import as_fitted
from pandora_survey.problem.points import Points, Values
from pandora_survey.problem.sums import ln_sum
from pandora_survey.records import Conditions, Detrended, FalseAlarm, Floats, LightCurve
from pandora_survey.screen.delta_ln_l import CONTROL, MOON
from pandora_survey.screen.false_alarms.null_trials import NullTrials, null_trials_of
from pandora_survey.screen.run import moons_of
from pandora_survey.screen.search import search
from pandora_survey.screen.subset_simulation import heights_of
from pandora_survey.screen.trial_moons import TrialMoons

TRIALS = 200
_GLANCE = 1500  # draws
_GLANCE_LACKS = 0.5  # in ln B: twice what it usually misses, in narrow peaks
_EFFORT = 0.3  # of a screen's
_RUN, _WELL_SHORT = 6, 2.0  # so many trials in a row, by so much in ln B
_MOST_SEARCHED = 30  # the rest count as their glance has them


def without_moon(detrended: Detrended, conditions: Conditions | None, moon: Values) -> Detrended:
    fitted, plain = Points(as_fitted(detrended, conditions), {}), Points(detrended, {})
    planet = each_moon(moon)[0] | {"r_moon": 0.0, "M_moon": 0.0}
    both, alone = fitted.model(moon), fitted.model(planet)
    return plain.with_flux(plain.flux - both + alone).detrended


def moonless_trials(
    target: Target,
    curve: LightCurve,
    detrended: Detrended,
    conditions: Conditions | None,
    moon: Values | None,
    rng: np.random.Generator,
) -> tuple[TrialMoons, NullTrials]:
    """`moon` is taken out first, so that a real one does not feed its own null trials."""
    if moon:
        detrended = without_moon(detrended, conditions, moon)
    planet = fit_planet(target, detrended)
    return moons_of(target, detrended, planet), null_trials_of(planet, curve, TRIALS, rng)


def count_reaching(
    moons: TrialMoons, residuals: Floats, ln_bayes: float, rng: np.random.Generator
) -> int:
    rows = moons.rows(rng.random((_GLANCE, len(moons.axes))))
    while np.isfinite(rows[:, 0]).sum() < _GLANCE / 2:
        rows = np.vstack([rows, moons.rows(rng.random((_GLANCE, len(moons.axes))))])
    rows = rows[np.isfinite(rows[:, 0])]
    glimpsed, promise = np.empty((2, len(residuals)))
    for number, residual in enumerate(residuals):
        deltas = moons.against(residual).deltas_of(rows)
        glimpsed[number] = ln_sum(deltas[:, MOON]) - math.log(len(rows))
        promise[number] = ln_sum(heights_of(deltas, [MOON]))
    reached, short = glimpsed + _GLANCE_LACKS >= ln_bayes, 0
    for number in np.lexsort([-promise, ~reached])[:_MOST_SEARCHED]:
        if short >= _RUN and not reached[number]:
            break
        alone = moons.planet.linearised.average(residuals[number][:, None])
        found = search(moons.against(residuals[number]), alone, rng, (MOON,), _EFFORT).ln_bayes(
            MOON
        )
        reached[number] = found >= ln_bayes
        short = short + 1 if found < ln_bayes - _WELL_SHORT else 0
    return int(reached.sum())


def false_alarm(
    target: Target,
    curve: LightCurve,
    detrended: Detrended,
    conditions: Conditions | None,
    moon: Values | None,
    ln_bayes: float,
) -> FalseAlarm:
    """`moon` is a draw from the posterior, which was sampled under `conditions`."""
    rng = np.random.default_rng([target.fit.seed, 4])
    moons, trials = moonless_trials(target, curve, detrended, conditions, moon, rng)
    reached = count_reaching(moons, trials.residuals, ln_bayes, rng)
    left = search(moons, moons.planet.average, rng, (CONTROL,), _EFFORT).ln_bayes(CONTROL)
    return FalseAlarm((reached + 1) / (TRIALS + 1), TRIALS, reached, trials.out_of_transit, left)
