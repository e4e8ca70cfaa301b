"""Does the negative-radius control do about as well? No moon brightens a star, so that is noise."""

from pandora_survey.records import Check
from pandora_survey.vetting.case import DECISIVE, Case


def check(case: Case) -> Check:
    control = case.screen.ln_bayes_inverted
    # The screen falls short of the fit where the moon is no small change to its planet.
    dip = max(case.screen.ln_bayes, case.ln_bayes)
    limit = max(dip - DECISIVE, 0.0)
    words = (
        f"The negative-radius control, a moon that brightens the star, has ln B = {control:.1f} "
        f"against the moon's {dip:.1f} (flagged from {limit:.1f})."
    )
    left = case.false_alarm.ln_bayes_inverted if case.false_alarm else control
    figures = {"ln_bayes": dip, "ln_bayes_inverted": control, "ln_bayes_inverted_left": left}
    return Check("inverted", control < limit, words, figures)
