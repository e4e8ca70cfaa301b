"""What the screen found, in the words that the terminal and the pages share.

The timing, the noise and the control are in a fit's summary too, unless 0.1.0 wrote it. The
effects are there from format 3 on.
"""

from collections import Counter

from pandora_survey.report.findings import Summary, has_several_moons, star_is_known
from pandora_survey.report.text import counted, number

TIMINGS = {"linear": "linear ephemeris", "free": "with TTVs"}
BRIEF_TIMINGS = {"linear": "linear", "free": "TTVs"}
_MOON_BY_TIMING = "A moon could explain the transit times"
_CONTROL_FRACTION = 0.5  # of ln B
_STRONG = 3.0  # ln B
_EFFECTS = {
    "ttv": "TTVs",
    "depths": "depth variations",
    "durations": "TDVs",
    "drift": "drifting impact parameter",
    "shape": "transit shape",
    "spots": "spot crossings",
    "red_noise": "correlated noise",
    "steps": "flux steps",
    "scatter": "outliers or excess scatter",
    "oscillations": "stellar oscillations",
}


def timing_sentence(summary: Summary) -> str:
    """What the planet's transit times show, and then what the models made of them."""
    if "timing" not in summary:
        return "Both models have a linear ephemeris, as in every fit of release 0.1.0."
    settings, ln_bayes = summary["config"].get("fit", {}), summary.get("ln_bayes_timing")
    is_asked = settings.get("timing", "auto") != "auto" or "ttv" not in settings.get(
        "effects", "ttv"
    )
    if ln_bayes is None or (summary.get("effects") and not is_asked):
        return str(summary["timing_reason"])
    shows = "shows" if ln_bayes > _STRONG else "shows no clear"
    models = "allow for TTVs"
    if summary["timing"] == "linear":
        models = "keep the barycentre to a linear ephemeris"
    return (
        f"The planet alone {shows} TTVs (ln B = {ln_bayes:z.1f} over a linear ephemeris). "
        f"{'As asked, both' if is_asked else 'Both'} models {models}."
    )


def percent(probability: float) -> str:
    """Never 0 or 100 %, unless it is so by the settings."""
    if 0 < probability < 0.01 or 0.99 < probability <= 1:
        return "<1 %" if probability < 0.01 else ">99 %"
    return f"{100 * probability:.0f} %"


def _explained_by(summary: Summary, model: str) -> str:
    several = summary.get("beside_moons") if model == "moon" else None
    found = summary["explanations"][model] if several is None else several
    return "; ".join(f"{one['words']} ({percent(one['probability'])})" for one in found)


def explanation_sentences(summary: Summary) -> list[str]:
    """What explains the light curve: without a moon and, if one is favoured, beside it."""
    if not (models := summary.get("explanations")):
        noise = noise_terms(summary)
        return [f"Correlated noise and systematics allowed for: {noise}."] if noise else []
    has_moon = "moon" in models and ("planet" not in models or (summary["ln_bayes"] or 0) > _STRONG)
    alone = _explained_by(summary, "planet") if "planet" in models else ""
    if not has_moon:
        return [f"What explains this light curve: {alone or 'a plain planet'}."]
    beside = _explained_by(summary, "moon")
    moon = "moon" if summary.get("beside_moons") is None else "moons"
    return [
        f"Beside the {moon}: {beside or 'no other effect is needed'}.",
        *[f"A planet alone would need: {alone}."] * bool(alone),
    ]


def likely_effects(summary: Summary) -> str:
    """Their names, under the likelier model."""
    if (several := summary.get("beside_moons")) is not None:
        return " ".join(dict.fromkeys(one["effect"] for one in several))
    model = "moon" if (summary["ln_bayes"] or 0) > 0 else "planet"
    effects = summary.get("effects", {}).items()
    return " ".join(name for name, own in effects if own.get(model, max(own.values())) > 0.5)


def effect_in_words(name: str) -> str:
    return _EFFECTS.get(name, name)


def noise_terms(summary: Summary) -> str:
    """Those that both models allow for, beyond the errors, the jitter and the trend."""
    places = {(term["kind"], term["dataset"], term["start"]) for term in summary.get("noise", ())}
    return ", ".join(
        f"{kind} at {counted(count, 'point')}"
        if kind == "glitch"
        else f"{kind} in {counted(count, 'window')}"
        for kind, count in sorted(Counter(kind for kind, _, _ in places).items())
    )


def control_sentence(summary: Summary) -> str | None:
    if (control := summary.get("ln_bayes_inverted")) is None:
        return None
    return f"Negative-radius control: ln B = {control:z.2f}, for a moon that brightens the star."


def plain_sentence(summary: Summary) -> str | None:
    plain, averaged = summary.get("ln_bayes_plain"), summary["ln_bayes"]
    if plain is None or averaged is None or abs(plain - averaged) < 1:
        return None
    return f"With no effect allowed, as other codes give it, ln B would be {plain:z.1f}."


def moon_by_timing(summary: Summary) -> str | None:
    """The note on the moon that the transit times alone would need."""
    notes = () if summary.get("verdict") == "candidate" else summary["notes"]
    return next((note for note in notes if note.startswith(_MOON_BY_TIMING)), None)


def _is_above_threshold(screen: Summary) -> bool:
    return bool(screen["ln_bayes"] is not None and screen["ln_bayes"] > screen["threshold"])


def meaning(screen: Summary) -> str:
    """Why it passed, or did not."""
    threshold = f"the screen's threshold of {screen['threshold']:g}"
    if not screen["passed"]:
        return f"ln B is not above {threshold}."
    if screen["doubts"]:
        return "The screen cannot judge this target, so its ln B is not to be trusted."
    if _is_above_threshold(screen):
        return f"ln B is above {threshold}."
    return f"ln B is too rough to be sure that it is below {threshold}."


def moon_sentence(screen: Summary) -> str | None:
    """Only for a target that passed on its evidence, and a moon only if its dips gave that."""
    if screen["doubts"] or not _is_above_threshold(screen):
        return None
    has_ttvs = screen["ln_bayes_timing"] > screen["threshold"]
    found = screen["evidences"]["free"] if has_ttvs else screen
    if found["ln_bayes"] <= screen["threshold"]:
        return "The evidence comes from the transit times, which another planet can explain."
    if found["ln_bayes_inverted"] > _CONTROL_FRACTION * found["ln_bayes"]:
        return "The negative-radius control does about as well, so this is likely to be noise."
    if has_several_moons(screen):
        return "Nothing has been vetted."
    key, unit = ("r_moon_earth", "Earth") if star_is_known(screen) else ("r_moon", "stellar")

    def span(name: str) -> str:
        ends = (number(float(f"{screen['moon'][name][end]:.2g}"), "g") for end in ("p16", "p84"))
        return " to ".join(dict.fromkeys(ends))

    return (
        f"If it is a moon, it has roughly {span(key)} {unit} radii and a period of "
        f"{span('per_moon')} d (68 %). Nothing has been vetted."
    )
