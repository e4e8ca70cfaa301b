"""Does the signal lie on another planet's transit, or on what its mask left of one?"""

import numpy as np

from pandora_survey.records import Check
from pandora_survey.vetting.case import Case
from pandora_survey.vetting.leave_out import check_without

NAME = "other_planet"
REACH = 1.0  # durations from mid-transit: the transit, with a TTV of up to half a duration


def check(case: Case) -> Check:
    siblings, time = case.detrended.system.siblings, case.points.time
    if not siblings:
        return Check(NAME, True, "Not tested: no other planet is known to transit the star.")
    near = np.zeros(len(time), dtype=bool)
    for planet in siblings:
        phase = (time - planet.t0 + planet.period / 2) % planet.period - planet.period / 2
        near |= abs(phase) < REACH * planet.duration
    if not near.any():
        return Check(NAME, True, "No fitted point lies near another planet's transit.")
    return check_without(case, NAME, near, "near other planets' transits")
