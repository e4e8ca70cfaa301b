import numpy as np
import pytest

from pandora_survey import System
from pandora_survey.config.simulation import Population
from pandora_survey.errors import InputError
from pandora_survey.simulation.population import draw_member, which_have_moons
from pandora_survey.simulation.target_file import folded
from tests.support.simulations import SYSTEM


@pytest.mark.parametrize("seed", range(24))
def test_folded_truth_gives_the_same_light_curve(seed):
    random = np.random.default_rng(seed)
    angles = {name: random.uniform(-400, 400) for name in ("Omega_moon", "i_moon", "w_moon")}
    others = {"tau_moon": random.uniform(-2, 2), "b_bary": random.uniform(-0.8, 0.8)}
    system = System(**SYSTEM | angles | others | {"ecc_moon": 0.3 * (seed % 2)})
    truth, time = folded(system), np.linspace(10.4, 11.6, 200)
    np.testing.assert_allclose(
        System(**truth).light_curve(time), system.light_curve(time), atol=1e-8
    )
    assert -90 <= truth["Omega_moon"] < 90 and 0 <= truth["i_moon"] <= 180
    assert 0 <= truth["tau_moon"] < 1 and truth["b_bary"] >= 0
    assert truth["ecc_moon"] or truth["w_moon"] == 0


def test_drawn_moons_are_possible():
    settings = Population(planets=1, period=(20, 500), radius_earth=(2, 14))
    random = np.random.default_rng(1)
    for _ in range(200):
        s = draw_member(settings, True, random).system
        star = 4 * np.pi**2 * (s.a_bary * s.R_star) ** 3 / 6.6743e-11 / (s.per_bary * 86400) ** 2
        mass = s.M_planet + s.M_moon
        a = (6.6743e-11 * mass * (s.per_moon * 86400 / 2 / np.pi) ** 2) ** (1 / 3) / s.R_star
        assert a > 2.44 * s.r_moon * (s.M_planet / s.M_moon) ** (1 / 3)
        assert s.r_planet + s.r_moon < a < 0.5 * s.a_bary * (s.M_planet / 3 / star) ** (1 / 3)
        assert 0 < s.r_moon <= s.r_planet and s.M_moon < s.M_planet
        assert 20 <= s.per_bary <= 500 and 0.69 < star / 1.989e30 < 1.21


@pytest.mark.parametrize(("fraction", "moons"), [(0, 0), (0.3, 3), (0.25, 3), (1, 10)])
def test_the_fraction_with_moons_is_exact(fraction, moons):
    settings = Population(planets=10, moon_fraction=fraction)
    assert sum(which_have_moons(settings, np.random.default_rng(1))) == moons


def test_impossible_population_is_refused():
    settings = Population(planets=1, radius_earth=(1, 1), moon_radius_earth=(2, 3))
    with pytest.raises(InputError, match="no possible system"):
        draw_member(settings, True, np.random.default_rng(1))
