"""Mid-times and the duration, by least squares on a fixed set of points round each transit."""

import numpy as np

from pandora_survey.data.detrend.pieces import transit_shape
from pandora_survey.records import Floats, LightCurve

SHIFTS = np.linspace(-0.5, 0.5, 41)  # durations
STRETCHES = np.geomspace(0.3, 3.0, 33)
PRECISION = 0.01  # durations, for the dip's shape is only a typical one

_EDGES = np.linspace(-0.5, 0.5, 401)  # durations
PHASES = (_EDGES[1:] + _EDGES[:-1]) / 2  # where a dip's shape is tabulated
_TYPICAL = transit_shape(PHASES, 1.0)


def exposed_shape(
    offset: Floats, duration: float, exposure: Floats, shape: Floats = _TYPICAL
) -> Floats:
    """The dip averaged over each exposure, which may be as long as the transit."""
    lost_light = np.append(0, np.cumsum(shape)) / len(shape)
    middle, width = offset / duration, np.maximum(exposure / duration, 0.01)
    start, end = (np.interp(middle + side * width, _EDGES, lost_light) for side in (-0.5, 0.5))
    return (end - start) / width


class Neighbourhoods:
    """The points within `reach` of any of the times, with a straight baseline for each piece."""

    def __init__(self, curve: LightCurve, times: Floats, reach: float) -> None:
        nearest = np.searchsorted((times[1:] + times[:-1]) / 2, curve.time)
        offset = curve.time - times[nearest]
        near = np.flatnonzero(np.abs(offset) < reach)
        near = near[np.argsort(offset[near])]  # so that a dip's points are a slice
        self._count, self._offset = len(times), offset[near]
        segments = curve.segment.max() + 1
        labels = nearest[near] * segments + curve.segment[near]
        labels, self._piece = np.unique(labels, return_inverse=True)
        self._transit_of_piece = labels // segments
        self._weight = curve.flux_err[near] ** -2.0
        self._exposure = np.array([data.exposure for data in curve.datasets])[curve.dataset[near]]
        self._longest_exposure = self._exposure.max(initial=0.0)
        level = self._normalised(np.ones(len(near)))
        slope = self._normalised(self._offset - self._along(level, self._offset))
        lost = 1 - curve.flux[near]
        lost -= self._along(level, lost) + self._along(slope, lost)
        self._columns = lost, level, slope

    def match(
        self, shift: float, duration: float, shape: Floats = _TYPICAL
    ) -> tuple[Floats, Floats]:
        """For each transit, s and n such that a dip of depth d lowers chi2 by 2 d s - d^2 n."""
        half = (1.01 * duration + self._longest_exposure) / 2
        inside = slice(*self._offset.searchsorted([shift - half, shift + half]))
        dip = exposed_shape(self._offset[inside] - shift, duration, self._exposure[inside], shape)
        weighted, piece, owners = (
            self._weight[inside] * dip,
            self._piece[inside],
            self._transit_of_piece,
        )
        square, signal, level, slope = (
            np.bincount(piece, weighted * column, len(owners))
            for column in (dip, *(whole[inside] for whole in self._columns))
        )
        # What the baseline leaves of the dip, and no less than the rounding of that difference.
        norm = np.maximum(square - level**2 - slope**2, 1e-14 * square)
        return (
            np.bincount(owners, signal, self._count).astype(np.float64),
            np.bincount(owners, norm, self._count).astype(np.float64),
        )

    def dilution(self, duration: float) -> float:
        """The fraction of its depth that a transit shows a search that ignores the exposure."""
        offset = duration * _EDGES
        exposure = np.average(self._exposure, weights=self._weight) if len(self._weight) else 0.0
        sharp = transit_shape(offset, duration)
        exposed = exposed_shape(offset, duration, np.full(len(offset), exposure))
        return float(exposed @ sharp / (sharp @ sharp))

    def _normalised(self, baseline: Floats) -> Floats:
        """To a weighted square of 1 in each piece."""
        square = np.bincount(self._piece, self._weight * baseline**2)
        return baseline / np.sqrt(np.maximum(square, 1e-9))[self._piece]

    def _along(self, baseline: Floats, values: Floats) -> Floats:
        """Their projection on a normalised baseline, in each piece."""
        return baseline * np.bincount(self._piece, self._weight * baseline * values)[self._piece]


def refine_times(
    curve: LightCurve, times: Floats, duration: float, depth: float
) -> tuple[Floats, Floats]:
    """The posterior mean and spread of each mid-time, within half a duration of the guess."""
    points = Neighbourhoods(curve, times, 2 * duration)
    signal, norm = np.stack([points.match(shift * duration, duration) for shift in SHIFTS], axis=1)
    # The depth given is that of the exposed dip, which is shallower than the transit itself.
    depth /= points.dilution(duration)
    ln_l = depth * signal - depth**2 * norm / 2
    # No transit is treated as stronger than the grid of shifts can resolve.
    ln_l /= np.maximum(1, depth**2 * norm.max(axis=0) / 20**2)
    posterior = np.exp(ln_l - ln_l.max(axis=0))
    posterior /= posterior.sum(axis=0)
    mean = SHIFTS @ posterior
    variance = np.maximum(SHIFTS**2 @ posterior - mean**2, 0)
    return times + mean * duration, duration * np.sqrt(variance + PRECISION**2)


def measure_duration(curve: LightCurve, times: Floats, duration: float) -> float:
    """The duration that fits the transits at these times best."""
    points = Neighbourhoods(curve, times, 2.5 * duration)
    matches = np.stack([points.match(0.0, stretch * duration) for stretch in STRETCHES])
    signal, norm = matches.sum(axis=2).T
    return float(duration * STRETCHES[np.argmax(signal / np.sqrt(np.maximum(norm, 1e-30)))])
