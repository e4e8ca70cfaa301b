"""From two fits to a verdict."""

import math

from pandora_survey.config.target import Target
from pandora_survey.records import Assessment, Check, Detrended, Fit, LightCurve, Verdict


def assess(
    target: Target, curve: LightCurve, detrended: Detrended, planet: Fit, moon: Fit
) -> Assessment:
    ln_bayes, error = moon.ln_z - planet.ln_z, math.hypot(moon.ln_z_err, planet.ln_z_err)
    agree = planet.converged and moon.converged
    check = Check("convergence", agree, f"The runs {'agree' if agree else 'disagree'}.")
    verdict: Verdict = "no_moon" if ln_bayes < 0 else "inconclusive"
    if ln_bayes > target.vetting.threshold:
        verdict = "candidate" if agree else "suspect"
    return Assessment(ln_bayes, error, verdict, (check,))
