"""Whether a signal rests on points that there is reason to distrust."""

from pandora_survey.records import Check, Mask
from pandora_survey.vetting.case import DECISIVE, Case

MOST = 0.5  # of the gain. Leaving out any points at all costs a real moon their share of it.
ALL_TIMING = "Not tested: the moon explains little beyond the transit times."


def check_without(case: Case, name: str, mask: Mask, what: str) -> Check:
    """Fails if the points hold most of the gain, and the others do not make a detection."""
    if case.is_all_timing:
        return Check(name, True, ALL_TIMING)
    rest = case.gain_on(case.points.ignoring(mask))
    passed = rest > MOST * case.gain or case.ln_bayes_at(rest) > DECISIVE
    words = (
        f"The signal {'does not rest' if passed else 'rests'} on the {mask.sum()} points {what}: "
        f"without them {case.gain_in_words} goes from {case.gain:.1f} to {rest:.1f}."
    )
    figures = {"gain": case.gain, "gain_without": rest, "points": float(mask.sum())}
    return Check(name, passed, words, figures)
