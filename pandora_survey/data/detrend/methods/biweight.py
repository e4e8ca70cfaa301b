"""A running biweight, as a spline whose coefficients the fit is free to take back.

It is the filter that wotan (Hippke et al. 2019) has by default, without that package's compiling.
"""

import numpy as np

from pandora_survey.data.detrend.methods.base import Method
from pandora_survey.records import Floats, Mask

WIDTH_DURATIONS = 3.0
MAX_INTERVALS = 13  # leaves half of the largest basis for faster variability
_CUTOFF_MADS = 5.0
_TOLERANCE_MADS, _MOST_STEPS = 1e-6, 1000
_CENTRES_A_WIDTH = 100  # denser data are interpolated, since the cost grows as their square


def _locations(samples: Floats) -> Floats:
    """Tukey's biweight location of each row, which is padded with infinities."""
    rows, counts = np.arange(len(samples)), np.isfinite(samples).sum(axis=1)

    def median(values: Floats) -> Floats:
        ordered = np.sort(values, axis=1)
        return (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2

    centre = median(samples)
    cutoff = _CUTOFF_MADS * median(np.abs(samples - centre[:, None]))
    moving = rows[cutoff > 0]
    for _ in range(_MOST_STEPS):
        if not len(moving):
            break
        scaled = np.clip((samples[moving] - centre[moving, None]) / cutoff[moving, None], -1, 1)
        weight = (1 - scaled**2) ** 2
        step = (weight * scaled).sum(axis=1) / weight.sum(axis=1)
        centre[moving] += step * cutoff[moving]
        moving = moving[np.abs(step) * _CUTOFF_MADS > _TOLERANCE_MADS]
    return centre


def running_biweight(time: Floats, flux: Floats, width: float) -> Floats:
    """At each of the sorted times, the location of the fluxes within half of `width`."""
    first, end = np.searchsorted(time, [time - width / 2, time + width / 2])
    longest = (end - first).max()
    gaps = np.flatnonzero(np.diff(time) > width / _CENTRES_A_WIDTH)
    regular = np.arange(0, len(time), max(1, longest // _CENTRES_A_WIDTH))
    centres = np.unique(np.r_[regular, gaps, gaps + 1, len(time) - 1])
    places = first[centres, None] + np.arange(longest)
    samples = np.where(places < end[centres, None], flux.take(places, mode="clip"), np.inf)
    return np.interp(time, time[centres], _locations(samples))


class Biweight(Method):
    def free_shapes(self, time: Floats, degree: int, duration: float) -> Floats:
        from scipy.interpolate import BSpline

        most = min(MAX_INTERVALS, len(time) // 8)
        intervals = max(1, min(round(np.ptp(time) / (WIDTH_DURATIONS * duration)), most))
        knots = np.pad(np.linspace(time[0], time[-1], intervals + 1), 2, mode="edge")
        return BSpline.design_matrix(time, knots, 2).toarray()

    def smooth(self, time: Floats, flux: Floats, use: Mask, duration: float) -> Floats:
        smoothed = flux.copy()
        smoothed[use] = running_biweight(time[use], flux[use], WIDTH_DURATIONS * duration)
        return smoothed
