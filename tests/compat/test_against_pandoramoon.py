"""Run with `pytest -m validation -s tests/compat` to see the largest differences."""

import inspect
import itertools
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest

from pandora_survey import compat
from tests.support.pandoramoon_orbit import separation_on_sky
from tests.support.slow_model import ring_flux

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


def kepler_residual(values, time, places):
    """By how much the pair's separation misses the solution of Kepler's equation."""
    px, py, mx, my = places
    expected = separation_on_sky(SimpleNamespace(**values), time)
    return abs(mx - px + 1j * (my - py) - expected)


def test_random_systems_agree_unless_theirs_is_demonstrably_wrong(theirs, params):
    """Each difference above 1e-6 or 3 ppm is put to an independent calculation."""
    random = np.random.default_rng(1)
    found = defaultdict(list)
    for _ in range(1000):
        values = random_values(random)
        time = theirs.time(params(theirs, **values)).grid()
        old, new = (package.moon_model(params(package, **values)) for package in (theirs, compat))
        px, py, mx, my = places = np.array(new.coordinates(time))
        old_places = np.array(old.coordinates(time))
        near = np.minimum(np.hypot(px, py), np.hypot(mx, my)) < 3
        shift = abs(places - old_places).max(axis=0) * near
        # Their Kepler solver loses accuracy as an eccentric moon falls toward periapsis.
        falling = ((time / values["per_moon"] - values["tau_moon"]) % 1 > 0.5) & (mx < 1e8)
        falling &= values["ecc_moon"] > 0
        found["coordinates"].append(shift[~falling].max(initial=0))
        if falling.any():
            found["coordinates, falling"].append(shift[falling].max())
            assert kepler_residual(values, time, places)[near].max(initial=0) < 1e-9

        planet, moon = (px, py, values["r_planet"]), (mx, my, values["r_moon"])
        comparable = (np.hypot(px - mx, py - my) > planet[2] + moon[2]) & (shift < 1e-6)
        curve = new.light_curve(time)
        ppm = 1e6 * abs(np.subtract(curve, old.light_curve(time))).max(axis=0) * comparable
        found["ppm"].append(ppm.max())
        for k in np.flatnonzero(ppm > 3):
            discs = [(x[k], y[k], radius) for x, y, radius in (planet, moon)]
            exact = ring_flux(values["u1"], values["u2"], *discs)
            found["ppm from the integral, where over 3"].append(1e6 * abs(curve[0][k] - exact))
    for name, sizes in found.items():
        over = np.greater(sizes, 3 if "ppm" in name else 1e-6).sum()
        print(f"\n{name}: median {np.median(sizes):.2g}, most {max(sizes):.2g}", end="")
        print(f", over the bound in {over} of {len(sizes)}")
    assert max(found["coordinates"]) < 1e-6
    assert max(found["ppm from the integral, where over 3"], default=0) < 0.5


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
