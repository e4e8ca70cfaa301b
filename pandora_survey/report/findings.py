"""What a summary says, in the words and units that the terminal and the pages share."""

import math
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from pandora_survey.model.parameters import DOMAINS, R_EARTH, R_JUPITER, R_SUN
from pandora_survey.report.text import Rounded, number, rounded, significant
from pandora_survey.results.folder import is_screen

Summary = dict[str, Any]

MODEL_NAMES = {"planet": "planet alone", "moon": "planet + moon"}
DETECTIONS = ("candidate", "suspect")
_MOST_ALIASES = 5
_MEANINGS = {
    "candidate": "ln B is above the threshold{threshold}, and vetting raised no flag.",
    "suspect": "ln B is above the threshold{threshold}, but the signal failed vetting.",
    "inconclusive": "ln B is above 0 but not above the threshold{threshold}.",
    "no_moon": "There is no evidence for a moon.",
}
_CLEARLY_AGAINST = -3.0  # ln B
KNOWN_BIAS = ", which can be too low"  # of a screen's limits
# key in the summary -> name, unit, and both in LaTeX
_QUANTITIES = {
    "r_moon_earth": ("Moon radius", "Earth radii", r"R_\mathrm{m}", r"$R_\oplus$"),
    "r_moon_jupiter": ("Moon radius", "Jupiter radii", r"R_\mathrm{m}", r"$R_\mathrm{Jup}$"),
    "r_moon": ("Moon radius", "stellar radii", r"R_\mathrm{m}", r"$R_\star$"),
    "M_moon_earth": ("Moon mass", "Earth masses", r"M_\mathrm{m}", r"$M_\oplus$"),
    "M_moon_jupiter": ("Moon mass", "Jupiter masses", r"M_\mathrm{m}", r"$M_\mathrm{Jup}$"),
    "per_moon": ("Moon period", "d", r"P_\mathrm{m}", "d"),
    "a_moon_planet_radii": (
        "Moon separation",
        "planetary radii",
        r"a_\mathrm{m}",
        r"$R_\mathrm{p}$",
    ),
    "a_moon_hill_radii": ("Moon separation", "Hill radii", r"a_\mathrm{m}", r"$R_\mathrm{Hill}$"),
    "i_moon": ("Moon inclination", "deg", r"i_\mathrm{m}", "deg"),
    "ecc_moon": ("Moon eccentricity", "", r"e_\mathrm{m}", ""),
    "r_planet_earth": ("Planet radius", "Earth radii", r"R_\mathrm{p}", r"$R_\oplus$"),
    "r_planet_jupiter": ("Planet radius", "Jupiter radii", r"R_\mathrm{p}", r"$R_\mathrm{Jup}$"),
    "r_planet": ("Planet radius", "stellar radii", r"R_\mathrm{p}", r"$R_\star$"),
    "M_planet_earth": ("Planet mass", "Earth masses", r"M_\mathrm{p}", r"$M_\oplus$"),
    "M_planet_jupiter": ("Planet mass", "Jupiter masses", r"M_\mathrm{p}", r"$M_\mathrm{Jup}$"),
    "per_bary": ("Planet period", "d", "P", "d"),
    "t0_bary": ("Conjunction", "d", "t_0", "d"),
    "a_bary": ("Planet semi-major axis", "stellar radii", "a", r"$R_\star$"),
    "b_bary": ("Impact parameter", "stellar radii", "b", r"$R_\star$"),
    "ecc_bary": ("Planet eccentricity", "", "e", ""),
}


class Quantity(NamedTuple):
    key: str
    name: str
    unit: str
    symbol: str  # LaTeX mathematics
    latex_unit: str
    value: Rounded
    fixed: bool


def unit_of(parameter: str) -> str:
    unit = DOMAINS[parameter].unit if parameter in DOMAINS else ""
    return "stellar radii" if unit == "R_star" else unit


def _aliases(period: Quantity, aliases: list[Summary]) -> list[Quantity]:
    """One value with an error would hide that the periods between the aliases are ruled out."""
    shown = aliases[:_MOST_ALIASES]
    rows = {
        f"alias {rank} (p = {alias['probability']:.2g})": rounded(alias)
        for rank, alias in enumerate(shown, 1)
    }
    listed = [period._replace(name=f"{period.name}, {n}", value=v) for n, v in rows.items()]
    if len(aliases) > len(shown):
        rest = 1 - sum(alias["probability"] for alias in shown)
        name = f"{period.name}, others (p = {rest:.2g})"
        listed.append(period._replace(name=name, value=Rounded("..."), unit="", latex_unit=""))
    return listed


def quantities(fit: Summary) -> list[Quantity]:
    """One model's parameters in physical units, but for eccentricities fixed at 0."""
    found = fit["parameters"] | fit["physical"]
    listed = [
        Quantity(key, *words, rounded(found[key]), found[key]["p16"] == found[key]["p84"])
        for key, words in _QUANTITIES.items()
        if key in found and not (key.startswith("ecc") and found[key]["p84"] == 0)
    ]
    aliases = fit.get("aliases")
    return [
        row
        for own in listed
        for row in (_aliases(own, aliases) if aliases and own.key == "per_moon" else [own])
    ]


def shown_fits(summary: Summary) -> list[Summary]:
    """The figures of `shown_model`. Several moons each have their own, from their joint fit."""
    model, moons = shown_model(summary), summary.get("moons", [])
    return moons if model == "moon" and moons[1:] else [summary["models"][model]]


def _of_screen(screen: Summary) -> list[Quantity]:
    """Its best planet, which has no uncertainties."""
    best, star = screen["best_planet"], screen["star"]["radius"]
    values = {key: significant(best[key]) for key in ("r_planet", "a_bary")}
    values |= {"b_bary": f"{best['b_bary']:.2f}", "t0_bary": f"{best['t0_bary']:.4f}"}
    values["per_bary"] = significant(best["per_bary"], 8 if screen["data"]["transits"] > 1 else 4)
    if best.get("ecc_bary"):
        values["ecc_bary"] = f"{best['ecc_bary']:.2f}"
    for unit, size in (("earth", R_EARTH), ("jupiter", R_JUPITER)) if star else ():
        values[f"r_planet_{unit}"] = significant(best["r_planet"] * star[0] * R_SUN / size)
    return [
        Quantity(key, *words, Rounded(values[key]), fixed=False)
        for key, words in _QUANTITIES.items()
        if key in values
    ]


def shown_quantities(summary: Summary) -> list[Quantity]:
    if is_screen(summary):
        return _of_screen(summary)
    first, *further = map(quantities, shown_fits(summary))
    moons = [
        q._replace(name=q.name.replace("Moon", f"Moon {rank}")) if further else q
        for rank, own in enumerate([first, *further], 1)
        for q in own
        if q.name.startswith("Moon")
    ]
    return moons + [q for q in first if not q.name.startswith("Moon")]


def by_name(summary: Summary) -> dict[str, list[Quantity]]:
    """Each shown quantity in all its units."""
    return {name: list(own) for name, own in groupby(shown_quantities(summary), lambda q: q.name)}


def moon_in_brief(summary: Summary) -> list[Quantity]:
    """A candidate's one moon, each quantity in its first unit, and its likeliest period."""
    if summary.get("verdict") != "candidate" or has_several_moons(summary):
        return []
    names = "Moon radius", "Moon period", "Moon separation", "Moon mass"
    shown = shown_quantities(summary)
    firsts = (next((q for q in shown if q.name.startswith(name)), None) for name in names)
    return [q._replace(name=q.name.replace("alias 1", "likeliest alias")) for q in firsts if q]


def has_several_moons(summary: Summary) -> bool:
    return len(summary.get("moons", ())) > 1


def time_axis(summary: Summary) -> str:
    if not (system := summary["time_system"]):
        return "on the axis of the target's t0"
    return f"in {system.upper()}" if isinstance(system, str) else f"in BJD - {system}"


def shown_model(summary: Summary) -> str:
    """The model whose parameters stand for the target: a moon's only for a candidate."""
    if is_screen(summary):
        return "planet"
    if len(summary["models"]) == 1:
        return next(iter(summary["models"]))
    return "moon" if summary["verdict"] == "candidate" else "planet"


def _odds(ln_bayes: float) -> str:
    """What a negative ln B says, and no more."""
    if ln_bayes < _CLEARLY_AGAINST:
        return "The data favour the planet alone, but a moon below the limits is not ruled out."
    odds = significant(math.exp(-ln_bayes), 2)
    return f"The data favour the planet alone by only {odds} to 1, which does not rule one out."


def meaning(summary: Summary) -> str:
    if summary.get("ln_bayes_screen", 0) is None and summary["verdict"] is None:
        return "No moon is possible, so only the planet was fitted."
    if summary["verdict"] is None:
        fitted = MODEL_NAMES[shown_model(summary)]
        return f"Only one model ({fitted}) was fitted; run `pandora fit` without --model."
    threshold = summary["config"].get("vetting", {}).get("threshold")
    sentence = _MEANINGS.get(summary["verdict"], "")
    sentence = sentence.format(threshold="" if threshold is None else f" of {threshold:g}")
    return (
        f"{sentence} {_odds(summary['ln_bayes'])}" if summary["verdict"] == "no_moon" else sentence
    )


def limit_text(limit: float) -> str:
    """Three digits and no exponent, which suits LaTeX too."""
    return f"{Decimal(f'{limit:.3g}'):f}"


def star_is_known(summary: Summary) -> bool:
    """Otherwise a radius in Earth radii is a guess."""
    return bool(summary["star"]["radius"]) or "R_star" in summary["config"].get("priors", {})


def _percentiles_sentence(summary: Summary) -> str:
    limits = summary["posterior_limits"]
    shown = {
        "r_moon_earth": "radius < {} Earth radii",
        "M_moon_earth": "mass < {} Earth masses",
        "mass_ratio": "mass ratio < {}",
    }
    if not star_is_known(summary):
        shown = {"r_moon": "radius < {} stellar radii", "mass_ratio": shown["mass_ratio"]}
    parts = [
        f"{words.format(limit_text(limits[name]))} (prior: {limit_text(limits['prior'][name])})"
        for name, words in shown.items()
    ]
    weak = [shown[name].split(" <")[0] for name in limits["prior_dominated"] if name in shown]
    source = "" if "moon" in summary.get("models", ()) else f", the screen's estimate{KNOWN_BIAS}"
    sentence = f"Upper limits on a moon (95 %{source}): {', '.join(parts)}."
    if len(weak) == len(shown):
        return f"{sentence} The prior dominates: the data add little."
    return sentence + f" The prior dominates the {' and the '.join(weak)}." * bool(weak)


def brief_limit(summary: Summary) -> str:
    if summary.get("posterior_limits"):
        return _percentiles_sentence(summary)
    limits = summary["limits"]
    radius, unit = limits["r_moon_earth"], "Earth radii"
    if radius is None or not star_is_known(summary):
        radius, unit = limits["r_moon"], "stellar radii"
    if radius is None or not limits.get("constraining", True):
        return "The data set no useful upper limit on a moon."
    return f"Limit (95 %): moon radius < {limit_text(radius)} {unit}, if its dip is visible."


def limit_sentence(summary: Summary) -> str | None:
    if not (limits := summary["limits"]):
        return None
    if summary.get("posterior_limits"):
        return _percentiles_sentence(summary)
    parts = []
    if (earths := limits["r_moon_earth"]) is not None:
        jupiters = limit_text(earths * R_EARTH / R_JUPITER)
        parts.append(f"radius < {limit_text(earths)} Earth radii ({jupiters} Jupiter radii)")
    elif limits["r_moon"] is not None:
        parts.append(f"radius < {limit_text(limits['r_moon'])} stellar radii")
    if limits["mass_ratio"] is not None and limits["mass_ratio"] < 1:
        parts.append(f"mass < {limit_text(limits['mass_ratio'])} of the planet's")
    if not parts:
        return "The data set no upper limit on a moon."
    return f"Upper limits on a moon (95 %): {', '.join(parts)}."


def convergence_warnings(summary: Summary) -> list[str]:
    warnings, single = [], []
    for model, fit in summary["models"].items():
        if not fit["converged"]:
            listed = ", ".join(number(run["ln_z"], ".1f") for run in fit["runs"])
            warnings.append(
                f"The {model} model has not converged (ln Z = {listed}), so its evidence is not to "
                "be trusted; try --preset thorough."
            )
        elif len(fit["runs"]) == 1:
            single.append(model)
    if single:
        which = "each model" if len(single) > 1 else f"the {single[0]} model"
        warnings.append(
            f"Only one run of {which} was made, so the error cannot show a missed mode; "
            "confirm with --preset standard."
        )
    return warnings
