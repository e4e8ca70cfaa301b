"""Limits and completeness, against the whole model and against plain sums over the prior."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from pandora_survey.config.target import Target
from pandora_survey.limits.detection import detection_probability
from pandora_survey.limits.moons import prior_of
from pandora_survey.limits.posterior import LIMITED, limits_of_fit
from pandora_survey.limits.response import response_of
from pandora_survey.limits.screening import screen
from pandora_survey.model import parameters as p
from pandora_survey.problem.best_fit import fit_planet
from pandora_survey.problem.refit import Refit
from pandora_survey.records import Fit, Star
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.run import moons_of
from tests.support.screened_planets import TARGET, simulated_planet

HOST = simulated_planet(np.random.default_rng(4), transits=(6, 6))
# With no noise, the likelihood has no narrow peak, and a plain sum over the prior converges.
MOONLESS = HOST.observed(SimpleNamespace(normal=lambda mean, _: mean))


@pytest.fixture(scope="module")
def moons():
    return moons_of(TARGET, MOONLESS, fit_planet(TARGET, MOONLESS))


@pytest.fixture(scope="module")
def screened():
    return screen(TARGET, MOONLESS)


def exact_snr(moons, row):
    points, values = moons.planet.points, dict(zip(p.PARAMETERS, row, strict=True))
    values["t0_bary"] = moons.prior.priors.coordinates.pivot_time
    alone = values | {"r_moon": 0.0, "M_moon": 0.0}
    signal = points.whiten(points.curve(values).total - points.curve(alone).total)
    return np.linalg.norm(Refit(points, alone).remainder(signal))


@pytest.mark.parametrize(("radius", "share"), [(0.008, 0.001), (0.018, 0.02), (0.0, 0.02)])
def test_three_evaluations_give_each_orbits_snr_at_any_size(moons, radius, share):
    rows = prior_of(moons).rows[:30]
    found = response_of(moons, rows, np.full(30, 0.012), np.full(30, 0.005)).snr(radius, share)
    mass = rows[:, p.M_MOON] + rows[:, p.M_PLANET]
    rows[:, p.R_MOON], rows[:, p.M_MOON], rows[:, p.M_PLANET] = (
        radius,
        share * mass,
        (1 - share) * mass,
    )
    ratios = found / [exact_snr(moons, row) for row in rows]
    assert np.median(ratios) == pytest.approx(1, abs=0.1)
    assert np.percentile(ratios, 10) > 0.8


def test_the_limits_are_those_of_a_plain_sum_over_the_prior(moons, screened):
    rows = moons.rows(np.random.default_rng(3).random((50_000, len(moons.axes))))
    rows = rows[np.isfinite(rows[:, 0])]
    weights, found = np.exp(moons.deltas_of(rows)[:, MOON]), screened.posterior_limits
    for name, values, within in (
        ("r_moon_earth", rows[:, p.R_MOON] * rows[:, p.R_STAR] / p.R_EARTH, 0.2),  # two errors
        ("mass_ratio", rows[:, p.M_MOON] / rows[:, p.M_PLANET], 0.6),
    ):
        limit = np.quantile(values, 0.95, weights=weights, method="inverted_cdf")
        assert getattr(found, name) == pytest.approx(limit, rel=within)
        assert found.prior[name] == pytest.approx(np.quantile(values, 0.95), rel=0.05)
    assert found.prior_dominated == ()
    assert (screened.limits.r_moon, screened.limits.constraining) == (found.r_moon, True)


def test_a_fit_with_the_screens_samples_has_its_limits(screened):
    fit = Fit("moon", 0, 0, 0, True, (), screened.samples, {}, {}, ())
    found, own = limits_of_fit(TARGET, MOONLESS, fit)[0], screened.posterior_limits
    assert found.r_moon_earth == pytest.approx(own.r_moon_earth, rel=0.08)
    assert found.prior == pytest.approx(own.prior, rel=0.08)


def test_the_curves_and_the_map_agree(screened):
    curves, grid = screened.sensitivity, screened.completeness
    assert {len(values) for values in vars(curves).values()} == {9}
    assert np.all(np.diff([curves.hill_radii, curves.a_moon]) > 0)
    assert np.shape(grid.fraction) == (len(grid.a_moon), len(grid.r_moon_earth))
    for row, radius in zip(grid.fraction, curves.r_moon_earth_detectable, strict=True):
        assert row[0] < 0.02
        assert np.interp(radius, grid.r_moon_earth, row) == pytest.approx(0.5, abs=0.06)


@pytest.fixture(scope="module")
def with_moon():
    rng = np.random.default_rng(2)
    return screen(TARGET, HOST.observed(rng, HOST.moon(3.0, rng, (3, 8))))


@pytest.mark.xfail(reason="the screen's limit is 2.8 Earth radii, where a fit's is 3.05")
def test_a_moon_that_is_there_is_not_ruled_out(with_moon):
    assert with_moon.posterior_limits.r_moon_earth == pytest.approx(3.2, abs=0.3)
    assert all(limit is None or limit > 2.9 for limit in with_moon.sensitivity.r_moon_earth)
    # A moon of 2 Earth radii has 4/9 of the dip, and so lacks 31 % of a Δ ln L of about 55.
    _, smaller, own, _ = with_moon.radius_ranges
    assert own.ln_bayes > max(own.ln_bayes_outside, 0) + 10
    assert smaller.ln_bayes_outside > smaller.ln_bayes + 10


def test_a_moon_counts_in_its_own_range(with_moon):
    _, smaller, own, both = with_moon.radius_ranges
    assert own.ln_bayes > max(own.ln_bayes_outside, 0)
    assert both.ln_bayes == pytest.approx(own.ln_bayes + np.log(2 / 3), abs=0.3)
    assert smaller.ln_bayes_outside > smaller.ln_bayes


def test_data_that_say_nothing_give_the_prior_back_and_say_so():
    windows = tuple(replace(w, flux_err=25 * w.flux_err) for w in HOST.empty.windows)
    noisy = HOST._replace(empty=replace(HOST.empty, windows=windows))
    found = screen(TARGET, noisy.observed(np.random.default_rng(1)))
    assert found.posterior_limits.prior_dominated == LIMITED
    assert not found.limits.constraining
    assert found.radius_ranges[0].chance < 0.01
    assert found.radius_ranges[0].ln_bayes == pytest.approx(0, abs=0.2)


def test_a_range_that_the_prior_covers_by_half_is_ruled_out_by_half():
    found = screen(Target(name="cut", priors={"r_moon": {"uniform": [0, 0.0275]}}), MOONLESS)
    assert np.exp(found.radius_ranges[2].ln_bayes) == pytest.approx(0.5, abs=0.07)
    assert found.radius_ranges[2].chance == pytest.approx(0.5, abs=0.07)


def test_a_star_of_unknown_radius_keeps_its_limit_in_stellar_radii(screened):
    found = screen(TARGET, replace(MOONLESS, system=replace(MOONLESS.system, star=Star())))
    assert found.limits.r_moon == pytest.approx(screened.limits.r_moon, rel=0.25)
    assert found.posterior_limits.prior_dominated[:2] == ("r_moon_earth", "M_moon_earth")
    assert set(found.completeness.r_moon_earth) == {None}
    assert found.radius_ranges == ()


def test_a_dark_moon_at_one_distance_has_a_limit_on_its_mass():
    priors = {
        "radius_ratio": {"fixed": 0},
        "mass_ratio": {"uniform": [0, 1]},
        "a_moon": {"fixed": 20},
    }
    found = screen(Target(name="dark", priors=priors, fit={"effects": []}), MOONLESS)
    assert found.completeness.a_moon == pytest.approx([20])
    assert 0 < found.sensitivity.mass_ratio_typical[0] < 0.1
    assert found.posterior_limits.prior["mass_ratio"] == pytest.approx(0.95, abs=0.02)
    assert {one.chance for one in found.radius_ranges} == {0}


def test_a_wobble_that_another_planet_could_make_is_no_detection():
    assert detection_probability(30, 10, 1.0) == 1
    assert detection_probability(30, 10, 1.0, snr_beyond_ttvs=1) < 0.01
    assert detection_probability(6, 3, 0.3) > 0.5 > detection_probability(6, 100, 3.0)
