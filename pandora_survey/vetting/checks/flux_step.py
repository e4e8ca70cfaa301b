"""Do steps in the flux explain the signal? A pixel hit by a cosmic ray drops, and may recover."""

import numpy as np

from pandora_survey.records import Check, Floats
from pandora_survey.vetting.artefacts import Kind, check_against
from pandora_survey.vetting.case import Case

RECOVERY_DAYS = 0.5
HEIGHTS = np.array([1.0, 4.0, 16.0])  # of one point's error
_MOST_PLACES, _MOST_CELLS = 300, 500_000  # of one window, for the sake of memory


def _steps(time: Floats, _dip: Floats) -> tuple[Floats, Floats]:
    """Steps from the star's level, steps to it, and steps that recover."""
    places = time[1 :: 1 + max(len(time) // _MOST_PLACES, len(time) ** 2 // _MOST_CELLS)]
    since = time[:, None] - places
    after = (since >= 0).astype(float)
    recovering = after * np.exp(-since.clip(0) / RECOVERY_DAYS)
    return np.hstack([after, after - 1, recovering]), np.tile(places, 3)


def check(case: Case) -> Check:
    sizes = HEIGHTS * np.median(case.points.errors)
    return check_against(case, Kind("flux_step", "flux step", _steps, sizes, False))
