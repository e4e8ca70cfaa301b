"""A dry run: is a target sound, and what will it cost? No light curve is downloaded or written."""

import math
from functools import partial
from typing import NamedTuple

from pandora_survey.config.target import Target
from pandora_survey.data.catalogs import describe
from pandora_survey.errors import NoStableOrbit
from pandora_survey.fit import evidence
from pandora_survey.problem.priors.checks import check_priors
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import PlanetarySystem
from pandora_survey.stages.fit import size_of
from pandora_survey.stages.job import MODELS
from pandora_survey.stages.outcome import cause_of
from pandora_survey.survey.roster import Member

# A star's catalogue -> the days for which such a star was typically observed, and the cadence.
_COVERAGE = {"kic": (1300, 29.4 / 1440), "epic": (80, 29.4 / 1440), "tic": (200, 2 / 1440)}
# Reading and detrending included. Good to a factor of two on real Kepler planets.
_SCREEN_SECONDS, _SCREEN_SECONDS_A_TRANSIT, _SCREEN_SECONDS_A_POINT = 0.6, 0.0125, 1e-4
_AFTER_FIT_SECONDS = 5  # comparing and plotting
PASSING_FRACTION = 0.05  # assumed of a screened survey's targets


class Cost(NamedTuple):
    target: str
    cpu_hours: float | None
    error: str | None = None
    screen_cpu_hours: float | None = None  # reading and detrending included
    fit_cpu_hours: float | None = None  # if it is fitted


def _typical_size(target: Target, system: PlanetarySystem) -> tuple[int, int]:
    known = [coverage for key, coverage in _COVERAGE.items() if key in system.identifiers]
    days, cadence = known[0] if known else _COVERAGE["tic"]
    planet = system.planet
    window = min(planet.period, 3 * planet.duration + 2 * moon_reach(target, system))
    return math.ceil(days / planet.period), math.ceil(window / cadence)


def _measured_size(target: Target, system: PlanetarySystem) -> tuple[int, int]:
    from pandora_survey.data.detrend import detrend
    from pandora_survey.data.light_curves import load_light_curve

    curve = load_light_curve(target.data, system, target.fetch)
    reach = partial(moon_reach, target)
    detrended = detrend(curve, system, target.detrend, reach, target.fit.models_oscillations)
    check_priors(target, detrended)
    for model in MODELS:
        evidence.check(target, detrended, model)
    return size_of(detrended)


def estimate_cost(member: Member, *, offline: bool, screened: bool = False) -> Cost:
    """In a screened survey, `cpu_hours` counts only `PASSING_FRACTION` of the fit."""
    name, target, error = member
    if target is None:
        return Cost(name, None, error)
    try:
        system = describe(target, offline=offline)
        size = (_measured_size if target.data else _typical_size)(target, system)
    except NoStableOrbit:
        return Cost(name, _SCREEN_SECONDS / 3600, None, _SCREEN_SECONDS / 3600, 0.0)
    except Exception as failure:  # as in the survey itself, one target never stops the others
        return Cost(name, None, cause_of(failure))
    transits, points = size
    a_transit = _SCREEN_SECONDS_A_TRANSIT + _SCREEN_SECONDS_A_POINT * points
    screen = (_SCREEN_SECONDS + transits * a_transit) / 3600
    fit = (sum(evidence.cost(target.fit, m, *size) for m in MODELS) + _AFTER_FIT_SECONDS) / 3600
    return Cost(name, screen + (PASSING_FRACTION if screened else 1) * fit, None, screen, fit)
