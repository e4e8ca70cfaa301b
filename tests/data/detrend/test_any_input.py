"""Whatever the light curve, the result is either sound windows or an `InputError`."""

from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.errors import InputError
from pandora_survey.records import DataSet
from tests.support.detrending import METHODS, PLANET, observe, run, transits_of, used_times


def random_case(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    duration = between(0.03, 1)
    planet = replace(
        PLANET, period=duration * between(2.5, 300), duration=duration, depth=between(2e-4, 0.2)
    )
    step = duration / between(1.5, 100)
    time = planet.t0 + step * (np.arange(int(between(6, 3000))) - between(1, 200))
    keep = random.random(len(time)) > random.uniform(0, 0.4)
    for start in random.integers(len(time), size=3):
        keep[start : start + int(between(1, 100))] = False
    keep[:2] = True
    time = time[keep]
    star = 1 + between(1e-6, 0.3) * np.sin(time / duration / between(0.3, 30))
    curve = observe(time, star * (1 - transits_of(planet, time)), between(1e-5, 1e-3), seed)
    curve = replace(
        curve,
        flux_err=curve.flux_err * between(0.2, 5),
        dataset=(random.random(len(time)) < random.choice([0, 0.01, 0.5])).astype(np.int64),
        segment=np.cumsum(random.random(len(time)) < 0.003),
        datasets=(*curve.datasets, DataSet("other", "white", 0.0)),
    )
    sibling = replace(planet, name="c", t0=random.uniform(9, 11), period=planet.period * 1.7)
    given = replace(planet, t0=planet.t0 + random.normal(0, duration / 2))
    return curve, replace(given, depth=(None, planet.depth)[seed % 2]), [sibling][: seed % 3]


def check(seed, method):
    curve, planet, siblings = random_case(seed)
    try:
        detrended = run(curve, planet, siblings, method=method, marginalise=seed % 7 > 0)
    except InputError:
        return False
    assert 0 < detrended.system.planet.depth <= 1
    assert set(detrended.transit_times) <= {window.epoch for window in detrended.windows}
    assert detrended.transit_times
    assert len(used_times(detrended)) <= len(curve.time)
    for window in detrended.windows:
        assert (np.diff(window.time) > 0).all()
        assert np.isfinite(window.flux).all() and np.isfinite(window.basis).all()
        assert (window.flux_err > 0).all() and (window.trend > 0).all()
        assert window.basis.shape[1] <= 32
    return True


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", [*METHODS, "none"])
def test_random_light_curves(method):
    assert sum(check(seed, method) for seed in range(12)) >= 3
