from dataclasses import replace

import numpy as np
import pytest

from tests.support.detrending import CADENCE, PLANET, dip, observe, run, transits_of, used_times

TIME = np.arange(0, 100, CADENCE)


def test_flares_and_lone_points_go():
    since = np.maximum(TIME - 30.4, 0)
    flare = 4e-3 * np.exp(-since / 0.04) * (since > 0)
    curve = observe(TIME, 1 - transits_of(PLANET, TIME) + flare)
    lone = np.searchsorted(TIME, [9.5, 10.6, 50.0, 70.0])
    curve.flux[lone] += [1e-3, -1e-3, 1.5e-3, -1.5e-3]
    detrended = run(curve)
    used = np.searchsorted(TIME, used_times(detrended))
    assert not np.isin(lone, used).any()
    assert flare[used].max() < 2e-4
    assert {points.reason for points in detrended.excluded} == {"flare", "outlier"}
    assert sum(len(points.time) for points in detrended.excluded) < 25


@pytest.mark.parametrize("offset", [0.1, 0.33, 0.45])
@pytest.mark.parametrize("duration", [0.045, 0.1, 0.3])
def test_moon_like_dips_and_their_shoulders_stay(offset, duration):
    moon = dip(TIME, np.arange(10, 100, 20) + offset, duration, depth=1.5e-3)
    assert run(observe(TIME, 1 - transits_of(PLANET, TIME) - moon)).excluded == ()


@pytest.mark.parametrize("cadences", [1.5, 3, 5.2, 8])
def test_deep_v_shaped_transits_stay(cadences):
    planet = replace(PLANET, period=2.0037, duration=cadences * CADENCE, depth=0.02)
    offset = (TIME - planet.t0 + 1) % planet.period - 1
    loss = planet.depth * np.maximum(1 - 2 * np.abs(offset) / planet.duration, 0)
    detrended = run(observe(TIME, 1 - loss), planet, reach=0.02)
    assert np.isin(TIME[(loss > 0) & (TIME > 1) & (TIME < 99)], used_times(detrended)).all()
