"""Occurrence rates in words; occurrence.csv, and occurrence.json with what must be quoted too."""

import csv
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

from pandora_survey.occurrence import Occurrence, Rate
from pandora_survey.report.text import counted
from pandora_survey.results.json_file import read_json, write_json
from pandora_survey.storage import atomic_path

_CSV, _JSON = "occurrence.csv", "occurrence.json"
KNOWN_BIAS = " In simulations, such rates come out 10 to 20 % too low."


def percent(rate: float) -> str:
    return f"{100 * rate:.0f} %" if rate >= 0.0995 or not rate else f"{100 * rate:.2g} %"


def sentence(found: Occurrence) -> str:
    """On the last range, which is the widest. It gives a limit unless moons really show."""
    rate, planets = found.rates[-1], len(found.counted)
    moon = f"a moon of {rate.radii} Earth radii"
    low, median, high, upper = map(percent, (rate.low, rate.median, rate.high, rate.upper_95))
    if rate.is_mostly_prior:
        finding = f"These data say little of how many planets have {moon}"
    elif found.shows_moons:
        finding = (
            f"{median} of these planets have {moon} ({low} to {high} at 68 %; under {upper} at "
            "95 %)"
        )
    else:
        finding = f"Fewer than {upper} of these planets have {moon} (95 % limit)"
    if found.unvetted:
        finding = f"Unvetted: {finding[0].lower()}{finding[1:]}"
        finding += f", if {counted(len(found.unvetted), 'unvetted detection')} can be believed"
    targets = counted(planets + sum(map(len, found.left_out.values())), "target")
    completeness = percent(rate.effective_targets / max(planets, 1))
    return (
        f"{finding}. The sample has {counted(planets, 'planet')}, from {targets}, with a mean "
        f"completeness of {completeness}."
    )


def caveat(found: Occurrence) -> str | None:
    if not found.unvetted:
        return None
    return (
        f"Signals that are not vetted count as moons here, in "
        f"{counted(len(found.unvetted), 'target')}. `pandora survey --screen` fits and vets them."
    )


def assumptions(found: Occurrence) -> str:
    fractions = sorted({m.hill_fraction for m in found.counted if m.hill_fraction})
    widest = " or ".join(f"{value:g}" for value in fractions) or "0.5"
    own = sum(member.has_own_priors for member in found.counted)
    return (
        "A planet has at most one such moon, with a radius uniform in the range. Its orbit is "
        f"circular, of any inclination, and log-uniform in period from the Roche limit to {widest} "
        "Hill radii; moons that would miss the star are allowed for."
        + f" The user's own priors on the moon replace this for {counted(own, 'target')}."
        * bool(own)
        + " A moon above 0.7 of its planet's radius is not sought, and counts as unseen."
        + KNOWN_BIAS
    )


def write_occurrence(found: Occurrence, report: Path) -> None:
    with atomic_path(report / _CSV) as scratch, scratch.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(field.name for field in fields(Rate))
        writer.writerows([f"{value:.5g}" for value in astuple(rate)] for rate in found.rates)
    content = {
        "rates": list(map(asdict, found.rates)),
        **{words.__name__: words(found) for words in (sentence, caveat, assumptions)},
        "counted": len(found.counted),
        "unvetted": [member.target for member in found.unvetted],
        "left_out": {why: [m.target for m in members] for why, members in found.left_out.items()},
    }
    write_json(report / _JSON, content)


def read_occurrence(report: Path) -> dict[str, Any]:
    return read_json(report / _JSON, ("rates", "sentence", "caveat", "counted"))
