import batman
import numpy as np
import pytest

from tests.support.slow_model import paper_system, slow_flux, slow_positions


def random_system(rng):
    ecc = rng.choice([0, rng.uniform(0, 0.05), rng.uniform(0, 0.9)])
    return paper_system(
        per_bary=10 ** rng.uniform(0.5, 3), t0_bary=rng.choice([0, 2455000.0]) + rng.uniform(0, 9),
        a_bary=10 ** rng.uniform(0.3, 2.4) / (1 - ecc), b_bary=rng.uniform(0, 1.1), ecc_bary=ecc,
        w_bary=rng.uniform(0, 360), per_moon=10 ** rng.uniform(-0.5, 2), tau_moon=rng.random(),
        Omega_moon=rng.uniform(0, 360), i_moon=rng.uniform(60, 120), M_moon=rng.uniform(0, 1e27),
        ecc_moon=rng.choice([0, rng.uniform(0, 0.99)]), w_moon=rng.uniform(0, 360),
    )  # fmt: skip


def test_coordinates_equal_bisected_orbits():
    rng = np.random.default_rng(1)
    for _ in range(100):
        system = random_system(rng)
        time = system.t0_bary + system.per_bary * rng.uniform(-2, 2, 9)
        expected = np.array([slow_positions(system, t)[:4] for t in time]).T
        np.testing.assert_allclose(system.coordinates(time), expected, rtol=0, atol=2e-8)


def test_no_dip_is_skipped_at_any_epoch():
    rng = np.random.default_rng(2)
    for _ in range(150):
        s = random_system(rng)
        near = np.sinh(np.linspace(-6, 6, 1500)) / np.sinh(6) / 2
        time = s.t0_bary + s.per_bary * (rng.integers(-5, 5) + near)
        flux = s.light_curve(time).total
        px, py, mx, my = s.coordinates(time)
        over = (np.hypot(px, py) < 0.999 + s.r_planet) | (np.hypot(mx, my) < 0.999 + s.r_moon)
        # Every point over the star but undimmed must be behind it; a few dimmed ones are checked.
        checked = [*np.flatnonzero(over & (flux == 1))[::7], *np.flatnonzero(flux < 1)[::97]]
        expected = [slow_flux(s, t) for t in time[checked]]
        np.testing.assert_allclose(flux[checked], expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("a_bary", [3, 5, 12, 30, 100, 300])
@pytest.mark.parametrize("ecc", [0, 0.01, 0.2, 0.6, 0.9])
def test_planet_alone_equals_batman(a_bary, ecc):
    rng = np.random.default_rng(a_bary)
    time = np.sinh(np.linspace(-6, 6, 4001)) / np.sinh(6) * 5 - 30
    for w in rng.uniform(0, 360, 6):
        distance = a_bary * (1 - ecc**2) / (1 + ecc * np.sin(np.radians(w)))
        b, k = rng.uniform(0, min(1.1, 0.9 * distance)), rng.uniform(0.01, 0.25)
        params = batman.TransitParams()
        params.t0, params.per, params.rp, params.a, params.ecc, params.w = 0, 10, k, a_bary, ecc, w
        params.inc = np.degrees(np.arccos(b / distance))
        params.u, params.limb_dark = [0.4089, 0.2556], "quadratic"
        system = paper_system(
            t0_bary=0, per_bary=10, a_bary=a_bary, b_bary=b, ecc_bary=ecc, w_bary=w, r_planet=k,
            r_moon=0, M_moon=0,
        )  # fmt: skip
        flux, model = system.light_curve(time).total, batman.TransitModel(params, time)
        expected = model.light_curve(params)
        # batman solves Kepler's equation to 1e-7 rad only, which can cost it several ppm.
        # Where it differs, it is given the bisected orbit's distance and must then agree.
        for index in np.flatnonzero(abs(flux - expected) > 1e-7):
            assert ecc > 0
            model.ds[index] = np.hypot(*slow_positions(system, time[index])[:2])
        np.testing.assert_allclose(flux, model.light_curve(params), rtol=0, atol=1e-7)


def test_a_vanishing_eccentricity_changes_nothing():
    time = np.linspace(10.5, 11.5, 500)
    circular = paper_system(w_moon=70).light_curve(time).total
    barely = paper_system(w_moon=70, ecc_moon=1e-9, ecc_bary=1e-9).light_curve(time).total
    np.testing.assert_allclose(barely, circular, rtol=0, atol=1e-9)
