"""Whether a signal rests on points that there is reason to distrust."""

from pandora_survey.records import Check, Mask
from pandora_survey.vetting.case import DECISIVE, Case

MOST = 0.5  # of Δ ln L. Leaving out any points at all costs a real moon their part of it.
ALL_TIMING = "Not tested: the moon explains little but the TTVs."


def check_without(case: Case, name: str, mask: Mask, what: str) -> Check:
    """Fails if the points hold most of Δ ln L, and the others do not make a detection."""
    if case.is_all_timing:
        return Check(name, True, ALL_TIMING)
    rest = case.delta_ln_l_on(case.points.ignoring(mask))
    passed = rest > MOST * case.delta_ln_l or case.ln_bayes_at(rest) > DECISIVE
    words = (
        f"The signal {'does not rest' if passed else 'rests'} on the {mask.sum()} points {what}: "
        f"without them {case.delta_ln_l_label} goes from {case.delta_ln_l:.1f} to {rest:.1f}."
    )
    figures = {"gain": case.delta_ln_l, "gain_without": rest, "points": float(mask.sum())}
    return Check(name, passed, words, figures)
