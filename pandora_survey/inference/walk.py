"""The step sampler: one compiled call walks from a live point to an independent new one.

Every move keeps the uniform distribution above the likelihood threshold as it is.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pandora_survey.model.jit import compiled, inlined

# SLICE: slice sampling (Neal 2003) along the difference of two live points, without stepping out.
# JUMP: that whole difference at once, which carries a point from one mode to the next.
# MIRROR: a reflection of the unit cube, between solutions that look alike.
SLICE, JUMP, MIRROR = range(3)
MOST_SHRINKS = 60
FIRST_TRY_RATE = 0.45  # the share of slices whose first trial should succeed
ADAPTATION = 0.003


class Moves(NamedTuple):
    kinds: np.ndarray
    axes: np.ndarray  # (moves, dimensions): 1 where the move acts
    schedule: np.ndarray  # numbers of moves, each as often as it should be chosen
    periodic: np.ndarray  # 1 for each axis that wraps
    scales: np.ndarray  # of each slice, in differences; adapted between walks, never within one
    tally: np.ndarray  # (moves, 2): tries, and first trials that succeeded, in the last walk
    points: np.ndarray  # (3, dimensions): the walker, a trial and a direction


@inlined
def _uniform() -> float:
    return np.random.random()  # noqa: NPY002  (numba's own generator, seeded for each walk)


@inlined
def _pick(count: int) -> int:
    return int(_uniform() * count)


@inlined
def _pick_direction(moves: Moves, move: int, live: np.ndarray, start: int) -> None:
    """The walker's own starting point is left out: the direction must not depend on it."""
    others = len(live) - 1
    first = _pick(others)
    second = (first + 1 + _pick(others - 1)) % others
    first, second = first + (first >= start), second + (second >= start)
    for axis in range(live.shape[1]):
        difference = live[first, axis] - live[second, axis]
        difference -= moves.periodic[axis] * np.rint(difference)
        moves.points[2, axis] = moves.axes[move, axis] * difference


@inlined
def _place_trial(moves: Moves, distance: float) -> bool:
    """Whether the trial is inside the unit cube."""
    inside = True
    for axis in range(len(moves.periodic)):
        place = moves.points[0, axis] + distance * moves.points[2, axis]
        place -= moves.periodic[axis] * np.floor(place)
        moves.points[1, axis] = place
        inside &= (place > 0.0) & (place < 1.0)
    return inside


@inlined
def _adapt(moves: Moves) -> None:
    for move in range(len(moves.kinds)):
        excess = moves.tally[move, 1] - FIRST_TRY_RATE * moves.tally[move, 0]
        moves.scales[move] = min(moves.scales[move] * (1 + ADAPTATION * excess), 8.0)


def make_walk(ln_l_at: Callable[[Any, np.ndarray], float]) -> Callable[..., tuple[float, int]]:
    """The compiled walk for a compiled `ln_l_at(problem, cube)`."""

    @compiled
    def walk(
        problem: Any,
        moves: Moves,
        live: np.ndarray,
        live_ln_l: np.ndarray,
        threshold: float,
        steps: int,
        seed: int,
    ) -> tuple[float, int]:
        """Leave the new point in `moves.points[0]`; return its ln L and the evaluations."""
        np.random.seed(seed)  # noqa: NPY002
        walker, trial, direction = moves.points[0], moves.points[1], moves.points[2]
        start = _pick(len(live))
        while live_ln_l[start] <= threshold:
            start = _pick(len(live))
        for axis in range(len(walker)):
            walker[axis] = live[start, axis]
        for move in range(len(moves.kinds)):
            moves.tally[move, 0] = moves.tally[move, 1] = 0
        ln_l, evaluations = live_ln_l[start], 0

        for _ in range(steps):
            move = moves.schedule[_pick(len(moves.schedule))]
            kind = moves.kinds[move]
            if kind == MIRROR:
                for axis in range(len(walker)):
                    direction[axis] = moves.axes[move, axis] * (1 - 2 * walker[axis])
            else:
                _pick_direction(moves, move, live, start)
            left = -_uniform() * moves.scales[move]
            right = left + moves.scales[move]
            moves.tally[move, 0] += 1
            for attempt in range(MOST_SHRINKS if kind == SLICE else 1):
                distance = left + _uniform() * (right - left) if kind == SLICE else 1.0
                if _place_trial(moves, distance):
                    trial_ln_l = ln_l_at(problem, trial)
                    evaluations += 1
                    if trial_ln_l > threshold:
                        ln_l = trial_ln_l
                        for axis in range(len(walker)):
                            walker[axis] = trial[axis]
                        moves.tally[move, 1] += attempt == 0
                        break
                left, right = (distance, right) if distance < 0.0 else (left, distance)
        _adapt(moves)
        return ln_l, evaluations

    return walk
