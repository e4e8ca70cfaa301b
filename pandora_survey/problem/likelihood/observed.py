"""A target's whole likelihood under one set of effects, in compiled code.

A window's own effects are among its trend's modes. Two things are added here, both from the
residual's projections p on those modes, whose weights are w = 1 / (s^2 + V) as in `gaussian`:

- With TTVs the planet is put at the data's transit times, which takes a delay d of the barycentre.
  That goes back into the residual along the slope g, as p + d g, for the TTVs' prior to weigh.
- Common modes with projections c add (b' A^-1 b - ln det A) / 2, with b = sum c w p and
  A = 1 + sum c w c'.
"""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.model.grid import in_blocks
from pandora_survey.model.jit import compiled, entry, inlined
from pandora_survey.model.lanes import WIDTH, load, spread, store, total
from pandora_survey.problem.likelihood.delays import place_delays
from pandora_survey.problem.likelihood.gaussian import is_valid, part_ln_l
from pandora_survey.problem.likelihood.packing import Packed, modes_of, pack
from pandora_survey.records import Detrended


class Observed(NamedTuple):
    """Arrays over transits have one spare entry, for windows far from any."""

    points: Packed
    transits: int  # 0 without TTVs
    duration: float
    centres: np.ndarray
    transit: np.ndarray  # of each window
    slope: np.ndarray  # g
    common: np.ndarray  # c, as (common modes, the windows' modes), flattened
    root: np.ndarray  # of A, kept until a jitter changes
    scale2: np.ndarray  # each part's s^2 at which it was made
    delays: np.ndarray  # scratch
    weight: np.ndarray  # scratch: w
    common_projection: np.ndarray  # scratch: b


def pack_observed(detrended: Detrended, *, coarse: bool = False) -> Observed:
    points, times = pack(detrended.windows, detrended.datasets, coarse=coarse), detrended.free_times
    windows = sorted(detrended.windows, key=lambda window: window.dataset)  # as they are packed
    numbers = {epoch: number for number, epoch in enumerate(times.epochs if times else ())}
    count = 0 if windows[0].common is None else windows[0].common.shape[1]
    projected = np.zeros((1 + count, len(points.variance)))
    for window, group in zip(windows, points.first_group, strict=False) if times or count else ():
        weighted = modes_of(window)[0] / window.flux_err[:, None]
        own = np.s_[group * WIDTH : group * WIDTH + weighted.shape[1]]
        if window.slope is not None:
            projected[0, own] = window.slope @ weighted
        if window.common is not None:
            projected[1:, own] = window.common.T @ weighted
    centres = in_blocks([np.append(times.centres if times else (), 0.0)])
    return Observed(
        points=points,
        transits=len(numbers),
        duration=float(detrended.system.planet.duration),
        centres=centres,
        transit=np.array([numbers.get(window.epoch, len(numbers)) for window in windows]),
        slope=in_blocks([projected[0]]),
        common=in_blocks([projected[1:].ravel()]),
        root=np.zeros((count, count)),
        scale2=np.zeros(len(points.parts)),
        delays=np.zeros_like(centres),
        weight=np.zeros_like(points.variance),
        common_projection=np.zeros(count),
    )


@inlined
def _centre_transits(data: Observed, values: np.ndarray) -> None:
    points = data.points
    place_delays(values, data.centres, data.duration, data.delays)
    data.delays[data.transits] = 0.0
    for window in range(len(data.transit)):
        for block in range(points.first_block[window], points.first_block[window + 1]):
            points.grid.delay[np.uint64(block)] = data.delays[np.uint64(data.transit[window])]


@inlined
def _weigh_delays(data: Observed, first_window: int, end_window: int, scale2: float) -> float:
    """The change in ln L. It leaves w in `weight`, and w (p + d g) in `points.projection`."""
    points, change = data.points, spread(0.0)
    for window in range(first_window, end_window):
        delay = data.delays[np.uint64(data.transit[window])]
        for group in range(points.first_group[window], points.first_group[window + 1]):
            start = group * WIDTH
            before, added = load(points.projection, start), delay * load(data.slope, start)
            weight = 1.0 / (scale2 + load(points.variance, start))
            change += weight * added * (added + 2.0 * before)
            store(data.weight, start, weight)
            store(points.projection, start, weight * (before + added))
    return -0.5 * total(change)


@compiled
def _factorise(data: Observed) -> None:
    root, length = data.root, len(data.weight)
    for row in range(len(root)):
        for column in range(row + 1):
            summed = spread(0.0)
            for at in range(0, length, WIDTH):
                weighted = load(data.common, row * length + at) * load(data.weight, at)
                summed += weighted * load(data.common, column * length + at)
            left = total(summed) + (row == column)
            for earlier in range(column):
                left -= root[row, earlier] * root[column, earlier]
            root[row, column] = math.sqrt(left) if row == column else left / root[column, column]


@inlined
def _common_terms(data: Observed) -> float:
    root, length, ln_l = data.root, len(data.weight), 0.0
    for row in range(len(root)):
        summed = spread(0.0)
        for at in range(0, length, WIDTH):
            summed += load(data.common, row * length + at) * load(data.points.projection, at)
        left = total(summed)
        for earlier in range(row):
            left -= root[row, earlier] * data.common_projection[earlier]
        data.common_projection[row] = left / root[row, row]
        ln_l += 0.5 * data.common_projection[row] ** 2 - math.log(root[row, row])
    return ln_l


@compiled
def ln_l_of(data: Observed, values: np.ndarray, space: tuple) -> float:
    if data.transits:
        _centre_transits(data, values)
    ln_l, is_stale = 0.0, False
    for index in range(len(data.points.parts)):
        ln_l += part_ln_l(data.points, index, values, space)
        if data.transits or len(data.root):
            part = data.points.parts[index]
            scale2 = 1 + (values[part.jitter_slot] / part.typical_error) ** 2
            ln_l += _weigh_delays(data, part.first_window, part.end_window, scale2)
            is_stale |= scale2 != data.scale2[index]
            data.scale2[index] = scale2
    if is_stale:
        _factorise(data)
    return ln_l + _common_terms(data)


@entry
def fill_observed_ln_l(data: Observed, rows: np.ndarray, space: tuple, ln_l: np.ndarray) -> int:
    """Returns the number of the first invalid row, or -1."""
    for row in range(len(rows)):
        if not is_valid(rows[row]):
            return row
        ln_l[row] = ln_l_of(data, rows[row], space)
    return -1
