"""The O-C diagram, against the TTVs that a planet was simulated with."""

from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.problem.o_minus_c import o_minus_c
from pandora_survey.problem.points import Points, near_transits
from pandora_survey.records import NoiseTerm
from tests.support.mock_planets import Mock

MINUTE = 1 / 1440


def measured(mock, *terms):
    """Against the true linear ephemeris, so that the values should be the TTVs themselves."""
    conditions = mock.planet.conditions
    points = Points(near_transits(mock.target, mock.detrended), conditions.times.shape)
    return o_minus_c(points, replace(conditions, noise=conditions.noise + terms), mock.values)


@pytest.mark.parametrize(("timing", "minutes"), [("auto", 30), ("auto", 0), ("linear", 2)])
def test_each_time_is_measured_within_its_error(timing, minutes):
    ttvs = minutes * MINUTE * np.sin(np.arange(60) / 5)
    found = measured(Mock(period=20.0, delays=tuple(ttvs), fit={"timing": timing}, seed=21))
    assert (found.combined, found.epochs.round().tolist()) == (1, list(range(60)))
    assert np.all(found.errors < MINUTE)
    assert np.sqrt(np.mean(((found.values - ttvs) / found.errors) ** 2)) == pytest.approx(
        1, abs=0.3
    )


def test_transits_too_faint_to_time_are_combined():
    ttvs = 20 * MINUTE * np.sin(np.arange(400) / 40)
    found = measured(Mock(period=3.0, r_planet=0.015, noise=2e-4, delays=tuple(ttvs), seed=22))
    true = np.interp(found.epochs, np.arange(400), ttvs)
    assert len(true) == -(-400 // found.combined) < 40
    assert np.mean(((found.values - true) / found.errors) ** 2) < 2
    assert np.mean((found.values / found.errors) ** 2) > 4


def test_a_shape_that_all_transits_share_leaves_each_time_as_sharp():
    mock = Mock(30, 20.0, seed=23)
    shaped = measured(mock, NoiseTerm("shape", -1, 0.0, 1000.0, 0.05))
    assert shaped.errors == pytest.approx(measured(mock).errors, rel=0.1)
