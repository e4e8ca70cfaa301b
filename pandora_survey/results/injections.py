"""The content of injections.json and injected_moon.json."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np

from pandora_survey.records import Estimate

INJECTIONS = "injections.json"
STATED_MOON = "injected_moon.json"
CONFIDENCE = 0.95
DISMISSED = "dismissed"  # in place of a verdict, for a trial that did not pass the screen
SEPARATIONS = 0.0, 0.1, 0.2, 0.35, 1.0  # in Hill radii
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
    hill_radii: float | None = None  # the moon's separation
    off_time: bool = False
    spotted: bool = False
    passed: bool | None = None  # the screen; None if every trial is fitted
    ln_bayes_screen: float | None = None
    transits: int | None = None  # only of a stated moon's trials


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
    if any(outcome.passed is not None for outcome in outcomes):
        counts["passed"] = sum(bool(outcome.passed) for outcome in outcomes)
    return counts | rate_of(hits, len(verdicts))


def _recovery(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    sizes = {name: [getattr(outcome, name) for outcome in outcomes] for name in _SIZES}
    typical = {name: None if None in values else median(values) for name, values in sizes.items()}
    return typical | _counts(outcomes, "recovered")


def _by_separation(outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    rows = []
    for low, high in pairwise(SEPARATIONS):
        if own := [one for one in outcomes if low < (one.hill_radii or 0.0) <= high]:
            rows.append({"hill_radii_min": low, "hill_radii_max": high} | _recovery(own))
    return rows


def _by_kind(outcomes: Sequence[Outcome]) -> dict[str, dict[str, Any]]:
    """A planet may have both TTVs and spot crossings."""
    kinds = {
        "plain": [one for one in outcomes if not (one.off_time or one.spotted)],
        "off_time": [one for one in outcomes if one.off_time],
        "spotted": [one for one in outcomes if one.spotted],
    }
    return {kind: _counts(own, "candidates") for kind, own in kinds.items() if own}


def summarise_injections(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Trials that failed are listed and counted, and left out of the rates."""
    groups: dict[str | None, list[Outcome]] = {}
    for outcome in outcomes:
        if outcome.verdict:
            groups.setdefault(outcome.group, []).append(outcome)
    moonless = groups.pop(None, [])
    sizes = [_recovery(own) | {"by_separation": _by_separation(own)} for own in groups.values()]
    return {
        "confidence": CONFIDENCE,
        "false_positives": _counts(moonless, "candidates"),
        "false_positives_by_kind": _by_kind(moonless),
        "recovery": sorted(sizes, key=lambda row: row["r_moon"]),
        "failed": sum(not outcome.verdict for outcome in outcomes),
        "trials": [asdict(outcome) for outcome in outcomes],
    }


def _distribution(outcomes: Sequence[Outcome], own: float) -> dict[str, Any]:
    values = sorted(one.ln_bayes for one in outcomes if one.ln_bayes is not None)
    below, levels = sum(value < own for value in values), {"p16": 16, "median": 50, "p84": 84}
    return {
        "trials": len(values),
        "ln_bayes": values,
        **{name: np.percentile(values, at) if values else None for name, at in levels.items()},
        "passed": sum(bool(one.passed) for one in outcomes),
        "below_target": below,
        "target_quantile": below / len(values) if values else None,
    }


def summarise_stated(outcomes: Sequence[Outcome], own: Estimate) -> dict[str, Any]:
    """`own` is the target's ln B."""
    return {
        "ln_bayes": own.value,
        "ln_bayes_err": own.sigma,
        "with_moon": _distribution([one for one in outcomes if one.group], own.value),
        "without_moon": _distribution([one for one in outcomes if not one.group], own.value),
        "failed": sum(bool(one.error) for one in outcomes),
        "trials": [asdict(outcome) for outcome in outcomes],
    }
