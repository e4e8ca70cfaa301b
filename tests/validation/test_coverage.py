"""Credible intervals hold the truth as often as they claim, for systems drawn from the prior."""

import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

from pandora_survey import PARAMETERS, Likelihood
from pandora_survey.inference import evidence
from pandora_survey.inference.posterior import Posterior
from pandora_survey.inference.predict import window_curves
from pandora_survey.pipeline.machine import available_cores
from tests.support.commands import kept
from tests.support.fitting import observed, target
from tests.support.slow_model import paper_system

pytestmark = pytest.mark.validation
SYSTEMS = 200
NAMES = ("r_planet", "r_moon", "per_moon", "ln_l")  # a missed mode shows in the rank of ln L
LEAST_CHANCE = 0.003  # for each of twelve comparisons


def with_ln_l(windows, values):
    columns = ("time", "flux", "flux_err")
    likelihood = Likelihood(*(np.concatenate([getattr(w, c) for w in windows]) for c in columns))
    return values | {"ln_l": likelihood(np.transpose([values[name] for name in PARAMETERS]))}


def ranks_of_the_truth(number):
    """The catalogue's values set the default prior; a system and its noise are drawn from it."""
    rng = np.random.default_rng([7, number])
    data = observed(paper_system(r_planet=0.05), noise=4e-4, points=96)
    settings = target(seed=number, jitter=False)
    prior = Posterior(settings, data, "moon")
    drawn = prior.parameters(rng.random((1, len(prior.priors.axes))))
    truth = {name: column[0] for name, column in drawn.items()}
    windows = tuple(
        replace(w, flux=window_curves(data, w, truth).total + rng.normal(scale=w.flux_err))
        for w in data.windows
    )
    data, drawn = replace(data, windows=windows), with_ln_l(windows, drawn)
    count = evidence.run_count(settings.fit, "moon")
    runs = [evidence.run(settings, data, "moon", index) for index in range(count)]

    def ranks(fit):
        samples = with_ln_l(windows, fit.samples)
        return {name: (samples[name] < drawn[name]).mean() for name in samples}

    return {"standard": ranks(evidence.combine(runs, number)), "one run": ranks(runs[0])}


def kept_ranks(folder, number):
    path = folder / f"{number}.json"
    if not path.exists():
        path.write_text(json.dumps(ranks_of_the_truth(number)))
    return json.loads(path.read_text())


def chances_of(systems, kind):
    for name in NAMES:
        ranks = np.array([system[kind][name] for system in systems])
        inside = {level: int((abs(ranks - 0.5) < level / 2).sum()) for level in (0.68, 0.95)}
        uniform = stats.kstest(ranks, "uniform").pvalue
        print(f"\n{kind}, {name}: of {SYSTEMS}, inside {inside}; uniform with p = {uniform:.2f}")
        yield from (stats.binomtest(n, SYSTEMS, level).pvalue for level, n in inside.items())
        yield uniform


def test_the_standard_presets_intervals_cover_the_truth(tmp_path):
    with ProcessPoolExecutor(min(available_cores(), 8)) as pool:
        systems = list(pool.map(partial(kept_ranks, kept(tmp_path, "coverage")), range(SYSTEMS)))
    least = {kind: min(chances_of(systems, kind)) for kind in systems[0]}
    print(f"least chance: {least}")
    assert least["standard"] > LEAST_CHANCE
