"""Credible intervals hold the truth as often as they claim, for systems drawn from the prior."""

import json
from functools import partial

import numpy as np
import pytest
from scipy import stats

from pandora_survey import PARAMETERS, Likelihood
from pandora_survey.inference import evidence
from tests.support.commands import kept
from tests.support.drawn_systems import drawn_system, for_each_system

pytestmark = pytest.mark.validation
SYSTEMS = 200
NAMES = ("r_planet", "r_moon", "per_moon", "ln_l")  # a missed mode shows in the rank of ln L
LEAST_CHANCE = 0.003  # for each of twelve comparisons


def with_ln_l(windows, values):
    columns = ("time", "flux", "flux_err")
    likelihood = Likelihood(*(np.concatenate([getattr(w, c) for w in windows]) for c in columns))
    return values | {"ln_l": likelihood(np.transpose([values[name] for name in PARAMETERS]))}


def ranks_of_the_truth(number):
    settings, data, drawn = drawn_system(number)
    drawn = with_ln_l(data.windows, drawn)
    count = evidence.run_count(settings.fit, "moon")
    runs = [evidence.run(settings, data, "moon", index) for index in range(count)]

    def ranks(fit):
        samples = with_ln_l(data.windows, fit.samples)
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
    systems = for_each_system(partial(kept_ranks, kept(tmp_path, "coverage")), SYSTEMS)
    least = {kind: min(chances_of(systems, kind)) for kind in systems[0]}
    print(f"least chance: {least}")
    assert least["standard"] > LEAST_CHANCE
