"""Does the signal rest on a few outliers?"""

import numpy as np

from pandora_survey.records import Check
from pandora_survey.vetting.case import Case
from pandora_survey.vetting.leave_out import check_without

FEW = 3  # with more, the luckiest points of a real but weak moon would hold half of its Δ ln L


def check(case: Case) -> Check:
    strongest = np.zeros(len(case.points.time), dtype=bool)
    strongest[np.argsort(case.delta_ln_l_by_point)[-FEW:]] = True
    return check_without(case, "few_points", strongest, "that favour it most")
