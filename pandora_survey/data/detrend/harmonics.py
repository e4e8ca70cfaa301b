"""Whether the transits follow a multiple or a fraction of the given period."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pandora_survey.data.detrend.ephemeris import FOUND_SNR, epochs_near, predicted, stacked
from pandora_survey.data.detrend.scan import Scan
from pandora_survey.records import Floats, Integers, Planet

LARGEST_FACTOR = 12
_APART = 5.0  # standard errors between the depths of epochs with and without a transit
_ALIKE = 1.3  # ratio of depths, beyond their errors, within which transits are the same


class Harmonic(NamedTuple):
    """The data show `planet`, whose period is `multiple / divisor` of the given one."""

    planet: Planet
    multiple: int
    divisor: int


def _depth(scan: Scan, times: Floats) -> tuple[float, float]:
    """The mean depth at these times and its error, which is infinite without data."""
    depth, weight = scan.at(times)
    total = float(weight.sum())
    return (float(depth @ weight / total), total**-0.5) if total else (0.0, np.inf)


def _is_series(scan: Scan, times: Floats, fewest: int) -> bool:
    """Clear dips together, and not a few deep ones among many that are missing."""
    depth, snr = stacked(scan, times)
    depths, weights = scan.at(times)
    missing = (depths < depth / 2) & ((depth - depths) * np.sqrt(weights) > 3)
    covered = np.count_nonzero(weights)
    return bool(snr >= FOUND_SNR and covered >= fewest and 5 * missing.sum() <= covered)


def _every_nth(scan: Scan, epochs: Integers, times: Floats) -> tuple[int, int]:
    """n and the first epoch, if every nth has a transit and the others have none; else 1 and 0."""
    best = (stacked(scan, times)[1], 1, 0)
    depths, weights = scan.at(times)
    for n in range(2, LARGEST_FACTOR + 1):
        signal, total = (np.bincount(epochs % n, v, n) for v in (depths * weights, weights))
        snrs = signal / np.sqrt(np.maximum(total, 1e-300))
        first = int(snrs.argmax())
        if snrs[first] <= best[0]:
            continue
        own = epochs % n == first
        (depth, error), (rest, rest_error) = _depth(scan, times[own]), _depth(scan, times[~own])
        absent = rest < depth / 10 + 3 * rest_error
        absent &= depth - rest > _APART * np.hypot(error, rest_error)
        if absent and _is_series(scan, times[own], fewest=2):
            best = (snrs[first], n, first)
    return best[1:]


def _divisor(scan: Scan, planet: Planet) -> int:
    """The n for which the same transits lie at every nth of the period that has data."""
    around = epochs_near(planet, scan.time)
    times = predicted(planet, np.union1d(around - 1, around))
    depth, error = _depth(scan, times)

    def is_alike(phase: Floats) -> bool:
        other, other_error = _depth(scan, phase)
        slack = 3 * np.hypot(other_error, error)
        return bool(depth / _ALIKE - slack < other < depth * _ALIKE + slack)

    best = (0.0, 1)
    for n in range(2, min(LARGEST_FACTOR, int(planet.period / planet.duration / 3)) + 1):
        between = times + planet.period * np.arange(1, n)[:, None] / n
        if not all(map(is_alike, between)):
            continue
        snr = stacked(scan, between.ravel())[1]
        if snr > 1.01 * best[0] and _is_series(scan, between.ravel(), fewest=1):
            best = (snr, n)
    return best[1]


def harmonic_of(scan: Scan, line: Planet, epochs: Integers, times: Floats) -> Harmonic | None:
    """None if the data agree with the period. `times` are where the transits were looked for."""
    multiple, first = _every_nth(scan, epochs, times)
    planet = replace(line, t0=line.t0 + first * line.period, period=multiple * line.period)
    seen = stacked(scan, predicted(planet, epochs_near(planet, scan.time)))[1] >= FOUND_SNR
    divisor = _divisor(scan, planet) if seen else 1
    if multiple == divisor:
        return None
    return Harmonic(replace(planet, period=planet.period / divisor), multiple, divisor)
