"""Moonless residuals, by a bootstrap and from out of transit. Most readers want `null_trials_of`.

Whitened noise is alike from point to point, so it can be moved from one window to another.
"""

from typing import NamedTuple

import numpy as np

from pandora_survey.problem.best_fit import BestFit
from pandora_survey.problem.points import Points
from pandora_survey.problem.profile import Profile
from pandora_survey.records import Floats, Integers, LightCurve
from pandora_survey.screen.false_alarms.out_of_transit import out_of_transit_fluxes

_STRETCHES = 4  # stretches of raw flux for each window
_FREE_MODE = 100.0  # the variance from which a trend's mode holds nothing of the noise
_ENOUGH_WINDOWS = 4  # for exchanges alone to make many different trials


class NullTrials(NamedTuple):
    residuals: Floats  # (trials, points), in flux
    out_of_transit: int


def _refilled(points: Points, whitened: Floats, rng: np.random.Generator) -> Floats:
    """With new noise where the trend's fit took the old away."""
    filled = whitened.copy()
    for modes, own, which in zip(
        points.modes, points.of_window, points.modes_of_window, strict=True
    ):
        free = modes[:, points.variance[which] > _FREE_MODE]
        filled[own] += free @ (rng.normal(size=free.shape[1]) - whitened[own] @ free)
    return filled


def _exchanged(planet: Profile, whitened: Floats, rng: np.random.Generator) -> Floats:
    """Each window gets another's noise, perhaps reversed or negated, transit upon transit."""
    points, noise = planet.points, np.empty_like(whitened)
    since = abs(planet.since)
    middles = np.array([own.start + since[own].argmin() for own in points.of_window])
    for dataset in np.unique(points.dataset):
        ring = np.flatnonzero(points.dataset == dataset)
        numbers = np.flatnonzero(points.dataset[middles] == dataset)
        origins = np.searchsorted(ring, middles[rng.permutation(numbers)])
        if len(numbers) < _ENOUGH_WINDOWS:
            origins += rng.integers(len(ring))
        for number, origin in zip(numbers, origins, strict=True):
            own, (sign, direction) = points.of_window[number], rng.choice([-1, 1], 2)
            steps: Integers = np.arange(own.start, own.stop) - middles[number]
            noise[own] = sign * whitened[ring.take(origin + direction * steps, mode="wrap")]
    return noise


def _drawn_from(points: Points, layers: Floats, rng: np.random.Generator) -> Floats:
    """Each window gets a run of its data set's noise. Dips stay dips."""
    noise = np.empty(len(points.time))
    for own in points.of_window:
        ring = layers[:, points.dataset == points.dataset[own.start]].ravel()
        steps = rng.choice([-1, 1]) * np.arange(own.stop - own.start)
        noise[own] = ring.take(rng.integers(len(ring)) + steps, mode="wrap")
    return noise


def bootstrapped_noise(planet: BestFit, rng: np.random.Generator) -> Floats:
    """The planet's own residual, whitened and shuffled, with new noise where its fit took some."""
    profile, points = planet.profile, planet.profile.points
    fitted = points.whiten(planet.best.changes)
    fitted = np.linalg.qr(fitted[:, abs(fitted).any(axis=0)])[0]
    noise = points.whiten(points.flux - profile.flux)
    noise += fitted @ (rng.normal(size=fitted.shape[1]) - noise @ fitted)
    return _exchanged(profile, _refilled(points, noise, rng), rng)


def null_trials_of(
    planet: BestFit, curve: LightCurve, count: int, rng: np.random.Generator
) -> NullTrials:
    """Each keeps the planet's TTVs. The other effects move about with the noise.

    Even where there is room for stretches from out of transit, half of the trials are of the
    planet's own residual: that alone holds spot crossings and small errors of timing.
    """
    profile, points = planet.profile, planet.profile.points
    left = points.flux - profile.flux
    fluxes = out_of_transit_fluxes(curve, points, points.flux / profile.flux, _STRETCHES, rng)
    layers = np.array(
        [_refilled(points, points.whiten((f - 1) * profile.flux), rng) for f in fluxes]
    )
    out_of_transit = count // 2 if fluxes else 0
    noises = [_drawn_from(points, layers, rng) for _ in range(out_of_transit)]
    noises += [bootstrapped_noise(planet, rng) for _ in range(count - out_of_transit)]
    return NullTrials(
        np.array([points.flux_for(n) for n in noises]) + (planet.residual - left), out_of_transit
    )
