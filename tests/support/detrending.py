"""Light curves with known contents, and a dense-matrix measure of what detrending leaves."""

from dataclasses import replace

import batman
import numpy as np
from scipy.linalg import solve_triangular
from scipy.signal import lfilter

from pandora_survey.config.detrend import DetrendSection
from pandora_survey.data.detrend import detrend
from pandora_survey.records import DataSet, LightCurve, Planet, PlanetarySystem

CADENCE = 1 / 48
METHODS = ("cofiam", "polynomial", "biweight", "gp")
PLANET = Planet("Test b", period=20.0, t0=10.0, duration=0.3, depth=4e-3)


def dip(time, centres, duration=PLANET.duration, depth=PLANET.depth):
    """The light lost to central transits at the sorted `centres`, by batman."""
    centres = np.atleast_1d(centres)
    offset = time - centres[np.searchsorted((centres[1:] + centres[:-1]) / 2, time)]
    orbit = batman.TransitParams()
    orbit.t0, orbit.per, orbit.inc, orbit.ecc, orbit.w = 0.0, 1e4, 90.0, 0.0, 90.0
    orbit.rp, orbit.u, orbit.limb_dark = np.sqrt(depth / 1.2), [0.4, 0.2], "quadratic"
    orbit.a = (1 + orbit.rp) / np.sin(np.pi * duration / orbit.per)
    return 1 - batman.TransitModel(orbit, np.clip(offset, -duration, duration)).light_curve(orbit)


def centres_of(planet, time):
    first, last = np.rint((time[[0, -1]] - planet.t0) / planet.period)
    return planet.t0 + np.arange(first, last + 1) * planet.period


def transits_of(planet, time):
    return dip(time, centres_of(planet, time), planet.duration, planet.depth)


def red_noise(time, sigma, timescale, seed):
    """An Ornstein-Uhlenbeck process, which none of the methods' kernels matches exactly."""
    index = np.rint((time - time[0]) / CADENCE).astype(int)
    memory = np.exp(-CADENCE / timescale)
    kicks = np.random.default_rng([seed, 1]).normal(0, sigma, index[-1] + 1)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], kicks)[index]


def observe(time, flux, sigma=1e-4, seed=0, segment=0):
    noise = np.random.default_rng(seed).normal(0, sigma, len(time))
    zeros = np.zeros(len(time), dtype=np.int64)
    datasets = (DataSet("mock", "white", float(np.median(np.diff(time)))),)
    return LightCurve(time, flux + noise, zeros + sigma, zeros, zeros + segment, datasets)


def run(curve, planet=PLANET, siblings=(), reach=0.6, **settings):
    system = PlanetarySystem(planet, siblings=tuple(siblings))
    return detrend(curve, system, DetrendSection(**settings), lambda _: reach)


def dimmed(curve, loss):
    return replace(curve, flux=curve.flux * (1 - loss))


def used_times(detrended):
    return np.concatenate([window.time for window in detrended.windows])


def whiten(window, columns, error_scale=1.0):
    covariance = np.diag((error_scale * window.flux_err) ** 2) + window.basis @ window.basis.T
    return solve_triangular(np.linalg.cholesky(covariance), columns, lower=True)


def amplitudes(windows, *dips):
    """Generalised least squares for dips given as functions of time: values and errors."""
    rows = np.vstack(
        [
            whiten(window, np.column_stack([*(d(window.time) for d in dips), 1 - window.flux]))
            for window in windows
        ]
    )
    covariance = np.linalg.inv(rows[:, :-1].T @ rows[:, :-1])
    return covariance @ rows[:, :-1].T @ rows[:, -1], np.sqrt(np.diag(covariance))


def false_dips(detrended, loss, offsets, error_scale=1.0):
    """The S/N and depth error of a trial dip at each offset from each transit, where none is."""
    planet = detrended.system.planet
    found = []
    for window in detrended.windows:
        centres = planet.t0 + window.epoch * planet.period + np.asarray(offsets)
        trials = [dip(window.time, centre, planet.duration, 1e-4) / 1e-4 for centre in centres]
        residual = 1 - window.flux - loss(window.time)
        *trials, residual = whiten(window, np.column_stack([*trials, residual]), error_scale).T
        sizes = np.linalg.norm(trials, axis=1)
        found += [
            (trial @ residual / size, 1 / size)
            for trial, size in zip(trials, sizes, strict=True)
            if size > 0.3 * sizes.max()
        ]
    return np.array(found).T
