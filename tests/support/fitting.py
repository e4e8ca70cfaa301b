"""Small targets that are ready to fit, made without files."""

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.records import (
    DataSet,
    Detrended,
    Estimate,
    Planet,
    PlanetarySystem,
    Star,
    Window,
)
from tests.support.slow_model import paper_system

SUN = Star(Estimate(1.0, 0.05), Estimate(1.0, 0.05))


def observed(system=None, epochs=(0, 1, 2), noise=5e-4, points=96, star=SUN, seed=0):
    system, rng, windows = system or paper_system(), np.random.default_rng(seed), []
    duration = system.per_bary / np.pi * np.arcsin((1 + system.r_planet) / system.a_bary)
    for epoch in epochs:
        time = system.t0_bary + epoch * system.per_bary + 2 * duration * np.linspace(-1, 1, points)
        flux, ones = (
            system.light_curve(time).total + noise * rng.normal(size=points),
            np.ones(points),
        )
        windows.append(Window(epoch, 0, time, flux, noise * ones, ones, np.empty((points, 0))))
    planet = Planet("test", system.per_bary, system.t0_bary, duration, depth=system.r_planet**2)
    datasets = (DataSet("data", "band", 0.0),)
    return Detrended(PlanetarySystem(planet, star), datasets, tuple(windows), "none")


def target(priors=None, **fit):
    return Target(name="test", priors=priors or {}, fit=fit)


def fixed(system, *names):
    return {name: {"fixed": getattr(system, name)} for name in names}
