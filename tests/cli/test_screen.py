"""`pandora screen` and screened surveys, with real screens and fits, on threads for workers."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from pandora_survey import load_results
from pandora_survey.cli import main
from pandora_survey.config.survey import load_survey
from pandora_survey.errors import InputError
from pandora_survey.limits import screening
from pandora_survey.report.plots import moon_map
from pandora_survey.results import container
from pandora_survey.survey import dispatch, worker
from tests.support.released_outputs import lost_keys
from tests.support.tiny_targets import write_target

CONTRACT = {
    "target",
    "ln_bayes",
    "ln_bayes_err",
    "timing",
    "ln_bayes_inverted",
    "passed",
    "seconds",
}
FITTING = {"planet", "moon", "compare", "fit plot", "detrend plot"}
PASSES = {"threshold": -100}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, calls):
    """Two targets without a moon, of which `high` passes by its own threshold."""

    @contextmanager
    def open_pool(*_):
        with ThreadPoolExecutor(1) as threads:
            yield SimpleNamespace(submit=threads.submit, adjust=lambda _: 1, most_workers=1)

    def screen(*arguments):
        calls["screen"] += 1
        return real(*arguments)

    def plot(*arguments):
        (arguments[-1] / "screen.png").touch()
        return arguments[-1] / "screen.png"

    real = screening.screen
    monkeypatch.setattr(screening, "screen", screen)
    monkeypatch.setattr(moon_map, "plot_moon_map", plot)
    monkeypatch.setattr(dispatch, "open_pool", open_pool)
    monkeypatch.setattr(worker, "_watch", lambda deadline: None)
    monkeypatch.chdir(tmp_path)
    write_target(tmp_path, "low")
    write_target(tmp_path, "high", 1, screen=PASSES)
    Path("survey.yaml").write_text("targets: [low.yaml, high.yaml]\n")


@pytest.fixture
def ask(capsys, calls):
    """What a command prints as JSON. `calls` then has its work alone."""

    def ask(*words):
        calls.clear()
        capsys.readouterr()
        assert main([*words, "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return ask


def verdicts(printed):
    return {row["target"]: row["verdict"] for row in printed["targets"]}


def plots(name):
    return {path.name for path in Path("results", name).glob("plots/*.png")}


def test_a_screen_is_printed_kept_and_opened(ask, calls, capsys):
    printed = ask("screen", "low.yaml", "--timing", "free", "--preset", "thorough")
    assert printed == json.loads(Path("results/low/screen.json").read_text())
    assert printed.keys() >= CONTRACT
    assert (printed["timing"], printed["passed"]) == ("free", False)
    assert (set(calls), plots("low")) == ({"fetch", "detrend", "screen"}, {"screen.png"})
    assert ask("screen", "low.yaml", "--timing", "free", "--plots") == printed
    assert set(calls) == {"detrend plot"}
    ask("screen", "low.yaml", "--timing", "free", "--force")
    assert set(calls) == {"screen"}
    assert main(["fit", "low.yaml", "--screen"]) == 0
    assert "Screened, not fitted" in capsys.readouterr().out

    results = load_results("results")
    assert (results.fitted, results.summary) == (False, results.screen)
    assert results.screen_samples()["r_moon"].max() < 0.04
    for needs_a_fit in (results.samples, results.best, results.light_curve):
        with pytest.raises(InputError, match="screened, not fitted"):
            needs_a_fit()


def test_a_survey_fits_what_passes_and_goes_on_as_it_is_asked_for_more(ask, calls, capsys):
    screens = ask("screen", "survey.yaml")
    assert verdicts(screens) == {"low": "screened_out", "high": "passed_screen"}
    assert all(row.keys() >= CONTRACT for row in screens["targets"])
    assert lost_keys("screen of a survey", screens) == []
    assert (plots("low"), plots("high")) == (set(), {"screen.png"})
    assert main(["status", "results"]) == 0
    assert "Of those screened and not fitted, 1 passed." in capsys.readouterr().out

    ended = ask("survey", "survey.yaml", "--screen")
    assert calls == dict.fromkeys(FITTING, 1)
    assert verdicts(ended) == {"low": "screened_out", "high": "no_moon"}
    assert lost_keys("survey", ended) == []
    assert ask("status", "results")["counts"] == ended["counts"]
    assert (ended["counts"]["done"], ended["counts"]["screened"], plots("low")) == (1, 1, set())
    with Path("results/report/ranking.csv").open() as file:
        assert [row["stage"] for row in csv.DictReader(file)] == ["fit", "screen"]
    assert ask("survey", "survey.yaml", "--screen") == ended
    assert not calls

    Path("survey.yaml").write_text("targets: [low.yaml, high.yaml]\nscreen:\n")
    assert ask("compare", "survey.yaml") == ended
    Path("survey.yaml").write_text("targets: [low.yaml, high.yaml]\nscreen: {threshold: -99}\n")
    assert verdicts(ask("screen", "survey.yaml"))["low"] == "passed_screen"
    assert not calls
    Path("survey.yaml").write_text("targets: [low.yaml, high.yaml]\nscreen: {threshold: 99}\n")
    assert ask("survey", "survey.yaml", "--no-screen")["counts"]["done"] == 2
    assert calls == dict.fromkeys(FITTING, 1)
    assert ask("survey", "survey.yaml")["counts"]["done"] == 2  # a current fit is never dropped


def test_a_fit_outlasts_its_own_screen_but_no_other(ask, calls):
    fitted = ask("fit", "low.yaml")
    ask("screen", "low.yaml", "--preset", "thorough", "--force")
    assert load_results("results").summary == fitted
    ask("screen", "low.yaml", "--timing", "free")
    assert verdicts(ask("report", "results")) == {"low": "screened_out"}
    assert not Path("results/low/summary.json").exists()
    assert "transits.png" not in plots("low")
    assert ask("fit", "low.yaml")["ln_bayes"] == fitted["ln_bayes"]
    assert "moon" not in calls


def test_new_data_leave_no_stale_screen(ask, tmp_path):
    ask("screen", "low.yaml")
    ask("detrend", "low.yaml")
    assert verdicts(ask("status", "results")) == {"low": "screened_out"}
    write_target(tmp_path, "low", star={"radius": [1.2, 0.05]})
    ask("detrend", "low.yaml")
    assert ask("status", "results")["counts"]["pending"] == 1
    assert "screen.png" not in plots("low")


def test_a_screen_that_is_cut_short_leaves_no_result_and_is_done_again(ask, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    first = ask("screen", "low.yaml")
    with monkeypatch.context() as patch:
        patch.setattr(container, "write", interrupt)
        assert main(["screen", "low.yaml", "--seed", "2"]) == 130
    (row,) = ask("report", "results")["targets"]
    assert (row["state"], row["ln_bayes"]) == ("interrupted", None)
    assert ask("screen", "low.yaml") == first


def test_a_screen_withdraws_an_older_methods_verdict_aloud_and_keeps_its_fits(tmp_path, capsys):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "results_v1", "old")
    before = Path("old/tiny/fit_moon.h5").read_bytes()
    assert main(["screen", str(write_target(tmp_path)), "--out", "old"]) == 0
    assert "and fits come from a method" in " ".join(capsys.readouterr().err.split())
    assert Path("old/tiny/fit_moon.h5").read_bytes() == before
    assert not load_results("old", "tiny").fitted


def test_a_dry_run_prices_the_screens_and_a_share_of_the_fits(ask):
    every, some = (ask("survey", "survey.yaml", "--dry-run", *f) for f in ([], ["--screen"]))
    screens, fits = some["screen_cpu_hours"], some["fit_cpu_hours"]
    assert every["cpu_hours"] == pytest.approx(screens + fits)
    assert some["cpu_hours"] == pytest.approx(screens + some["fitted_share"] * fits)
    assert 0 < screens < some["cpu_hours"] < every["cpu_hours"]


@pytest.mark.parametrize(
    ("keys", "on", "threshold"),
    [
        ("", False, None),
        ("screen: false", False, None),
        ("screen:", True, 3),
        ("screen: true", True, 3),
        ("screen: {}", True, 3),
        ("screen: {threshold: 5}", True, 5),
        ("screen:\ndefaults: {screen: {threshold: 1}}", True, 1),
    ],
)
def test_the_key_turns_the_screen_on(keys, on, threshold):
    Path("survey.yaml").write_text(f"targets: [low.yaml]\n{keys}\n")
    survey = load_survey(Path("survey.yaml"))
    assert (survey.screen is not None) == on
    assert survey.defaults.get("screen", {}).get("threshold") == threshold


@pytest.mark.parametrize("written", ["3", "{treshold: 3}", "{threshold: .nan}", "[3]"])
def test_a_wrong_screen_section_is_refused(written, capsys):
    Path("survey.yaml").write_text(f"targets: [low.yaml]\nscreen: {written}\n")
    assert main(["survey", "survey.yaml"]) == 2
    assert "survey.yaml: screen" in capsys.readouterr().err
