"""What a detrending method may choose. Each one overrides only where it differs."""

import numpy as np

from pandora_survey.data.detrend.variability import Stretch, Variability, fit_spectrum
from pandora_survey.records import Floats, Mask


def legendre(time: Floats, degree: int) -> Floats:
    return np.polynomial.legendre.legvander(2 * (time - time[0]) / np.ptp(time) - 1, degree)


class Method:
    def measure(self, stretches: list[Stretch], resolution: float, degree: int) -> Variability:
        """The star's variability, whatever polynomial of `degree` each stretch has besides."""
        return fit_spectrum(stretches, resolution, degree)

    def free_shapes(self, time: Floats, degree: int, duration: float) -> Floats:
        """Columns whose amounts only the window's own data decide."""
        return legendre(time, degree)

    def shapes(self, time: Floats, count: int) -> Floats | None:
        """`count` columns that span the trend; None for the covariance's own leading modes."""
        return None

    def smooth(self, time: Floats, flux: Floats, use: Mask, duration: float) -> Floats:
        """The curve to which the divided-out trend is fitted, at the points in `use`."""
        return flux
