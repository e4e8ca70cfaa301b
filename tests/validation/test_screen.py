"""The screen's completeness and purity, on simulated planets."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from pandora_survey.problem.points import Points
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.screen.delta_ln_l import squared_snr
from pandora_survey.screen.trial_moons import TrialMoons
from pandora_survey.stages.fit import start_of
from tests.support.commands import kept
from tests.support.drawn_systems import for_each_system, kept_result
from tests.support.mock_planets import MOON, random_planet

pytestmark = pytest.mark.validation
THRESHOLD, CLEAR = 3.0, 8.0
MOONS, MOONLESS = 200, 700
WORTH_LABELLING = 6.0, 40.0  # to leave out other moons that pass can only lower the rate
GAINS = 24.0, 40.0  # half the squared S/N that a moon is given, log-uniformly
LEAST_GAIN = 12.0  # with less, a moon is not worth a fit


def with_random_moon(lone, rng):
    """Any orbit of the default prior, at a radius that makes it just clear; and its cube."""
    moons = TrialMoons(Prior(lone.target, lone.detrended, "moon", 4096), lone.planet)
    cubes = rng.random((6000, len(moons.axes)))
    dips = squared_snr(moons.with_any_ttvs().deltas(cubes)) / 2
    wanted = GAINS[0] * (GAINS[1] / GAINS[0]) ** rng.random()
    if not len(fitting := cubes[abs(dips / wanted - 1) < 0.1]):
        return None
    cube = moons.in_whole_cube(fitting[:1], moons.deltas(fitting[:1]))[0]
    values = moons.prior.values(cube)
    moon = {name: values[name] for name in (*MOON, "M_planet", "R_star")}
    moon["tau_moon"] += (values["t0_bary"] - lone.values["t0_bary"]) / values["per_moon"]
    return replace(lone, moon=moon), cube


def planet_with_moon(number):
    rng, drawn = np.random.default_rng([13, 3, number]), None
    settings = {"preset": "quick", "live_points": 64, "timing": ("auto", "linear")[number % 2]}
    while not drawn:
        drawn = with_random_moon(random_planet(rng, fit=settings), rng)
    return *drawn, rng


def realised_gain(mock):
    """Of the true system over the best planet alone, which can take up most of a close moon."""
    points = Points(mock.detrended, {})
    alone, true = (
        points.whiten(points.flux - mock.planet.profile.flux),
        points.residual(mock.values),
    )
    return (alone @ alone - true @ true) / 2


def screened_and_labelled(number):
    """The label is a quick fit that starts near the true moon, and so does not need the screen."""
    mock, truth, rng = planet_with_moon(number)
    if realised_gain(mock) < LEAST_GAIN:
        return {"label": -np.inf}
    found = mock.screen
    result = {"screen": found.ln_bayes, "passed": bool(found.passes(THRESHOLD)), "label": -np.inf}
    if result["passed"] and not WORTH_LABELLING[0] < found.ln_bayes < WORTH_LABELLING[1]:
        return result
    near = start_of(mock.target, mock.detrended, "moon", 0).moons[:512]
    near[::2] = rng.normal(truth, 0.003, near[::2].shape) % 1
    return result | {"label": mock.fitted("moon", near).ln_z - mock.fitted("planet").ln_z}


def screened_alone(number):
    found = random_planet(np.random.default_rng([13, 4, number])).screen
    return {"screen": found.ln_bayes, "passed": bool(found.passes(THRESHOLD)), "why": found.doubts}


def test_clear_moons_pass(tmp_path):
    trial = partial(kept_result, screened_and_labelled, kept(tmp_path, "screened-moons"))
    clear, drawn = [], MOONS
    while len(clear) < MOONS:
        drawn += 10
        clear = [one for one in for_each_system(trial, drawn) if one["label"] >= CLEAR]
    labels, screens = (np.array([one[key] for one in clear]) for key in ("label", "screen"))
    passed = sum(one["passed"] for one in clear)
    print(
        f"\n{drawn} drawn; {passed} of {len(clear)} pass; {np.sum(labels < 20)} are under 20; "
        f"screen less fit {np.percentile(screens - labels, [5, 50, 95]).round(1)} (5, 50 and 95 %)"
    )
    assert np.mean(labels < 20) >= 0.5
    assert passed >= 0.99 * len(clear)


def test_moonless_planets_do_not(tmp_path):
    trial = partial(kept_result, screened_alone, kept(tmp_path, "screened-alone"))
    passed = [one for one in for_each_system(trial, MOONLESS) if one["passed"]]
    print(f"\n{len(passed)} of {MOONLESS} pass: {passed}")
    assert len(passed) <= 0.003 * MOONLESS
