"""Transit times as the data measure them, with no prior on TTVs. See `o_minus_c`."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pandora_survey.problem.conditions import is_ttv, points_under, profile_of
from pandora_survey.problem.points import Points, Values
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.sums import shares_of
from pandora_survey.problem.timing import conjunctions
from pandora_survey.records import Conditions, Floats

_NODES_A_SIDE = 60
_MOST_TIMES = 200
_WELL_TIMED = 1 / 30  # durations: a time with a larger error is often that of a dip in the noise


class OMinusC(NamedTuple):
    """In days. Each value is of `combined` consecutive transits, or of fewer at the end."""

    epochs: Floats
    values: Floats
    errors: Floats
    combined: int


def _with_common_modes_fixed(planet: Profile) -> Points:
    """All transits are shifted at once below, which modes that they share would absorb."""
    points, windows = planet.points, planet.points.detrended.windows
    if windows[0].common is None:
        return points
    common = np.vstack([window.common for window in windows if window.common is not None])
    mean = common @ (points.weighted(points.flux - planet.flux) @ common)
    alone = replace(points.detrended, windows=tuple(replace(w, common=None) for w in windows))
    return points.with_modes(alone).with_flux(points.flux - mean)


def _chi_squared(planet: Profile, least_error: float) -> tuple[Floats, Floats]:
    """Offsets from the planet's centres, and chi-squared as (transit, offset)."""
    points = _with_common_modes_fixed(planet)
    reach = points.detrended.system.planet.duration / 2
    scale = min(2 * least_error, reach)
    offsets = scale * np.sinh(math.asinh(reach / scale) * np.linspace(-1, 1, 2 * _NODES_A_SIDE + 1))
    residuals = (points.residual(planet.values, planet.delays + offset) for offset in offsets)
    return offsets, np.transpose([points.by_transit(residual**2) for residual in residuals])


def _medians_and_errors(offsets: Floats, chi2: Floats) -> tuple[Floats, Floats]:
    weights = shares_of(np.log(np.gradient(offsets)) - chi2 / 2)
    below = np.cumsum(weights, axis=1) - weights / 2
    low, median, high = np.transpose([np.interp([0.1587, 0.5, 0.8413], s, offsets) for s in below])
    return median, (high - low) / 2


def measured_times(planet: Profile, least_error: float) -> tuple[Floats, Floats]:
    """Each transit's median time and its 68 % half-width, from its own data alone."""
    offsets, errors = _medians_and_errors(*_chi_squared(planet, least_error))
    return planet.centres + offsets, errors


def o_minus_c(points: Points, conditions: Conditions, ephemeris: Values) -> OMinusC:
    """Measured times less a linear ephemeris. `points` are plain, with the planet's jitters.

    Consecutive transits share one offset where they are too many, or too faint to time alone.
    """
    times, detrended = conditions.times, points.detrended
    others = tuple(term for term in conditions.noise if not is_ttv(term))
    planet = profile_of(points_under(profile_of(points, times), others), times)
    covered = np.flatnonzero(np.isin(points.epochs, list(detrended.transit_times)))
    if not len(covered):
        return OMinusC(np.empty(0), np.empty(0), np.empty(0), 1)
    errors = np.interp(points.epochs[covered], times.epochs, times.errors)
    needed = (np.median(errors) / (_WELL_TIMED * detrended.system.planet.duration)) ** 2
    combined = min(math.ceil(max(needed, len(covered) / _MOST_TIMES)), len(covered))
    starts = np.arange(0, len(covered), combined)
    information = np.add.reduceat(errors**-2, starts)

    def mean(values: Floats) -> Floats:
        return np.add.reduceat(values[covered] / errors**2, starts) / information

    offsets, chi2 = _chi_squared(planet, information.max() ** -0.5)
    shifts, spreads = _medians_and_errors(offsets, np.add.reduceat(chi2[covered], starts))
    ttvs = planet.centres - conjunctions(points, ephemeris)
    return OMinusC(mean(points.epochs.astype(float)), mean(ttvs) + shifts, spreads, combined)
