"""A stretch of the cube leaves every integral as it is, however poor the guess."""

import numpy as np
import pytest

from pandora_survey.fit.posterior import Posterior
from pandora_survey.fit.sampler.repartitioning import Stretch, warp_toward
from tests.support.fitting import observed, target


@pytest.mark.parametrize("guess", [0.4, 0.43, 0.97])
@pytest.mark.parametrize("periodic", [False, True])
def test_an_integral_is_unchanged(guess, periodic):
    guesses = np.random.default_rng(0).normal(guess, 0.01, (500, 1)) % 1
    warp = warp_toward(guesses, [Stretch(1.0, 0.1, periodic, symmetric=False)])
    stretched = (np.arange(200_000)[:, None] + 0.5) / 200_000
    peak = np.exp(-(((warp.cubes(stretched)[:, 0] - 0.4) / 0.01) ** 2) / 2)
    integral = np.mean(peak * np.exp(warp.ln_jacobian(stretched)))
    assert integral == pytest.approx(0.01 * np.sqrt(2 * np.pi), rel=1e-3)
    assert np.mean(abs(warp.cubes(stretched) - guess) < 0.03) > 0.6


def test_the_compiled_stretch_is_the_same():
    rng, plain = np.random.default_rng(0), Posterior(target(), observed(), "moon")
    count = len(plain.priors.axes)
    guided = Posterior(target(), observed(), "moon", rng.normal(0.5, 0.05, (200, count)))
    cubes = rng.random((50, count))
    expected = plain.ln_l(guided.warp.cubes(cubes)) + guided.warp.ln_jacobian(cubes)
    np.testing.assert_allclose(guided.ln_l(cubes), expected, rtol=1e-9)
