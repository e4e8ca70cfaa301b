"""The content of injections.json."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import median
from typing import Any

INJECTIONS = "injections.json"
CONFIDENCE = 0.95
_SIZES = ("r_moon", "r_moon_earth", "snr")


@dataclass(frozen=True)
class Outcome:
    """One trial. Without a moon its sizes are 0; if it failed it has an error and no verdict."""

    name: str  # of its folder
    group: str | None  # trials of one size of moon share it; None without a moon
    r_moon: float
    r_moon_earth: float | None  # None if the star's radius is unknown
    snr: float  # of the moon's dip, less what the planet's shape and times can take up
    whole_snr: float
    per_moon: float | None
    verdict: str | None = None
    ln_bayes: float | None = None
    flags: tuple[str, ...] = ()
    error: str | None = None


def rate_of(hits: int, trials: int) -> dict[str, float | None]:
    """With the interval of Clopper and Pearson, which never covers less than it claims."""
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    return {
        "rate": hits / trials if trials else None,
        "low": float(betaincinv(hits, trials - hits + 1, tail)) if hits else 0.0,
        "high": float(betaincinv(hits + 1, trials - hits, 1 - tail)) if hits < trials else 1.0,
    }


def _counts(outcomes: Sequence[Outcome], hits_name: str) -> dict[str, Any]:
    verdicts = [outcome.verdict for outcome in outcomes]
    hits = verdicts.count("candidate")
    counts = {"trials": len(verdicts), hits_name: hits, "suspects": verdicts.count("suspect")}
    return counts | rate_of(hits, len(verdicts))


def _recovery(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    sizes = {name: [getattr(outcome, name) for outcome in outcomes] for name in _SIZES}
    typical = {name: None if None in values else median(values) for name, values in sizes.items()}
    return typical | _counts(outcomes, "recovered")


def summarise_injections(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Trials that failed are listed and counted, and left out of the rates."""
    groups: dict[str | None, list[Outcome]] = {}
    for outcome in outcomes:
        if outcome.verdict:
            groups.setdefault(outcome.group, []).append(outcome)
    return {
        "confidence": CONFIDENCE,
        "false_positives": _counts(groups.pop(None, []), "candidates"),
        "recovery": sorted(map(_recovery, groups.values()), key=lambda row: row["r_moon"]),
        "failed": sum(not outcome.verdict for outcome in outcomes),
        "trials": [asdict(outcome) for outcome in outcomes],
    }
