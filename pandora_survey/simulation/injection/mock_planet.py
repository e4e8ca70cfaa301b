"""A planet whose transits are as deep and as long as the real one's."""

import math

from pandora_survey.model.parameters import M_SUN, R_SUN
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.problem.priors.limits import distance_for
from pandora_survey.records import PlanetarySystem

LIMB_DARKENING = {"u1": 0.4, "u2": 0.25}  # the Sun's, in Kepler's band
TYPICAL_IMPACT, HIGHEST_IMPACT = 0.5, 0.8


def _impact(system: PlanetarySystem, radius: float, angle: float) -> float:
    """The impact parameter that gives the duration on a circular orbit, up to a limit."""
    star = system.star
    if not (star.radius and star.mass):
        return TYPICAL_IMPACT
    orbit = distance_for(system.planet.period, star.mass.value * M_SUN)
    chord = orbit / (star.radius.value * R_SUN) * math.sin(angle)
    return min(math.sqrt(max((1 + radius) ** 2 - chord**2, 0.0)), HIGHEST_IMPACT)


def mock_planet(system: PlanetarySystem) -> dict[str, float]:
    """Values named as in `Fit.best`. It needs no fit, which a moon or other planets would bias."""
    planet = system.planet
    depth = planet.depth or 0.01
    angle = min(math.pi * planet.duration / planet.period, math.pi / 2)
    radius = math.sqrt(depth)
    for _ in range(4):  # limb darkening makes the depth differ from the area
        impact = _impact(system, radius, angle)
        chord = math.sqrt((1 + radius) ** 2 - impact**2)
        values = LIMB_DARKENING | {
            "per_bary": planet.period,
            "t0_bary": planet.t0,
            "a_bary": math.hypot(chord / math.sin(angle), impact),
            "b_bary": impact,
            "r_planet": radius,
        }
        radius *= math.sqrt(depth / (1 - system_of(values).light_curve([planet.t0]).total[0]))
    return values
