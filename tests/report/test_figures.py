"""Figures for a paper, from the results that release 0.2.0 stored."""

import re
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.text import Text

from pandora_survey import load_results
from pandora_survey.choices import SURVEY_FIGURES, TARGET_FIGURES
from pandora_survey.cli import main
from pandora_survey.report.plots.folded import folded_figure
from pandora_survey.report.plots.model_curves import solutions_of
from pandora_survey.report.plots.style import COLUMN, PAGE
from tests.support.reports import AWKWARD, make_detrended, make_fit, make_window

STORED = Path(__file__).parents[1] / "fixtures" / "results_v2"


@pytest.mark.parametrize("kind", sorted({*TARGET_FIGURES, *SURVEY_FIGURES} - {"moon_period"}))
def test_a_figure_has_a_journals_width_a_legend_and_no_code_names(kind):
    figure = load_results(STORED, "pulled").plot(kind)
    assert figure.get_figwidth() in (COLUMN, PAGE)
    assert figure.legends or any(axes.get_legend() for axes in figure.axes)
    words = [re.sub(r"\$.*?\$", "", text.get_text()) for text in figure.findobj(Text)]
    assert [text for text in words if "_" in text] == []


def test_the_users_style_holds_and_is_left_alone():
    style = {"font.size": 11, "axes.prop_cycle": matplotlib.cycler(color=["red", "blue"])}
    with matplotlib.rc_context(style):
        before = dict(matplotlib.rcParams)
        figure = load_results(STORED, "lone").plot("folded")
        assert dict(matplotlib.rcParams) == before
    axes = figure.axes[0]
    assert axes.yaxis.label.get_fontsize() == axes.get_yticklabels()[-1].get_fontsize() == 11
    assert axes.lines[-1].get_color() == "#0000ff"


def test_the_folded_model_passes_through_noise_free_data_in_each_band():
    windows = [make_window(3, dataset) for dataset in (0, 1)]
    fit = make_fit("moon")
    figure = folded_figure(solutions_of(make_detrended(windows, AWKWARD), {"moon": fit}))
    for axes in figure.axes[::2]:
        points, model = axes.lines[-2:]
        assert np.interp(points.get_xdata(), *model.get_data()) == pytest.approx(
            points.get_ydata(), abs=40
        )
        assert model.get_ydata().min() < -10_000


@pytest.mark.parametrize(
    ("target", "kind", "options", "message"),
    [
        ("pulled", "pie", {}, "choose from detrending"),
        ("pulled", "transits", {"epochs": [99]}, r"choose from \[0"),
        ("pulled", "folded", {"epochs": [0]}, "no option 'epochs'"),
        ("pulled", "transits", {"epochs": 0}, "pass a list"),
        ("pulled", "corner", {"parameters": ["radius"]}, "choose from"),
        ("lone", "corner", {}, "run `pandora fit`"),
    ],
)
def test_what_cannot_be_drawn_is_explained(target, kind, options, message):
    with pytest.raises(ValueError, match=message):
        load_results(STORED, target).plot(kind, **options)


def test_the_command_writes_each_format_and_says_what_is_missing(tmp_path, capsys):
    results = shutil.copytree(STORED, tmp_path / "results")
    (style := tmp_path / "own.mplstyle").write_text("axes.facecolor: 123456\n")
    assert main(["plot", str(results), "--kind", "timing", "--kind", "ranking"]) == 0
    assert "lone has no measured transit times" in capsys.readouterr().err
    for name in ("pulled/figures/timing.pdf", "report/figures/ranking.pdf"):
        assert b"/Type3" not in (results / name).read_bytes()
    words = ["plot", str(results / "lone"), "--out", str(tmp_path), "--format", "svg", "--kind"]
    assert main([*words, "sensitivity", "--style", str(style)]) == 0
    assert "#123456" in (tmp_path / "sensitivity.svg").read_text()
    assert main([*words, "corner"]) == main([*words, "folded", "--style", "absent"]) == 2
