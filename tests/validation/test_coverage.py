"""Credible intervals hold the truth as often as they claim, for systems drawn from the prior."""

import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pandora_survey.inference import evidence
from pandora_survey.inference.posterior import Posterior
from pandora_survey.inference.predict import window_curves, window_errors
from tests.support.fitting import observed, target
from tests.support.slow_model import paper_system

pytestmark = pytest.mark.validation
SYSTEMS = 50
NAMES = ("r_planet", "r_moon", "per_moon")


def ranks_of_the_truth(number):
    """The catalogue's values set the default prior; a system and its noise are drawn from it."""
    rng = np.random.default_rng([7, number])
    data = observed(paper_system(r_planet=0.05), noise=4e-4, points=96)
    settings = target(seed=number, runs=1, live_points=250, jitter=False)
    prior = Posterior(settings, data, "moon")
    drawn = prior.parameters(rng.random((1, len(prior.priors.axes))))
    truth = {name: column[0] for name, column in drawn.items()}
    windows = []
    for window in data.windows:
        noise = rng.normal(scale=window_errors(data, window, truth))
        windows.append(replace(window, flux=window_curves(data, window, truth).total + noise))
    fit = evidence.run(settings, replace(data, windows=tuple(windows)), "moon", 0)
    return [(fit.samples[name] < truth[name]).mean() for name in NAMES]


def test_intervals_cover_the_truth():
    with ProcessPoolExecutor(min(os.cpu_count(), 8)) as pool:
        ranks = np.array(list(pool.map(ranks_of_the_truth, range(SYSTEMS))))
    chances = []
    for name, column in zip(NAMES, ranks.T, strict=True):
        inside = {level: int((abs(column - 0.5) < level / 2).sum()) for level in (0.68, 0.95)}
        chances += [stats.binomtest(n, SYSTEMS, level).pvalue for level, n in inside.items()]
        chances.append(stats.kstest(column, "uniform").pvalue)
        print(f"\n{name}: of {SYSTEMS}, inside {inside}; ranks uniform with p = {chances[-1]:.2f}")
    assert min(chances) > 0.02 / len(chances)
