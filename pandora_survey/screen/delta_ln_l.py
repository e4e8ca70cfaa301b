"""A moon's Δ ln L, with the trend, the effects and the planet integrated out.

With C the covariance that they leave and r the planet's residual, a signal s gives

    Δ ln L = r' C^-1 s - s' C^-1 s / 2

One pass over s gives that for -s too: the negative-radius control. A large moon calls for another
planet than the fitted one, which Gauss-Newton steps find; for a small one the first will do.
"""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.model.jit import compiled, entry, inlined
from pandora_survey.model.lanes import (
    WIDTH,
    Lanes,
    lane_numbers,
    load,
    select,
    spread,
    store,
    total,
)
from pandora_survey.screen import signal as rows_of
from pandora_survey.screen.shape import Shape, planet_with, shape_of
from pandora_survey.screen.signal import Track, place_signal, start_moon

# The columns of deltas: Δ ln L of either sign, and what both have lost if the steps did not settle;
# the planet beside the moon; and b_bary's normal coordinate, as the linear modes would have it.
MOON, CONTROL, UNFITTED, RADIUS, IMPACT, LINEAR_IMPACT, COLUMNS = range(7)
IMPOSSIBLE = -1e30
# The lanes of a solution: the `Shape`, the line of the delays, and b_bary's normal coordinate.
DEPTH, DURATION, INGRESS, MEAN_DELAY, DELAY_TREND, NORMAL_IMPACT = range(6)
_MOST_STEPS = 5
_NEGLIGIBLE = 0.25  # of the noise and the misfit: what the next step's second order may be


class Filters(NamedTuple):
    """What a signal is projected on. Columns come in groups of WIDTH, as (group, point, column).

    C^-1 is 1 less the outer product of all columns, but for the first common one: C^-1 r.
    """

    first_block: np.ndarray  # of each window, and one past the last
    first_group: np.ndarray  # likewise
    own: np.ndarray  # each window's
    common: np.ndarray
    solving: np.ndarray  # one group: how the planet's best fit changes with the data
    alone: np.ndarray  # that fit without a moon
    sizes: tuple[float, float, float]  # the S/N of a unit of each part of a `Shape`
    excess: float  # of the planet's chi-squared over that of noise


def squared_snr(deltas: np.ndarray) -> np.ndarray:
    """s' C^-1 s: of what neither the planet, the trend nor the effects can take up."""
    return -(deltas[:, MOON] + deltas[:, CONTROL])


@inlined
def _project(columns: np.ndarray, origin: int, track: Track, first: int, end: int) -> Lanes:
    """The lanes are columns, not points. Four sums keep the processor's pipeline full."""
    a = b = c = d = spread(0.0)
    for index in range(first, end):
        start = origin + track.active[np.uint64(index)] * WIDTH * WIDTH
        for point in range(0, WIDTH, 4):
            at, row = index * WIDTH + point, start + point * WIDTH
            a += track.signal[np.uint64(at)] * load(columns, row)
            b += track.signal[np.uint64(at + 1)] * load(columns, row + WIDTH)
            c += track.signal[np.uint64(at + 2)] * load(columns, row + 2 * WIDTH)
            d += track.signal[np.uint64(at + 3)] * load(columns, row + 3 * WIDTH)
    return (a + b) + (c + d)


@inlined
def _overlap_and_norm(track: Track, filters: Filters, found: int) -> tuple[float, float]:
    norm2, overlap, points = spread(0.0), 0.0, len(track.grid.time)
    for place in range(found):
        signal = load(track.signal, place * WIDTH)
        norm2 += signal * signal
    end = origin = 0
    for window in range(len(filters.first_block) - 1):
        first, first_block = end, filters.first_block[window]
        end_block = filters.first_block[window + 1]
        while end < found and track.active[np.uint64(end)] < end_block:
            end += 1
        for _ in range(filters.first_group[window], filters.first_group[window + 1]):
            taken = _project(filters.own, origin - first_block * WIDTH * WIDTH, track, first, end)
            norm2 -= taken * taken
            origin += (end_block - first_block) * WIDTH * WIDTH
    for column in range(0, len(filters.common) // points, WIDTH):
        taken = _project(filters.common, column * points, track, 0, found)
        is_residual = lane_numbers() + column < 0.5
        overlap += total(select(is_residual, taken, 0.0))
        norm2 -= select(is_residual, 0.0, taken * taken)
    return overlap, total(norm2)


@inlined
def _lane(values: Lanes, lane: int) -> float:
    return total(select(abs(lane_numbers() - lane) < 0.5, values, 0.0))


@inlined
def _move_transits(track: Track, best: Lanes) -> float:
    """To the best fit's line or, with TTVs, to the measured times. Returns the move's S/N."""
    own, moved = track.per_transit, spread(0.0)
    mean, trend = _lane(best, MEAN_DELAY), _lane(best, DELAY_TREND)
    for start in range(0, own.shape[1], WIDTH):
        information = load(own[rows_of.INFORMATION], start)
        later = mean + trend * load(own[rows_of.LEVER], start) - load(own[rows_of.DELAY], start)
        if track.has_ttvs:
            later = -load(own[rows_of.OVERLAP], start) / (information + 1e-300)
        store(own[rows_of.OWN_DELAY], start, load(own[rows_of.OWN_DELAY], start) + later)
        moved += later * later * information
    return math.sqrt(total(moved))


@inlined
def _reachable(track: Track, depth: float, duration: float, ingress: float) -> Shape:
    return shape_of(track.planet, *planet_with(track.planet, Shape(depth, duration, ingress)))


@compiled
def _fit_planet(track: Track, filters: Filters, moon: np.ndarray, deltas: np.ndarray) -> int:
    """Leaves the signal in `track`, and returns the number of its blocks."""
    wobble, area = start_moon(track, moon), (moon[p.R_PLANET] / track.planet.radius) ** 2
    alone, sizes, found = filters.alone, filters.sizes, 0
    shape = _reachable(track, area * alone[DEPTH], alone[DURATION], area * alone[INGRESS])
    for _ in range(_MOST_STEPS):
        found = place_signal(track, moon[p.A_BARY], wobble, shape)
        overlap, norm2 = _overlap_and_norm(track, filters, found)
        best = load(alone, 0) - _project(filters.solving, 0, track, 0, found)
        depth, duration = _lane(best, DEPTH), _lane(best, DURATION)
        step = _reachable(track, depth, duration, _lane(best, INGRESS))
        moved = _move_transits(track, best) + sizes[DEPTH] * abs(depth - shape.depth)
        moved += sizes[DURATION] * abs(duration - shape.duration)
        moved += sizes[INGRESS] * abs(step.ingress - shape.ingress)
        # The linear modes take the next step. What its second order may be counts as a misfit.
        left = moved * (moved / sizes[DEPTH] + abs(math.log(step.ingress / shape.ingress)) / 2)
        misfit2 = max(filters.excess + norm2 - 2 * overlap, 0.0)
        is_near = left < _NEGLIGIBLE * (1 + math.sqrt(misfit2))
        deltas[UNFITTED] = 0.0 if is_near else left * left / 2
        deltas[MOON] = overlap - norm2 / 2 - deltas[UNFITTED]
        deltas[CONTROL] = deltas[MOON] - 2 * overlap
        deltas[RADIUS], deltas[IMPACT] = track.row[p.R_PLANET], track.row[p.B_BARY] - wobble.across
        deltas[LINEAR_IMPACT] = _lane(best, NORMAL_IMPACT)
        if is_near:
            break
        shape = step
    return found


@entry
def fill_deltas(track: Track, filters: Filters, rows: np.ndarray, deltas: np.ndarray) -> None:
    """`rows` are as `blend.fill_moons` leaves them, and `deltas` is (rows, COLUMNS)."""
    for index in range(len(rows)):
        deltas[index, MOON] = deltas[index, CONTROL] = IMPOSSIBLE
        if not math.isnan(rows[index, 0]):
            _fit_planet(track, filters, rows[index], deltas[index])


@inlined
def _spread_out(track: Track, found: int, signal: np.ndarray) -> None:
    for place in range(found):
        store(signal, track.active[np.uint64(place)] * WIDTH, load(track.signal, place * WIDTH))


@entry
def fill_signals(
    track: Track, filters: Filters, rows: np.ndarray, deltas: np.ndarray, signals: np.ndarray
) -> None:
    """`signals` (rows, points in whole blocks) starts as zeros, and gets s over the errors."""
    for index in range(len(rows)):
        _spread_out(track, _fit_planet(track, filters, rows[index], deltas[index]), signals[index])


@entry
def fill_templates(track: Track, rows: np.ndarray, signals: np.ndarray) -> None:
    """As `fill_signals`, beside the planet as it was fitted."""
    for index in range(len(rows)):
        wobble = start_moon(track, rows[index])
        found = place_signal(track, rows[index, p.A_BARY], wobble, Shape(1.0, 1.0, 1.0))
        _spread_out(track, found, signals[index])
