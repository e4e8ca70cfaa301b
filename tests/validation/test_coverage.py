"""Credible intervals hold the truth as often as they claim, for systems drawn from the prior.

Every third system has TTVs. All settings are the defaults, so the runs are guided, and averaged
over the effects.
"""

import time
from functools import partial

import numpy as np
import pytest

from pandora_survey.fit import averaged, evidence
from pandora_survey.stages.fit import start_of
from tests.support.commands import kept
from tests.support.drawn_systems import drawn_system, for_each_system, kept_result

pytestmark = pytest.mark.validation
SYSTEMS, STREAM = 400, 25
NAMES = ("r_planet", "b_bary", "r_moon", "M_moon", "per_moon")


def ranks_of_the_truth(number):
    started = time.process_time()
    target, data, truth = drawn_system(number, STREAM, off_time=number % 3 == 2)
    runs = [
        averaged.run(target, data, "moon", run, start_of(target, data, "moon", run))
        for run in range(evidence.run_count(target.fit, "moon"))
    ]
    fit = evidence.combine(runs, number)
    return {
        "ranks": {name: np.mean(fit.samples[name] < truth[name]) for name in NAMES},
        "converged": fit.converged,
        "seconds": time.process_time() - started,
    }


def test_the_standard_presets_intervals_cover_the_truth(tmp_path):
    trial = partial(kept_result, ranks_of_the_truth, kept(tmp_path, "coverage"))
    systems = for_each_system(trial, SYSTEMS)
    away = abs(np.array([[system["ranks"][name] for name in NAMES] for system in systems]) - 0.5)
    inside = {level: np.mean(away < level / 2, axis=0) for level in (0.68, 0.95)}
    far_out = int(np.sum(away.max(axis=1) > 0.499))
    print(f"\n{NAMES}: {inside}; {far_out} outside a 99.8 % interval, where chance gives 4")
    assert 0.93 <= inside[0.95].mean() <= 0.97
    assert inside[0.95].min() >= 0.92
    assert far_out <= 8
