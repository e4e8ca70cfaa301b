"""The Kepler planets of the reference data, and what all of Kepler's would cost at their rate."""

import csv
import json
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

SHORTEST_PERIOD = 7.0
# By the star's KOI number. These have the mission's own files, for 14 quarters or more.
WHOLE = {
    70: "fits/kepler20", 157: "fits/kepler11", 351: "field/kepler90", 889: "fits/kepler75",
    3278: "field/koi3278", 6252: "fits/koi6252",
}  # fmt: skip
PARTIAL = {
    87: "field/kepler22",
    94: "fits/kepler89",
    620: "tables/kic11773022_long_transits.csv",
    3678: "field/kepler1513/koi3678_lc_Kepler_PDC.csv",
    5084: "kepler1625/tk18_kepler/AVG_SAP.dat",
} | {
    koi: f"field/cutouts/koi{koi}.dat"
    for koi in (268, 1355, 1429, 1888, 1925, 2469, 2728, 3220, 3508)
}


class Koi(NamedTuple):
    name: str
    star: int
    period: float
    is_planet: bool  # or a candidate


def koi_table(reference: Path) -> Path:
    return next(reference.glob("data/catalogs/koi_cumulative*.csv"))


@cache
def kois(reference: Path) -> list[Koi]:
    with koi_table(reference).open(encoding="utf-8") as file:
        return [
            Koi(
                row["kepler_name"] or f"KOI-{row['kepoi_name'][1:].lstrip('0')}",
                int(row["kepoi_name"][1:6]),
                float(row["koi_period"]),
                row["koi_disposition"] != "FALSE POSITIVE",
            )
            for row in csv.DictReader(line for line in file if not line.startswith("#"))
        ]


def keys_of(koi: Koi, reference: Path) -> dict:
    data = reference / "data" / (WHOLE | PARTIAL)[koi.star]
    return {"name": koi.name, "data": [str(data)], "catalog": str(koi_table(reference))}


def write_survey(reference: Path, path: Path) -> None:
    at_hand = (koi for koi in kois(reference) if koi.star in WHOLE | PARTIAL)
    targets = [
        keys_of(koi, reference) for koi in at_hand if koi.is_planet and koi.period > SHORTEST_PERIOD
    ]
    path.write_text(json.dumps({"name": "real", "targets": targets}))


def seconds_to_screen(keys: dict) -> float:
    """From the files to the stored screen, as on a survey's worker."""
    from pandora_survey.config.target import target_from
    from pandora_survey.stages.job import Job
    from pandora_survey.stages.sequence import prepare

    with tempfile.TemporaryDirectory() as folder:
        job = Job(target_from(keys, Path.cwd(), "keys"), Path(folder), "screen", offline=True)
        started = time.process_time()
        prepare(job)
        return time.process_time() - started


def projected_hours(reference: Path) -> tuple[int, float]:
    """The table's planets and candidates, and the CPU hours to read, detrend and screen them.

    The cost is taken to be a straight line in the number of transits, through the planets with
    whole light curves. None of those has a period under 3.7 d.
    """
    planets = [koi for koi in kois(reference) if koi.is_planet]
    timed = [koi for koi in planets if koi.star in WHOLE]
    seconds_to_screen(keys_of(timed[0], reference))  # imports, and loads the kernels
    seconds = [seconds_to_screen(keys_of(koi, reference)) for koi in timed]
    line = np.polyfit([1 / koi.period for koi in timed], seconds, 1)
    return len(planets), np.polyval(line, [1 / koi.period for koi in planets]).sum() / 3600
