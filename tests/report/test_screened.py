"""What the terminal, the ranking and the pages say of screens, timing and noise."""

import csv
import json
from dataclasses import replace

import pytest

from pandora_survey.records import Estimate, NoiseTerm
from pandora_survey.report.build import write_report
from pandora_survey.report.screen_terminal import print_screen, print_screens
from pandora_survey.report.terminal import print_ranking, print_summary
from pandora_survey.results.json_file import write_json
from tests.report.test_report import FIXTURES, page, words
from tests.report.test_terminal import printed
from tests.support.made_screen import made_screen
from tests.support.reports import (
    AWKWARD,
    LIMITS,
    make_screen_summary,
    make_summary,
    write_finished,
    write_plots,
    write_screened,
)

RELEASED_COLUMNS = (
    "rank target verdict ln_bayes ln_bayes_err flags state converged runs threshold transits "
    "per_bary r_planet_earth r_moon_earth M_moon_earth per_moon r_moon_earth_limit "
    "mass_ratio_limit limit_per_moon_min limit_per_moon_max false_positive_rate folder error"
)
BY_TIMING = "A moon could explain the transit times, but no dip of one is seen."
NOISE = (NoiseTerm("red noise", 0, 9, 11, 2e-4, 0.1), NoiseTerm("glitch", 0, 10.2, 10.2, 6.0))
PULLED = made_screen(
    timing="free", timing_reason="It has TTVs.", ln_bayes_of_timing=25.0, notes=(BY_TIMING,)
)
PULLED = replace(PULLED, conditions=replace(PULLED.conditions, noise=NOISE))


def both(linear, free):
    return {"linear": Estimate(linear, 0.2), "free": Estimate(free, 0.2)}


@pytest.mark.parametrize(
    ("ln_bayes", "fields", "said", "has_moon"),
    [
        (2.9, {}, "Not passed. ln B is not above the screen's threshold of 3.", False),
        (9, {}, "Passed. ln B is above", True),
        (9, {"doubts": ("It grazes.",)}, "doubt: It grazes.", False),
        (-1, {"doubts": ("It grazes.",)}, "Passed. The screen cannot judge", False),
        (1, {"evidences": dict.fromkeys(both(0, 0), Estimate(1, 2))}, "too rough", False),
        (9, {"inverted": both(8, 8)}, "likely to be noise", False),
        (9, {"evidences": both(900, -1), "ln_bayes_of_timing": 950}, "the transit times", False),
    ],
)
def test_a_screen_says_why_and_gives_a_moon_only_for_its_dips(ln_bayes, fields, said, has_moon):
    screen = make_screen_summary("b", ln_bayes, **fields)
    text = printed(print_screen, screen)
    assert said in text
    assert ("If it is a moon" in text) == has_moon
    assert "Screened, not fitted" in text
    assert max(map(len, printed(print_screen, screen, terminal=True).splitlines())) <= 80


def test_only_a_screen_that_did_not_pass_sets_limits(tmp_path):
    for name, ln_bayes in (("in", 9), ("out", -1)):
        write_screened(tmp_path, name, ln_bayes, limits=LIMITS)
        text = printed(print_screen, make_screen_summary(name, ln_bayes, limits=LIMITS))
        assert ("moon radius < 1.2 Earth radii" in text) == (name == "out")
    assert [row.r_moon_earth_limit for row in write_report(tmp_path)] == [None, 1.2]


def test_a_list_of_screens_starts_with_those_that_passed():
    cases = [("out", 2.0, ()), ("vague", -1.0, ("Faint.",)), (AWKWARD, 9.0, ())]
    rows = [make_screen_summary(name, value, doubts=doubts) for name, value, doubts in cases]
    text = printed(print_screens, rows)
    assert text.index(AWKWARD) < text.index("in doubt") < text.index("out\n")


def test_a_fit_says_its_timing_and_noise_everywhere(tmp_path):
    arguments = ("pulled", "suspect", 12.0, ["inverted"], PULLED)
    write_finished(tmp_path, *arguments)
    (row,) = write_report(tmp_path)
    assert (row.timing, row.ln_bayes_inverted, row.stage) == ("free", -2, "fit")
    assert (row.r_moon_earth, row.M_moon_earth, row.r_moon_earth_limit) == (None, None, 1.2)
    for text in (printed(print_summary, make_summary(*arguments)), words(page(tmp_path, "pulled"))):
        assert "The planet alone shows TTVs (ln B = 25.0 over a linear ephemeris)." in text
        assert "Both models allow for TTVs." in text
        assert "Negative-radius control: ln B = -2.00" in text
        assert "glitch at 1 point, red noise in 1 window" in text
        assert BY_TIMING in text
        assert "radius < 1.2 Earth radii" in text
        assert "Moon mass" not in text
    assert BY_TIMING in words(page(tmp_path, "pulled").select_one(".verdict"))
    assert "It has TTVs." in printed(print_ranking, [row], verbose=True)
    assert "Effects: TTVs, glitch" in (tmp_path / "report/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("asked", "start"), [("auto", "Both"), ("linear", "As asked, both")])
def test_ttvs_are_not_denied_where_the_models_have_a_linear_ephemeris(asked, start, tmp_path):
    summary = make_summary(screen=made_screen(ln_bayes_of_timing=40.0))
    summary["config"]["fit"] = {"timing": asked}
    write_json(write_finished(tmp_path, "b") / "summary.json", summary)
    write_report(tmp_path)
    top = page(tmp_path, "b").select_one(".answer")
    assert "linear" not in words(top.select_one(".verdict"))
    assert f"shows TTVs (ln B = 40.0 over a linear ephemeris). {start} models keep" in words(top)


def test_a_limit_in_earth_radii_needs_the_stars_radius(tmp_path):
    screen = make_screen_summary("b") | {"radius_ranges": []}
    screen["star"]["radius"] = None
    write_json(write_screened(tmp_path, "b") / "screen.json", screen)
    assert write_report(tmp_path)[0].r_moon_earth_limit is None
    assert "oplus" not in page(tmp_path, "b").find(id="latex").text


def test_several_moons_are_told_apart_from_the_model_with_one(tmp_path):
    summary = json.loads((FIXTURES / "results_v3/pulled/summary.json").read_text())
    moon = summary["moons"][0] | {
        k: summary["models"]["moon"][k] for k in ("parameters", "physical")
    }
    assert summary["timing"] == "free" and summary["ln_bayes_table"]
    summary |= {"moons": [moon, moon], "beside_moons": []}
    write_json(write_finished(tmp_path, "pulled") / "summary.json", summary)
    (row,) = write_report(tmp_path)
    assert (row.moons, row.timing, row.effects, row.noise) == (2, "linear", "", "")
    soup = page(tmp_path, "pulled")
    for section in ("conditions", "ln-bayes-table", "sensitivity"):
        assert "the model with one moon" in words(soup.find(id=section).find_next_sibling())
    assert "planet + one moon" in words(soup.find(id="effects"))


def test_screens_are_ranked_among_fits_and_never_look_like_one(tmp_path):
    write_screened(tmp_path, "out", 2.0)
    write_plots(write_screened(tmp_path, "in", 50.0), "screen", "detrend_001")
    write_finished(tmp_path, "none", "no_moon", -3.0)
    write_finished(tmp_path, "moon", "candidate", 9.0)
    text = printed(print_ranking, write_report(tmp_path), terminal=True)
    assert "screened, not fitted" in text and "converged" not in text
    assert max(map(len, text.splitlines())) <= 80
    with (tmp_path / "report" / "ranking.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert " ".join(rows[0]).startswith(RELEASED_COLUMNS)
    assert [(row["target"], row["verdict"], row["stage"], row["state"]) for row in rows] == [
        ("moon", "candidate", "fit", "done"),
        ("in", "passed_screen", "screen", "screened"),
        ("none", "no_moon", "fit", "done"),
        ("out", "screened_out", "screen", "screened"),
    ]
    assert (rows[1]["r_moon_earth"], rows[1]["converged"]) == ("", "")
    assert float(rows[1]["r_planet_earth"]) == pytest.approx(10.9, rel=0.01)
    for name, images in (("in", 1), ("out", 0)):
        soup = page(tmp_path, name)
        assert "Screened, not fitted." in words(soup.select_one(".verdict"))
        assert len(soup("img")) == images
        assert ("--plots" in soup.text) == (not images)
        assert all(soup.find(id=link["href"][1:]) for link in soup.select("a[href^='#']"))
    cells = page(tmp_path, "out").select("[data-name=ln-b-map] .cell")
    from_top_left = sorted(cells, key=lambda cell: (float(cell["y"]), float(cell["x"])))
    assert list(map(words, from_top_left)) == ["-3.0", "-8.0", "0.5"]


@pytest.mark.parametrize("change", [{"evidences": {}}, {"ln_bayes": "high"}, {"map": None}])
def test_a_damaged_screen_is_listed_and_stops_nothing(change, tmp_path):
    write_screened(tmp_path, "good")
    path = write_screened(tmp_path, "bad") / "screen.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    good, bad = write_report(tmp_path)
    assert (good.rank, bad.state) == (1, "failed")
    assert "screen.json is damaged" in bad.error
