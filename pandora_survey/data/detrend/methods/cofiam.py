"""Cosine filtering, with as many harmonics as the star's correlated noise calls for."""

import numpy as np

from pandora_survey.data.detrend.methods.base import Method, legendre
from pandora_survey.records import Floats


class Cofiam(Method):
    def shapes(self, time: Floats, count: int) -> Floats:
        phase = np.pi * (time - time[0]) / np.ptp(time)
        # Cosines are level at both ends; the parabola supplies the slopes there.
        return np.hstack([legendre(time, 2), np.cos(phase[:, None] * np.arange(1, count - 2))])
