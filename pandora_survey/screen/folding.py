"""Draws from the moon's prior that favour its peaks, found by folding. See `folded_draws`.

For one orbit's size and tilt, a transit's signal depends only on the moon's phase at that transit.
So its overlap with each transit's residual is a short Fourier series in that phase, and the sum
over transits, for every first phase and every step in phase, is a few FFTs (after Staelin 1969).
That is exhaustive in the two directions in which the likelihood's peaks are needles.

The fold is rough, and only chooses which moons are evaluated. Their weights undo that choice.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from pandora_survey.model import parameters as p
from pandora_survey.model.lanes import aligned_zeros
from pandora_survey.problem.points import Points
from pandora_survey.problem.priors.table import ALIAS
from pandora_survey.problem.profile import Profile
from pandora_survey.records import Floats, Integers, Window
from pandora_survey.screen.delta_ln_l import IMPOSSIBLE, MOON, fill_templates, squared_snr
from pandora_survey.screen.signal import SHARE
from pandora_survey.screen.track import track_of
from pandora_survey.screen.trial_moons import TrialMoons

RESIZE = 3.0  # a moon is ranked as if its signal were larger or smaller by up to this factor
_PHASES = 16
_HARMONICS = np.arange(1, _PHASES // 2)
_STEPS_AN_EPOCH = 8  # more than the highest harmonic
_NODES_A_TRANSIT, _MOST_NODES = 12, 128  # of the time grid on which all transits are compared
_FAINTEST = 1.0  # (S/N)^2 of a moon that is worth folding
_KEPT, _PROBES = 0.01, 2000  # the share of cells that are ranked, and how many find its edge
_CELLS_AT_ONCE = 400_000
_KNOTS = np.linspace(1e-9, 1 - 1e-9, 5)  # on the alias axis


class Draws(NamedTuple):
    cubes: Floats
    deltas: Floats
    weights: Floats  # their mean is about 1 over the first `plain`, which are from the prior itself
    plain: int


def resized(overlap: Floats, norm2: Floats) -> Floats:
    """Δ ln L of a signal with that overlap and squared norm, if it were scaled to fit."""
    scale = (overlap / np.maximum(norm2, 1e-9)).clip(1 / RESIZE, RESIZE)
    return scale * (overlap - scale * norm2 / 2)


class _Fold:
    """Every transit's filtered residual on one grid of times, and moons' signals on that grid."""

    def __init__(self, moons: TrialMoons) -> None:
        planet, points = moons.planet.profile, moons.points
        reach = float(abs(planet.since).max())
        half = int(min(_NODES_A_TRANSIT * reach / planet.duration + 1, _MOST_NODES // 2))
        grid = (np.arange(2 * half) - half + 0.5) * (reach / (half - 0.5) + 1e-9)
        node, beyond = np.divmod((planet.since - grid[0]) / (grid[1] - grid[0]), 1)
        cells = points.transit * len(grid) + node.astype(int)
        size = len(points.epochs) * len(grid)
        summed = np.bincount(cells, moons.weighted_residual * (1 - beyond), size)
        summed += np.bincount(cells + 1, moons.weighted_residual * beyond, size)[:size]
        self._residuals = summed.reshape(-1, len(grid)).T.astype(np.float32)

        ones, dataset = np.ones(len(grid)), int(np.bincount(points.dataset).argmax())
        time, none = planet.centres[0] + grid, np.empty((len(grid), 0))
        errors = ones * np.median(points.errors) / math.sqrt(len(points.epochs))
        window = Window(int(points.epochs[0]), dataset, time, ones, errors, ones, none)
        one = Points(replace(points.detrended, windows=(window,), free_times=None), {})
        lone = Profile(one, planet.values, planet.centres[:1])
        self._track = track_of(lone, ones, planet.centres[0], has_ttvs=True)
        self._track.per_transit[SHARE] = 0.0  # its wobble has no mean to lose

        since_pivot = planet.centres - moons.prior.priors.coordinates.pivot_time
        epochs = np.rint(since_pivot / planet.values["per_bary"]).astype(int)
        self.steps = fft.next_fast_len(_STEPS_AN_EPOCH * (int(np.ptp(epochs)) + 1))
        self._places = np.outer(epochs, _HARMONICS) % self.steps
        waves = np.exp(-2j * np.pi * np.outer(_HARMONICS, np.arange(_PHASES)) / _PHASES)
        self._waves = np.stack([waves.real, waves.imag], axis=1).reshape(-1, _PHASES)
        self._waves = self._waves.astype(np.float32)

    def overlaps(self, rows: Floats) -> np.ndarray:
        """(rows, step in phase, phase at the pivot). The rows' own phases are 0."""
        phased = np.repeat(rows, _PHASES, axis=0)
        phased[:, p.TAU_MOON] -= np.tile(np.arange(_PHASES) / _PHASES, len(rows))
        signals = aligned_zeros(len(phased), len(self._track.grid.time))
        fill_templates(self._track, phased, signals)
        each = signals[:, : len(self._residuals)].astype(np.float32) @ self._residuals
        by_transit = each.reshape(len(rows), _PHASES, -1).swapaxes(1, 2)
        series = (by_transit @ (self._waves.T * np.float32(2 / _PHASES))).view(np.complex64)
        spread = np.zeros((len(rows), self.steps, len(_HARMONICS)), np.complex64)
        spread[:, self._places, _HARMONICS - 1] = series
        folded = fft.ifft(spread, axis=1, norm="forward", overwrite_x=True).view(np.float32)
        return (folded.reshape(-1, len(self._waves)) @ self._waves).reshape(len(rows), -1, _PHASES)


class _Aliases:
    """For each orbit, the turns of the moon from one transit to the next, along the alias axis."""

    def __init__(self, moons: TrialMoons, cubes: Floats) -> None:
        knotted = np.repeat(cubes, len(_KNOTS), axis=0)
        knotted[:, moons.names.index(ALIAS)] = np.tile(_KNOTS, len(cubes))
        self._ln_turns = np.log(turns_of(moons.rows(knotted))).reshape(len(cubes), -1)

    def place(self, orbits: Integers, step: Floats) -> tuple[Floats, Floats]:
        """On that axis, and its change for a unit of `step`. Outside 0 to 1 if there is none."""
        knots = self._ln_turns[orbits]
        turns = np.floor(np.exp(knots[:, len(_KNOTS) // 2])) + step
        piece = np.sum(knots[:, 1:-1] < np.log(turns)[:, None], axis=1)
        low, high = (np.take_along_axis(knots, (piece + n)[:, None], 1)[:, 0] for n in (0, 1))
        slope = _KNOTS[1] / np.maximum(high - low, 1e-300)
        return _KNOTS[piece] + (np.log(turns) - low) * slope, slope / turns


def turns_of(rows: Floats) -> Floats:
    return rows[:, p.PER_BARY] / rows[:, p.PER_MOON]


def _ranked(
    fold: _Fold, rows: Floats, norm2: Floats, own: Integers, columns: list[int]
) -> tuple[Integers, Floats, Floats]:
    """The highest cells, their heights, and each orbit's height at its `own` cell, if as high."""
    each, found, heights = fold.steps * _PHASES, [], []
    at_own, count = np.full(len(rows), -np.inf), max(_CELLS_AT_ONCE // each, 1)
    for first in range(0, len(rows), count):
        some = slice(first, first + count)
        overlaps, norms = fold.overlaps(rows[some]).reshape(-1, each), norm2[some]
        if columns != [MOON]:
            overlaps = np.abs(overlaps, out=overlaps) if MOON in columns else -overlaps
        stride = (overlaps.size // _PROBES) | 1
        edge = max(np.quantile(resized(overlaps[:, ::stride], norms[:, None]), 1 - _KEPT), 0.5)
        scale = np.sqrt(2 * edge / norms).clip(1 / RESIZE, RESIZE)
        least = (edge / scale + scale * norms / 2).astype(np.float32)
        cells = np.flatnonzero(overlaps > least[:, None])
        found.append(first * each + cells)
        heights.append(resized(overlaps.ravel()[cells], norms[cells // each]))
        overlap = overlaps[np.arange(len(norms)), own[some]]
        at_own[some] = np.where(overlap > least, resized(overlap, norms), -np.inf)
    return np.concatenate(found), np.concatenate(heights), at_own


def folded_draws(
    moons: TrialMoons, columns: list[int], orbits: int, each_e_fold: int, rng: np.random.Generator
) -> Draws:
    """`orbits` draws from the prior, and `each_e_fold` more for each e-fold of the fold's ranks."""
    cubes = rng.random((orbits, len(moons.axes)))
    rows = moons.rows(cubes)
    deltas, weights = moons.deltas_of(rows), np.ones(orbits)
    norm2 = squared_snr(deltas)
    folded = np.flatnonzero((deltas[:, MOON] > IMPOSSIBLE) & (norm2 > _FAINTEST))
    can_fold = ALIAS in moons.names and moons.prior.priors.coordinates.phase_at_pivot
    if not (can_fold and len(folded)):
        return Draws(cubes, deltas, weights, orbits)

    fold, aliases = _Fold(moons), _Aliases(moons, cubes[folded])
    alias, phase = moons.names.index(ALIAS), moons.names.index("tau_moon")
    steps, each, middles = fold.steps, fold.steps * _PHASES, cubes[folded]
    own_step = turns_of(rows[folded]) % 1
    own = (
        np.rint(own_step * steps) % steps * _PHASES + np.rint(middles[:, phase] * _PHASES) % _PHASES
    )
    middles[:, [alias, phase]] = 0.5, 0.0
    cells, heights, at_own = _ranked(
        fold, moons.rows(middles), norm2[folded], own.astype(int), columns
    )
    ranked = np.sort(heights)

    def chance(height: Floats) -> Floats:
        rank = len(ranked) - np.searchsorted(ranked, height)
        return np.isfinite(height) * np.minimum(each_e_fold / rank.clip(1), 1.0)

    order = np.argsort(-heights)
    chosen = order[rng.random(len(order)) * np.arange(1, len(order) + 1) < each_e_fold]
    orbit, cell = np.divmod(cells[chosen], each)
    within = rng.uniform(-0.5, 0.5, (2, len(chosen)))
    more = cubes[folded[orbit]]
    more[:, alias], slope = aliases.place(orbit, (cell // _PHASES + within[0]) / steps % 1)
    more[:, phase] = (cell % _PHASES + within[1]) / _PHASES % 1
    inside = abs(more[:, alias] - 0.5) < 0.5
    weights[folded] = 1 / (
        1 + chance(at_own) * each / aliases.place(np.arange(len(folded)), own_step)[1]
    )
    lighter = 1 / (1 + chance(heights[chosen]) * each / slope)
    return Draws(
        np.vstack([cubes, more[inside]]),
        np.vstack([deltas, moons.deltas(more[inside])]),
        np.append(weights, lighter[inside]),
        orbits,
    )
