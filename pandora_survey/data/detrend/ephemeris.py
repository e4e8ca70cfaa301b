"""Linear ephemerides: the search for one that the dips follow, and the fit to measured times."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from pandora_survey.data.detrend.scan import STEPS, Scan
from pandora_survey.records import Floats, Integers, Planet

SEEN_SNR = 3.0  # enough where the ephemeris says that a transit is
FOUND_SNR = 7.0  # needed anywhere else
BETTER_CHI2 = 25.0  # by which a new ephemeris must beat the given one
MAX_DRIFTS = 100  # trial periods on each side of the given one


def predicted(planet: Planet, epochs: Integers) -> Floats:
    return planet.t0 + epochs * planet.period


def interpolated(planet: Planet, epochs: Integers, timed: Integers, times: Floats) -> Floats:
    """The ephemeris, plus the timing variation of the nearest measured transits."""
    late = median_filter(times - predicted(planet, timed), 3, mode="mirror")
    return predicted(planet, epochs) + (np.interp(epochs, timed, late) if len(timed) > 2 else 0)


def uncertainty(planet: Planet, epochs: Integers) -> Floats:
    return np.hypot(planet.t0_err or 0.0, epochs * (planet.period_err or 0.0))


def epochs_near(planet: Planet, time: Floats) -> Integers:
    epochs = np.rint((time - planet.t0) / planet.period)
    return np.unique(epochs[np.diff(epochs, prepend=np.inf) != 0].astype(np.int64))


def search_radius(planet: Planet, epochs: Integers) -> float:
    """How far off an ephemeris may be. Catalogues' errors are often far too small."""
    stated = float(uncertainty(planet, epochs).max(initial=0.0))
    return min(planet.period / 2, max(2.0, 0.02 * planet.period, 10 * stated))


def stacked(scan: Scan, times: Floats) -> tuple[float, float]:
    """Mean depth and total S/N of the dips at these times."""
    depth, weight = scan.at(times)
    total = weight.sum()
    if not total:
        return 0.0, 0.0
    return float(depth @ weight / total), float(depth @ weight / np.sqrt(total))


def plausible(depth: float, planet: Planet) -> bool:
    return planet.depth is None or 0.25 < depth / planet.depth < 4


def best_line(scan: Scan, planet: Planet, epochs: Integers) -> Planet:
    """The planet as given, unless another ephemeris nearby stacks clearly better."""
    given_depth, given_snr = stacked(scan, predicted(planet, epochs))
    seen = given_snr >= SEEN_SNR and plausible(given_depth, planet)
    radius = int(search_radius(planet, epochs) / scan.step) + 1
    grid = np.arange(-2 * radius, 2 * radius + 1) * scan.step
    depth, weight = scan.at(predicted(planet, epochs)[:, None] + grid)
    covered = weight[:, radius:-radius].any(axis=1)
    if not covered.any():
        return planet
    epochs, depth, weight = epochs[covered], depth[covered], weight[covered]
    if planet.depth:  # one deep glitch must not outvote many shallow transits
        limit = 4 * planet.depth + 3 / np.sqrt(np.maximum(weight, 1e-30))
        depth = np.where(np.abs(depth) > limit, 0.0, depth)
    sums = sliding_window_view(np.stack([depth * weight, weight]), 2 * radius + 1, axis=2)

    middle, half_span = (epochs[0] + epochs[-1]) / 2, max((epochs[-1] - epochs[0]) / 2, 0.5)
    stride = max(2, radius // MAX_DRIFTS)
    drifts = np.arange(0, radius + 1 if len(epochs) > 1 else 1, stride)
    best = (max(FOUND_SNR, np.sqrt(max(given_snr, 0) ** 2 + BETTER_CHI2)), planet)
    rows, lever = np.arange(len(epochs)), epochs - middle
    for drift in sorted({*drifts, *-drifts}, key=abs):
        reach = radius - abs(drift)
        if seen:  # then a line that never meets the given one is another planet's
            reach = min(reach, abs(drift) + STEPS)
        start = radius + np.rint(drift * lever / half_span).astype(np.int64)
        signal, total = sums[:, rows, start, radius - reach : radius + reach + 1].sum(axis=1)
        snr = signal / np.sqrt(np.maximum(total, 1e-30))
        top = int(snr.argmax())
        if snr[top] <= best[0]:
            continue
        mean = signal[top] / total[top]
        along = (rows, radius + start + top - reach)
        typical = np.median(depth[along][weight[along] > 0])
        # To replace an ephemeris that shows dips, a line needs more than a few deep ones.
        if typical > mean / 2 if seen else plausible(mean, planet):
            change = drift * scan.step / half_span
            t0 = planet.t0 + (top - reach) * scan.step - middle * change
            best = (snr[top], replace(planet, t0=float(t0), period=float(planet.period + change)))
    return best[1]


def refit(planet: Planet, epochs: Integers, times: Floats, errors: Floats) -> Planet:
    """The line through measured times, or the given one where that fits them as well."""
    late = times - predicted(planet, epochs)
    if len(epochs) == 1:
        if abs(late[0]) < 4 * errors[0]:
            return planet
        t0_err = np.hypot(errors[0], epochs[0] * (planet.period_err or 0.0))
        return replace(planet, t0=float(planet.t0 + late[0]), t0_err=float(t0_err))
    line, covariance = np.polyfit(epochs, late, 1, w=1 / errors, cov="unscaled")
    chi2 = np.sum(((late - np.polyval(line, epochs)) / errors) ** 2)
    if np.sum((late / errors) ** 2) - chi2 < BETTER_CHI2:
        return planet
    period_err, t0_err = np.sqrt(np.diag(covariance) * max(1.0, chi2 / max(len(epochs) - 2, 1)))
    return replace(
        planet,
        period=float(planet.period + line[0]),
        t0=float(planet.t0 + line[1]),
        period_err=float(period_err),
        t0_err=float(t0_err),
    )
