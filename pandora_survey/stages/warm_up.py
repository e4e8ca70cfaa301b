"""Compile the kernels ahead, so that no worker waits for one on its time budget."""

from collections.abc import Callable
from functools import cache

import numpy as np

from pandora_survey.config.fit import FitSection
from pandora_survey.config.target import Target
from pandora_survey.model.jit import announcing_to
from pandora_survey.problem.best_fit import fit_planet
from pandora_survey.problem.likelihood.from_python import WindowLikelihood, evaluate_observed
from pandora_survey.problem.likelihood.observed import pack_observed
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.records import DataSet, Detrended, Planet, PlanetarySystem, Window
from pandora_survey.screen.trial_moons import TrialMoons

_TARGET = Target(name="warm-up", fit=FitSection(noise="given"))
_TIME, _ONES = np.linspace(-1, 1, 8), np.ones(8)
_DATA = Detrended(
    PlanetarySystem(Planet("", period=100.0, t0=0.0, duration=0.5)),
    (DataSet("data", "band", 0.0),),
    (Window(0, 0, _TIME, _ONES, _ONES, _ONES, np.empty((8, 0))),),
    "none",
)


@cache
def _call_the_screens_kernels() -> None:
    moons = TrialMoons(Prior(_TARGET, _DATA, "moon", 64), fit_planet(_TARGET, _DATA))
    moons.deltas(np.full((1, len(moons.axes)), 0.5))
    moons.signals(moons.rows(np.empty((0, len(moons.axes)))))


@cache
def _call_the_fits_kernels() -> None:
    from pandora_survey.fit.posterior import Posterior
    from pandora_survey.fit.sampler.walk import Live

    posterior = Posterior(_TARGET, _DATA, "planet")
    live = np.random.default_rng(0).random((4, len(posterior.priors.axes)))
    posterior.walk(Live(live, posterior.ln_l(live), -np.inf), 1, 0, np.empty((0, 0)))
    values = {name: column[0] for name, column in posterior.parameters(live).items()}
    WindowLikelihood(_DATA)(values)
    evaluate_observed(pack_observed(_DATA), posterior.rows(live))
    system_of(values).light_curve(_TIME)
    system_of(values).coordinates(_TIME)


def warm_up(announce: Callable[[str], None], fits: bool = True) -> None:
    """`announce` is called only if something has to be compiled."""
    with announcing_to(announce):
        _call_the_screens_kernels()
        if fits:
            _call_the_fits_kernels()
