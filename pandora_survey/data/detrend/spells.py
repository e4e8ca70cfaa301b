"""Noisy spells, such as Kepler's rolling bands, when the usual variability is an underestimate."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg.lapack import dgeqrf, dpotrf, dtrtrs

from pandora_survey.data.detrend.variability import Stretch, Variability
from pandora_survey.records import Floats

NEIGHBOURS = 4  # stretches
EVIDENCE = 3.0  # the rise in ln L that a louder spell must bring
LOUDEST = 64  # times the usual variance


def loudness(stretches: list[Stretch], star: Variability) -> Callable[[float], float]:
    """A function of time: by what factor, 1 or more, the stretches nearby vary more than usual."""
    if len(stretches) < 2 * NEIGHBOURS:
        return lambda _: 1.0
    middles = np.array([stretch.start + stretch.time[-1] / 2 for stretch in stretches])
    lags = np.linspace(0, max(stretch.time[-1] for stretch in stretches), 2000)
    # The kernel is read off a table, whose error must stay far below the white noise.
    cubics = CubicSpline(lags, star.kernel(lags)).c

    def kernel(lag: Floats) -> Floats:
        """The spline's own call would search for each interval."""
        interval = np.minimum((lag * (1 / lags[1])).astype(np.intp), len(lags) - 2)
        past, value = lag - interval * lags[1], cubics[0].take(interval)
        for coefficients in cubics[1:]:
            value *= past
            value += coefficients.take(interval)
        return value

    @lru_cache(2 * NEIGHBOURS)
    def whitened(number: int) -> tuple[Floats, Floats]:
        """The usual covariance; and a level, a slope and the flux."""
        _, time, flux, flux_err = stretches[number]
        sigma = star.white * flux_err
        red = kernel(np.abs(time[:, None] - time)) / np.outer(sigma, sigma)
        return red, (np.array([np.ones(len(time)), time, flux]) / sigma).T

    @cache
    def ln_likelihood(number: int, factor: int) -> float:
        # Plain LAPACK: with thousands of small stretches, its wrappers would take most of the time.
        red, columns = whitened(number)
        root, failed = dpotrf(np.eye(len(red)) + factor * red, lower=True)
        if failed:
            return -np.inf
        columns = dtrtrs(root, columns, lower=True)[0]
        level, slope, residual = np.abs(dgeqrf(columns)[0].diagonal())
        return float(-(residual**2) / 2 - np.log(level * slope) - np.log(root.diagonal()).sum())

    def factor_at(time: float) -> float:
        nearest = np.argpartition(np.abs(middles - time), NEIGHBOURS)[:NEIGHBOURS].tolist()

        def total(factor: int) -> float:
            return sum(ln_likelihood(number, factor) for number in nearest)

        factor = 1
        while factor < LOUDEST and total(2 * factor) > total(factor):
            factor *= 2
        return float(factor) if total(factor) - total(1) > EVIDENCE else 1.0

    return factor_at
