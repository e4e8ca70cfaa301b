"""The occurrence rate, against posteriors that are known in closed form."""

import csv
import json

import numpy as np
import pytest
from scipy.stats import beta

from pandora_survey.occurrence import members
from pandora_survey.occurrence.planets import identity_of, same_planets
from pandora_survey.occurrence.posterior import rate_from
from pandora_survey.occurrence.rates import occurrence_of, rate_of
from pandora_survey.records import LISTED_AS_FALSE, Estimate, RadiusRange
from pandora_survey.report.build import write_report
from pandora_survey.report.occurrence import sentence
from pandora_survey.results.json_file import write_json
from tests.support.reports import make_screen_summary, write_finished, write_screened


def share_of(moons, without, elsewhere=0):
    ln_bayes = np.repeat([2000.0, -40.0, 30.0], [moons, without, elsewhere])
    return rate_from(ln_bayes, np.repeat([0.0, 0.0, 90.0], [moons, without, elsewhere]))


@pytest.mark.parametrize(("moons", "without"), [(4, 16), (60, 40), (30, 4000)])
def test_targets_that_leave_no_doubt_give_a_beta_distribution(moons, without):
    expected = beta.ppf([0.5, 0.16, 0.84, 0.95], moons + 1, without + 1)
    assert share_of(moons, without) == pytest.approx(expected, rel=0.01)


def test_without_a_moon_the_interval_begins_at_0():
    median, high, upper = beta.ppf([0.5, 0.68, 0.95], 1, 101)
    assert share_of(0, 100) == pytest.approx([median, 0, high, upper], rel=0.01)
    assert share_of(100, 0).high == 1


def test_moons_of_another_size_do_not_count_for_a_range():
    assert share_of(4, 10, elsewhere=6) == pytest.approx(share_of(4, 16), rel=0.01)


def test_targets_that_could_show_nothing_leave_the_prior():
    rate = rate_of((1.0, 2.0), [RadiusRange(1.0, 2.0, -0.05, 0.0, 0.002)] * 1000)
    found = rate.median, rate.low, rate.high, rate.upper_95, rate.effective_targets
    assert found == pytest.approx([0.5, 0.16, 0.84, 0.95, 2.0])
    assert rate.is_mostly_prior


def test_clear_moons_round_30_of_50_planets_are_60_percent():
    ranges = [RadiusRange(1.0, 2.0, one, 0.0, 0.9) for one in [40.0] * 30 + [-40.0] * 20]
    assert rate_of((1.0, 2.0), ranges).median == pytest.approx(beta.median(31, 21), abs=0.003)


def test_exact_bayes_factors_of_3000_targets_give_the_rate():
    """Each measures a moon's known signal, of any S/N from 0.5 to 10, in unit noise."""
    rng = np.random.default_rng(24)
    snr = np.exp(rng.uniform(np.log(0.5), np.log(10), 3000))
    measured = snr * (np.arange(3000) < 600) + rng.normal(size=3000)
    ranges = [RadiusRange(1.0, 2.0, one, 0.0, 0.5) for one in snr * measured - snr**2 / 2]
    assert rate_of((1.0, 2.0), ranges).median == pytest.approx(0.2, abs=0.02)


def identity(name, period=100.0, t0=50.0, axis="bkjd", path=None, **more):
    planet = {"name": name, "period": period, "t0": t0, "duration": 0.3}
    config = {"data": [{"path": path or name}], "truth": more.pop("truth", None)}
    return identity_of({"planet": planet, "config": config, "time_system": axis} | more)


@pytest.mark.parametrize(
    ("first", "second", "planets"),
    [
        ({}, {"period": 100.001, "t0": 2454833 + 350.01, "axis": "bjd"}, 1),
        ({}, {"t0": 60.0}, 2),
        ({"identifiers": {"kic": 1}}, {"identifiers": {"kic": 2}}, 2),
        ({"identifiers": {"kic": 1}}, {"identifiers": {"kic": 1}, "axis": None}, 1),
        ({"identifiers": {"kic": 1}}, {"identifiers": {"kic": 1}, "period": 130.0}, 2),
        ({"axis": None}, {"axis": None}, 2),
        ({"axis": None}, {"axis": None, "path": "a"}, 1),
        ({"truth": {"r_moon": 0}}, {"truth": {"r_moon": 0}}, 2),
    ],
)
def test_a_planet_is_known_by_its_star_and_its_ephemeris(first, second, planets):
    assert len(same_planets([identity("a", **first), identity("b", **second)])) == planets


def test_nine_variants_of_a_planet_count_once_and_the_vetted_one_stands_for_them():
    ranges = (RadiusRange(1.0, 4.0, 9.0, 0.0, 0.9),) * 4
    variants = [
        members.Member(f"v{n}", "", None, ranges, identity=identity(f"v{n}"), is_vetted=n == 5)
        for n in range(9)
    ]
    found = occurrence_of(variants)
    assert [member.target for member in found.counted] == ["v5"]
    assert len(found.left_out[members.REPEATED]) == 8


@pytest.mark.parametrize(("best", "is_limit"), [(4.0, True), (30.0, False)])
def test_a_share_is_claimed_only_where_moons_show(best, is_limit):
    ranges = [(RadiusRange(1.0, 4.0, one, -1.0, 0.4),) * 4 for one in [best, *[-1.6] * 15]]
    found = occurrence_of([members.Member("name", "folder", None, own) for own in ranges])
    assert sentence(found).startswith("Fewer than") == is_limit


def both(ln_bayes):
    return dict.fromkeys(("linear", "free"), Estimate(ln_bayes, 0.3))


def test_the_report_says_who_counts(tmp_path):
    write_screened(tmp_path, "plain")
    write_screened(tmp_path, "large moon", 500.0, doubts=("Too high.",), inverted=both(40.0))
    write_finished(tmp_path, "fitted", "no_moon", -1.0)
    write_finished(tmp_path, "step", "suspect", 9.0, ["flux_step"])
    write_screened(tmp_path, "noisy", 9.0, inverted=both(8.0))
    write_screened(tmp_path, "faint", doubts=("Too faint.",))
    write_screened(tmp_path, "starless", radius_ranges=())
    evidences = both(-1.0) | {"linear": Estimate(90.0, 1.0)}
    write_screened(tmp_path, "pulled", ln_bayes_of_timing=95.0, evidences=evidences)
    listed = make_screen_summary("binary") | {"notes": [f"binary {LISTED_AS_FALSE}"]}
    write_json(write_screened(tmp_path, "binary") / "screen.json", listed)
    unequal = make_screen_summary("unequal") | {"eclipses": {"is_binary": True}}
    write_json(write_screened(tmp_path, "unequal") / "screen.json", unequal)
    write_report(tmp_path)

    found = json.loads((tmp_path / "report/occurrence.json").read_text())
    assert found["left_out"] == {
        members.SUSPECT: ["step"],
        members.NOISE: ["noisy"],
        members.DOUBT: ["faint"],
        members.NO_STAR: ["starless"],
        members.HELD_TO_A_LINE: ["pulled"],
        members.FALSE_POSITIVE: ["binary"],
        members.BINARY: ["unequal"],
    }
    assert found["sentence"].startswith("Unvetted: ")
    assert "3 planets, from 10 targets" in found["sentence"]
    assert "in 1 target." in found["caveat"]
    heading, *rows = csv.reader((tmp_path / "report/occurrence.csv").read_text().splitlines())
    assert " ".join(heading) == (
        "r_moon_earth_min r_moon_earth_max median low high upper_95 effective_targets"
    )
    assert [row[:2] for row in rows] == [["0.5", "1"], ["1", "2"], ["2", "4"], ["1", "4"]]
    assert [float(row[-1]) for row in rows] == pytest.approx([0.6, 1.2, 2.4, 1.2])
