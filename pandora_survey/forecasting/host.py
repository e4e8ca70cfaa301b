"""A planet and its star, complete enough for a forecast. See `host_of`."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pandora_survey.data.catalogs.derived import typical_mass, typical_radius
from pandora_survey.data.density import central_duration
from pandora_survey.data.observing.dwarfs import dwarf_mass, dwarf_teff
from pandora_survey.data.observing.star import Photosphere
from pandora_survey.errors import InputError
from pandora_survey.model.parameters import M_EARTH, M_SUN, R_EARTH, R_SUN
from pandora_survey.records import PlanetarySystem, Routine

_ECCENTRIC = 0.1  # the scatter that eccentricities give to ln(duration)
_DEPTHS_BAND_UM = 0.7  # catalogues have their depths from Kepler and TESS


class Host(NamedTuple):
    system: PlanetarySystem
    star: Photosphere
    impact: float
    radius_ratio: float
    notes: tuple[str, ...]

    @property
    def radius_earth(self) -> float:
        return self.radius_ratio * self.star.radius * R_SUN / R_EARTH

    @property
    def mass_earth(self) -> float:
        mass = self.system.planet.mass
        return mass.value / M_EARTH if mass else typical_mass(self.radius_earth)

    @property
    def hill_days(self) -> float:
        """In which the planet moves by its Hill radius."""
        ratio = self.mass_earth * M_EARTH / (3 * self.star.mass * M_SUN)
        return ratio ** (1 / 3) * self.system.planet.period / (2 * math.pi)


def _photosphere(system: PlanetarySystem) -> tuple[Photosphere, tuple[str, ...]]:
    star = system.star
    if star.radius is None:
        raise InputError("the star has no radius; give star.radius")
    mass = star.mass.value if star.mass else dwarf_mass(star.radius.value)
    lacking = ["mass"] * (star.mass is None) + ["temperature"] * (star.teff is None)
    note = Routine(f"The star's {' and '.join(lacking)} came from the main sequence.")
    teff = star.teff or dwarf_teff(mass)
    if not 1000 <= teff <= 100_000:
        raise InputError(
            f"a temperature of {teff:g} K is implausible for a star; correct star.teff"
        )
    return Photosphere(star.radius.value, mass, teff), (note,) * bool(lacking)


def _impact(system: PlanetarySystem, depth: float) -> float:
    """Its posterior mean, given the duration and the star's density."""
    star, impacts = system.star, (np.arange(95) + 0.5) / 100
    chords = np.sqrt((1 + math.sqrt(depth)) ** 2 - impacts**2)
    misfit = np.log(system.planet.duration / chords / central_duration(star, system.planet.period))
    of_radius, of_mass = (own.sigma / own.value if own else 0.3 for own in (star.radius, star.mass))
    chi2 = (misfit / math.hypot(of_radius, of_mass / 3, _ECCENTRIC)) ** 2
    return float(np.average(impacts, weights=np.exp((chi2.min() - chi2) / 2)))


def host_of(system: PlanetarySystem) -> Host:
    planet, (star, notes) = system.planet, _photosphere(system)
    if planet.mass and not planet.depth:
        radius = typical_radius(planet.mass.value / M_EARTH)
        planet = replace(planet, depth=min(radius * R_EARTH / (star.radius * R_SUN), 0.9) ** 2)
        notes += (f"The planet has no depth; its mass suggests {radius:.2g} Earth radii.",)
    if not planet.depth:
        raise InputError("the planet has no depth or radius; give planet.depth_ppm")
    if planet.duration >= planet.period / 2:
        raise InputError(
            "the transit lasts half of the period or more; correct planet.duration_hours"
        )
    impact, (u1, u2) = _impact(system, planet.depth), star.limb_darkening(_DEPTHS_BAND_UM)
    rim = 1 - math.sqrt(1 - impact**2)
    brightness = (1 - u1 * rim - u2 * rim**2) / (1 - u1 / 3 - u2 / 6)
    ratio = math.sqrt(planet.depth / brightness)
    return Host(replace(system, planet=planet), star, impact, ratio, notes)
