"""False-positive and recovery rates in the flux of three Kepler stars.

    PANDORA_REFERENCE_DATA=... python benchmarks/injection_rates.py [--out DIR] [--workers N]

Other flags go to `pandora inject`. A second run with the same --out goes on where the first ended.
"""

import json
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

from pandora_survey.results.injections import rate_of

STARS = {"Kepler-11 g": "kepler11", "Kepler-20 d": "kepler20", "KOI-94.03": "kepler89"}
CATALOG = "catalogs/koi_cumulative_exoarchive_20240816.csv"
FLAGS = "--preset quick --transits 5 --moonless 20 --moons 7 --snr 15 20 --offline --json"


def trials_of(name: str, data: Path) -> list[dict]:
    target = [data / "fits" / STARS[name], "--name", name, "--catalog", data / CATALOG]
    command = [sys.executable, "-m", "pandora_survey", "inject", *target, *FLAGS.split()]
    done = subprocess.run([*command, *sys.argv[1:]], stdout=subprocess.PIPE, check=False)
    if not done.stdout:
        sys.exit(done.returncode)
    return json.loads(done.stdout)["trials"]


def report(label: str, trials: list[dict]) -> None:
    if trials:
        verdicts = Counter(trial["verdict"] or "failed" for trial in trials)
        flags = Counter(flag for trial in trials for flag in trial["flags"])
        rate = rate_of(verdicts["candidate"], len(trials))
        print(
            f"{label}: {verdicts['candidate']} of {len(trials)} are candidates, {rate['rate']:.0%} "
            f"({rate['low']:.0%} to {rate['high']:.0%}); {dict(verdicts)}; flags: {dict(flags)}"
        )


def main() -> None:
    if "PANDORA_REFERENCE_DATA" not in os.environ:
        sys.exit("set PANDORA_REFERENCE_DATA to the folder of reference data")
    data = Path(os.environ["PANDORA_REFERENCE_DATA"], "data")
    trials = [trial for name in STARS for trial in trials_of(name, data)]
    report("No moon", [trial for trial in trials if not trial["group"]])
    report("With a moon", [trial for trial in trials if trial["group"]])
    for group in sorted({trial["group"] for trial in trials} - {None}):
        report(f"  {group}", [trial for trial in trials if trial["group"] == group])


if __name__ == "__main__":
    main()
