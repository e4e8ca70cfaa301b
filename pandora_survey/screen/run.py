"""From detrended data to a search for a moon. Most readers want `find`."""

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.problem.best_fit import BestFit, fit_planet
from pandora_survey.problem.mixture import resample
from pandora_survey.problem.priors.draws import QUICK_DRAWS, Prior
from pandora_survey.problem.start import Start
from pandora_survey.records import Detrended, Floats
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.doubts import doubts, is_rough
from pandora_survey.screen.evidence import Weighted
from pandora_survey.screen.moon_map import hill_radii
from pandora_survey.screen.search import BOTH, Found, search
from pandora_survey.screen.trial_moons import TrialMoons

SAMPLES = 1000
_FOR_A_FIT = 2.0  # a search's effort, which is still little beside the sampler's
_SHOWS = 3.0  # ln B


def moons_of(target: Target, detrended: Detrended, planet: BestFit) -> TrialMoons:
    prior = Prior(target, detrended, "moon", QUICK_DRAWS)
    return TrialMoons(prior, planet, planet.average.terms(planet.average.best()))


def find(
    target: Target, detrended: Detrended, rng: np.random.Generator, columns: tuple[int, ...] = BOTH
) -> Found:
    planet = fit_planet(target, detrended)
    return search(moons_of(target, detrended, planet), planet.average, rng, columns)


def cubes_of(
    moons: TrialMoons, samples: Weighted, rng: np.random.Generator, count: int = SAMPLES
) -> Floats:
    """Equally weighted points of the moon model's cube."""
    chosen = resample(samples.shares, count, rng)
    return moons.in_whole_cube(samples.cubes[chosen], samples.deltas[chosen])


def parameters_of(moons: TrialMoons, cubes: Floats) -> dict[str, Floats]:
    found = moons.prior.parameters(cubes)
    return found | {"hill_radii": hill_radii(found["per_moon"], found["per_bary"])}


def start_for_moon(
    target: Target, detrended: Detrended, planet: BestFit, rng: np.random.Generator
) -> Start:
    """Where a run of the sampler begins, from a search of its own, so that runs are independent."""
    found = search(moons_of(target, detrended, planet), planet.average, rng, (MOON,), _FOR_A_FIT)
    cubes = cubes_of(found.moons, found.samples(MOON), rng)
    terms = found.terms if found.ln_bayes(MOON) > _SHOWS else None
    return Start(planet, cubes, terms, is_trusted=not (is_rough(found) or any(doubts(found))))
