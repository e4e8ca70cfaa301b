"""The mean over an exposure, with samples only where the light curve needs them.

Two Gauss nodes serve an exposure in which the curve is smooth. One in which a body may touch the
limb or the other body gets a whole vector of nodes. Long exposures are first cut into parts.
"""

import math

import numpy as np

from pandora_survey.model import scratch as rows
from pandora_survey.model.jit import inlined
from pandora_survey.model.lanes import WIDTH, Lanes, Mask, bits, load, lowest_bit, store, total
from pandora_survey.model.scene import Scene, place_bodies, shade_samples

LONGEST_PATH = 0.16  # stellar radii that a body may move in one part
LONGEST_TURN = 0.06  # of the moon's orbit
MOST_PARTS = 1024
_NODE = 0.5 / math.sqrt(3)  # of the two-point rule; also the furthest any instant is from a node
_FINE_NODES, _FINE_WEIGHTS = (values / 2 for values in np.polynomial.legendre.leggauss(WIDTH))


@inlined
def part_count(scene: Scene, exposure: float) -> int:
    rate = max(scene.planet_speed, scene.moon_speed, scene.pair.orbit.speed) * (1 / LONGEST_PATH)
    rate = max(rate, scene.pair.orbit.frequency * (1 / LONGEST_TURN))
    return 1 + int(min(exposure * rate, MOST_PARTS))


@inlined
def _extremes(x: Lanes, y: Lanes, later_x: Lanes, later_y: Lanes) -> tuple[Lanes, Lanes]:
    first, second = x * x + y * y, later_x * later_x + later_y * later_y
    return min(first, second), max(first, second)


@inlined
def _may_cross(extremes: tuple[Lanes, Lanes], inner: float, outer: float, slack: float) -> Mask:
    inner -= slack
    return (extremes[0] < (outer + slack) ** 2) & (extremes[1] > inner * abs(inner))


@inlined
def _needs_refining(work: np.ndarray, scene: Scene, early: int, late: int, length: float) -> Mask:
    slack, k, moon_k = _NODE * length, scene.r_planet, scene.r_moon
    x, y = load(work[rows.PLANET_X], early), load(work[rows.PLANET_Y], early)
    x2, y2 = load(work[rows.PLANET_X], late), load(work[rows.PLANET_Y], late)
    rough = _may_cross(_extremes(x, y, x2, y2), abs(1 - k), 1 + k, slack * scene.planet_speed)
    if not scene.has_moon:
        return rough
    mx, my = load(work[rows.MOON_X], early), load(work[rows.MOON_Y], early)
    mx2, my2 = load(work[rows.MOON_X], late), load(work[rows.MOON_Y], late)
    moon, moon_slack = _extremes(mx, my, mx2, my2), slack * scene.moon_speed
    gap = _extremes(mx - x, my - y, mx2 - x2, my2 - y2)
    eclipse = _may_cross(gap, abs(k - moon_k), k + moon_k, slack * scene.pair.orbit.speed)
    on_star = moon[0] < (1 + moon_k + moon_slack) ** 2
    return rough | _may_cross(moon, abs(1 - moon_k), 1 + moon_k, moon_slack) | (eclipse & on_star)


@inlined
def shade_exposures(work: np.ndarray, scene: Scene, points: int, length: float) -> None:
    """As `shade_samples`, but averaged over `length` days about each of the first times."""
    time = work[rows.TIME]
    for start in range(0, points, WIDTH):
        middle = load(time, start)
        store(time, start, middle - _NODE * length)
        store(time, points + start, middle + _NODE * length)
    place_bodies(work, scene, 0, 2 * points)

    offsets = length * (load(_FINE_NODES, 0) + _NODE)
    refined = 0
    for start in range(0, points, WIDTH):
        lanes = bits(_needs_refining(work, scene, start, points + start, length))
        while lanes:
            point = np.uint64(start + lowest_bit(lanes))
            lanes &= lanes - 1
            store(time, 2 * points + refined * WIDTH, time[point] + offsets)
            work[rows.REFINED_POINT, refined] = point
            refined += 1
    place_bodies(work, scene, 2 * points, 2 * points + refined * WIDTH)
    shade_samples(work, scene, 2 * points + refined * WIDTH)

    for row in range(rows.PLANET_LIGHT, rows.MOON_LIGHT + scene.has_moon):
        light = work[row]
        for start in range(0, points, WIDTH):
            store(light, start, 0.5 * (load(light, start) + load(light, points + start)))
        for index in range(refined):
            fine = load(light, 2 * points + index * WIDTH) * load(_FINE_WEIGHTS, 0)
            light[np.uint64(int(work[rows.REFINED_POINT, index]))] = total(fine)
