import io
import re

import pytest
from rich.console import Console

from pandora_survey.report.ranking import Row, ranked
from pandora_survey.report.terminal import print_ranking, print_summary
from tests.support.reports import AWKWARD, make_fit, make_summary


def printed(show, content, terminal=False, **settings):
    console = Console(file=io.StringIO(), width=80, force_terminal=terminal, color_system=None)
    show(content, console, **settings)
    return console.file.getvalue()


def test_a_suspect_shows_evidences_flags_and_limits_but_no_moon():
    text = printed(print_summary, make_summary("b", "suspect", 12.0, ["timing"]))
    assert len(re.findall(r"100\.20 ± 0\.30", text)) == 2
    assert "ln B = 12.00 ± 0.40" in text
    assert "flag timing: The timing test failed for b." in text
    assert "A dip is seen" not in text
    assert "warning" not in text
    assert "moon radius < 1.2 Earth radii" in text
    assert "Moon" not in text


def test_a_candidate_shows_its_moon_in_physical_units():
    text = printed(print_summary, make_summary())
    radii = re.search(r"Moon radius +([\d.]+) .* R_earth +([\d.]+) .* R_jup", text).groups()
    assert list(map(float, radii)) == pytest.approx([3.272, 0.2919], rel=0.01)
    assert re.search(r"Moon mass +10\.04\d* M_earth \(fixed\) +0\.0316\d* M_jup", text)
    assert re.search(r"Moon separation +8\.\d+ .* planetary radii\s+0\.08\d+ .* Hill radii", text)


def test_a_non_detection_shows_limits_and_no_moon():
    text = printed(print_summary, make_summary(verdict="no_moon", ln_bayes=-3))
    assert "\nLimit (95 %): moon radius < 1.2 Earth radii, if its dip is visible.\n" in text
    assert "They cover" not in text
    assert "Moon radius" not in text


def test_limits_that_are_unknown_are_not_invented():
    summary = make_summary(verdict="no_moon", ln_bayes=-3)
    summary["limits"] |= {"r_moon_earth": None, "mass_ratio": None}
    assert "radius < 0.011 stellar radii" in printed(print_summary, summary)
    summary["limits"]["r_moon"] = None
    assert "no useful upper limit" in printed(print_summary, summary)


def test_a_limit_is_not_quoted_beyond_what_is_known():
    summary = make_summary(verdict="no_moon", ln_bayes=-3)
    summary["star"]["radius"] = None
    assert "radius < 0.011 stellar radii" in printed(print_summary, summary)
    summary["limits"]["constraining"] = False
    assert "radius <" not in printed(print_summary, summary)


def test_verbose_adds_the_small_print():
    text = printed(print_summary, make_summary(verdict="no_moon", ln_bayes=-3), verbose=True)
    for part in ("mass < 0.004", "They cover periods of 1 to 30 d.", "dip: A dip", "Conjunction"):
        assert part in text


def test_no_unit_is_stranded_at_80_columns():
    summary = make_summary("A planet with a long name " * 3)
    moon = summary["models"]["moon"]
    for name, values in (moon["parameters"] | moon["physical"]).items():
        if not name.startswith("ecc"):
            values.update(median=287.3789123, p16=287.3789011, p84=287.3789235)
    lines = printed(print_summary, summary, terminal=True).splitlines()
    assert max(map(len, lines)) <= 80
    values = [line for line in lines if "287.378912" in line]
    assert len(values) >= 12
    assert all(re.search(r"-0\.000011 [a-zA-Z_ ]+$", line) for line in values)


def test_no_name_or_flag_is_broken_at_80_columns():
    flags = "timing_alone residual_timing stellar_density spot_crossing other_planet moon_dip"
    names = ["EPIC 212555594.02", "hlsp_kepler_light_curve_kplr006541920_llc", "two words " * 6]
    cells = {"state": "done", "ln_bayes": 1043.0, "ln_bayes_err": 40.0, "flags": flags}
    rows = [Row(target=name, folder="f", verdict="suspect", **cells) for name in names]
    text = printed(print_ranking, ranked(rows), terminal=True)
    assert max(map(len, text.splitlines())) <= 80
    assert set(" ".join([flags, *names]).split()) <= set(text.replace(",", "").split())
    assert text.count("1043.00 ± 40.00") == 3


def test_runs_that_disagree_or_stand_alone_are_warned_of():
    fits = {"planet": make_fit("planet", ln_z=[90.0]), "moon": make_fit("moon", ln_z=[95, 100])}
    text = printed(print_summary, make_summary(**fits))
    assert "moon model has not converged (ln Z = 95.0, 100.0)" in text
    assert "Only one run of the planet model" in text


@pytest.mark.parametrize("absent", ["planet", "moon"])
def test_one_model_has_no_bayes_factor(absent):
    text = printed(print_summary, make_summary(**{absent: None}))
    assert "Only one model" in text
    assert "\nln B" not in text and "Inverted" not in text
    assert ("Moon radius" in text) == (absent == "planet")


def test_names_are_not_markup():
    text = printed(print_summary, make_summary(AWKWARD + "\x1b[2J", "suspect", 9, ["timing"]))
    assert text.count(AWKWARD + r"\x1b[2J") == 2


def test_a_long_ranking_keeps_every_candidate_and_counts_the_rest():
    def row(name, **cells):
        return Row(target=name, folder=name, **{"state": "done"} | cells)

    rows = [row(f"c{n}", verdict="candidate", ln_bayes=n, converged=True) for n in range(30)]
    rows += [row(f"p{n}", state="pending") for n in range(40)]
    rows += [row("none", verdict="no_moon", ln_bayes=-1), row("[b]", state="failed", error="why")]
    text = printed(print_ranking, ranked(rows))
    assert "72 targets: 30 candidate, 1 no_moon, 40 pending, 1 failed" in text
    assert re.findall(r"\bc(\d+) ", text) == [str(n) for n in range(29, -1, -1)]
    assert "failed: [b]: why" in text
    assert "17 more targets" in text
    assert "more targets" not in printed(print_ranking, ranked(rows), verbose=True)
