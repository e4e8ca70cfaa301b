"""The mean light that one body blocks in an exposure during which it meets the limb.

Over one exposure a squared distance is very nearly a parabola in time. Its roots give the moments
of contact, and a few Gauss nodes on each smooth stretch between them give the mean.
"""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.model import scratch as rows
from pandora_survey.model.elementary import GAUSS_NODES, GAUSS_WEIGHTS
from pandora_survey.model.jit import compiled, inlined
from pandora_survey.model.lanes import (
    WIDTH,
    Lanes,
    Mask,
    count,
    lane_numbers,
    load,
    spread,
    sqrt,
    store,
    store_chosen,
)
from pandora_survey.model.occultation import light_inside, light_on_limb

NODE = math.sqrt(0.6)  # the outer ones of the three-point Gauss rule


class Parabola(NamedTuple):
    """middle + slope t + bend t^2 for t from -1 to 1, with t's sign chosen so that slope >= 0."""

    middle: Lanes
    slope: Lanes
    bend: Lanes


@inlined
def parabola_through(early: Lanes, middle: Lanes, late: Lanes) -> Parabola:
    bend = (early + late - 2.0 * middle) * (0.5 / NODE**2)
    return Parabola(middle, abs(late - early) * (0.5 / NODE), bend)


@inlined
def may_lie_between(squared: Parabola, inner: float, outer: float) -> Mask:
    """Whether the distance may be in that range at some time in the exposure."""
    ends = squared.middle + squared.bend
    lowest = min(ends, squared.middle) - squared.slope
    highest = max(ends, squared.middle) + squared.slope
    return (lowest < outer * outer) & (highest > inner * inner)


@inlined
def turns_round(squared: Parabola) -> Mask:
    return squared.slope < 2.0 * abs(squared.bend)


@inlined
def enqueue_crossings(
    work: np.ndarray, queue: int, end: int, mask: Mask, z2: Parabola, start: int
) -> int:
    """Add the exposures in `mask` to the four rows from `queue`. They must not turn round."""
    store_chosen(work[queue], end, z2.middle, mask)
    store_chosen(work[queue + 1], end, z2.slope, mask)
    store_chosen(work[queue + 2], end, z2.bend, mask)
    store_chosen(work[queue + 3], end, start + lane_numbers(), mask)
    return end + count(mask)


@inlined
def _time_at(z2: Parabola, value: float) -> Lanes:
    rise = value - z2.middle
    root = sqrt(max(z2.slope * z2.slope + 4.0 * z2.bend * rise, 1e-60))
    return max(min(2.0 * rise / (z2.slope + root), 1.0), -1.0)


@inlined
def _past_contact(z2: Parabola, k: float, low: Lanes, high: Lanes, node: float) -> Lanes:
    time = 0.5 * (high + low) + (0.5 * node) * (high - low)
    return z2.middle - (1 - k) ** 2 + time * (z2.slope + time * z2.bend)


@compiled
def average_crossings(
    work: np.ndarray, queue: int, end: int, profile: np.ndarray, k: float, light: np.ndarray
) -> None:
    """Write each queued exposure's mean to its place in `light`."""
    nodes, opening = 4 + (k > 0.05) + (k > 0.12), spread(-1.0)
    for start in range(0, end, WIDTH):
        z2 = Parabola(
            load(work[queue], start), load(work[queue + 1], start), load(work[queue + 2], start)
        )
        second, first = _time_at(z2, (1 - k) ** 2), _time_at(z2, (1 + k) ** 2)
        inside, on_limb = spread(0.0), spread(0.0)
        for node in range(3):
            past = _past_contact(z2, k, opening, second, GAUSS_NODES[3, node])
            inside += GAUSS_WEIGHTS[3, node] * light_inside(profile, k, sqrt(abs(past)))
        for node in range(nodes):
            past = _past_contact(z2, k, second, first, GAUSS_NODES[nodes, node])
            on_limb += GAUSS_WEIGHTS[nodes, node] * light_on_limb(profile, k, past, sqrt(abs(past)))
        mean = 0.25 * ((second + 1.0) * inside + (first - second) * on_limb)
        store(work[rows.QUEUE_LIGHT], 0, mean)
        for lane in range(min(WIDTH, end - start)):
            light[np.uint64(int(work[queue + 3, start + lane]))] = work[rows.QUEUE_LIGHT, lane]
