"""One run of one model, with its evidence summed over the effects. Most readers want `run`.

UltraNest samples under the model's likeliest set of effects, and its samples are reweighted to all
other sets. If those then call for a different set, it samples under that one too.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.fit import evidence
from pandora_survey.fit.evidence import GUIDED, Sampled
from pandora_survey.fit.guesses import guesses
from pandora_survey.fit.sampling_problem import SamplingProblem
from pandora_survey.problem.average import merged
from pandora_survey.problem.best_fit import (
    BestFit,
    fit_under,
    least_squares,
    planet_axes,
    settled,
)
from pandora_survey.problem.conditions import as_fitted
from pandora_survey.problem.linearised import Averaged, Linearised
from pandora_survey.problem.mixture import resample
from pandora_survey.problem.priors.draws import QUICK_DRAWS, Prior
from pandora_survey.problem.start import Start
from pandora_survey.records import Detrended, Fit, Floats, Model, Progress

_MOST_SETS = 3
_FAR_BETTER = 3.0  # in ln Z: a set that reweighting cannot be trusted to reach
_REWEIGHTED, _MOST_VALUES = 200, 4_000_000  # samples, and their residuals' points in all


class _Attempt(NamedTuple):
    near: BestFit
    sampled: Sampled
    average: Averaged


def best_fit_from(start: Start, target: Target, detrended: Detrended) -> BestFit:
    """Of the model that `start` is for."""
    planet = start.planet
    if start.moons is None:
        return planet
    prior = Prior(target, detrended, "moon", QUICK_DRAWS)
    cube = start.moons[np.isfinite(prior.rows(start.moons)[:, 0]).argmax()]
    if start.terms is None:
        best = least_squares(prior, planet.points, cube)
        return BestFit(prior, planet.sets, best, planet.profile, planet.terms, planet.points)
    return settled(fit_under(prior, planet.sets, planet.profile, start.terms, cube))


def sampling_problem(
    target: Target, detrended: Detrended, model: Model, start: Start
) -> SamplingProblem:
    near = best_fit_from(start, target, detrended)
    own = near.linearised.ln_z_under(near.points, near.residual[:, None])[0]
    data = as_fitted(detrended, near.conditions)
    return SamplingProblem(target, data, model, near.average.ln_evidence() - own)


def _reweighted(near: BestFit, fit: Fit) -> Averaged:
    """The planet's parameters are integrated out again, for an effect may stand in for them."""
    points, of_planet = near.points, np.isin(near.best.axes, planet_axes(near.prior))
    count = max(min(_REWEIGHTED, _MOST_VALUES // len(points.time)), _REWEIGHTED // 8)
    count = min(count, len(fit.samples["r_planet"]))
    samples = ({name: v[row] for name, v in fit.samples.items()} for row in range(count))
    residuals = np.column_stack([points.flux - points.model(values) for values in samples])
    changes, scale = near.best.changes[:, of_planet], near.linearised.scale
    problem = Linearised(near.sets, near.profile, changes, scale)
    ln_weights = fit.ln_z - math.log(count) - problem.ln_z_under(points, residuals)
    return problem.average(residuals, ln_weights, near.average.settings(near.average.best()))


def _averaged_samples(fit: Fit, shares: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    """What all the reweighted samples have in common is given to the whole posterior."""
    total = len(fit.samples["r_planet"])
    weights = np.full(total, shares.min() * len(shares) / total)
    weights[: len(shares)] += shares - shares.min()
    chosen = resample(weights, total, rng)
    return {name: values[chosen] for name, values in fit.samples.items()}


def run(
    target: Target,
    detrended: Detrended,
    model: Model,
    index: int,
    start: Start,
    *,
    checkpoint: Path | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Run number `index`. Its result depends on its arguments alone."""
    rng, near = (
        np.random.default_rng([target.fit.seed, 3, index]),
        best_fit_from(start, target, detrended),
    )
    attempts: list[_Attempt] = []
    for number in range(_MOST_SETS):
        is_guided = start.is_trusted and target.fit.preset in GUIDED
        sampled = evidence.run(
            target,
            as_fitted(detrended, near.conditions),
            model,
            index,
            guesses=guesses(target, start, near, rng) if is_guided else None,
            checkpoint=checkpoint and checkpoint.with_suffix(f"{'.again' * number}.checkpoint"),
            progress=progress,
        )
        average = _reweighted(near, sampled.fit)
        attempts.append(_Attempt(near, sampled, average))
        best = average.best()
        own = near.sets.number(term.kind for term in near.terms)
        ln_prior = near.sets.ln_usual[best] - near.sets.ln_usual[own]
        if (
            average.ln_z[best] + ln_prior
            < min(sampled.fit.ln_z, average.ln_z[own] + _FAR_BETTER) + _FAR_BETTER
        ):
            break
        near = fit_under(near.prior, near.sets, near.profile, average.terms(best), sampled.best)
        start = start._replace(
            moons=None if start.moons is None else sampled.cubes, is_trusted=True
        )

    table, (near, sampled, average) = merged([one.average for one in attempts]), attempts[-1]
    runs = [one.sampled.fit.runs[0] for one in attempts]
    summary = replace(
        runs[-1],
        ln_z=table.ln_evidence(),
        evaluations=sum(one.evaluations for one in runs),
        seconds=sum(one.seconds for one in runs),
    )
    return replace(
        sampled.fit,
        ln_z=summary.ln_z,
        samples=_averaged_samples(sampled.fit, average.residual_shares, rng),
        runs=(summary,),
        conditions=near.conditions,
        effects=average.effects(table),
        ln_z_plain=next((one.sampled.fit.ln_z for one in attempts if not one.near.terms), None),
    )
