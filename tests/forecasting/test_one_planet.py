import numpy as np
import pytest
from astropy import units as u

from pandora_survey import System, forecast, search
from pandora_survey.config.telescope import load_telescope
from pandora_survey.forecasting import one_planet
from pandora_survey.forecasting.plan import plan_of
from pandora_survey.forecasting.tides import heaviest_survivor

PLANET = {"period": 100.0, "duration_hours": 8.6, "depth_ppm": 4200, "mass_earth": [40, 1]}
STAR = {"radius": [1, 0.01], "mass": [1, 0.02], "teff": 5772, "magnitudes": {"V": 11}}


def summary(telescope=None, **keys):
    return forecast(None, telescope, **{"planet": PLANET, "star": STAR} | keys).summary[0]


def radius(telescope=None, **keys):
    return summary(telescope, **keys)["r_moon_earth_detectable"]


@pytest.fixture(scope="module")
def screened():
    """Five transits in white noise."""
    geometry = {"a_bary": 90.7, "b_bary": 0.3, "r_planet": 0.06, "u1": 0.4, "u2": 0.2}
    system = System(R_star=6.957e8, per_bary=100, t0_bary=2_460_000, **geometry)
    time = (2_460_000 + 100 * np.arange(5)[:, None] + np.arange(-70, 70) / 48).ravel()
    flux = system.light_curve(time, 1 / 48).total
    flux += np.random.default_rng(3).normal(0, 1e-4, len(time))
    keys = {"planet": PLANET | {"t0": 2_460_000}, "star": STAR, "fit": {"effects": ["ttv"]}}
    return search((time, flux, 1e-4 + 0 * time), until="screen", offline=True, **keys)


def test_it_is_what_a_screen_of_such_data_measures(screened):
    found = summary(transits=5, noise_ppm=100, cadence=30 * u.min)
    measured = screened.summary["sensitivity"]
    assert found["noise_ppm_per_hour"] == pytest.approx(100 / np.sqrt(2))
    for key in ("a_moon", "r_moon_earth_detectable"):
        assert found["curve"][key] == pytest.approx(measured[key], rel=0.12)


def test_a_further_visit_adds_to_the_data(screened):
    found = forecast(screened, "jwst").summary[0]
    own = screened.summary["sensitivity"]["r_moon_earth_detectable"]
    assert found["before"]["r_moon_earth_detectable"] == pytest.approx(own, rel=0.03)
    short, *_, long = (np.divide(v["r_moon_earth_detectable"], own) for v in found["visits"])
    assert long.max() < 1 and long.min() < 0.85
    assert long[-1] < short[-1] < 1.03  # a short visit misses a wide moon
    gains = {
        visit["hours"]: sum(np.power(visit["r_moon_earth_detectable"], -4) - np.power(own, -4))
        for visit in found["visits"]
    }
    assert gains[found["hours_needed"]] > 0.75 * max(gains.values())
    assert (found["next_transits_bjd"][0] - 2_459_950) % 100 == pytest.approx(50, abs=0.05)
    with pytest.raises(ValueError, match="stored results take only"):
        forecast(screened, "jwst", planet={"period": 3})


def test_the_radius_goes_as_the_root_of_the_noise():
    quiet, noisy = (radius(transits=6, noise_ppm=ppm, cadence=600) for ppm in (50, 200))
    assert noisy / quiet == pytest.approx(2, rel=0.12)


def test_a_few_windows_stand_for_many_transits(monkeypatch):
    few = summary("kepler", transits=60)["curve"]["r_moon_earth_detectable"]
    monkeypatch.setattr(one_planet, "MOST_WINDOWS", 60)
    whole = summary("kepler", transits=60)["curve"]["r_moon_earth_detectable"]
    assert few == pytest.approx(whole, rel=0.06)


def test_the_stars_noise_a_short_visit_and_gaps_each_cost_something():
    assert radius("plato") > 1.1 * radius({"like": "plato", "stellar_noise": False})
    within, short, long = (radius("jwst", transits=3, hours=hours) for hours in (5, 10, 30))
    assert within > 1.5 * short > 1.5 * 1.03 * long
    unbroken = {"like": "cheops", "visits": {"efficiency": 1}}
    assert radius("cheops", transits=9) > 1.03 * radius(unbroken, transits=9)


def test_years_count_with_the_duty_cycle():
    assert plan_of(load_telescope("kepler")).count(100) == (13, [])
    count, (warning,) = plan_of(load_telescope("roman"), years=1).count(200)
    assert (count, "probability of 43 %" in warning) == (1, True)


def test_tides_keep_the_moon_and_remove_those_of_a_hot_jupiter():
    assert heaviest_survivor(365.25, 1, 1, 0.5) > 0.0123
    assert heaviest_survivor(3.5, 15, 220, 0.5) < 1e-4
    # The widest orbit goes as P^(2/3), and the mass as its 13/2th power.
    ratio = heaviest_survivor(20, 4, 17, 0.5) / heaviest_survivor(10, 4, 17, 0.5)
    assert ratio == pytest.approx(2 ** (13 / 3))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"star": {"radius": 1}}, "no magnitude; give star.magnitudes"),
        ({"star": {"radius": 1, "magnitudes": {"r": 9}}}, "unknown band 'r'"),
        ({"planet": {"period": 9, "duration_hours": 3}}, "give planet.depth_ppm"),
        ({"transits": 2, "years": 1}, "not both"),
        ({"transits": 2.5}, "whole number"),
        ({"hours": 0.02}, "too few points"),
    ],
)
def test_what_is_wrong_is_named(keys, message):
    with pytest.raises(ValueError, match=message):
        summary("jwst", offline=True, **keys)
