"""Stretches of the raw flux, at other phases, on the times of a target's windows."""

from collections.abc import Iterator

import numpy as np

from pandora_survey.data.detrend.located import locate_with_oscillations
from pandora_survey.data.detrend.outliers import flares, lone_outliers
from pandora_survey.data.detrend.pieces import cadence, split_at_gaps, subset, within
from pandora_survey.data.detrend.planets import locate_all, transit_mask
from pandora_survey.problem.points import Points
from pandora_survey.records import Detrended, Floats, LightCurve, Window

_FARTHEST = 12  # window lengths: a star's noise changes from season to season
_COVERED = 0.75  # of a window's points


def _clean(curve: LightCurve, detrended: Detrended) -> LightCurve:
    """Less what detrending leaves out: oscillations, transits, flares and outliers."""
    curve, system = split_at_gaps(curve), detrended.system
    if detrended.oscillations and detrended.oscillations.periods:
        found = locate_with_oscillations(curve, system, lambda _: system.planet.duration, True)
        curve = found.star.removed_from(curve)
    curve = subset(curve, ~lone_outliers(curve, system.planet))
    own, siblings = locate_all(curve, system)
    taken = np.any([transit_mask(curve, transits) for transits in (own, *siblings)], axis=0)
    return subset(curve, ~(taken | flares(curve, taken)))


def _stretch(
    curve: LightCurve, window: Window, shift: float, rng: np.random.Generator
) -> Floats | None:
    """The flux `shift` days later, binned as the window is. Small holes get white noise."""
    half = max(cadence(window.time), cadence(curve.time)) / 2
    first, end = (np.searchsorted(curve.time, window.time + shift + x) for x in (-half, half))
    seen = end > first
    if not (seen[0] and seen[-1] and seen.mean() >= _COVERED):
        return None
    if curve.segment[first[0]] != curve.segment[end[-1] - 1]:
        return None
    summed = np.append(0.0, np.cumsum(curve.flux[first[0] : end[-1]]))
    means = (summed[end - first[0]] - summed[first - first[0]])[seen] / (end - first)[seen]
    flux = np.interp(window.time, window.time[seen], means)
    return flux + ~seen * rng.normal(0, window.flux_err * window.trend)


def _stretches(curve: LightCurve, window: Window, rng: np.random.Generator) -> Iterator[Floats]:
    """The nearest first. They do not overlap."""
    length = np.ptp(window.time) + 2 * cadence(window.time)
    own = subset(curve, curve.dataset == window.dataset)
    own = subset(own, abs(own.time - window.time.mean()) < (_FARTHEST + 1) * length)
    for step in range(1, _FARTHEST + 1) if len(own.time) > len(window.time) / 2 else ():
        for shift in (step * length, -step * length):
            if (flux := _stretch(own, window, shift, rng)) is not None:
                yield flux / np.median(flux) if window.basis.shape[1] else flux


def out_of_transit_fluxes(
    curve: LightCurve, points: Points, fallback: Floats, most: int, rng: np.random.Generator
) -> list[Floats]:
    """Up to `most` fluxes without a transit. A window that has no room keeps its `fallback`."""
    detrended, windows = points.detrended, points.detrended.windows
    spans = np.array([window.time[[0, -1]] for window in windows])
    spans = spans[np.argsort(spans.mean(axis=1))]
    outside = ~within(curve.time, spans.mean(axis=1), np.ptp(spans, axis=1) / 2 + 1e-6)
    if outside.sum() < len(points.time) / 2:
        return []
    quiet = _clean(curve, detrended)
    quiet = subset(quiet, np.isin(quiet.time, curve.time[outside]))
    # A trend that was divided out, and not left free, cannot be moved to other times.
    movable = [
        (own, _stretches(quiet, window, rng))
        for window, own in zip(windows, points.of_window, strict=True)
        if len(window.time) > 3 and (window.basis.shape[1] or detrended.method == "none")
    ]
    fluxes = []
    for _ in range(most):
        flux, replaced = fallback.copy(), 0
        for own, stretches in movable:
            if (stretch := next(stretches, None)) is not None:
                flux[own], replaced = stretch, replaced + len(stretch)
        if replaced < len(flux) / 2:
            break
        fluxes.append(flux)
    return fluxes
