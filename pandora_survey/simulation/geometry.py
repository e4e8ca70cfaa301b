"""The durations and limits that follow from a system's parameters."""

import math
from dataclasses import replace

from pandora_survey.model.parameters import SECONDS_PER_DAY, G
from pandora_survey.model.system import System
from pandora_survey.problem.priors.limits import ROCHE, distance_for


def has_moon(system: System) -> bool:
    return any(moon.r_moon > 0 or moon.M_moon > 0 for moon in system.moons)


def pairs(system: System) -> list[System]:
    """Each moon alone, around a planet that has the mass of all bodies inside its orbit."""
    moons = system.moons
    inside = [sum(m.M_moon for m in moons if m.per_moon < moon.per_moon) for moon in moons]
    return [
        replace(system, **vars(moon), M_planet=system.M_planet + mass, more_moons=())
        for moon, mass in zip(moons, inside, strict=True)
    ]


def star_mass(system: System) -> float:
    """In kg, by Kepler's third law."""
    time = system.per_bary * SECONDS_PER_DAY / math.tau
    return (system.a_bary * system.R_star) ** 3 / (G * time**2)


def separation(system: System) -> float:
    """The pair's semi-major axis, in stellar radii."""
    return distance_for(system.per_moon, system.M_planet + system.M_moon) / system.R_star


def hill_radius(system: System) -> float:
    """In stellar radii, at periastron."""
    ratio = (system.M_planet + system.M_moon) / (3 * star_mass(system))
    return system.a_bary * (1 - system.ecc_bary) * math.cbrt(ratio)


def roche_limit(system: System) -> float:
    """In stellar radii, for a fluid moon. A moon without mass is limited only by contact."""
    contact = system.r_planet + system.r_moon
    if system.M_moon == 0:
        return contact
    return max(contact, ROCHE * system.r_moon * math.cbrt(system.M_planet / system.M_moon))


def _closeness(system: System) -> float:
    """The semi-major axis over the distance at conjunction."""
    ecc = system.ecc_bary
    return (1 + ecc * math.sin(math.radians(system.w_bary))) / (1 - ecc**2)


def speed(system: System) -> float:
    """Of the barycentre across the star, in stellar radii a day."""
    circular = math.tau * system.a_bary / system.per_bary
    return circular * _closeness(system) * math.sqrt(1 - system.ecc_bary**2)


def duration(system: System) -> float:
    """Days from first to fourth contact, for a planet at the barycentre; 0 if it misses."""
    distance, b, touching = system.a_bary / _closeness(system), system.b_bary, 1 + system.r_planet
    if abs(b) >= touching:
        return 0.0
    sine = math.sqrt((touching**2 - b**2) / (distance**2 - b**2)) if distance > touching else 1.0
    return 2 * math.asin(sine) * distance / speed(system)


def passage(system: System) -> float:
    """Days within which all bodies cross the star, at any phase of the moons."""
    size, orbit = system.r_planet, 0.0
    for pair in sorted(filter(has_moon, pairs(system)), key=separation):
        apoapsis = separation(pair) * (1 + pair.ecc_moon)
        recoil = apoapsis * pair.M_moon / (pair.M_planet + pair.M_moon)
        size, orbit = max(size, pair.r_moon), max(apoapsis, orbit + recoil)
    reach = size + orbit
    return min(2 * (1 + reach) / speed(system), system.per_bary / 2)
