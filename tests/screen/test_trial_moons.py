"""The deltas and their integral, against the whole model and plain draws."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import logsumexp

from pandora_survey import System
from pandora_survey.screen import delta_ln_l
from pandora_survey.screen.run import find
from tests.support.mock_planets import MOON, Mock, late

# A free b_bary is bounded by its prior, which the least squares below do not have.
KNOWN = {name: {"fixed": Mock().values[name]} for name in ("u1", "u2", "b_bary")}
PLAIN = {"jitter": False, "timing": "linear"}
FAINT = Mock(moon=MOON | {"r_moon": 0.007, "M_moon": 2e24}, priors=KNOWN, fit=PLAIN)
PLANETS_OWN = ("t0_bary", "per_bary", "a_bary", "r_planet")


@pytest.fixture(scope="module")
def found():
    return find(FAINT.target, FAINT.detrended, np.random.default_rng(0))


def best_ln_l(values):
    curve, start = FAINT.curve, np.array([values[name] for name in PLANETS_OWN])

    def residuals(moved):
        own = dict(zip(PLANETS_OWN, start + moved * [1e-3, 1e-4, 1, 1e-4], strict=True))
        moved_on = late(values, own["t0_bary"] - values["t0_bary"]) | own
        model = System(**moved_on).light_curve(curve.time, FAINT.cadence)
        return (curve.flux - model.total) / curve.flux_err

    return -least_squares(residuals, np.zeros(4), diff_step=None, ftol=1e-6).cost


def test_a_gain_is_that_of_the_whole_model_with_the_planet_refitted(found):
    moons, rng = found.moons, np.random.default_rng(1)
    likely = found.samples(delta_ln_l.MOON)
    cubes = likely.cubes[rng.choice(len(likely.cubes), 12, p=likely.shares)]
    lone = best_ln_l(Mock().values)
    names = Mock(moon=MOON).values
    drawn = [moons.prior.values(cube) for cube in moons.in_whole_cube(cubes, moons.deltas(cubes))]
    exact = [best_ln_l({name: values[name] for name in names}) - lone for values in drawn]
    assert np.ptp(exact) > 2
    np.testing.assert_allclose(moons.deltas(cubes)[:, delta_ln_l.MOON], exact, rtol=0.05, atol=0.5)


@pytest.mark.parametrize("column", [delta_ln_l.MOON, delta_ln_l.CONTROL])
def test_the_evidence_is_the_mean_over_the_prior(found, column):
    cubes = np.random.default_rng(2).random((100_000, len(found.moons.axes)))
    deltas = found.moons.deltas(cubes)[:, column]
    direct = logsumexp(deltas) - np.log(np.sum(deltas > delta_ln_l.IMPOSSIBLE))
    assert found.main().samples[column].ln_bayes == pytest.approx(direct, abs=0.4)


def test_a_negated_residual_swaps_the_moon_and_its_inverse(found):
    moons, cubes = found.moons, found.samples(delta_ln_l.MOON).cubes[:200]
    plain, same = moons.deltas(cubes), moons.against(moons.residual).deltas(cubes)
    negated = moons.against(-moons.residual).deltas(cubes)
    np.testing.assert_allclose(same, plain, atol=1e-9)
    # But for the pull of the planet's priors, which keeps its sign.
    usual = abs(plain[:, delta_ln_l.MOON] + 10) < 7
    assert np.median(abs(negated[usual, delta_ln_l.CONTROL] - plain[usual, delta_ln_l.MOON])) < 0.3
    assert np.median(abs(negated[usual, delta_ln_l.MOON] - plain[usual, delta_ln_l.MOON])) > 1
