"""Does the signal survive the other detrending methods, and a visit's other trends?"""

from dataclasses import replace
from functools import partial

import numpy as np

from pandora_survey.data.detrend import detrend
from pandora_survey.data.detrend.methods import METHODS
from pandora_survey.errors import PandoraError
from pandora_survey.problem.points import near_transits
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import Check, Detrended, Window
from pandora_survey.vetting.case import Case
from pandora_survey.vetting.leave_out import ALL_TIMING
from pandora_survey.vetting.other_trends import rival_trends

NAME = "detrending"
KEPT = 0.25  # of Δ ln L, which is half of the S/N


def _delta_ln_l(case: Case, detrended: Detrended) -> float:
    return case.delta_ln_l_on(case.under_effects(detrended))


def _with_parabolas(case: Case) -> Detrended:
    """What an earlier detrending may have left: a slow trend as large as the moon's dip."""
    depth = case.moon.best["r_moon"] ** 2

    def loosened(window: Window) -> Window:
        if window.shared_modes is not None:
            return window
        across = np.interp(window.time, window.time[[0, -1]], [-1.0, 1.0])
        parabolas = depth * np.polynomial.legendre.legvander(across, 2).astype(float)
        return replace(window, basis=np.hstack([window.basis, parabolas]))

    near = near_transits(case.target, case.detrended)
    return replace(near, windows=tuple(map(loosened, near.windows)))


def _other_methods(case: Case) -> dict[str, float]:
    settings, reach = case.target.detrend, partial(moon_reach, case.target)
    by_method, oscillations = {}, case.target.fit.models_oscillations
    for method in METHODS:
        # A trend that was taken as known is the likeliest of all to have made the signal.
        other = settings.model_copy(update={"method": method, "marginalise": True})
        if other != settings:
            try:
                detrended = detrend(case.curve, case.detrended.system, other, reach, oscillations)
            except PandoraError:
                continue
            by_method[method] = _delta_ln_l(case, detrended)
    return by_method


def _generic_trends(case: Case) -> Check:
    if case.detrended.method == "none":
        by_method = {"parabola": _delta_ln_l(case, _with_parabolas(case))}
        trial = "a parabola under each transit, as the data came detrended"
    else:
        by_method, trial = _other_methods(case), "the other detrending methods"
    if not by_method:
        return Check(NAME, True, "Not tested: no other detrending method can use these data.")
    lowest = min(by_method.values())
    passed = lowest > KEPT * case.delta_ln_l and case.ln_bayes_at(lowest) > 0
    listed = ", ".join(f"{value:.1f} with {method}" for method, value in by_method.items())
    words = (
        f"The signal {'survives' if passed else 'does not survive'} {trial}: "
        f"{case.delta_ln_l_label} of {case.delta_ln_l:.1f} becomes {listed}. The lowest implies "
        f"ln B = {case.ln_bayes_at(lowest):.1f} (needed: ln B above 0, and {KEPT:.0%} of Δ ln L)."
    )
    return Check(NAME, passed, words, {"gain": case.delta_ln_l, **by_method})


def _declared_trends(case: Case) -> Check:
    """A trend that the data reject is no rival: it leaves a ramp, which hides any moon."""
    rivals, needed = rival_trends(case), case.target.vetting.threshold
    passed = all(
        r.is_rejected or (r.ln_bayes > needed and r.delta_ln_l > KEPT * case.delta_ln_l)
        for r in rivals
    )
    listed = "; ".join(
        f"{r.ln_bayes:.1f} and {r.delta_ln_l:.1f} with {r.trend}"
        + " (which the data reject)" * r.is_rejected
        for r in rivals
    )
    words = (
        f"The moon {'does not need' if passed else 'needs'} the declared trend: ln B of "
        f"{case.ln_bayes:.1f} and {case.delta_ln_l_label} of {case.delta_ln_l:.1f} become {listed} "
        f"(needed: ln B above {needed:g}, and {KEPT:.0%} of Δ ln L)."
    )
    figures = {"gain": case.delta_ln_l} | {r.trend: r.delta_ln_l for r in rivals}
    return Check(NAME, passed, words, figures)


def check(case: Case) -> Check:
    if case.is_all_timing:
        return Check(NAME, True, ALL_TIMING)
    declared = {window.shared_modes is not None for window in case.detrended.windows}
    parts = [(_declared_trends if one else _generic_trends)(case) for one in declared]
    parts.sort(key=lambda part: (part.passed, not part.tested))
    figures = {name: value for part in parts for name, value in part.figures.items()}
    words = " ".join(part.explanation for part in parts)
    return Check(NAME, all(part.passed for part in parts), words, figures)
