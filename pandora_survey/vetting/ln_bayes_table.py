"""A candidate's ln B against detrending and priors. See `ln_bayes_table`.

Each method of detrending gets a screen. Its samples are then reweighted: a prior that is g times
the target's own has B = B_own <g>_posterior / <g>_prior.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.data.detrend import detrend
from pandora_survey.data.detrend.methods import METHODS
from pandora_survey.errors import PandoraError
from pandora_survey.model import parameters as p
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.problem.sums import ln_sum
from pandora_survey.records import Detrended, Floats, LightCurve
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.run import find
from pandora_survey.screen.search import Found

_SMALLEST = 0.02  # of the planet's radius, under which 1 / r_moon grows no further
_ALIGNED = 20.0  # degrees between the two orbits' planes
_PRIOR_DRAWS = 20_000


def _is_aligned(row: Floats) -> Floats:
    tilt = np.sin(np.radians(row[p.I_MOON])) * np.cos(np.radians(row[p.OMEGA_MOON]))
    return 1.0 * (abs(tilt) > math.cos(math.radians(_ALIGNED)))


_FACTORS: dict[str, Callable[[Floats], Floats]] = {
    "small_moons": lambda row: 1 / np.maximum(row[p.R_MOON] / row[p.R_PLANET], _SMALLEST),
    "wide_orbits": lambda row: row[p.PER_MOON],
    "aligned_orbits": _is_aligned,
}


def under_each_prior(found: Found, rng: np.random.Generator) -> dict[str, float | None]:
    """None where the target's own priors leave no such moon."""
    moons, samples = found.moons, found.samples(MOON)
    drawn = moons.rows(rng.random((_PRIOR_DRAWS, len(moons.axes))))
    sampled = moons.rows(samples.cubes)
    drawn, possible = drawn[np.isfinite(drawn[:, 0])], np.isfinite(sampled[:, 0])
    row: dict[str, float | None] = {"as_given": found.ln_bayes(MOON)}
    for name, factor in _FACTORS.items():
        weights, mean = np.where(possible, factor(sampled.T), 0.0), factor(drawn.T).mean()
        some = weights > 0
        ln_terms = samples.ln_weights[some] + np.log(weights[some] / (mean or 1.0))
        row[name] = float(ln_sum(ln_terms)) if mean and some.any() else None
    return row | {"no_effects": found.ln_bayes_plain(rng)}


def _each_detrending(target: Target, curve: LightCurve, own: Detrended) -> Iterator[Detrended]:
    """Data that came detrended have no other."""
    yield own
    reach, oscillations = partial(moon_reach, target), target.fit.models_oscillations
    for method in METHODS if own.method != "none" else ():
        if method != own.method:
            settings = target.detrend.model_copy(update={"method": method})
            with suppress(PandoraError):
                yield detrend(curve, own.system, settings, reach, oscillations)


def ln_bayes_table(
    target: Target, curve: LightCurve, detrended: Detrended
) -> dict[str, dict[str, float | None]]:
    """By method, the target's own first, and then by prior."""
    rng = np.random.default_rng([target.fit.seed, 6])
    return {
        data.method: under_each_prior(find(target, data, rng, (MOON,)), rng)
        for data in _each_detrending(target, curve, detrended)
    }
