"""Two routines whose scipy packages take half as long to import as a star takes to detrend."""

import numpy as np
from scipy.linalg import solve_banded

from pandora_survey.records import Floats


class UniformSpline:
    """The not-a-knot cubic spline through six or more rows, evenly spaced from 0 to `length`."""

    def __init__(self, length: float, values: Floats) -> None:
        self._step = length / (len(values) - 1)
        bands = np.repeat([[1.0], [4.0], [1.0]], len(values) - 2, axis=1)
        bands[1, [0, -1]], bands[0, 1], bands[2, -2] = 6, 0, 0
        inner = solve_banded((1, 1), bands, np.diff(values, 2, axis=0), check_finite=False)
        # A sixth of the second derivative at each knot, in steps.
        bend = np.concatenate([2 * inner[:1] - inner[1:2], inner, 2 * inner[-1:] - inner[-2:-1]])
        slope = np.diff(values, axis=0) - 2 * bend[:-1] - bend[1:]
        self._cubics = np.diff(bend, axis=0), 3 * bend[:-1], slope, values[:-1]

    def __call__(self, x: Floats) -> Floats:
        """`x` is not negative. The result has its shape, followed by a row's."""
        highest, *lower = self._cubics
        past = x / self._step
        interval = np.minimum(past.astype(np.intp), len(highest) - 1)
        past = (past - interval).reshape(x.shape + (1,) * (highest.ndim - 1))
        value = highest.take(interval, axis=0)
        for coefficients in lower:
            value *= past
            value += coefficients.take(interval, axis=0)
        return value


def non_negative_least_squares(design: Floats, target: Floats, start: Floats) -> Floats:
    """By the active-set method of Lawson and Hanson, from a `start` that is not negative."""
    norms = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    design, x = design / norms, start * norms
    free, rounding = x > 0, 1e-12 * np.linalg.norm(target)
    for _ in range(10 * len(x)):
        trial = np.zeros(len(x))
        trial[free] = np.linalg.lstsq(design[:, free], target)[0]
        if len(negative := np.flatnonzero(trial < 0)):
            fractions = x[negative] / (x - trial)[negative]
            x = np.maximum(x + fractions.min() * (trial - x), 0)
            free[negative[fractions.argmin()]] = False
            continue
        x = trial
        gradient = np.where(free, 0, (target - design @ x) @ design)
        if gradient.max() <= rounding:
            break
        free[gradient.argmax()] = True
    return np.asarray(x / norms)
