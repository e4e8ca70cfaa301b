import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.optimize import nnls

from pandora_survey.data.detrend.numerics import UniformSpline, non_negative_least_squares


@pytest.mark.parametrize("shape", [(6,), (8, 3), (200,), (50, 0)])
@pytest.mark.parametrize("asked", [(40,), (5, 7)])
def test_the_spline_is_scipys(shape, asked):
    rng = np.random.default_rng(1)
    values, x = rng.normal(size=shape), rng.uniform(0, 2.51, asked)
    x.flat[:2] = 0, 2.5
    expected = CubicSpline(np.linspace(0, 2.5, len(values)), values)(x)
    np.testing.assert_allclose(UniformSpline(2.5, values)(x), expected, atol=1e-10)


@pytest.mark.parametrize("rows", [3, 9, 30])
def test_the_least_squares_are_scipys_from_any_start(rows):
    rng = np.random.default_rng(rows)
    for trial in range(100):
        design = rng.normal(size=(rows, 8)) + 10 * (trial % 3) * rng.normal(size=(rows, 1))
        design *= 10.0 ** rng.uniform(-3, 3, 8)
        if trial % 5 == 0:
            design[:, 2], design[:, 3] = design[:, 1], 0
        target, start = rng.normal(size=rows), rng.random(8) * (rng.random(8) < 0.5)
        found = non_negative_least_squares(design, target, start)
        least = np.linalg.norm(design @ nnls(design, target, maxiter=1000)[0] - target)
        assert found.min() >= 0
        assert np.linalg.norm(design @ found - target) <= least + 1e-8
