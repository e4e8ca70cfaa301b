import json

import numpy as np
import pytest

from pandora_survey import System
from pandora_survey.cli import main
from pandora_survey.results.status import target_folders
from tests.support.released_outputs import lost_keys
from tests.support.tiny_targets import TRUTH, write_target


@pytest.fixture
def target(tmp_path):
    path = write_target(tmp_path)
    time = np.concatenate([middle + np.arange(-2, 8, 0.04) for middle in (10, 210)])
    flux = System(**TRUTH).light_curve(time).total + np.random.default_rng(0).normal(0, 3e-4, 500)
    np.savetxt(tmp_path / "tiny.csv", np.c_[time, flux, np.full(500, 3e-4)], delimiter=",")
    return path


def test_trials_run_resume_and_stay_out_of_the_targets(target, tmp_path, capsys):
    out = tmp_path / "results"
    words = ["inject", str(target), "--out", str(out), "--workers", "1", "--offline"]
    assert main([*words, "--moonless", "1", "--moons", "0"]) == 0
    assert "False positives: 0 of 1" in capsys.readouterr().out
    fit = out / "tiny" / "injections" / "moonless-001" / "fit_moon.h5"
    made = fit.stat().st_mtime_ns

    assert main([*words, "--moonless", "1", "--moons", "1", "--radius-earth", "4", "--json"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert fit.stat().st_mtime_ns == made
    assert content["recovery"][0]["r_moon_earth"] == pytest.approx(4)
    assert content["trials"][1]["ln_bayes"] > 4.6 > content["trials"][0]["ln_bayes"]
    assert json.loads((out / "tiny" / "injections.json").read_text())["trials"] == content["trials"]
    assert target_folders(out) == [out / "tiny"]


def test_screened_trials_resume_from_a_log_and_leave_no_folders(target, tmp_path, capsys):
    out, trials = tmp_path / "results", tmp_path / "results/tiny/injections"
    words = ["inject", str(target), "--screen", "--out", str(out), "--workers", "1", "--offline"]
    words += ["--moonless", "3", "--moons", "1", "--radius-earth", "4"]
    assert main([*words, "--json"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert [trial["off_time"] for trial in content["trials"]] == [False, False, True, False]
    assert lost_keys("inject", content) == []
    assert content["trials"][0]["verdict"] == "dismissed"
    assert content["trials"][3]["verdict"] in ("candidate", "suspect")
    (cell,) = content["recovery"][0]["by_separation"]
    assert (cell["hill_radii_min"], cell["trials"], cell["passed"]) == (0, 1, 1)
    assert sorted(path.name for path in trials.glob("[!.]*")) == ["screened.jsonl"]

    log = (trials / "screened.jsonl").read_text() + '\n["cut sho'
    (trials / "screened.jsonl").write_text(log)
    assert main(words) == 0
    assert "at 0 to 0.1 Hill radii" in capsys.readouterr().out
    assert (trials / "screened.jsonl").read_text() == log
    assert main(["report", str(out)]) == 0
    page = (out / "report/targets/tiny/index.html").read_text()
    assert 'id="recovery"' in page
    assert "With TTVs: 0 of 1" in page


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--moonless 0 --moons 0", "at least one trial"),
        ("--moons 1 --snr 10 20", "number of sizes"),
        ("--radius-earth 50", "allow no moon"),
        ("--screen --radius-earth 50", "allow no moon"),
    ],
)
def test_impossible_requests(target, tmp_path, capsys, flags, complaint):
    assert main(["inject", str(target), "--out", str(tmp_path), "--offline", *flags.split()]) == 2
    assert complaint in capsys.readouterr().err
