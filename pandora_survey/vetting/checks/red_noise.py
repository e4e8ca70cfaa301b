"""Does the moon leave residuals that are larger, on a transit's time scales, than it assumes?"""

import math

import numpy as np
from scipy.special import chdtrc

from pandora_survey.records import Check, Floats
from pandora_survey.vetting.case import DECISIVE, UNLIKELY, Case

NAME = "red_noise"
SCALES = (1 / 8, 1 / 4, 1 / 2)  # of the duration: a moon's dips, as far as they leave the planet's
NEAR = 1.0  # durations beyond the moon's dips; quiet data far from them prove nothing
TOO_RED = 1.5  # every chi-squared is then wrong by more than a factor of two


def _binned(case: Case, width: float) -> Floats:
    """The residuals' mean in each bin near the transits, over the error that the fit gives it."""
    points, refit = case.points, case.moon_refit
    margin = NEAR * case.detrended.system.planet.duration
    scores = [np.empty(0)]
    for number, own in enumerate(points.of_window):
        time = points.time[own]
        dimmed = time[refit.curve.total[own] < 1]
        if len(dimmed):
            bins = np.floor((time - dimmed[0]) / width)
            near = np.unique(bins[(time > dimmed[0] - margin) & (time < dimmed[-1] + margin)])
            boxes = points.whiten_window(number, (bins[:, None] == near).astype(float))
            scores.append(refit.residual[own] @ boxes / np.linalg.norm(boxes, axis=0))
    return np.concatenate(scores)


def check(case: Case) -> Check:
    duration = case.detrended.system.planet.duration
    trials = []
    for scale in SCALES:
        scores = _binned(case, scale * duration)
        if len(scores):
            chi2 = float(scores @ scores)
            chance = float(chdtrc(len(scores), chi2)) * len(SCALES)
            trials.append((chance < UNLIKELY, math.sqrt(chi2 / len(scores)), 24 * scale * duration))
    if not trials:
        return Check(NAME, True, "Not tested: the best moon model dims no point.")
    is_real, beta, hours = max(trials)
    ln_bayes = case.ln_bayes_at(case.gain / max(beta, 1.0) ** 2)
    passed = not is_real or (beta < TOO_RED and ln_bayes > DECISIVE)
    meaning = f"which would leave ln B = {ln_bayes:.1f}" if is_real else "which chance allows"
    words = (
        f"The residuals are {'not too noisy' if passed else 'correlated or too large'}: in bins of "
        f"{hours:.2g} h they scatter {beta:.2f} times as much as the fit assumes, {meaning}."
    )
    return Check(NAME, passed, words, {"beta": beta, "hours": hours, "ln_bayes": ln_bayes})
