import dataclasses
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest

from pandora_survey import PARAMETERS, System
from tests.support.slow_model import PAPER, paper_system

TIME = np.linspace(10.4, 11.6, 1001)


def test_fields_are_the_parameters_in_order():
    assert tuple(field.name for field in dataclasses.fields(System)) == PARAMETERS


def test_the_two_dips_add_up():
    curve = paper_system(i_moon=90, Omega_moon=0).light_curve(TIME)
    np.testing.assert_allclose(curve.planet + curve.moon - 1, curve.total, rtol=0, atol=1e-15)
    without = paper_system(i_moon=90, Omega_moon=0, r_moon=0).light_curve(TIME)
    np.testing.assert_array_equal(without.total, curve.planet)
    assert curve.moon.min() < 0.999 and curve.total.max() == 1


@pytest.mark.parametrize("exposure", [0, 0.02])
def test_order_and_shape_of_the_times_do_not_matter(exposure):
    system = paper_system(per_moon=20)
    time = np.concatenate([TIME + 365.25 * epoch for epoch in (-3, 0, 2)])
    order = np.random.default_rng(1).permutation(len(time)).reshape(3, -1)
    expected = system.light_curve(time, exposure).total[order]
    np.testing.assert_allclose(
        system.light_curve(time[order], exposure).total, expected, atol=1e-12
    )
    assert system.light_curve([]).total.shape == (0,)
    assert system.coordinates(11.0)[0].shape == ()


def test_threads_do_not_share_working_memory():
    systems = [paper_system(tau_moon=tau) for tau in np.linspace(0, 1, 16)]
    time = np.linspace(10.5, 11.5, 50_000)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda system: system.light_curve(time).total, systems))
    np.testing.assert_array_equal(together, [system.light_curve(time).total for system in systems])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("r_moon", -0.01), ("per_moon", 0), ("ecc_bary", 1), ("M_planet", np.nan), ("u1", 3.5),
        ("t0_bary", np.inf), ("t0_bary", -np.inf), ("b_bary", 300), ("R_star", "big"),
        ("M_moon", 1 * u.M_earth),
    ],
)  # fmt: skip
def test_an_invalid_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        paper_system(**{name: value})


def test_misspelt_names_and_changes_are_refused():
    with pytest.raises(TypeError, match="e_moon"):
        System(**PAPER, e_moon=0.1)
    with pytest.raises(dataclasses.FrozenInstanceError):
        paper_system().r_moon = 0.1


@pytest.mark.parametrize(
    ("time", "exposure", "message"),
    [
        ([1, np.nan], 0, "index 1"),
        (np.ma.masked_equal([1, 2], 1), 0, "masked"),
        ([1, 2] * u.hour, 0, "unit"),
        ([1], -1, "exposure"),
    ],
)
def test_invalid_times_are_refused(time, exposure, message):
    with pytest.raises(ValueError, match=message):
        paper_system().light_curve(time, exposure)
