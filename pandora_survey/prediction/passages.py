"""One posterior sample's planet and moon as they cross the star, at many transits at once."""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.model.flux import fill_blocked_light
from pandora_survey.model.grid import grid_of
from pandora_survey.model.lanes import WIDTH
from pandora_survey.model.moon import each_moon
from pandora_survey.model.scratch import scratch_space
from pandora_survey.model.system import System
from pandora_survey.problem.likelihood.predict import bodies_of, row_of, system_of
from pandora_survey.problem.points import Values
from pandora_survey.records import Floats

NODES = 48 * WIDTH  # across all the time in which either body can be on the star
_TOLERANCE = 1e-5  # in flux, with several moons
_MARGIN = 1.2  # for the barycentre's speed, which changes on an eccentric orbit


class Passage(NamedTuple):
    """Each array ends in the transits. Times are NaN for a contact that does not happen."""

    contacts: Floats  # (4, transits): the planet's
    moon: Floats  # (2, transits): its first and last; of several moons, the earliest and latest
    depth: Floats  # of the moon's dip
    alone: Floats  # days for which the moon is on the star and the planet is not
    # Integrals over time of the squared dips, as the exposure smears them:
    planet_power: Floats
    moon_power: Floats
    distinct_power: Floats  # of the moon's, less what the planet's depth, time and length can take


def half_crossing(system: System, extent: float) -> float:
    """Days from conjunction until the barycentre is that far from the star's centre."""
    ecc, angle = system.ecc_bary, math.radians(system.w_bary)
    distance = system.a_bary * (1 + ecc * math.sin(angle)) / math.sqrt(1 - ecc**2)
    return system.per_bary / (2 * math.pi) * math.asin(min(extent / distance, 1))


def blocked_light(values: Values, time: Floats, delays: Floats, exposure: float = 0.0) -> Floats:
    """(planet or moon, transits, times), for a number of times that fills whole blocks."""
    if len(each_moon(values)) > 1:
        late = np.repeat(delays, time.shape[1])
        light = bodies_of(values).blocked_light(time.ravel(), exposure, late, _TOLERANCE)
        return light.reshape(2, *time.shape)
    grid, blocks = grid_of([time.ravel()]), time.size // WIDTH
    grid.delay[:blocks] = np.repeat(delays, time.shape[1] // WIDTH)
    light = np.zeros((2, time.size))
    fill_blocked_light(row_of(values), grid, exposure, scratch_space(blocks), light)
    return light.reshape(2, *time.shape)


def _places(values: Values, time: Floats, delays: Floats) -> np.ndarray:
    """The planet's and each moon's, as x + iy. The moons' phases keep to the clock."""
    centres, _ = bodies_of(values).positions(time.ravel(), np.repeat(delays, time.shape[1]))
    return centres.reshape(-1, *time.shape)


def _crossings(time: Floats, place: np.ndarray, radius: float) -> Floats:
    """The first and last time at that distance from the star's centre, between straight steps."""
    inside, rows, found = abs(place) < radius, np.arange(len(time)), []
    for order in (slice(None), slice(None, None, -1)):
        when, where, first = time[:, order], place[:, order], inside[:, order].argmax(axis=1)
        before = (first - 1).clip(0)
        start, step = where[rows, before], where[rows, before + 1] - where[rows, before]
        along = (start / step).real
        room = along**2 - (abs(start) ** 2 - radius**2) / abs(step) ** 2
        fraction = (-along - np.sqrt(room.clip(0))).clip(0, 1)
        found.append(when[rows, before] + fraction * (when[:, 1] - when[:, 0]))
    return np.where(inside.any(axis=1), found, np.nan)


def _distinct(planet: Floats, moon: Floats, offsets: Floats) -> Floats:
    slope = np.gradient(planet, axis=1)
    changes = np.linalg.qr(np.stack([planet, slope, slope * offsets], axis=2))[0]
    taken = np.sum(np.einsum("tnk,tn->tk", changes, moon) ** 2, axis=1)
    return (np.sum(moon**2, axis=1) - taken).clip(0)


def passage(
    values: Values, conjunctions: Floats, delays: Floats, exposure: float | None
) -> Passage:
    """The powers are 0 without an `exposure`."""
    system = system_of(values)
    radii = np.array([moon.r_moon for moon in system.moons])
    extent = 1 + max(system.r_planet, *radii)
    if "r_moon" in values:
        apoapses = bodies_of(values).separations * [1 + moon.ecc_moon for moon in system.moons]
        extent += apoapses.max()
    half = min(_MARGIN * half_crossing(system, extent) + (exposure or 0), system.per_bary / 4)
    offsets, step = np.linspace(-half, half, NODES, retstep=True)
    time = (conjunctions + delays)[:, None] + offsets
    planet, *moons = _places(values, time, delays)
    outer, inner = (_crossings(time, planet, 1 + sign * system.r_planet) for sign in (1, -1))
    on_star = (np.abs(moons) < 1 + radii[:, None, None]).any(axis=0)
    alone = on_star & (abs(planet) >= 1 + system.r_planet)
    each = np.array([_crossings(time, moon, 1 + r) for moon, r in zip(moons, radii, strict=True)])
    powers = np.zeros((3, len(time)))
    if exposure is not None:
        dips = blocked_light(values, time, delays, exposure)
        powers[:] = *np.sum(dips**2, axis=2), _distinct(dips[0], dips[1], offsets)
    return Passage(
        np.array([outer[0], *inner, outer[1]]),
        np.array([np.fmin.reduce(each[:, 0]), np.fmax.reduce(each[:, 1])]),
        blocked_light(values, time, delays)[1].max(axis=1),
        step * alone.sum(axis=1),
        *(step * powers),
    )
