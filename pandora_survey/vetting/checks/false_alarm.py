"""Does the star's own noise reach this ln B more than once in a hundred times?"""

from pandora_survey.records import Check
from pandora_survey.vetting.case import Case

HIGHEST = 0.01


def check(case: Case) -> Check:
    if not (found := case.false_alarm):
        return Check("false_alarm", True, "Not tested: no moonless trials were run.")
    words = (
        f"The false-alarm probability is {'' if found.reached else 'at most '}"
        f"{found.probability:.1%} (flagged above {HIGHEST:.0%}): {found.reached or 'none'} of "
        f"{found.trials} moonless light curves, resampled from this star's noise, reached this "
        "ln B."
    )
    figures = {"probability": found.probability, "trials": float(found.trials)}
    return Check("false_alarm", found.probability <= HIGHEST, words, figures)
