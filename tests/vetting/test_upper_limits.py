from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.inference.posterior import Posterior
from pandora_survey.vetting.upper_limits import upper_limits
from tests.support.made_fits import MOON, PLANET, flux_of, made_case

IN_VIEW = {"per_moon": 7.1, "r_moon": np.linspace(0, 0.01, 200), "M_moon": 1e24}
# At every transit this moon stands two stellar radii above its planet.
MISSING = {"per_moon": 15.0, "M_planet": 5e27, "Omega_moon": 90.0, "tau_moon": 0.0}
MISSING |= {"r_moon": np.linspace(0, 0.08, 200), "M_moon": 1e26}


def with_posterior(*groups):
    case = made_case(lambda time: flux_of(PLANET, time))
    samples = {
        name: np.concatenate([np.resize((MOON | group)[name], 200) for group in groups])
        for name in MOON
    }
    return replace(case, moon=replace(case.moon, samples=samples))


def test_moons_that_miss_the_star_do_not_enter_the_limits():
    limits = upper_limits(with_posterior(IN_VIEW, MISSING))
    assert limits.r_moon == pytest.approx(0.0095)
    assert limits.r_moon_earth == pytest.approx(0.0095 * 109.08, rel=1e-3)
    assert limits.mass_ratio == pytest.approx(1e-3)
    assert limits.per_moon_range[0] < 7.1 < limits.per_moon_range[1]
    assert "the radius limit is 0.072" in limits.explanation


def test_without_orbits_in_view_nothing_is_excluded():
    limits = upper_limits(with_posterior(MISSING))
    assert limits.r_moon == pytest.approx(0.076)
    assert "no exclusion" in limits.explanation


def test_limits_that_are_the_priors_say_so():
    case = with_posterior(IN_VIEW)
    posterior = Posterior(case.target, case.detrended, "moon")
    prior = posterior.parameters(np.random.default_rng(5).random((900, len(posterior.priors.axes))))
    prior |= {name: np.full(900, value) for name, value in PLANET.items() if name != "r_planet"}
    words = upper_limits(replace(case, moon=replace(case.moon, samples=prior))).explanation
    assert "little more than the prior's own" in words
    assert "transit times add little" in words
    assert "prior's own" not in upper_limits(case).explanation
