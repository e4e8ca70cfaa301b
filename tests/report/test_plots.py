from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from PIL import Image

from pandora_survey.config.target import Target
from pandora_survey.records import Assessment, TransitTime
from pandora_survey.report.plots import aliases, canvas, moon_map, posterior, timing, transits
from pandora_survey.report.plots.fit import plot_fit
from pandora_survey.report.plots.model_curves import DRAWS, solutions_of, transits_of
from pandora_survey.report.plots.style import colours
from tests.support.made_screen import made_screen
from tests.support.reports import AWKWARD, VALUES, make_detrended, make_fit, make_window

TIMES = (TransitTime(0, 10.01, 0.005, 10.0, 10.02), TransitTime(1, np.nan, np.inf, 210.0, 210.0))
FITS = {model: make_fit(model) for model in ("moon", "planet")}


@pytest.fixture
def figures(monkeypatch):
    """File name -> figure, which is kept and not drawn."""
    kept = {}

    def keep(figure, path, **_):
        kept[path.name] = figure
        return path

    monkeypatch.setattr(canvas, "save", keep)
    return kept


@pytest.mark.filterwarnings("error")
def test_every_plot_is_drawn_for_two_bands_and_an_awkward_name(tmp_path):
    detrended = make_detrended([make_window(0), make_window(1, dataset=1)], "星" + AWKWARD[30:])
    paths = plot_fit(detrended, FITS, Assessment(9, 1, "candidate", (), TIMES), VALUES, tmp_path)
    names = ["corner.png", "moon_period.png", "timing.png", "transits_001.png"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names
    assert sorted(paths) == sorted(tmp_path.iterdir())
    for path in paths:
        with Image.open(path) as image:
            assert np.asarray(image.convert("L")).std() > 10


@pytest.mark.parametrize(
    ("model", "free", "more"),
    [
        ("planet", ["r_planet"], {"corner.png"}),
        ("moon", ["r_moon"], {"corner.png"}),
        ("moon", ["per_moon"], {"corner.png", "moon_period.png"}),
        ("planet", [], set()),
    ],
)
def test_one_model_and_one_transit(model, free, more, figures, tmp_path):
    plot_fit(make_detrended([make_window(3)]), {model: make_fit(model, free)}, None, {}, tmp_path)
    assert set(figures) == {"transits_001.png"} | more


def test_the_marginalised_trend_is_taken_out_in_each_band():
    tilted = [make_window(0, slope=0.003), make_window(0, dataset=1, slope=-0.002)]
    fits = {"planet": FITS["planet"], "moon": FITS["moon"]}
    for dataset, transit in enumerate(transits_of(solutions_of(make_detrended(tilted), fits))):
        assert transit.flux == pytest.approx(1e6 * (make_window(0, dataset).flux - 1), abs=0.1)
        assert np.abs(transit.residuals["moon"]).max() < 0.1
        assert transit.residuals["planet"].min() < -500
        assert transit.hours[[0, -1]] == pytest.approx([-19.2, 19.2])


def test_the_curves_drawn_pass_through_noise_free_data(figures, tmp_path):
    window = make_window(2, dataset=1)
    transits.plot_transits(solutions_of(make_detrended([window]), FITS), tmp_path)
    content = figures["transits_001.png"].artists[0].content
    faint = [artist for artist in content if isinstance(artist, LineCollection)]
    (total,) = (
        line for line in content if line not in faint and line.get_color() == colours().total
    )
    drawn = np.interp(24 * (window.time - 410), *total.get_data())
    assert drawn == pytest.approx(1e6 * (window.flux - 1), abs=30)
    assert [len(draws.get_segments()) for draws in faint] == [DRAWS] * 3


def test_hundreds_of_transits_are_chosen_from_and_folded(figures, tmp_path, monkeypatch):
    monkeypatch.setattr(transits, "MOST_ROWS", 3)
    monkeypatch.setattr(transits, "ROWS_A_PAGE", 2)
    windows = [make_window(epoch) for epoch in range(200)]
    windows[150] = replace(windows[150], flux_err=windows[150].flux_err / 100)
    transits.plot_transits(solutions_of(make_detrended(windows), FITS), tmp_path)
    assert list(figures) == ["transits_001.png", "transits_002.png", "transits_folded.png"]
    assert "the 3 of 200 windows" in figures["transits_001.png"].get_suptitle()
    assert "200 epochs" in figures["transits_folded.png"].axes[0].get_title("left")
    labels = [text.get_text() for figure in figures.values() for text in figure.texts]
    assert any(label.startswith("Epoch 150 ") for label in labels)


@pytest.mark.parametrize(
    ("name", "samples", "truth", "marked", "label"),
    [
        ("M_moon", np.linspace(1e25, 2e25, 99), 5.97217e25, 10, r"$M_\mathrm{m}$ ($M_\oplus$)"),
        ("per_moon", np.geomspace(0.1, 100, 99), 10.0, 1, r"$\log_{10}\,P_\mathrm{m}$ (d)"),
        ("M_moon", np.geomspace(1e20, 1e26, 99), 0.0, None, r"\log_{10}\,M_\mathrm{m}"),
        ("t0_bary", 2455000.5 + np.linspace(-1e-3, 1e-3, 99), 2455000.51, 14.4, "+2455000.500"),
    ],
)
def test_the_truth_is_in_the_corner_plots_units_and_range(name, samples, truth, marked, label):
    column = posterior.column_of(name, samples, truth)
    assert column.truth == (marked and pytest.approx(marked, rel=1e-5))
    assert label in column.label
    assert marked is None or column.limits[0] < marked < column.limits[1]


def test_the_corner_plot_has_every_free_parameter_of_the_moon():
    of_moon = {"r_moon", "M_moon", "per_moon", "tau_moon", "i_moon", "Omega_moon"}
    of_moon |= {"ecc_moon", "w_moon"}
    free = ("r_planet", "b_bary", "a_bary", "M_planet", *of_moon)
    samples = dict.fromkeys(free, np.linspace(0.1, 0.2, 50))
    fit = replace(make_fit("moon"), free=free, samples=samples)
    assert set(posterior.shown_parameters(fit)) == of_moon | {"M_planet"}
    assert posterior.shown_parameters(replace(fit, free=free[:2])) == ["r_planet", "b_bary"]


def test_the_contours_of_a_normal_are_ellipses_of_the_right_size():
    x, y = (np.random.default_rng(0).normal(size=(40_000, 2)) * (1, 3)).T
    columns = posterior.Column("x", x, None, (-4, 4)), posterior.Column("y", y, None, (-12, 12))
    for share, (outline,) in zip(posterior.LEVELS, posterior.regions(*columns), strict=True):
        radii = np.hypot(*(outline.vertices / (1, 3)).T)
        assert radii == pytest.approx(np.sqrt(-2 * np.log(1 - share)), rel=0.1)


def test_with_free_times_each_transit_is_drawn_at_its_own_time(figures, tmp_path):
    on_time, late = make_window(1), 0.05
    window = replace(on_time, time=on_time.time + late)
    times = replace(made_screen().conditions.times, centres=(10.0, 210.0 + late))
    fits = {"planet": FITS["planet"]}
    (expected,) = transits_of(solutions_of(make_detrended([on_time]), fits))
    free = replace(make_detrended([window]), free_times=times)
    (found,) = transits_of(solutions_of(free, fits))
    assert found.hours == pytest.approx(expected.hours)
    assert found.residuals["planet"] == pytest.approx(expected.residuals["planet"], abs=1)
    plot_fit(free, FITS, Assessment(9, 1, "candidate", (), TIMES), {}, tmp_path)
    assert "TTVs" in figures["transits_001.png"].get_suptitle()
    assert "TTVs" in figures["timing.png"].get_suptitle()


def test_the_screens_map_has_each_value_in_its_cell(figures, tmp_path):
    moon_map.plot_moon_map(Target(name=AWKWARD), made_screen(), True, tmp_path)
    cells = {text.get_text(): text.get_position() for text in figures["screen.png"].axes[0].texts}
    assert cells.keys() == {"0.5", "\N{MINUS SIGN}3.0", "\N{MINUS SIGN}8.0"}
    distance, radius = cells["\N{MINUS SIGN}3.0"]
    assert (np.exp(distance), radius) == pytest.approx(((0.05 * 0.15) ** 0.5, 1.636), rel=0.01)


def test_aliases_put_the_moon_at_the_same_phase_at_every_transit():
    periods = aliases.alias_periods(7.3, 200)
    turns = 200 / periods
    assert np.diff(turns) == pytest.approx(-np.ones(12))
    assert periods[6] == pytest.approx(7.3)
    assert aliases.alias_periods(50, 200).max() < 100


def test_aliases_are_closer_when_every_other_transit_is_missing(figures, tmp_path):
    detrended = make_detrended([make_window(epoch) for epoch in (1, 3, 7)])
    aliases.plot_moon_period(detrended, FITS["moon"], None, tmp_path)
    labels = [text.get_text() for text in figures["moon_period.png"].legends[0].texts]
    assert f"Aliases, about {3**2 / 400:.2g} d apart" in labels


def test_transit_times_are_in_minutes_after_the_planet_model(figures, tmp_path):
    timing.plot_timing("b", TIMES, tmp_path)
    _, moon, measured = figures["timing.png"].axes[0].lines
    assert moon.get_ydata() == pytest.approx([28.8, 0])
    assert measured.get_ydata()[0] == pytest.approx(14.4)
    assert (
        timing.plot_timing("b", TIMES[1:], tmp_path) == timing.plot_timing("b", (), tmp_path) == []
    )
