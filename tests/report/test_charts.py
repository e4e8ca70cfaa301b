"""The pages' figures, read back through their own tick labels, as a reader would."""

import math
import re
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pandora_survey.cli import main
from pandora_survey.report.build import write_report
from pandora_survey.report.charts import scales
from pandora_survey.report.text import in_column
from tests.report.test_report import FIXTURES, page, words
from tests.support.mock_planets import Mock
from tests.support.reports import write_finished, write_screened

TTVS = 0.02 * np.sin(np.arange(12) / 1.5) + np.random.default_rng(4).normal(0, 0.004, 12)
PLANET = Mock(period=40.0, delays=tuple(TTVS), seed=31)


def read_off(figure, kind, scale=float, y_ticks=slice(None)):
    """The x and y of the first path of that kind. With a `scale`, both axes are in that."""
    path = figure.select_one(f"path.{kind}")["d"]
    places = np.array(re.findall(r"[\d.]+", path.replace("h0", "")), float).reshape(-1, 2)
    values = []
    for own, name, baseline in zip(places.T, "xy", (0, 4), strict=True):
        ticks = figure.select(f".{name}-tick")[y_ticks if name == "y" else slice(None)]
        at = [float(tick[name]) - baseline for tick in ticks]
        values.append(np.polyval(np.polyfit(at, [scale(float(words(t))) for t in ticks], 1), own))
    return values


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("charts")
    assert main(["screen", str(PLANET.write(folder, "b")), "--out", str(folder / "results")]) == 0
    write_report(folder / "results")
    return page(folder / "results", "b")


def test_the_o_minus_c_diagram_shows_the_ttvs_about_the_tabled_ephemeris(screened):
    epochs, minutes = read_off(screened.select_one("[data-name=o-c]"), "dots.data")
    table = {
        words(row.th): float(words(row.td).split()[0]) for row in screened.select("#quantities tr")
    }
    true = 10 + 40 * np.arange(12) + TTVS
    orbits = np.rint((true - table["Conjunction"]) / 40)
    expected = 1440 * (true - table["Conjunction"] - orbits * table["Planet period"])
    assert epochs == pytest.approx(np.arange(12), abs=0.01)
    assert np.ptp(expected) > 50
    assert minutes == pytest.approx(expected, abs=2.5)  # each is measured to 0.7 min


def test_the_folded_transit_has_the_planets_shape_with_its_ttvs_removed(screened):
    from pandora_survey import System

    figure = screened.select_one("[data-name=folded]")
    upper = slice(sum(float(tick["y"]) < 180 for tick in figure.select(".y-tick")))
    hours, ppm = read_off(figure, "dots.data", y_ticks=upper)
    true = System(**PLANET.values).light_curve(10 + hours / 24, PLANET.cadence).total
    assert np.sqrt(np.mean((ppm - 1e6 * (true - 1)) ** 2)) < 100 < -ppm.min() / 50
    assert "TTVs removed" in figure.figcaption.text
    assert len(str(figure)) < 10_000


def test_a_screened_planet_has_a_latex_table(screened):
    latex = screened.find(id="latex").text
    radius = re.search(r"Planet radius.* & \$([\d.]+)\$ & \$R_\\oplus", latex)[1]
    assert float(radius) == pytest.approx(0.08 * 109.1, rel=0.03)
    assert "Screened, not fitted." in latex
    assert r"Moon radius (95\,\%" in latex


def test_the_limits_are_drawn_to_scale(tmp_path):
    write_finished(tmp_path, "b", "no_moon", -1.0)
    write_report(tmp_path)
    figure = page(tmp_path, "b").select_one(".answer [data-name=radius-limits]")
    for kind, at, radii in (
        ("limit", [0.05, 0.15], [1.64, 1.2]),
        ("half", [0.05, 0.15, 0.4], [1.96, 1.53, 2.29]),
    ):
        drawn = np.exp(read_off(figure, f"dots.{kind}", math.log))
        assert drawn == pytest.approx(np.array([at, radii]), rel=0.01)


@pytest.mark.parametrize("change", ["missing", "other data"])
def test_a_light_curve_that_is_not_the_screens_is_not_drawn(change, tmp_path):
    shutil.copytree(FIXTURES / "results_v3/lone", tmp_path / "lone")
    write_screened(tmp_path, "other")
    write_report(tmp_path)
    assert page(tmp_path, "lone").select("[data-name=folded]")
    (tmp_path / "lone/detrended.fits").unlink()
    if change == "other data":
        shutil.copy(FIXTURES / "results_v3/pulled/detrended.fits", tmp_path / "lone")
    assert all(row.rank for row in write_report(tmp_path))
    soup = page(tmp_path, "lone")
    assert not soup.select("[data-name=folded]")
    assert "The light curve cannot be drawn" in soup.text
    assert str(tmp_path) not in soup.text


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.floats(1e-3, 1e4), st.floats(1, 1e3), st.sampled_from([-1, 1]))
def test_an_axis_has_ticks_where_its_data_lie(value, factor, sign):
    signed, positive = [sign * value, value * factor], [value, value * factor]
    for make, values in (
        (scales.linear, signed),
        (scales.of_ln_bayes, signed),
        (scales.logarithmic, positive),
    ):
        scale = make(values, (0, 200))
        ticks = np.array([scale.place(tick) for tick in scale.ticks.values()])
        assert len(ticks) >= 2 and np.diff(ticks).min() >= 14
        for place in map(scale.place, values):
            assert 0 <= place <= 200
            assert abs(ticks - place).min() <= np.diff(ticks).max() / 2 + 0.1


def test_decimal_points_line_up_in_a_column():
    texts = in_column([2.0, 0.01234, 1234.5, 0.99999])
    assert [text.strip() for text in texts] == ["2.00", "0.0123", "1230", "1.00"]
    assert {len(re.sub(r"^\d+", "", text)) for text in texts} == {5}
