import json
import shutil
from pathlib import Path

import pytest

from pandora_survey.cli import main
from pandora_survey.prediction import transits
from pandora_survey.report.plots import prediction
from pandora_survey.stages.reuse import discard_comparison

YEAR = ["--from", "2027-01-01", "--to", "2027-12-31"]
DATED = [*YEAR, "--t0-system", "btjd"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """As release 0.1.0 left it: transits at 10 + 200 n, of 11.5 h, on an unnamed axis."""
    monkeypatch.setattr(transits, "SAMPLES", 200)
    shutil.copytree(Path(__file__).parents[1] / "fixtures/results_v1", tmp_path / "results")
    return tmp_path / "results/tiny"


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(prediction, "plot_prediction", lambda *_: [])


def predicted(capsys, folder, *words):
    assert main(["predict", str(folder), *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_a_target_without_a_moon_gets_the_window_of_the_stable_orbits(capsys, folder, undrawn):
    found = predicted(capsys, folder.parent, *DATED)
    first, second = found["transits"]
    assert (found["model"], first["moon"], second["epoch"]) == ("planet", None, 23)
    middle = first["planet"]["middle"]
    assert (middle["bjd"], middle["utc"]) == (pytest.approx(2_461_410), "2027-01-04T11:58:51Z")
    # Half of a Hill radius, at the planet's speed, on each side of a central transit.
    reach = 0.5 * (1.9e27 / 3 / 1.988e30) ** (1 / 3) * 200 / 6.2832 + 0.25
    assert first["stable_window"]["hours"] == pytest.approx(48 * reach, rel=0.01)
    assert any("8.3 min" in warning for warning in found["warnings"])


def test_a_position_adds_the_lights_travel(capsys, folder, undrawn):
    """In early January this star lies opposite the Sun, and its light comes 8.2 min early."""
    found = predicted(capsys, folder, *DATED, "--ra", "07:00:00", "--dec", "22.7")
    assert found["transits"][0]["planet"]["middle"]["utc"].startswith("2027-01-04T11:50:4")


def test_the_snr_goes_as_white_noise_does(capsys, folder, undrawn):
    fine, coarse = (
        predicted(capsys, folder, *DATED, "--model", "moon", *visit)["transits"][0]["moon"]
        for visit in (
            ["--noise-ppm", "100", "--cadence", "60"],
            ["--noise-ppm", "200", "--cadence", "4 min"],
        )
    )
    assert fine["snr"]["median"] == pytest.approx(4 * coarse["snr"]["median"], rel=0.01)
    box = fine["depth_ppm"]["median"] / 100 * (10.5 * 60) ** 0.5
    assert fine["snr"]["median"] == pytest.approx(0.85 * box, rel=0.2)


def test_the_table_fits_and_the_plots_go_with_their_fit(capsys, folder):
    visit = ["--noise-ppm", "100", "--cadence", "tess"]
    assert main(["predict", str(folder), *DATED, "--model", "moon", *visit]) == 0
    *table, last = capsys.readouterr().out.splitlines()
    assert max(map(len, table)) <= 80
    assert sum("moon's 90 % window opens" in line for line in table) == 2
    plot = Path(last.removeprefix("Plots: "))
    assert plot.stat().st_size > 10_000
    discard_comparison(folder)
    assert not plot.exists()


def test_dates_without_a_transit_name_the_nearest(capsys, folder):
    found = predicted(capsys, folder, *DATED, "--from", "2027-01-05", "--to", "2027-07-22")
    assert found["transits"] == []
    assert "2027-01-04 and 2027-07-23" in found["notes"][0]


@pytest.mark.parametrize(
    ("day", "count"), [("2027-01-04", 1), ("2027-01-04T11:58", 0), ("2027-01-04T07:00-05:00", 1)]
)
def test_the_last_date(capsys, folder, undrawn, day, count):
    assert len(predicted(capsys, folder, *DATED, "--to", day)["transits"]) == count


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (YEAR, "give it with --t0-system"),
        ([*YEAR, "--t0-system", "bjd"], "is no date"),
        ([*DATED, "--to", "2026-01-01"], "is not after --from"),
        ([*DATED, "--to", "9999-01-01"], "choose a year from 1972 to 2099"),
        ([*DATED, "--from", "1/2/2027"], "not an ISO 8601 date"),
        ([*DATED, "--noise-ppm", "100"], "both --noise-ppm and --cadence"),
        ([*DATED, "--ra", "10"], "give both"),
    ],
)
def test_refusals(capsys, folder, words, cause):
    assert main(["predict", str(folder), *words]) == 2
    assert cause in capsys.readouterr().err


def test_too_many_transits(capsys, folder, monkeypatch):
    monkeypatch.setattr("pandora_survey.prediction.from_fit.MOST_TRANSITS", 1)
    assert main(["predict", str(folder), *DATED]) == 2
    assert "2 transits lie between those dates" in capsys.readouterr().err


def test_folders_that_do_not_name_one_fit(capsys, folder):
    shutil.copytree(folder, folder.with_name("other"))
    assert main(["predict", str(folder.parent), *DATED]) == 2
    assert "holds 2 targets" in capsys.readouterr().err
    (folder / "summary.json").rename(folder / "screen.json")
    assert main(["predict", str(folder), *DATED]) == 2
    assert "was screened, not fitted" in capsys.readouterr().err
