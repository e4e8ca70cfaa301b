"""Moons from the prior, round a planet whose fitted depth may be partly theirs.

A planet of radius k with a close moon of radius m is fitted as one of radius K, with

    K^2 = k^2 + m^2 / (1 + a^2)

where a is the moon's distance in stellar radii, and the last factor about the share of its dip
that falls within the planet's transit. The priors on the masses and the orbit depend on k.
"""

import math

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.model.jit import compiled, entry, inlined
from pandora_survey.model.orbits import DEGREE, separation
from pandora_survey.problem.priors.transform import Coordinates, draw_moon, lead_of


@compiled
def _draw(c: Coordinates, cube: np.ndarray, row: np.ndarray, area: float) -> bool:
    row[p.R_PLANET] = math.sqrt(area)
    return draw_moon(c, cube, row, row[p.PER_BARY])


@inlined
def _own_area(c: Coordinates, cube: np.ndarray, row: np.ndarray, least: float) -> tuple:
    """k^2, which is at least `least`, and d ln k / d ln K."""
    whole, alias = row[p.R_PLANET] ** 2, cube[c.alias_axis]
    if c.alias_axis >= 0:
        cube[c.alias_axis] = 0.5  # so that an orbit keeps its size along the alias axis
    has_moon = least < whole and _draw(c, cube, row, whole)
    cube[c.alias_axis] = alias
    taken = row[p.R_MOON] ** 2 / (1 + separation(row) ** 2) if has_moon else 0.0
    if c.slots[p.R_MOON].is_relative:
        return max(whole / (1 + taken / whole), min(least, whole)), 1.0
    area = max(whole - taken, min(least, whole))
    return area, whole / area


@entry
def fill_moons(
    c: Coordinates, cubes: np.ndarray, smallest: float, rows: np.ndarray, jacobians: np.ndarray
) -> None:
    """Add a moon to each row of the planet's, whose radius may shrink as far as `smallest`.

    A row starts with NaN if no moon is possible. t0_bary becomes 0, and tau_moon is counted from
    the pivot's time.
    """
    for index in range(len(cubes)):
        cube, row, whole = cubes[index], rows[index], rows[index, p.R_PLANET] ** 2
        area, jacobians[index] = _own_area(c, cube, row, smallest**2)
        possible = _draw(c, cube, row, area)
        if area < whole and not possible:  # as with a fixed r_moon
            possible, jacobians[index] = _draw(c, cube, row, whole), 1.0
        if c.phase_at_pivot:
            node, tilt = row[p.OMEGA_MOON] * DEGREE, math.cos(row[p.I_MOON] * DEGREE)
            lead = lead_of(row, math.cos(node), math.sin(node), tilt)
            row[p.TAU_MOON] = lead - cube[c.slots[p.TAU_MOON].axis]
        else:
            row[p.TAU_MOON] -= (c.pivot_time - row[p.T0_BARY]) / row[p.PER_MOON]
        row[p.T0_BARY] = 0.0
        if not possible:
            row[0] = np.nan
