import json
from typing import get_args

import pytest

from pandora_survey import __version__
from pandora_survey.cli import main, options
from pandora_survey.config.data import TimeName
from pandora_survey.config.fit import FitSection
from tests.support.commands import pandora
from tests.support.tiny_targets import write_survey, write_target

EPHEMERIS = ["--period", "200", "--t0", "10", "--duration-hours", "11.5"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_target(tmp_path)


def printed_json(capsys, *words):
    assert main([*words, "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_version():
    assert pandora("--version").stdout == f"pandora {__version__}\n"


def test_the_choices_of_flags_are_those_of_the_config():
    assert get_args(TimeName) == options.TIME_SYSTEMS
    assert get_args(FitSection.model_fields["preset"].annotation) == options.PRESETS


def test_fit_prints_its_summary_and_flags_override_the_file(tmp_path, capsys, calls):
    summary = printed_json(capsys, "fit", "tiny.yaml", "--seed", "7", "--workers", "1")
    assert summary == json.loads((tmp_path / "results/tiny/summary.json").read_text())
    assert (summary["seed"], summary["config"]["fit"]["steps"]) == (7, 8)
    assert main(["compare", "tiny.yaml", "--seed", "7"]) == 0
    assert "ln B" in capsys.readouterr().out
    assert calls["moon"] == 1
    status = printed_json(capsys, "status", "results")
    assert status["counts"]["done"] == 1
    assert status["targets"][0]["ln_bayes"] == summary["ln_bayes"]


def test_a_fit_goes_on_from_a_folder_of_results(tmp_path, capsys, calls):
    screened = printed_json(capsys, "screen", "tiny.yaml", "--seed", "7")
    for folder in ("results/tiny", "results"):
        summary = printed_json(capsys, "fit", folder, "--set=vetting.threshold=9", "--workers=1")
        assert summary["config"] == screened["config"] | {"vetting": {"threshold": 9}}
    assert (calls["fetch"], calls["detrend"], calls["moon"]) == (1, 1, 1)
    assert main(["fetch", str(write_target(tmp_path, "other"))]) == 0
    for folder, message in [("results", "2 targets"), ("results/other", "no screen or fit")]:
        assert main(["fit", folder]) == 2
        assert message in capsys.readouterr().err


def test_a_folder_that_has_a_planets_name_does_not_stand_for_its_results(tmp_path, capsys):
    assert main(["screen", "tiny.yaml", "--out", "Kepler-11 g"]) == 0
    assert main(["fetch", "Kepler-11 g", "--catalog", "absent.csv"]) == 2
    assert "absent.csv" in capsys.readouterr().err


def test_a_simulation_is_not_taken_for_a_faulty_target(capsys):
    assert (main(["init", "simulation"]), main(["fit", "simulation.yaml"])) == (0, 2)
    assert "run `pandora simulate`" in capsys.readouterr().err


def test_one_model_alone_has_a_table(capsys, calls):
    assert main(["fit", "tiny.yaml", "--model", "planet"]) == 0
    assert "ln Z" in capsys.readouterr().out
    assert "moon" not in calls


def test_bare_files_and_notes(tmp_path, capsys, calls):
    rows = [row.rpartition(",")[0] for row in (tmp_path / "tiny.csv").read_text().splitlines()]
    (tmp_path / "no errors.csv").write_text("\n".join(rows))
    assert main(["fetch", "no errors.csv", *EPHEMERIS, "--json"]) == 0
    out, err = capsys.readouterr()
    fetched = json.loads(out)
    assert (fetched["target"], fetched["points"]) == ("no errors", 80)
    assert [line.partition(": ")[::2] for line in err.splitlines()] == [
        ("note", fetched["notes"][0]),  # the cadence as the exposure
        ("warning", fetched["notes"][1]),  # the estimated errors
    ]
    flags = ["--detrend", "none", "--exposure-seconds", "86.4", "--name", "../x"]
    detrended = printed_json(capsys, "detrend", "tiny.csv", *EPHEMERIS, *flags)
    assert (detrended["transits"], detrended["method"]) == (2, "none")
    assert detrended["datasets"][0]["exposure"] == pytest.approx(1e-3)
    assert (tmp_path / detrended["file"]).resolve().parents[1] == tmp_path / "results"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["fit", "absent.yaml"], "absent.yaml"),
        (["fit", "absent.csv", *EPHEMERIS], "absent.csv: no such file"),
        (["fit", "tiny.csv", "--period", "200"], "--t0, --duration-hours"),
        (["fit", "tiny.yaml", "tiny.csv"], "only TARGET"),
        (["fit", "tiny.yaml", "--out", "tiny.csv/results"], "is a file"),
        (["fit", "Kepler-11 g", "--time-system", "bjd"], "--t0-system"),
        (["fit", "Kepler-11 g", "--catalog", "absent.csv"], "absent.csv"),
        (["fit", "tiny.yaml", "--shard", "1/2"], "survey file"),
        (["survey", "tiny.yaml"], "pandora fit"),
        (["survey", "tiny.csv"], "pandora init survey"),
        (["fit", "absent.parquet"], "no such file"),
        (["status"], "results is not a folder"),
        (["status", "absent"], "not a folder"),
        (["status", "."], "no results"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(tmp_path, capsys, words, message):
    assert main(words) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert not list(tmp_path.glob("results/*"))


@pytest.mark.parametrize("flag", ["--workers=0", "--period=nan", "--seed=-1", "--shard=3/2"])
def test_bad_flags_are_refused(capsys, flag):
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "tiny.yaml", flag])
    assert flag.partition("=")[0] in capsys.readouterr().err.splitlines()[-1]


def test_a_dry_run_checks_each_shard_and_writes_nothing(tmp_path, capsys):
    write_survey(tmp_path, 3)
    rows = []
    for shard in ("1/2", "2/2"):
        assert main(["survey", "survey.yaml", "--dry-run", "--json", "--shard", shard]) == 2
        rows += json.loads(capsys.readouterr().out)["targets"]
    assert sorted(row["target"] for row in rows if row["cpu_hours"]) == ["t0", "t1", "t2"]
    assert sum(bool(row["error"]) for row in rows) == 3
    assert not (tmp_path / "results").exists()
