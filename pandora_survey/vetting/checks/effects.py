"""The tests that the averaged model answers: does the moon beat a planet with each effect?

They always allow every effect, so they matter most where the settings left some out of ln B.
"""

import math
from collections.abc import Iterator

import numpy as np

from pandora_survey.problem.effects import PARTS
from pandora_survey.problem.refit import gain
from pandora_survey.records import Check
from pandora_survey.vetting.case import DECISIVE, Case

_RIVALS = {
    "timing_alone": ("ttv", "TTVs"),
    "red_noise": ("red_noise", "correlated noise"),
    "spot_crossing": ("spots", "spot crossings"),
    "flux_step": ("steps", "flux steps"),
}
_SEEN = 0.5  # the probability from which a planet alone is said to have an effect
_SURE = 0.99


def _scatter(case: Case) -> dict[str, float]:
    """Of the moon's residuals in bins of a quarter of the duration, over what the fit assumes."""
    points, width = case.points, case.detrended.system.planet.duration / 4
    bins = np.unique(np.floor(points.time / width), return_inverse=True)[1]
    scores = np.bincount(bins, case.rivals[1].residual) ** 2 / np.bincount(bins)
    return {"beta": math.sqrt(scores.mean()), "hours": 24 * width}


def _figures(case: Case, effect: str) -> dict[str, float]:
    if effect == "ttv":
        return {"gain": gain(*case.refits("time"))}
    if effect == "red_noise":
        return _scatter(case)
    terms = case.planet.conditions.noise if case.planet.conditions else ()
    return {"count": float(sum(t.kind in PARTS and PARTS[t.kind].effect == effect for t in terms))}


def _prior(effect: str) -> float:
    return 1 - math.prod(
        1 - part.prior_probability for part in PARTS.values() if part.effect == effect
    )


def _against(case: Case, name: str, effect: str, noun: str) -> Check:
    ln_bayes, effects = case.whole_model
    probability = effects["planet"].probabilities[effect]
    prior = 1.0 if effect == "ttv" and case.target.fit.timing == "free" else _prior(effect)
    lead = ln_bayes - math.log(max(probability, 1e-300) / prior)
    figures = {"ln_bayes": lead, "probability": probability, **_figures(case, effect)}
    if probability < _SEEN:
        words = f"The planet-only model shows no clear {noun} (probability {probability:.0%})."
        return Check(name, True, words, figures)
    words = (
        f"A planet with {noun} {'does not explain' if lead > DECISIVE else 'may explain'} the "
        f"data: ln B for the moon against that model is {lead:.1f} ({DECISIVE} needed)."
    )
    return Check(name, lead > DECISIVE, words, figures)


def _residual_timing(case: Case) -> Check:
    beside, is_allowed = case.whole_model[1]["moon"], "ttv" in case.target.fit.allowed_effects
    probability = float(np.clip(beside.probabilities["ttv"], 1e-12, 1 - 1e-12))
    words = f"TTVs beyond those that the moon causes have a probability of {probability:.0%}, "
    if is_allowed:
        words += "and ln B allows for them."
    else:
        words += f"but ln B assumes a linear ephemeris (flagged above {_SURE:.0%})."
    sizes = [one.size for one in beside.explanations if one.effect == "ttv"]
    figures = {
        "probability": probability,
        "ln_bayes": math.log(probability / (1 - probability) * (1 / _prior("ttv") - 1)),
        "minutes": 1440 * math.hypot(*sizes),
    }
    return Check("residual_timing", is_allowed or probability < _SURE, words, figures)


def _other_effects(case: Case) -> Check:
    ln_bayes, effects = case.whole_model
    passed = ln_bayes > min(case.target.vetting.threshold, DECISIVE)
    found = "; ".join(one.words for one in effects["planet"].explanations)
    words = f"Averaged over all effects that a moonless planet can show, ln B is {ln_bayes:.1f}"
    words += "." if passed or not found else f": {found}."
    return Check("effects", passed, words, {"ln_bayes": ln_bayes})


def checks(case: Case) -> Iterator[Check]:
    yield _other_effects(case)
    yield from (_against(case, name, *rival) for name, rival in _RIVALS.items())
    yield _residual_timing(case)
