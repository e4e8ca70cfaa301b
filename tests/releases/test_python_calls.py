"""The Python calls of 0.1.0 and 0.2.0 keep their arguments and their answers.

These tests pass on the source of 0.2.0 too, which gave the numbers here.
"""

import inspect
from dataclasses import asdict, replace
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import pandora_survey
from pandora_survey import PARAMETERS, Likelihood, System, compat, load_problem, load_results
from tests.support.tiny_targets import write_target

FIXTURES = Path(__file__).parents[1] / "fixtures"
VALUES = {
    "R_star": 6.957e8, "u1": 0.41, "u2": 0.26, "per_bary": 365.25, "t0_bary": 11.0, "a_bary": 215,
    "b_bary": 0.3, "ecc_bary": 0.1, "w_bary": 30, "r_planet": 0.1, "r_moon": 0.035,
    "M_planet": 1.9e27, "M_moon": 1e26, "per_moon": 1.28, "tau_moon": 0.4, "Omega_moon": 20,
    "i_moon": 80, "ecc_moon": 0.2, "w_moon": 40,
}  # fmt: skip
TIME = np.array([10.75, 11.0, 11.2])
SIGNATURES = {
    "Likelihood": "time flux flux_err exposure=0.0",
    "Likelihood.__call__": "self rows",
    "System.light_curve": "self time exposure=0.0",
    "System.coordinates": "self time",
    "load_problem": "target model=moon offline=False",
    "load_results": "folder target=None",
    "compat.create_occult_cache": "u1 u2 dim",
    "compat.helpers.ld_convert": "q1 q2",
    "compat.helpers.ld_invert": "u1 u2",
    "compat.time": "params",
    "compat.time.grid": "self",
    "compat.moon_model": "params",
    "compat.moon_model.light_curve": "self time",
    "compat.moon_model.coordinates": "self time",
    "compat.moon_model.video": "self time limb_darkening=True teff=6000 planet_color=black "
    "moon_color=black ld_circles=100",
    "compat.pandora": "u1 u2 R_star per_bary a_bary r_planet b_bary w_bary ecc_bary t0_bary "
    "t0_bary_offset M_planet r_moon per_moon tau_moon Omega_moon i_moon ecc_moon w_moon M_moon "
    "epoch_distance supersampling_factor occult_small_threshold hill_sphere_threshold "
    "numerical_grid time cache=None",
}


def test_the_names_are_still_exported():
    names = "PARAMETERS Likelihood System load_problem load_results"
    assert set(pandora_survey.__all__) >= set(names.split())
    names = "create_occult_cache helpers model_params moon_model pandora time"
    assert set(compat.__all__) >= set(names.split())
    assert tuple(VALUES) == PARAMETERS


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_order_and_defaults_and_new_ones_are_optional(name):
    released = [word.partition("=")[::2] for word in SIGNATURES[name].split()]
    signature = inspect.signature(attrgetter(name)(pandora_survey))
    for (word, default), today in zip(released, signature.parameters.values(), strict=False):
        assert today.name == word
        assert not default or str(today.default) == default
    signature.bind(**{word: None for word, default in released if not default})
    signature.bind(**{word: None for word, _ in released})


def test_system_and_likelihood():
    system = System(**VALUES)
    assert asdict(system).items() >= VALUES.items()
    assert System(**asdict(system)) == replace(system, r_moon=0.035)
    assert hash(system) == hash(System(**VALUES))
    total, planet, moon = curve = system.light_curve(TIME, 30 / 1440)
    assert (curve.total, curve.planet, curve.moon) == (total, planet, moon)
    np.testing.assert_allclose(
        [planet, moon],
        [[0.99660457, 0.98807373, 0.9907214], [1.0, 0.99852428, 0.99962401]],
        atol=1e-7,
    )
    np.testing.assert_allclose(
        system.coordinates(11.1), [0.39054456, 0.30524505, 0.38567131, 0.20128621], atol=1e-7
    )
    ln_l = Likelihood(TIME, total + 1e-4, 1e-4, 30 / 1440)
    row, expected = list(VALUES.values()), -3 * (0.5 + np.log(1e-4 * np.sqrt(2 * np.pi)))
    assert [ln_l(row), *ln_l([row, row])] == pytest.approx([expected] * 3, abs=0.03)
    with pytest.raises(ValueError, match="r_planet"):
        replace(system, r_planet=-1)


def test_compat():
    params = compat.model_params()
    grid = {"epochs": 2, "epoch_duration": 0.4, "cadences_per_day": 5, "epoch_distance": 365.25}
    for name, value in (VALUES | grid | {"t0_bary_offset": 0.01}).items():
        setattr(params, name, value)
    time, model = compat.time(params).grid(), compat.moon_model(params)
    np.testing.assert_allclose(time, [10.8, 11.2, 376.05, 376.45])
    total, planet, moon = model.light_curve(time)
    np.testing.assert_allclose(total, [0.99080593, 0.99010814, 0.99038047, 0.98980715], atol=1e-7)
    arguments = SIGNATURES["compat.pandora"].split()[:-2]
    found = compat.pandora(*(getattr(params, name) for name in arguments), time)
    np.testing.assert_array_equal(found, [planet, moon, total, *model.coordinates(time)])


def test_problem(tmp_path):
    problem = load_problem(str(write_target(tmp_path)), "moon", offline=True)
    assert problem.names == ["b_bary", "tau_moon", "r_moon", "r_planet"]
    assert problem.periodic == [0, 1]
    values = problem.prior_transform(cube=[0.25, 0.2, 0.25, 0.5])
    np.testing.assert_allclose(values, [0.25, 0.8, 0.01, 0.1])
    assert problem.log_likelihood(values=[0.3, 0.2, 0.01, 0.1]) == pytest.approx(535.08, abs=0.5)


@pytest.mark.parametrize(("version", "name"), [(1, "tiny"), (2, "pulled")])
def test_results(version, name):
    results = load_results(folder=str(FIXTURES / f"results_v{version}"), target=name)
    assert (results.folder.name, results.summary["target"], results.fitted) == (name, name, True)
    assert results.samples().colnames == results.samples(model="moon").colnames
    assert "r_moon" in set(results.samples().colnames) - set(results.samples("planet").colnames)
    points = results.light_curve()
    assert " ".join(points.colnames).startswith("time flux flux_err trend window epoch dataset")
    for epoch in set(points["epoch"].tolist()):
        own, best = points[points["epoch"] == epoch], results.best("moon", None, epoch)
        exposure = results.summary["data"]["datasets"][0]["exposure"]
        flux = best.light_curve(own["time"], exposure).total
        np.testing.assert_allclose(flux, own["moon_model"], atol=1e-6)
    assert results.best(model="planet", band=None, epoch=None).r_moon == 0


def test_screened_results():
    results = load_results(FIXTURES / "results_v2" / "lone")
    assert (results.fitted, results.summary) == (False, results.screen)
    assert results.screen_samples()["r_moon"].min() > 0
