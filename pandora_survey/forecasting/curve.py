"""From a planet without noise to the smallest moon that the screen would find."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.limits.completeness import Orbits
from pandora_survey.limits.measure import band_edges, by_band
from pandora_survey.limits.moons import prior_of
from pandora_survey.model.parameters import R_EARTH
from pandora_survey.problem.best_fit import BestFit
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.records import Window
from pandora_survey.results.forecasts import Curve
from pandora_survey.screen.trial_moons import TrialMoons

PRIOR_DRAWS = 1024


def with_transit(window: Window, values: Mapping[str, float], exposure: float) -> Window:
    return replace(window, flux=system_of(values).light_curve(window.time, exposure).total)


def curve_of(target: Target, planet: BestFit, transits: int) -> Curve:
    """As a screen measures it. `transits` are all those that the planet's windows stand for."""
    detrended, has_ttvs = planet.profile.points.detrended, "ttv" in target.fit.allowed_effects
    moons = TrialMoons(Prior(target, detrended, "moon", PRIOR_DRAWS), planet, planet.terms)
    edges = band_edges(prior := prior_of(moons))
    bands = np.searchsorted(edges, prior.column("a_moon"))
    orbits = Orbits(moons, prior, bands, has_star=True, has_ttvs=has_ttvs, transits=transits)
    assert orbits.star
    radii = (radius * orbits.star / R_EARTH for radius in orbits.detectable_radii())
    return Curve(
        tuple(float(np.median(band.column("a_moon"))) for band in by_band(prior, edges)),
        tuple(radius if math.isfinite(radius) else None for radius in radii),
    )
