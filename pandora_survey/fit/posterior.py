"""A target's likelihood as a function on the unit cube. Most readers want `Posterior`."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.errors import InputError
from pandora_survey.fit.sampler.moves import moves_of, transit_plan
from pandora_survey.fit.sampler.repartitioning import NO_WARP, Stretch, Warp, unstretch, warp_toward
from pandora_survey.fit.sampler.walk import Live, Moves, make_walk
from pandora_survey.model.jit import compiled, entry
from pandora_survey.model.scratch import scratch_space
from pandora_survey.problem.likelihood.observed import Observed, ln_l_of, pack_observed
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.problem.priors.table import ALIAS, MIRRORS, MOON_ONLY
from pandora_survey.problem.priors.transform import Coordinates, fill_values
from pandora_survey.records import Detrended, Floats, Model

# Where the priors leave no possible system, ln L is about this. It slopes, for nested sampling
# stumbles on a plateau, and the evidence is divided by the share of the cube that is left.
IMPOSSIBLE = -1e100


# Kernels' widening, and the plain prior's share. The planet is known, but its ridges bend; the
# moon has still to be searched for.
_OF_THE_PLANET, _OF_THE_MOON = (2.0, 0.02), (1.0, 0.25)


class Problem(NamedTuple):
    coordinates: Coordinates
    data: Observed
    warp: Warp
    cube: np.ndarray  # the point last evaluated, in the prior's own cube
    values: np.ndarray  # the row last evaluated
    space: tuple
    failures: np.ndarray  # how many possible systems had no likelihood


@compiled
def _ln_l_at(problem: Problem, cube: np.ndarray) -> float:
    ln_jacobian = unstretch(problem.warp, cube, problem.cube)
    if not fill_values(problem.coordinates, problem.cube, problem.values):
        return IMPOSSIBLE * (2 - cube[0])
    ln_l = ln_l_of(problem.data, problem.values, problem.space) + ln_jacobian
    if math.isnan(ln_l):
        problem.failures[0] += 1
    return ln_l if ln_l > IMPOSSIBLE else IMPOSSIBLE * (2 - cube[0])


_walk = make_walk(_ln_l_at)


@entry
def walk_above(
    problem: Problem, moves: Moves, live: Live, steps: int, seed: int, born: np.ndarray
) -> None:
    _walk(problem, moves, live, steps, seed, born)


@entry
def fill_cube_ln_l(problem: Problem, cubes: np.ndarray, ln_l: np.ndarray) -> None:
    for index in range(len(cubes)):
        ln_l[index] = _ln_l_at(problem, cubes[index])


def _stretch(name: str, periodic: bool) -> Stretch:
    trust = _OF_THE_MOON if name in MOON_ONLY or name == ALIAS else _OF_THE_PLANET
    return Stretch(*trust, periodic, symmetric=any(name in axes for axes in MIRRORS))


class Posterior(Prior):
    """One model of one target, in the form that `nested.sample` takes. For one thread only.

    With `guesses` of the posterior, its cube is the prior's stretched toward them.
    """

    warp = NO_WARP

    def __init__(
        self, target: Target, detrended: Detrended, model: Model, guesses: Floats | None = None
    ) -> None:
        super().__init__(target, detrended, model)
        axes, coordinates = self.priors.axes, self.priors.coordinates
        if not axes:
            raise InputError(
                f"priors fixes every parameter of the {model} model; free at least one."
            )
        if guesses is not None:
            self.warp = warp_toward(guesses, list(map(_stretch, axes, self.priors.periodic)))
        data = pack_observed(detrended, coarse=True)
        scratch = np.zeros(len(axes)), np.zeros(len(coordinates.slots))
        space = scratch_space(data.points.first_block[-1])
        self._problem = Problem(
            coordinates, data, self.warp, *scratch, space, np.zeros(1, np.int64)
        )
        self.moves = moves_of(transit_plan(axes), self.priors.periodic)

    @property
    def failures(self) -> int:
        return int(self._problem.failures[0])

    def rows(self, cubes: Floats) -> Floats:
        return super().rows(self.warp.cubes(cubes))

    def without_jacobian(self) -> "Posterior":
        """The same cube, with the plain ln L on it."""
        other, flat = copy(self), self.warp._replace(ln_slopes=0 * self.warp.ln_slopes)
        other._problem = self._problem._replace(warp=flat)
        return other

    def ln_l(self, cubes: Floats) -> Floats:
        ln_l = np.empty(len(cubes))
        fill_cube_ln_l(self._problem, np.ascontiguousarray(cubes, dtype=np.float64), ln_l)
        return ln_l

    def walk(self, live: Live, steps: int, seed: int, born: Floats) -> None:
        walk_above(self._problem, self.moves, live, steps, seed, born)
