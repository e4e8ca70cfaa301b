"""A moon that rivals its planet, against the whole model with the planet refitted by scipy."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from pandora_survey.model import parameters as p
from pandora_survey.problem.best_fit import fit_planet
from pandora_survey.problem.likelihood.predict import row_of
from pandora_survey.screen.delta_ln_l import IMPACT, MOON, RADIUS, squared_snr
from pandora_survey.screen.run import moons_of
from pandora_survey.screen.shape import Fitted, planet_with, shape_of
from pandora_survey.screen.trial_moons import TrialMoons
from tests.support.screened_planets import TARGET, simulated_planet

HOST = simulated_planet(np.random.default_rng(4), transits=(6, 6))
PLANET = HOST.planet | {"b_bary": 0.3}
TWIN = {"R_star": p.R_SUN, "r_moon": 0.6 * PLANET["r_planet"], "M_planet": 1e26, "M_moon": 4e25}
TWIN |= {"per_moon": 0.9, "tau_moon": 0.3, "Omega_moon": 20.0, "i_moon": 60.0}
FREE = {"r_planet": 1e-3, "b_bary": 0.05, "a_bary": 1, "t0_bary": 1e-3, "u1": 0.05, "u2": 0.05}


@pytest.fixture(scope="module")
def moons():
    data = HOST._replace(planet=PLANET).observed(np.random.default_rng(1), TWIN)
    planet = fit_planet(TARGET, data)
    return TrialMoons(moons_of(TARGET, data, planet).prior, planet)


def best_ln_l(points, values):
    def residuals(steps):
        moved = {n: values[n] + unit * x for (n, unit), x in zip(FREE.items(), steps, strict=True)}
        return points.residual(values | moved)

    return -least_squares(residuals, np.zeros(len(FREE)), ftol=1e-6).cost


def test_the_planet_is_told_from_a_close_moon_that_it_had_taken_up(moons):
    fitted, row = moons.planet.values, row_of(moons.planet.values | TWIN)
    assert fitted["r_planet"] > 1.15 * PLANET["r_planet"]
    since = moons.prior.priors.coordinates.pivot_time - PLANET["t0_bary"]
    row[p.TAU_MOON] -= since / TWIN["per_moon"]
    found = moons.deltas_of(row[None])[0]
    exact = best_ln_l(moons.points, PLANET | TWIN) - best_ln_l(moons.points, fitted)
    assert exact > 20
    # The screen's planet has priors and linear limb darkening, and this one neither.
    assert 0.75 * exact < found[MOON] < exact
    assert found[RADIUS] == pytest.approx(PLANET["r_planet"], rel=0.05)
    assert abs(found[IMPACT] - 0.3) < abs(fitted["b_bary"] - 0.3) / 2


def test_no_moon_is_no_signal(moons):
    own = TrialMoons(moons.prior, moons.planet, moons.planet.terms)
    assert squared_snr(own.deltas_of(row_of(moons.planet.values)[None]))[0] < 0.05


def test_a_shape_gives_its_planet_back():
    for impact, *planet in np.random.default_rng(0).uniform(
        [0, 0.06, 0, 0.8], [0.8, 0.09, 0.8, 1.2], (200, 4)
    ):
        fitted = Fitted(0.08, impact, 0.4, 0.25)
        shape = shape_of(fitted, *planet)
        if min(shape[:2]) > 0.3 and max(shape[:2]) < 1.5:
            radius, found, speed = planet_with(fitted, shape)
            expected = planet[0], planet[1] ** 2, planet[2]
            assert (radius, found**2, speed) == pytest.approx(expected, abs=2e-3)
