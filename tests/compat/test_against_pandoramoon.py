"""Run with `pytest -m validation -s tests/compat` to see the largest differences."""

import inspect
import itertools

import numpy as np
import pytest

from pandora_survey import compat

pytestmark = pytest.mark.validation


@pytest.fixture(scope="module")
def theirs():
    return pytest.importorskip("pandoramoon")


def random_values(random):
    draw = random.uniform
    period, mass = 10 ** draw(1.3, 2.8), 10 ** draw(26, 28)
    u1, u2 = compat.helpers.ld_convert(draw(), draw())
    return {
        "R_star": draw(4e8, 1.4e9), "u1": u1, "u2": u2, "per_bary": period,
        "a_bary": 215 * (period / 365) ** (2 / 3) * draw(0.6, 1.4), "b_bary": draw(0, 1.1),
        "ecc_bary": draw(0, 0.6) * random.integers(2), "w_bary": draw(0, 360),
        "t0_bary": draw(0, 2000), "t0_bary_offset": draw(-0.1, 0.1), "M_planet": mass,
        "r_planet": draw(0.02, 0.15), "r_moon": draw(0.003, 0.05), "M_moon": mass * draw(0, 0.2),
        "per_moon": period * 10 ** draw(-2.7, 0), "tau_moon": draw(), "Omega_moon": draw(0, 360),
        "i_moon": draw(0, 180), "ecc_moon": draw(0, 0.8) * random.integers(2),
        "w_moon": draw(0, 360), "epochs": 3, "epoch_duration": 3.0, "cadences_per_day": 100,
        "epoch_distance": period + draw(-0.05, 0.05), "occult_small_threshold": 1e-8,
        "hill_sphere_threshold": draw(0.5, 1.5),
    }  # fmt: skip


def test_random_systems_agree(theirs, params):
    random = np.random.default_rng(1)
    places, fluxes = [], []
    for _ in range(1000):
        values = random_values(random)
        time = theirs.time(params(theirs, **values)).grid()
        old, new = (package.moon_model(params(package, **values)) for package in (theirs, compat))
        px, py, mx, my = expected = np.array(old.coordinates(time))
        near = np.minimum(np.hypot(px, py), np.hypot(mx, my)) < 3
        places.append(abs(new.coordinates(time) - expected)[:, near].max(initial=0))
        apart = np.hypot(px - mx, py - my) > values["r_planet"] + values["r_moon"]
        difference = np.subtract(new.light_curve(time), old.light_curve(time))
        fluxes.append(1e6 * abs(difference)[:, apart].max(initial=0))
    print(f"\ncoordinates {max(places):.1e}; ppm {np.percentile(fluxes, [50, 99, 100]).round(2)}")
    assert max(places) < 1e-6
    assert max(fluxes) < 3


def test_time_grids_agree(theirs, params):
    for length, rate, factor in itertools.product([0.35, 0.57, 2.3], [10, 48, 100], [1, 3, 7]):
        grid = {"epoch_duration": length, "cadences_per_day": rate, "supersampling_factor": factor}
        old, new = (package.time(params(package, **grid)).grid() for package in (theirs, compat))
        np.testing.assert_allclose(new, old, atol=1e-12, rtol=0)


def test_signatures_and_defaults_agree(theirs):
    def arguments(function):
        found = inspect.signature(getattr(function, "py_func", function)).parameters
        return [(name, argument.default) for name, argument in found.items()]

    assert vars(compat.model_params()) == vars(theirs.model_params())
    assert arguments(compat.pandora) == arguments(theirs.pandora)
    assert arguments(compat.moon_model.video) == arguments(theirs.moon_model.video)
