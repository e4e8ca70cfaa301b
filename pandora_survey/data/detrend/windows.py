"""Cutting the light curve into windows round the transits."""

from dataclasses import dataclass, replace

import numpy as np

from pandora_survey.data.detrend.pieces import cadence, groups, subset
from pandora_survey.data.detrend.timing import Transits
from pandora_survey.data.detrend.visits import fewest_points
from pandora_survey.records import Detrended, Floats, Integers, LightCurve, Mask, Window

BASELINE_DURATIONS = 1.5
BASELINE_CADENCES = 8
MIN_BASELINE_POINTS = 5
MIN_BASELINE_DURATIONS = 0.4
MIN_SIDE_POINTS = 12
MIN_SIDE_DURATIONS = 1.5


@dataclass(frozen=True)
class Cut:
    """The points of one window, before its trend is known."""

    epoch: int
    index: Integers  # into the light curve
    in_transit: Mask


def assign(
    curve: LightCurve, transits: Transits, reach: float, baseline: float | None
) -> tuple[Integers, Mask]:
    """Each point's nearest transit, as an index into `transits`, and whether in its window."""
    duration = transits.planet.duration
    nearest = np.searchsorted((transits.times[1:] + transits.times[:-1]) / 2, curve.time)
    # A moon is sought round the dip, and round the linear ephemeris that the fit follows.
    deviation = transits.deviations[nearest]
    distance = np.abs(curve.time - transits.times[nearest] + deviation / 2) - np.abs(deviation) / 2
    inside = np.zeros(len(curve.time), dtype=bool)
    for own in groups(curve.dataset):
        side = baseline or max(
            BASELINE_DURATIONS * duration, BASELINE_CADENCES * cadence(curve.time[own])
        )
        inside[own] = distance[own] <= duration / 2 + reach + side
    return nearest, inside


def cut_windows(
    curve: LightCurve, transits: Transits, in_transit: Mask, reach: float, baseline: float | None
) -> tuple[list[Cut], list[tuple[Cut, str]]]:
    """The usable windows, and the others with what is wrong with each."""
    duration = transits.planet.duration
    nearest, inside = assign(curve, transits, reach, baseline)
    chosen = np.flatnonzero(inside)
    labels = nearest[chosen] * (curve.segment.max(initial=0) + 1) + curve.segment[chosen]
    usable, refused = [], []
    for own in groups(labels):
        index = chosen[own]
        number = nearest[index[0]]
        cut = Cut(int(transits.epochs[number]), index, in_transit[index])
        offset = (curve.time[index] - transits.times[number]) / duration
        zone, fewest = 0.5 + reach / duration, fewest_points(curve, index)
        fault = (
            _visit_fault(offset, zone, fewest) if fewest else _fault(offset, cut.in_transit, zone)
        )
        if fault:
            refused.append((cut, fault))
        else:
            usable.append(cut)
    return usable, refused


def _fault(offset: Floats, in_transit: Mask, zone: float) -> str | None:
    """Why a window is of no use. `offset` and `zone` are in durations from mid-transit."""
    if (np.abs(offset) < 0.5).any():
        sides = [offset[~in_transit & (sign * offset > 0)] for sign in (-1, 1)]
        span = sum(np.ptp(side) for side in sides if len(side))
        if np.sum(~in_transit) < MIN_BASELINE_POINTS or span < MIN_BASELINE_DURATIONS:
            return "too little baseline beside the transit"
    elif np.abs(offset).min() > zone:
        return "no usable data within a moon's reach"
    elif np.sum(~in_transit) < MIN_SIDE_POINTS or np.ptp(offset) < MIN_SIDE_DURATIONS:
        return "too short a piece beside a gap"
    return None


def _visit_fault(offset: Floats, zone: float, fewest: int) -> str | None:
    """Declared systematics need no baseline: the likelihood knows what its lack costs."""
    if np.abs(offset).min() > zone:
        return "no usable data within a moon's reach"
    return "too few points for the systematics" if len(offset) < fewest else None


def covered_times(transits: Transits, points: list[tuple[int, Floats]]) -> dict[int, float]:
    """The mid-times of the transits that hold any of the points, which are given by epoch."""
    times = dict(zip(transits.epochs.tolist(), transits.times.tolist(), strict=True))
    return {
        epoch: times[epoch]
        for epoch, time in points
        if np.abs(time - times[epoch]).min() < transits.planet.duration / 2
    }


def with_segments(detrended: Detrended, curve: LightCurve) -> Detrended:
    """Name each window's quarter, sector or file. `curve` is as given, not split at gaps."""
    if np.ptp(curve.segment) == 0:
        return detrended
    planet = detrended.system.planet
    datasets = [subset(curve, curve.dataset == number) for number in range(len(curve.datasets))]

    def named(window: Window) -> Window:
        centre = detrended.transit_times.get(window.epoch, planet.t0 + window.epoch * planet.period)
        inmost = window.time[np.abs(window.time - centre).argmin()]
        own = datasets[window.dataset]
        first = max(own.time.searchsorted(inmost) - 1, 0)
        nearest = first + np.abs(own.time[first : first + 2] - inmost).argmin()
        return replace(window, segment=int(own.segment[nearest]))

    return replace(detrended, windows=tuple(map(named, detrended.windows)))
