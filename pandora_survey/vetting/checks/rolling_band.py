"""Does the moon's dip lie on cadences that Kepler flagged for its rolling-band noise?"""

import numpy as np

from pandora_survey.data.archive.rolling_band import within
from pandora_survey.model.system import Curve
from pandora_survey.problem.points import Points
from pandora_survey.records import Check
from pandora_survey.vetting.case import SIGNIFICANT, Case

NAME = "rolling_band"
MOST = 0.5  # of the dip's (S/N)^2. Leaving out any points costs a real moon their part of it.


def _dip_snr(points: Points, best: Curve) -> float:
    """The matched filter of the best-fit moon's dip, on the flux less its planet."""
    dip = points.whiten(best.moon - 1)
    norm = float(np.linalg.norm(dip))
    return max(float(dip @ points.whiten(points.flux - best.planet)) / norm, 0.0) if norm else 0.0


def check(case: Case) -> Check:
    points, spans = case.points, case.curve.rolling_band
    if spans is None:
        return Check(NAME, True, "Not tested: the light curve came without Kepler's flags.")
    flagged = within(spans, points.time)
    if not flagged.any():
        return Check(NAME, True, "No fitted point is flagged for Kepler's rolling band.")
    best = case.rivals[1].curve
    snr, rest = _dip_snr(points, best), _dip_snr(points.ignoring(flagged), best)
    passed = rest**2 >= MOST * snr**2 or rest >= SIGNIFICANT
    words = (
        f"The moon's dip {'does not rest' if passed else 'rests'} on the {flagged.sum()} points "
        f"flagged for Kepler's rolling band: without them its S/N goes from {snr:.1f} to "
        f"{rest:.1f}."
    )
    figures = {"snr": snr, "snr_without": rest, "points": float(flagged.sum())}
    return Check(NAME, passed, words, figures)
