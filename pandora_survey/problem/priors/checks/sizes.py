"""Priors on radii, masses, distances and the jitter, which are often given in another unit."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pandora_survey.config.priors import Prior
from pandora_survey.config.target import Target
from pandora_survey.model.parameters import M_EARTH, M_JUPITER, R_EARTH, R_JUPITER, R_SUN
from pandora_survey.problem.priors import defaults, limits
from pandora_survey.problem.priors.checks.support import Fault, as_written, support_of
from pandora_survey.problem.priors.limits import stellar_density
from pandora_survey.records import Detrended, PlanetarySystem

_AU = 1.495978707e11  # m
_MASSES = {"M_earth": M_EARTH, "M_jup": M_JUPITER, "g": 1e-3}
_FLUXES = {"ppm": 1e-6, "ppt": 1e-3, "%": 1e-2}


class Expected(NamedTuple):
    """A prior that misses `possible` is refused, and one that misses `likely` gets a warning."""

    possible: tuple[float, float]
    likely: tuple[float, float]
    why: str  # the parameter's unit, and what its value should be
    units: dict[str, float]  # those that may have been meant, in the parameter's own
    ceiling: float = math.inf  # a prior that lies mostly above it gets a warning too
    takes_units: bool = True


def _range_of(target: Target, name: str, default: tuple[float, float]) -> tuple[float, float]:
    if name not in target.priors:
        return default
    low, median, high = support_of(target.priors[name])
    return max(low, median / 100), high


def _of_bodies(system: PlanetarySystem, star: float) -> dict[str, Expected]:
    """`star` is its radius in metres."""
    known, k = system.star.radius, defaults.radius_ratio(system)
    largest = defaults.largest_radius_ratio(system)
    lightest, heaviest = limits.planet_mass_range(k * star)
    radii = {"Earth radii": R_EARTH / star, "Jupiter radii": R_JUPITER / star, "km": 1e3 / star}
    radii["m"] = 1 / star
    return {
        "R_star": Expected(
            (3e6, 2000 * R_SUN),
            (star / 3, star * 3) if known else (3e6, 50 * R_SUN),
            "a bare R_star is in metres, and "
            + (f"star.radius is {star:.3g} m" if known else f"the Sun's is {R_SUN:.3g} m"),
            {"R_sun": R_SUN, "km": 1e3, "cm": 1e-2},
        ),
        "M_planet": Expected(
            (1e18, 1e32),
            (lightest / 100, min(1000 * heaviest, 100 * M_JUPITER)),
            f"a bare M_planet is in kg, and planets of this size have {lightest:.1g} to "
            f"{heaviest:.1g} kg",
            _MASSES,
        ),
        "M_moon": Expected(
            (1e10, 1e32),
            (1e10, 100 * M_JUPITER),
            f"a bare M_moon is in kg, and Earth's mass is {M_EARTH:.3g} kg",
            {"M_earth": M_EARTH, "g": 1e-3},
        ),
        "r_planet": Expected(
            (0.0, 1.0 if largest < 1 else math.inf),
            (k / 2, largest),
            f"r_planet is in stellar radii, and the transit's depth implies {k:.2g}",
            radii | {"per cent": 1e-2},
            max(1.0, 10 * k),
            takes_units=False,
        ),
        "r_moon": Expected(
            (0.0, 1.0 if largest < 1 else math.inf),
            (0.0, math.inf),
            f"r_moon is in stellar radii, and the planet's radius is about {k:.2g}",
            {"Earth radii": radii["Earth radii"], "km": radii["km"]},
            0.5,
            takes_units=False,
        ),
        "a_moon": Expected(
            (1.0, 1e5),
            (1.5, 3000.0),
            "a_moon is in planetary radii, so it exceeds 1; Io is at 6 and the Moon at 60",
            {"km": 1e3 / (k * star), "au": _AU / (k * star)},
            takes_units=False,
        ),
    }


def _of_orbit(target: Target, system: PlanetarySystem, star: float) -> dict[str, Expected]:
    period = system.planet.period
    periods = _range_of(target, "per_bary", (period, period))
    nearest, farthest = (defaults.central_distance(system, max(p, period / 100)) for p in periods)
    eccentricity = min(_range_of(target, "ecc_bary", (0.0, 0.0))[1], 0.99)
    speed = math.sqrt((1 + eccentricity) / (1 - eccentricity))
    chord = 1 / 30 if system.planet.may_graze else 1 / 5
    widest = 1 + _range_of(target, "r_planet", (0.0, defaults.largest_radius_ratio(system)))[1]
    central = defaults.central_distance(system, period)
    likely = chord * nearest / speed, 1.5 * speed * farthest
    return {
        "rho_star": Expected(
            (stellar_density(1.0, periods[1]), stellar_density(5 * speed * farthest, periods[0])),
            (stellar_density(likely[0], periods[1]), stellar_density(likely[1], periods[0])),
            "a bare rho_star is in g/cm3, and a central transit of this duration implies about "
            f"{stellar_density(central, period):.2g}",
            {"kg/m3": 1e-3},
        ),
        "a_bary": Expected(
            (1.0, 30 * speed * farthest),
            likely,
            "a_bary is in stellar radii, so it exceeds 1, and the transit's duration implies "
            f"about {central:.3g}",
            {"au": _AU / star, "km": 1e3 / star, "m": 1 / star},
            takes_units=False,
        ),
        "b_bary": Expected(
            (-widest - 1, widest + 1),
            (-widest, widest),
            "b_bary is the impact parameter in stellar radii, not the inclination, and there is no "
            f"transit beyond {widest:.2f}",
            {},
            widest + 1,
        ),
    }


def _of_jitters(target: Target, detrended: Detrended) -> dict[str, Expected]:
    noise = {
        f"jitter_{dataset.name}": level
        for number, dataset in enumerate(detrended.datasets)
        if (level := defaults.noise_level(detrended, number))
    }
    if shared := [level for name, level in noise.items() if name not in target.priors]:
        noise["jitter"] = min(shared)
    return {
        name: Expected(
            (0.0, 30 * level),
            (0.0, 3 * level),
            f"a bare jitter is a fraction of the flux, which scatters by {level:.2g}",
            _FLUXES,
            0.5,
        )
        for name, level in noise.items()
    }


def _remedy(prior: Prior, expected: Expected) -> str:
    support, (low, high) = support_of(prior), expected.likely
    fitting = [
        (unit, size)
        for unit, size in expected.units.items()
        if low <= support.median * size <= min(high, expected.ceiling)
    ][:2]
    if not fitting:
        return "Correct it, or leave it out."
    value = prior.values[0] if prior.kind in ("normal", "fixed") else prior.values[-1]
    if expected.takes_units:
        return f"Add the unit, as in {' or '.join(f'{value:g} {unit}' for unit, _ in fitting)}."
    return " ".join(f"If it is in {unit}, multiply it by {size:.4g}." for unit, size in fitting)


def faults(target: Target, detrended: Detrended) -> Iterator[Fault]:
    system = detrended.system
    star = system.star.radius.value * R_SUN if system.star.radius else R_SUN
    if "R_star" in target.priors and (own := support_of(target.priors["R_star"]).median) > 3e6:
        star = star if system.star.radius else own
    expectations = _of_bodies(system, star) | _of_orbit(target, system, star)
    for name, expected in (expectations | _of_jitters(target, detrended)).items():
        prior = target.priors.get(name)
        if prior is None or (name == "M_moon" and prior.values == (0.0,)):
            continue
        support = support_of(prior)
        is_possible = support.meets(*expected.possible)
        if is_possible and support.meets(*expected.likely) and support.median <= expected.ceiling:
            continue
        # A token mass is how some codes switch a moon's TTVs off.
        is_token = name == "M_moon" and prior.kind == "fixed" and support.high < 1e10
        is_fatal = not (is_possible or is_token)
        verdict = "cannot be right" if is_fatal else "is unlikely"
        yield Fault(
            f"{as_written(name, prior)} {verdict}: {expected.why}. {_remedy(prior, expected)}",
            is_fatal,
        )
