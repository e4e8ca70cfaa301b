"""Does the moon show in more than one transit? It has parameters enough to fit any single dip."""

from pandora_survey.records import Check
from pandora_survey.vetting.case import SIGNIFICANT, Case
from pandora_survey.vetting.leave_out import ALL_TIMING

NAME = "one_transit"
NEEDED = SIGNIFICANT**2 / 2  # in ln L


def check(case: Case) -> Check:
    points = case.points
    if len(points.epochs) < 2:
        return Check(NAME, False, "There is only one transit, so nothing can confirm the signal.")
    if case.is_all_timing:
        return Check(NAME, True, ALL_TIMING)
    best = int(case.delta_ln_l_by_transit.argmax())
    rest, epoch = (
        case.delta_ln_l_on(points.ignoring(points.transit == best)),
        int(points.epochs[best]),
    )
    passed = rest >= NEEDED
    words = (
        f"The signal {'does not rest' if passed else 'rests'} on one transit: without the "
        f"strongest, at epoch {epoch}, {case.delta_ln_l_label} goes from {case.delta_ln_l:.1f} to "
        f"{rest:.1f} ({NEEDED:g} needed)."
    )
    figures = {"gain": case.delta_ln_l, "gain_without": rest, "epoch": float(epoch)}
    return Check(NAME, passed, words, figures)
