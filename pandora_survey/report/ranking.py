"""A row for each target, and their order."""

from dataclasses import dataclass, replace
from typing import get_args

from pandora_survey.records import Verdict
from pandora_survey.report.findings import DETECTIONS, Summary, shown_model
from pandora_survey.results.status import State

VERDICTS = get_args(Verdict)[::-1]  # best first
ONE_MODEL = "one_model"
OUTCOMES = (*VERDICTS, ONE_MODEL, "running", "interrupted", "pending", "failed")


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

    @property
    def outcome(self) -> str:
        """The verdict, or why there is none."""
        return self.verdict or (ONE_MODEL if self.runs else self.state)


def with_results(row: Row, summary: Summary) -> Row:
    """A moon that was not detected gets limits, if they constrain it, and no other values."""
    fits, limits = summary["models"].values(), summary["limits"]
    limits = limits if limits and limits["constraining"] else {}
    shortest, longest = limits.get("per_moon_range", (None, None))
    shown = summary["models"][shown_model(summary)]
    names = ["per_bary", "r_planet_earth"]
    if summary["verdict"] in DETECTIONS:
        names += ["r_moon_earth", "M_moon_earth", "per_moon"]
    found = shown["parameters"] | shown["physical"]
    evidence = {key: summary[key] for key in ("ln_bayes", "ln_bayes_err")}
    evidence = {key: None if value is None else float(value) for key, value in evidence.items()}
    return replace(
        row,
        target=summary["target"],
        verdict=summary["verdict"],
        **evidence,
        **{name: found[name]["median"] for name in names if name in found},
        flags=" ".join(summary["flags"]),
        converged=all(fit["converged"] for fit in fits),
        runs=min(len(fit["runs"]) for fit in fits),
        threshold=summary["config"].get("vetting", {}).get("threshold"),
        transits=summary["data"]["transits"],
        r_moon_earth_limit=limits.get("r_moon_earth"),
        mass_ratio_limit=limits.get("mass_ratio"),
        limit_per_moon_min=shortest,
        limit_per_moon_max=longest,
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
