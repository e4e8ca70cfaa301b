"""Systems drawn from the default prior, each observed with noise of its own."""

import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from pandora_survey.cores import available_cores
from pandora_survey.fit.posterior import Posterior
from pandora_survey.problem.likelihood.predict import window_curves
from pandora_survey.simulation.injection.blemishes import random_ttvs
from tests.support.fitting import observed, target
from tests.support.mock_planets import late
from tests.support.slow_model import paper_system


def drawn_system(number, stream=7, off_time=False, **settings):
    """The target, the data and the truth."""
    rng = np.random.default_rng([stream, number])
    data = observed(paper_system(r_planet=0.05), range(4), noise=4e-4, points=72)
    settings = target(seed=number, **settings)
    prior = Posterior(settings, data, "moon")
    drawn = prior.parameters(rng.random((1, len(prior.priors.axes))))
    truth = {name: column[0] for name, column in drawn.items()}
    delays = off_time * random_ttvs(4, data.system.planet.duration, rng)
    windows = tuple(
        replace(w, flux=rng.normal(window_curves(data, w, late(truth, delay)).total, w.flux_err))
        for w, delay in zip(data.windows, delays, strict=True)
    )
    return settings, replace(data, windows=windows), truth


def kept_result(function, folder, number):
    path = folder / f"{number}.json"
    if not path.exists():
        path.write_text(json.dumps(function(number)))
    return json.loads(path.read_text())


def for_each_system(function, count):
    with ProcessPoolExecutor(min(available_cores(), 8)) as pool:
        return list(pool.map(function, range(count)))
