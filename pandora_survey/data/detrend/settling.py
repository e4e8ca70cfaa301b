"""The ramp with which a telescope settles after a gap.

Most gaps leave none in corrected flux, and a few leave a large one, above all where a transit
misled the correction. So its size cannot be learnt from the star's other gaps.
"""

import numpy as np

from pandora_survey.data.detrend.pieces import groups
from pandora_survey.records import Floats, LightCurve

SIZE = 1e-3  # of the flux, at the gap
TIMESCALES = np.array([0.15, 0.5])  # days
SETTLED = 1.5  # days after the gap
LONGEST_CUT_OUT = 3.0  # days


def is_continuous(curve: LightCurve) -> bool:
    """Whether the gaps are the telescope's, and not those between cut-outs round transits."""
    pieces = groups(curve.segment)
    in_long_ones = sum(len(own) for own in pieces if np.ptp(curve.time[own]) > LONGEST_CUT_OUT)
    return in_long_ones > len(curve.time) / 2


def ramps(time: Floats, resumed: float) -> Floats:
    """F, where F @ F.T is the ramp's covariance, for data that resumed at that time."""
    if time[0] - resumed > SETTLED:
        return np.empty((len(time), 0))
    return SIZE * np.exp((resumed - time[:, None]) / TIMESCALES)
