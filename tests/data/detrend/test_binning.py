from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.data.detrend.binning import bin_means, bin_short_cadence
from tests.support.detrending import PLANET, observe, run, transits_of

SECOND = 1 / 86400
TIME = np.arange(8, 12, 20 * SECOND)


def test_holes_do_not_bias_the_time():
    random = np.random.default_rng(1)
    time = TIME[random.random(len(TIME)) > 0.3]
    errors = random.uniform(1e-4, 3e-4, len(time))
    curve = replace(observe(time, 1.0), flux=1 + 0.01 * time, flux_err=errors)
    binned, _ = bin_short_cadence(curve, PLANET, 200)
    np.testing.assert_allclose(binned.flux, 1 + 0.01 * binned.time, atol=1e-12)
    assert np.sum(binned.flux_err**-2) == pytest.approx(np.sum(errors**-2))
    assert len(binned.time) == pytest.approx(len(TIME) / 10, abs=2)


# The ingress lasts 0.3 d * k / (1 + k), with k = sqrt(0.004): 1540 s.
@pytest.mark.parametrize(("asked", "exposure"), [(None, 500), (0, 20), (120, 120), (9000, 1540)])
def test_the_exposure_is_stated_and_never_longer_than_ingress(asked, exposure):
    detrended = run(observe(TIME, 1 - transits_of(PLANET, TIME), 1e-3), bin_seconds=asked)
    stated = detrended.datasets[0].exposure / SECOND
    assert stated == pytest.approx(exposure, rel=0.05)
    assert np.median(np.diff(detrended.windows[0].time)) / SECOND == pytest.approx(stated)
    assert any(f"binned to {stated:.0f} s" in note for note in detrended.notes) == (asked != 0)


def test_instantaneous_samples_get_the_exposure_that_smears_alike():
    curve = observe(TIME, 1.0)
    curve = replace(curve, datasets=(replace(curve.datasets[0], exposure=0.0),))
    binned, _ = bin_short_cadence(curve, PLANET, 60)
    assert binned.datasets[0].exposure ** 2 / 12 == pytest.approx(TIME[:3].var())


def test_bins_are_weighted_means():
    time, flux, error = np.array([[0.1, 0.6, 5.5], [10, 20, 7], [1, 2, 3]])
    expected = [[0.2, 5.5], [12, 7], [1.25**-0.5, 3]]
    np.testing.assert_allclose(bin_means(np.array([0, 0, 5]), time, flux, error), expected)
