"""A model's most probable point, in coordinates in which its prior is a standard normal.

So the user's priors hold as they do in a fit, and what the data leave open stays near the
prior's middle.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pandora_survey.errors import PandoraError
from pandora_survey.problem.points import Points
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.records import Floats

_FARTHEST = 6.0
_TURNS = 0.3  # of an angle, for a unit of its coordinate
_STEP, _ANGLE_STEP = 1e-4, 1e-5
_ENOUGH = 0.05  # a gain in chi-squared that is not worth another step
_MOST_STEPS = 40
_FIRST_REACH, _LEAST_REACH = 0.5, 1e-5


class Best(NamedTuple):
    cube: Floats
    values: dict[str, float]
    cost: float  # chi-squared, and the prior's share
    axes: list[int]  # of the cube, that were fitted
    normal: Floats  # their coordinates
    changes: Floats  # (points, fitted axes): of the model's flux, for a unit of each
    precision: Floats  # of the normal that the posterior is near this point


def _step_within(reach: float, precision: Floats, gradient: Floats) -> Floats:
    """The Gauss-Newton step, damped until it is no longer than `reach` (Levenberg 1944)."""
    curvature, turn = np.linalg.eigh(precision)
    damping = np.append(0.0, np.geomspace(0.3, np.linalg.norm(gradient) / reach + 0.3, 48))
    steps = (gradient @ turn) / (curvature + damping[:, None])
    return turn @ steps[np.argmax(np.linalg.norm(steps, axis=1) <= reach)]


def best_point(
    prior: Prior, start: Floats, axes: Sequence[int], points: Points, *, angles: Sequence[int] = ()
) -> Best:
    """Fit `axes` of the cube, from the possible point `start`. `angles` among them wrap.

    MINPACK would do, but it factorises every point's row at every step, which costs the most.
    """
    axes, wraps = list(axes), np.isin(axes, angles)
    shifts = np.diag(np.where(wraps, _ANGLE_STEP, _STEP))

    def cube_at(normal: Floats) -> Floats:
        cube, bounded = start.copy(), ndtr(normal.clip(-_FARTHEST, _FARTHEST))
        cube[axes] = np.where(wraps, (start[axes] + _TURNS * normal) % 1, bounded)
        return cube

    def model_at(normal: Floats) -> Floats | None:
        values = prior.values(cube_at(normal))
        return None if values is None else points.model(values)

    def cost_of(normal: Floats, model: Floats | None) -> float:
        if model is None:
            return np.inf
        return float(np.sum(points.whiten(points.flux - model) ** 2) + normal @ normal)

    normal = np.where(wraps, 0.0, ndtri(start[axes]).clip(-_FARTHEST / 2, _FARTHEST / 2))
    if (model := model_at(normal)) is None:
        normal = np.where(wraps, 0.0, ndtri(start[axes]))
        model = model_at(normal)
    if model is None or not np.isfinite(cost := cost_of(normal, model)):
        name = points.detrended.system.planet.name
        raise PandoraError(f"{name}: the transit model has no finite likelihood; check the priors.")
    reach, gained = _FIRST_REACH, np.inf
    for remaining in reversed(range(_MOST_STEPS)):
        changes = np.zeros((len(model), len(axes)))
        for axis, shift in enumerate(shifts):
            if (moved := model_at(normal + shift)) is not None:
                changes[:, axis] = (moved - model) / shift[axis]
        modes = points.whiten(changes)
        precision = np.eye(len(axes)) + modes.T @ modes
        gradient, before = points.whiten(points.flux - model) @ modes - normal, cost
        while remaining and axes and gained > _ENOUGH and reach > _LEAST_REACH and cost == before:
            step = _step_within(reach, precision, gradient)
            if (hoped := float(step @ (2 * gradient - precision @ step))) < _ENOUGH:
                break
            tried = model_at(normal + step)
            drop = cost - cost_of(normal + step, tried)
            reach = min(float(np.linalg.norm(step)) * (2.0 if drop > hoped / 2 else 0.4), 1.5)
            if tried is not None and drop > 0:
                normal, model, cost, gained = normal + step, tried, cost - drop, hoped
        if cost == before:
            break
    values = prior.values(cube_at(normal))
    assert values is not None  # no step leads from a possible point to an impossible one
    return Best(cube_at(normal), values, cost, axes, normal, changes, precision)
