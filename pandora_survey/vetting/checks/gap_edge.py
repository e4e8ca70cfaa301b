"""Does the signal lie beside a gap, where the telescope settles and the trend has one anchor?"""

import numpy as np

from pandora_survey.records import Check, Floats, Mask
from pandora_survey.vetting.case import Case
from pandora_survey.vetting.leave_out import check_without

NAME = "gap_edge"
GAP_DAYS, GAP_CADENCES = 0.25, 5  # a downlink is longer; an occultation by the Earth is shorter
EDGE_DAYS = 0.5  # the steep part of a thermal ramp
EDGE_FRACTION = 0.1  # of an unbroken segment, at most: a short cut-out is not all edge


def _near_an_edge(observed: Floats, time: Floats) -> Mask:
    steps = np.diff(observed)
    gaps = steps > max(GAP_DAYS, GAP_CADENCES * np.median(steps) if len(steps) else 0.0)
    starts, ends = observed[np.append(True, gaps)], observed[np.append(gaps, True)]
    segment = (np.searchsorted(starts, time, side="right") - 1).clip(0)
    edge = np.minimum(EDGE_DAYS, EDGE_FRACTION * (ends - starts))[segment]
    return np.minimum(time - starts[segment], ends[segment] - time) <= edge


def check(case: Case) -> Check:
    points, curve = case.points, case.curve
    near = np.zeros(len(points.time), dtype=bool)
    for number in np.unique(points.dataset):
        own = points.dataset == number
        near[own] = _near_an_edge(curve.time[curve.dataset == number], points.time[own])
    if not near.any():
        return Check(NAME, True, "No fitted point lies beside a gap.")
    return check_without(case, NAME, near, "beside gaps")
