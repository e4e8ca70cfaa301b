"""Does the moon leave residuals that are larger, on a transit's time scales, than it assumes?"""

from pandora_survey.records import Check
from pandora_survey.vetting.case import DECISIVE, UNLIKELY, Case

NAME = "red_noise"
TOO_RED = 1.5  # every chi-squared is then wrong by more than a factor of two


def check(case: Case) -> Check:
    if case.scatter is None:
        return Check(NAME, True, "Not tested: the best moon model dims no point.")
    beta, chance, hours, zone = case.scatter
    ln_bayes = case.ln_bayes_at(case.gain / case.noise_factor**2)
    is_real = chance < UNLIKELY
    passed = not is_real or (beta < TOO_RED and ln_bayes > DECISIVE)
    meaning = f"which would leave ln B = {ln_bayes:.1f}" if is_real else "which chance allows"
    words = (
        f"The residuals are {'not too noisy' if passed else 'correlated or too large'}: in bins of "
        f"{hours:.2g} h {zone} they scatter {beta:.2f} times as much as the fit assumes, {meaning}."
    )
    return Check(NAME, passed, words, {"beta": beta, "hours": hours, "ln_bayes": ln_bayes})
