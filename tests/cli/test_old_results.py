"""Results that the releases stored open in every command that reads results, and stay as stored."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from pandora_survey import load_results
from pandora_survey.cli import main
from pandora_survey.prediction import transits
from pandora_survey.report.plots import prediction
from tests.support.mock_planets import Mock

FIXTURES = Path(__file__).parents[1] / "fixtures"
STORED = [(1, "tiny"), (2, "pulled"), (2, "lone"), (3, "pulled"), (3, "lone")]
TWO_FRAMES = ["--seconds", "0.1", "--resolution", "200x100"]
YEAR = ["--from", "2027-01-01", "--to", "2027-12-31", "--t0-system", "btjd"]


@pytest.mark.parametrize(("version", "name"), STORED)
def test_they_are_listed_reported_drawn_and_continued(version, name, tmp_path, monkeypatch):
    monkeypatch.setattr(transits, "SAMPLES", 50)
    monkeypatch.setattr(prediction, "plot_prediction", lambda *_: [])
    folder = shutil.copytree(FIXTURES / f"results_v{version}" / name, tmp_path / name)
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    assert main(["status", str(tmp_path)]) == main(["report", str(tmp_path)]) == 0
    results = load_results(tmp_path, name)
    page = (tmp_path / "report/targets" / name / "index.html").read_text()
    assert f"{results.summary['ln_bayes']:.2f}" in page
    assert main(["plot", str(folder), "--kind", "folded"]) == 0
    if results.fitted:
        assert np.isfinite(results.posterior("moon")["r_moon"]).all()
        assert results.summary["target"] in results.latex()
        assert main(["predict", str(folder), *YEAR]) == 0
        assert main(["animate", str(folder), "--out", str(tmp_path / "a.gif"), *TWO_FRAMES]) == 0
    if version > 1:
        assert len(results.screen_samples()) > 0
    assert name in str(results)
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize("version", [2, 3])
def test_compare_goes_on_from_them(version, tmp_path, capsys):
    stored = shutil.copytree(FIXTURES / f"results_v{version}" / "lone", tmp_path / "out" / "lone")
    before = load_results(stored).summary
    target = Mock(transits=2).write(tmp_path, "lone")
    assert main(["compare", str(target), "--screen", "--out", str(stored.parent), "--json"]) == 0
    after = json.loads(capsys.readouterr().out)
    assert (after.keys() >= before.keys(), after["passed"]) == (True, before["passed"])
    assert load_results(stored).summary == after
