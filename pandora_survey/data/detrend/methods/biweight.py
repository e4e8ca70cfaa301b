"""wotan's running biweight, as a spline whose coefficients the fit is free to take back."""

import numpy as np
from scipy.interpolate import BSpline

from pandora_survey.data.detrend.methods.base import Method
from pandora_survey.model.jit import caching_in_compile_folder
from pandora_survey.records import Floats, Mask

WIDTH_DURATIONS = 3.0
MAX_INTERVALS = 13  # leaves half of the largest basis for faster variability


class Biweight(Method):
    def free_shapes(self, time: Floats, degree: int, duration: float) -> Floats:
        most = min(MAX_INTERVALS, len(time) // 8)
        intervals = max(1, min(round(np.ptp(time) / (WIDTH_DURATIONS * duration)), most))
        knots = np.pad(np.linspace(time[0], time[-1], intervals + 1), 2, mode="edge")
        return BSpline.design_matrix(time, knots, 2).toarray()

    def smooth(self, time: Floats, flux: Floats, use: Mask, duration: float) -> Floats:
        with caching_in_compile_folder():  # or the import fails where nothing else is writable
            from wotan import flatten

        _, trend = flatten(
            time[use],
            flux[use],
            window_length=WIDTH_DURATIONS * duration,
            method="biweight",
            return_trend=True,
        )
        smoothed = flux.copy()
        smoothed[use] = np.where(np.isfinite(trend), trend, flux[use])
        return smoothed
