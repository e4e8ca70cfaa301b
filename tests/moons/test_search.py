import numpy as np
import pytest

from pandora_survey.config.target import Target
from pandora_survey.model.moon import each_moon
from pandora_survey.moons import beyond_screen
from pandora_survey.prediction.passages import passage
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.problem.points import Points
from pandora_survey.records import Assessment
from pandora_survey.report.moons import moon_sentences, tide_sentences
from pandora_survey.results import container, layout
from pandora_survey.results.hashing import plain
from pandora_survey.results.moons import describe_moons
from pandora_survey.results.provenance import provenance_of
from tests.support.mock_planets import Mock
from tests.support.moon_systems import searched

INNER = {"r_moon": 0.018, "M_moon": 3e25, "per_moon": 3.3, "tau_moon": 0.4, "Omega_moon": 4.0}
INNER |= {"i_moon": 88.0}
OUTER = {"r_moon_2": 0.015, "M_moon_2": 1.8e25, "per_moon_2": 13.7, "tau_moon_2": 0.15}
OUTER |= {"Omega_moon_2": -10.0, "i_moon_2": 94.0}


def observed(moons):
    """The mock's own noise, under the flux of these moons."""
    mock = Mock(5, 200.0, r_planet=0.1, noise=1.1e-4, durations=2.5)
    points = Points(mock.detrended, {})
    flux = points.flux - points.model(mock.values) + points.model(mock.values | moons)
    return mock.target, points.with_flux(flux).detrended


@pytest.fixture(scope="module")
def two():
    target, detrended = observed(INNER | OUTER)
    return target, detrended, *searched(detrended, target)


def described(target, detrended, screen, further):
    found = describe_moons(screen.ln_bayes, screen.samples, further, detrended)
    return plain(found | {"star": detrended.system.star, "config": target})


@pytest.mark.xfail(reason="the search can settle on an orbit where a moon is 18 % too large")
def test_two_moons_have_their_radii(two):
    inner, outer = sorted(described(*two)["moons"], key=lambda moon: moon["a_moon"])
    assert (inner["r_moon"], outer["r_moon"]) == pytest.approx((0.018, 0.015), rel=0.1)


def test_two_moons_are_found_at_their_separations(two):
    summary = described(*two)
    inner, outer = sorted(summary["moons"], key=lambda moon: moon["a_moon"])
    assert (inner["a_moon"], outer["a_moon"]) == pytest.approx((9.2, 23.9), rel=0.15)
    assert summary["moons"][0]["ln_bayes"] == two[2].ln_bayes
    assert summary["moons"][1]["ln_bayes"] > 20 > 4.6 > summary["further_moon"]["ln_bayes"]
    assert summary["beside_moons"] == []
    assert moon_sentences(summary)[0].startswith("2 moons")
    assert outer["precession"]["matters"]
    assert len(tide_sentences(summary)) == 1


def test_the_joint_fit_is_stored_with_the_verdict(two, tmp_path):
    target, detrended, _, further = two
    assessment = Assessment(40.0, 0.1, "candidate", further_moons=further)
    contents = layout.pack_result(detrended, {"moon": further.fit}, assessment, {})
    container.write(tmp_path / "result.fits", contents, provenance_of(target, "a", "b"))
    read = layout.unpack_assessment(container.read(tmp_path / "result.fits")[0])
    assert read.joint_fit.best == further.fit.best
    assert read.further_moons.limits == further.limits
    np.testing.assert_equal(read.joint_fit.samples, further.fit.samples)


def test_a_prediction_spans_both_moons_dips(two):
    best = two[3].fit.best
    centres = best["t0_bary"] + best["per_bary"] * np.arange(4)
    found = passage(best, centres, np.zeros(4), None)
    time = centres[:, None] + np.linspace(-2, 2, 4001)
    places = np.hypot(*system_of(best).positions(time)[1:].swapaxes(0, 1))
    radii = np.array([moon["r_moon"] for moon in each_moon(best)])
    on_star = np.where((places < 1 + radii[:, None, None]).any(axis=0), time, np.nan)
    np.testing.assert_allclose(
        found.moon, [np.nanmin(on_star, 1), np.nanmax(on_star, 1)], atol=2e-3
    )


def test_one_moon_stays_one_and_limits_the_next():
    target, detrended = observed(INNER)
    summary = described(target, detrended, *searched(detrended, target))
    assert [moon["r_moon"] for moon in summary["moons"]] == pytest.approx([0.018], rel=0.1)
    assert summary["further_moon"]["posterior_limits"]["r_moon"] < 0.03
    assert moon_sentences(summary)[0].startswith("No further moon")


@pytest.mark.parametrize(
    ("keys", "count"), [({"fit": {"moons": 1}}, 1), ({"vetting": {"threshold": 1e4}}, 0)]
)
def test_nothing_is_searched_below_the_threshold_or_if_one_is_enough(two, monkeypatch, keys, count):
    monkeypatch.delattr("pandora_survey.moons.run._first_moon")
    target, (detrended, screen) = Target(name="mock", **keys), two[1:3]
    summary = described(target, detrended, screen, beyond_screen(target, detrended, screen))
    assert (len(summary["moons"]), summary["further_moon"]) == (count, None)
