"""The planet alone, where least squares is hard."""

from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.problem.best_fit import fit_planet
from tests.support.drawn_systems import drawn_system
from tests.support.fitting import observed, target
from tests.support.mock_planets import Mock
from tests.support.slow_model import paper_system


def test_a_deep_grazing_transit_is_not_taken_for_limb_darkening():
    mock = Mock(transits=18, period=67.0, r_planet=0.1166, b_bary=0.897, noise=7e-5)
    assert mock.planet.values["b_bary"] == pytest.approx(0.897, abs=0.02)


def test_faint_transits_without_ttvs_stay_on_their_linear_ephemeris():
    planet = Mock(transits=40, period=20.0, r_planet=0.011).planet
    assert planet.conditions.timing == "linear"
    assert abs(np.diff(planet.conditions.times.centres, 2)).max() < 1e-9


def test_strong_limb_darkening_is_not_taken_for_a_grazing_transit():
    """Off its ephemeris and with its errors too small, its first fit ends on the limb."""
    target, data, truth = drawn_system(129, stream=19)
    planet = fit_planet(target, data)
    assert planet.values["b_bary"] == pytest.approx(truth["b_bary"], abs=0.35)


def test_a_transit_far_longer_than_the_catalogues_is_found():
    data = observed(paper_system(r_planet=0.05, r_moon=0.0, M_moon=0.0), range(4), noise=4e-4)
    slow = paper_system(r_planet=0.05, r_moon=0.0, M_moon=0.0, a_bary=60.0, b_bary=0.2)
    rng = np.random.default_rng(0)
    windows = tuple(
        replace(w, flux=rng.normal(slow.light_curve(w.time).total, w.flux_err))
        for w in data.windows
    )
    fit = fit_planet(target(), replace(data, windows=windows))
    assert fit.values["a_bary"] == pytest.approx(60, rel=0.1)
    assert fit.terms == ()
