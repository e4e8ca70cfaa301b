"""Today's commands print every key and write every column that the releases did.

Surveys and injections start workers, so their own tests in tests/cli/ check theirs.
"""

import json
import shlex
from pathlib import Path

from pandora_survey.cli import main
from pandora_survey.prediction import transits
from pandora_survey.report.plots import detrending, fit, prediction
from tests.support import tiny_targets
from tests.support.released_outputs import RELEASED, lost_keys

LINES = {
    "fetch": "fetch tiny.yaml --offline",
    "detrend": "detrend tiny.yaml --offline",
    "screen": "screen tiny.yaml --offline",
    "fit": "fit moon.yaml --offline --workers 1",
    "dry run": "survey survey.yaml --offline --dry-run",
    "status": "status results",
    "report": "report results",
    "predict": "predict results/moon --from 2027-01-01 --to 2027-09-01 --noise-ppm 99 --cadence 60",
    "simulate": "simulate simulation.yaml --out sim",
}


def test_no_key_or_column_is_lost_or_moved(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(transits, "SAMPLES", 50)
    monkeypatch.setattr(detrending, "plot_detrending", lambda *_: [])
    monkeypatch.setattr(fit, "plot_fit", lambda *_: [])
    monkeypatch.setattr(prediction, "plot_prediction", lambda *_: [])
    tiny_targets.write_target(tmp_path)
    monkeypatch.setitem(tiny_targets.TRUTH, "r_moon", 0.03)  # so that every vetting test is made
    tiny_targets.write_target(tmp_path, "moon", planet={"time_system": "btjd"})
    Path("survey.yaml").write_text("targets: [tiny.yaml]\n")
    assert main(["init", "simulation"]) == 0
    capsys.readouterr()
    lost = {}
    for name, line in LINES.items():
        assert main([*shlex.split(line), "--json"]) == 0
        lost[name] = lost_keys(name, json.loads(capsys.readouterr().out))
    assert lost == {name: [] for name in LINES}
    for path, columns in RELEASED["columns"].items():
        heading = Path(path).read_text().partition("\n")[0].split(",")
        assert heading[: len(columns.split())] == columns.split()
