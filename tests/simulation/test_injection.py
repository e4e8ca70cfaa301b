"""Where transits are injected, and what they hold."""

from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.errors import InputError
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.simulation.injection import Blemishes, Fractions, Host, Size
from pandora_survey.simulation.injection.strength import (
    distinct_snr,
    points_near_transits,
    whole_snr,
)
from tests.support.made_fits import DURATION, MOON, NOISE, PLANET, flux_of, made_case


@pytest.fixture(scope="module")
def host():
    """Five transits in unbroken data, whose stated errors are half the true ones."""
    case = made_case(lambda time: flux_of(PLANET, time), reach=75)
    curve = replace(case.curve, flux_err=case.curve.flux_err / 2)
    return Host(case.target, curve, case.detrended)


def test_the_mock_planet_is_like_the_real_planet(host):
    time = PLANET["t0_bary"] + np.linspace(-0.5, 0.5, 10_001)
    flux = flux_of(host.planet, time)
    assert 1 - flux.min() == pytest.approx(0.0075, rel=0.01)
    assert np.ptp(time[flux < 1]) == pytest.approx(DURATION, rel=0.002)
    assert host.planet["a_bary"] == pytest.approx(118.8, rel=0.005)  # round the Sun in 150 d


@pytest.mark.parametrize("number", range(3))
def test_a_trial_holds_its_own_transits_and_none_of_the_real_ones(host, number):
    trial = host.trial(None, number)
    curve = trial.light_curve(host.curve)
    quiet = curve.flux / flux_of(trial.values, curve.time)
    assert abs(quiet - 1).max() < 6 * NOISE
    assert np.allclose(quiet, host.curve.flux[np.isin(host.curve.time, curve.time)], 0, 1e-12)
    dips = curve.time[curve.flux < 0.995]
    assert len(np.unique(np.rint((dips - trial.system.planet.t0) / 150))) == 5


def test_a_planet_with_ttvs_transits_at_its_delays(host):
    trial = host.trial(None, 1, Blemishes(off_time=True))
    assert trial.values == host.trial(None, 1).values
    flat = replace(host.curve, flux=np.ones(len(host.curve.time)))
    curve = trial.light_curve(flat)
    epochs, since = np.divmod(curve.time - trial.values["t0_bary"] + 75, 150)
    dips = [(since[epochs == n] - 75, 1 - curve.flux[epochs == n]) for n in range(5)]
    measured = [np.average(time, weights=dip) for time, dip in dips]
    assert measured == pytest.approx(trial.delays, abs=0.002)
    assert np.ptp(trial.delays) > 0.004


def test_spots_only_fill_in_the_planets_dip(host):
    flat = replace(host.curve, flux=np.ones(len(host.curve.time)))
    plain, spotted = (
        host.trial(None, 0, Blemishes(spotted=flag)).light_curve(flat).flux
        for flag in (False, True)
    )
    assert np.all((plain <= spotted) & (spotted <= 1))
    assert 0.02 < (spotted - plain).max() / 0.0075 < 0.6


def test_blemishes_have_their_fractions_among_any_first_trials():
    kinds = np.array([Fractions(1 / 3, 0.2).of_trial(number) for number in range(300)])
    assert kinds[:30].sum(axis=0) == pytest.approx([10, 6], abs=1)
    assert kinds.all(axis=1).sum() == pytest.approx(20, abs=3)


def test_the_cap_on_transits_shortens_the_light_curve(host):
    curve = replace(host, most_transits=2).trial(None, 0).light_curve(host.curve)
    assert np.ptp(curve.time) <= 300
    assert np.sum(np.diff(curve.time[curve.flux < 0.995]) > 1) == 1


def test_a_moon_has_the_size_that_was_asked_for(host):
    assert host.trial(Size("r_moon", 0.02), 0).values["r_moon"] == 0.02
    trial = host.trial(Size("snr", 15), 0)
    dip = 1 - system_of(trial.values).light_curve(trial.light_curve(host.curve).time).moon
    assert 15 <= trial.snr <= 16.5
    assert np.linalg.norm(dip) / NOISE == pytest.approx(trial.whole_snr, rel=0.03)


def test_a_moon_that_only_deepens_the_transit_has_little_distinct_snr(host):
    near = points_near_transits(host.curve, host.detrended.system, 2.0)
    wide = MOON | {"per_moon": 23.0}
    # At every transit this moon stands just above its planet.
    close = MOON | {"per_moon": 15.0, "M_planet": 2e23, "M_moon": 0.0}
    close |= {"Omega_moon": 90.0, "tau_moon": 0.0}
    assert distinct_snr(near, close) < 0.1 * whole_snr(near, close)
    assert distinct_snr(near, wide) > 0.7 * whole_snr(near, wide)


def test_trials_repeat_and_differ(host):
    first, again, second = (host.trial(Size("snr", 15), n).values for n in (0, 0, 1))
    assert first == again
    assert first["t0_bary"] != second["t0_bary"]


@pytest.mark.parametrize("size", [Size("r_moon", 0.2), Size("snr", 5000)])
def test_a_moon_larger_than_its_planet_is_refused(host, size):
    with pytest.raises(InputError, match="allow no moon"):
        host.trial(size, 0)


def test_cut_outs_have_no_room():
    case = made_case()
    with pytest.raises(InputError, match="nowhere to inject"):
        Host(case.target, case.curve, case.detrended).trial(None, 0)
