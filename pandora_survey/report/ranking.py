"""A row for each target, and their order."""

from dataclasses import dataclass, replace
from typing import Any

from pandora_survey.model.parameters import R_EARTH, R_SUN
from pandora_survey.report.findings import Summary, shown_fits, star_is_known
from pandora_survey.report.screen_findings import likely_effects, noise_terms
from pandora_survey.report.sensitivity import smallest_moon
from pandora_survey.results.folder import (
    NO_STABLE_ORBIT,
    PASSED_SCREEN,
    SCREENED_OUT,
    is_screen,
    verdict_of,
)
from pandora_survey.results.status import State

VERDICTS = ("candidate", "suspect", PASSED_SCREEN, "inconclusive", "no_moon", SCREENED_OUT)
ONE_MODEL = "one_model"
OUTCOMES = (*VERDICTS, NO_STABLE_ORBIT, ONE_MODEL, "running", "interrupted", "pending", "failed")
# For the pages. A negative ln B does not show that there is no moon.
OUTCOME_WORDS = {outcome: outcome.replace("_", " ") for outcome in OUTCOMES}
OUTCOME_WORDS["no_moon"] = "no evidence"


@dataclass(frozen=True, kw_only=True)
class Row:
    """The columns of ranking.csv and ranking.fits. None stands for what does not apply."""

    rank: int | None = None
    target: str
    verdict: str | None = None
    ln_bayes: float | None = None
    ln_bayes_err: float | None = None
    flags: str = ""
    state: State
    converged: bool | None = None
    runs: int | None = None
    threshold: float | None = None
    transits: int | None = None
    per_bary: float | None = None
    r_planet_earth: float | None = None
    r_moon_earth: float | None = None
    M_moon_earth: float | None = None
    per_moon: float | None = None
    r_moon_earth_limit: float | None = None
    mass_ratio_limit: float | None = None
    limit_per_moon_min: float | None = None
    limit_per_moon_max: float | None = None
    false_positive_rate: float | None = None
    folder: str
    error: str | None = None
    stage: str | None = None  # that gave ln B: "fit" or "screen"
    timing: str | None = None
    timing_reason: str | None = None
    ln_bayes_inverted: float | None = None
    noise: str = ""
    doubts: str = ""
    false_alarm_probability: float | None = None
    r_moon_earth_detectable: float | None = None  # at the best separation
    effects: str = ""  # the names of those that are likely
    ln_bayes_plain: float | None = None
    per_moon_probability: float | None = None  # of that alias, where the period has several
    kic: int | None = None
    epic: int | None = None
    tic: int | None = None
    ra: float | None = None
    dec: float | None = None
    M_moon_earth_limit: float | None = None
    prior_dominated: str = ""  # the names of the limits that say little more than the prior
    moons: int | None = None  # how many a candidate has; the moon's columns are of the strongest

    @property
    def outcome(self) -> str:
        """The verdict, or why there is none."""
        waits = self.runs and self.state != NO_STABLE_ORBIT
        return self.verdict or (ONE_MODEL if waits else self.state)


def _limits(summary: Summary) -> dict[str, Any]:
    """The first releases have no posterior limits, and some of their own say nothing."""
    limits, percentiles = summary["limits"], summary.get("posterior_limits") or {}
    if not (limits and (percentiles or limits["constraining"])):
        return {}
    shortest, longest = limits["per_moon_range"]
    is_known = star_is_known(summary)
    return {
        "M_moon_earth_limit": percentiles.get("M_moon_earth") if is_known else None,
        "prior_dominated": " ".join(percentiles.get("prior_dominated", ())),
        "r_moon_earth_limit": limits["r_moon_earth"] if is_known else None,
        "mass_ratio_limit": None if limits["mass_ratio"] == 1 else limits["mass_ratio"],
        "limit_per_moon_min": shortest,
        "limit_per_moon_max": longest,
    }


def _of_screen(screen: Summary) -> dict[str, Any]:
    """Its moon is too rough for a table, and has not been vetted."""
    planet, star = screen["best_planet"], screen["star"]["radius"]
    return {
        "stage": "screen",
        "threshold": screen["threshold"],
        "doubts": " ".join(screen["doubts"]),
        "per_bary": planet["per_bary"],
        "r_planet_earth": planet["r_planet"] * star[0] * R_SUN / R_EARTH if star else None,
        **({} if screen["passed"] else _limits(screen)),
    }


def _of_fit(summary: Summary) -> dict[str, Any]:
    """All but a candidate get limits, and no other values of one."""
    fits, shown = summary["models"].values(), shown_fits(summary)[0]
    names = ["per_bary", "r_planet_earth"]
    if summary["verdict"] == "candidate":
        names += ["r_moon_earth", "M_moon_earth", "per_moon"]
    found = shown["parameters"] | shown["physical"]
    values = {name: found[name]["median"] for name in names if name in found}
    if "per_moon" in values and (aliases := shown.get("aliases")):
        values.update(per_moon=aliases[0]["median"], per_moon_probability=aliases[0]["probability"])
    return dict(
        stage="fit",
        moons=len(shown_fits(summary)) if summary["verdict"] == "candidate" else None,
        **values,
        flags=" ".join(summary["flags"]),
        converged=all(fit["converged"] for fit in fits),
        runs=min(len(fit["runs"]) for fit in fits),
        threshold=summary["config"].get("vetting", {}).get("threshold"),
        **_limits(summary),
    )


def _star(summary: Summary) -> dict[str, Any]:
    """Summaries up to release 0.2.0 have neither its numbers nor its position."""
    numbers, (ra, dec) = summary.get("identifiers", {}), summary.get("position") or (None, None)
    return {name: numbers.get(name) for name in ("kic", "epic", "tic")} | {"ra": ra, "dec": dec}


def _effects(summary: Summary) -> dict[str, Any]:
    """With several moons, the summary's timing and noise are those of the model with one."""
    effects = likely_effects(summary)
    if summary.get("beside_moons") is not None:
        return {"effects": effects, "timing": "free" if "ttv" in effects.split() else "linear"}
    return {
        "effects": effects,
        "timing": summary.get("timing", "linear"),
        "timing_reason": summary.get("timing_reason"),
        "noise": noise_terms(summary),
    }


def with_results(row: Row, summary: Summary) -> Row:
    """`summary` is a fit's or a screen's."""
    figures = {key: summary.get(key) for key in ("ln_bayes", "ln_bayes_err", "ln_bayes_inverted")}
    evidence: dict[str, Any] = {k: None if v is None else float(v) for k, v in figures.items()}
    return replace(
        row,
        target=summary["target"],
        verdict=verdict_of(summary),
        transits=summary["data"]["transits"],
        ln_bayes_plain=summary.get("ln_bayes_plain"),
        false_alarm_probability=(summary.get("false_alarm") or {}).get("probability"),
        r_moon_earth_detectable=(smallest_moon(summary) or [None])[0],
        **evidence,
        **_effects(summary),
        **_star(summary),
        **(_of_screen if is_screen(summary) else _of_fit)(summary),
    )


def ranked(rows: list[Row]) -> list[Row]:
    """By verdict, then by ln B. Targets without a verdict follow, and have no rank."""

    def place(row: Row) -> tuple:
        unknown = row.ln_bayes is None
        return OUTCOMES.index(row.outcome), unknown, -(row.ln_bayes or 0), row.target, row.folder

    ordered = enumerate(sorted(rows, key=place), start=1)
    return [replace(row, rank=rank) if row.verdict else row for rank, row in ordered]


def tally(rows: list[Row]) -> dict[str, int]:
    """How many targets have each outcome that occurs."""
    outcomes = [row.outcome for row in rows]
    return {outcome: outcomes.count(outcome) for outcome in OUTCOMES if outcome in outcomes}
