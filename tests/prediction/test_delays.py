from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.prediction.delays import coming_delays, continued
from pandora_survey.records import Fit, MeasuredTimes, Pull
from tests.support.fitting import observed, target
from tests.support.visits import PLANET


def test_draws_follow_the_conditional_normal():
    seen, coming, term = np.array([0, 1, 3, 4, 6]), np.array([3, 5, 9]), Pull(0.5, 2.0, 0.13, 0.0)
    errors, delays = np.array([0.3, 0.4, 0.6, 0.3, 1.0]), np.array([1.0, 2.2, -0.4, -1.5, 0.3])
    times = MeasuredTimes({}, tuple(seen), (), tuple(errors), pulls=(term,))
    drawn = continued(times, np.tile(delays, (3000, 1)), coming, 0.0, np.random.default_rng(0))

    def covariance(a, b):
        lag = a[:, None] - b
        return 4 * np.cos(2 * np.pi * 0.13 * lag) + 0.25 * (lag == 0)

    gain = covariance(coming, seen) @ np.linalg.inv(covariance(seen, seen) + np.diag(errors**2))
    expected = covariance(coming, coming) - gain @ covariance(seen, coming)
    np.testing.assert_allclose(drawn.mean(axis=0), gain @ delays, atol=0.05)
    np.testing.assert_allclose(np.cov(drawn.T), expected, atol=0.05)


def delays_after(data):
    """Of a fit with a linear ephemeris, in the first format, whose samples are the truth."""
    best = {name: value for name, value in vars(PLANET).items() if "moon" not in name}
    samples = [best | {"per_bary": 150 + 1e-9 * n * (len(data.windows) > 1)} for n in range(200)]
    fit = Fit("planet", 0.0, 0.1, 0.0, True, (), {}, best, {}, ())
    return coming_delays(target(), data, fit, samples, np.array([10]), np.random.default_rng(0))


@pytest.mark.parametrize("scatter", [0.0, 0.02])
def test_a_linear_ephemeris_gets_the_scatter_that_its_transits_show(scatter):
    data, late = observed(PLANET, range(8), noise=2e-4), scatter * np.array([1, -1, -1, 1] * 2)
    windows = tuple(replace(w, time=w.time + late[w.epoch]) for w in data.windows)
    days, notes = delays_after(replace(data, windows=windows))
    assert bool(notes) == bool(scatter)
    assert np.sqrt(np.mean(days**2)) == pytest.approx(scatter, rel=0.6)


def test_one_transit_takes_the_periods_given_error_or_warns():
    data = observed(PLANET, [0])
    assert "too small" in delays_after(data).notes[0]
    system = replace(data.system, planet=replace(data.system.planet, period_err=0.01))
    assert np.std(delays_after(replace(data, system=system)).days) == pytest.approx(0.1, rel=0.15)
