"""A search of the moon's prior, level by level toward higher Δ ln L: subset simulation.

The fold's draws are the first level, and often the last. The best of each level's points start the
next level's Metropolis chains, and every state of a chain is a sample. Levels are of the Δ ln L
that a moon would have at a better size: a narrow peak then shows as soon as the orbit is right.
"""

from typing import NamedTuple

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.problem.mixture import resample
from pandora_survey.problem.priors.table import ALIAS, MIRRORS
from pandora_survey.problem.sums import ln_sum
from pandora_survey.records import Floats, Integers
from pandora_survey.screen.delta_ln_l import CONTROL, IMPOSSIBLE, MOON, squared_snr
from pandora_survey.screen.folding import folded_draws, resized
from pandora_survey.screen.trial_moons import TrialMoons

_ORBITS, _EACH_E_FOLD = 1500, 300
_CHAINS, _FEWEST_CHAINS, _STEPS, _KEPT = 400, 80, 12, 8
_MOST_LEVELS, _CLIMBED = 24, 4  # a peak is won or lost in the first levels
_RESIZING = 2.0  # in ln L: what the Occam penalty of a better size would be
_CELLS = {ALIAS: 10, "tau_moon": 4}  # points that share a cell are likely to share a peak
_LOCAL, _SIDEWAYS, _MIRRORED = 0.55, 0.12, 0.12  # shares of the moves


def heights_of(deltas: Floats, columns: list[int]) -> Floats:
    """Δ ln L at a better size, in one column or in the higher of both."""
    overlap = (deltas[:, columns[0]] - deltas[:, MOON + CONTROL - columns[0]]) / 2
    return resized(abs(overlap) if len(columns) > 1 else overlap, squared_snr(deltas))


class Levels(NamedTuple):
    """Every sample. The first `draws` are the first level, and `plain` of those the prior's own."""

    cubes: Floats
    deltas: Floats
    ln_factors: Floats  # on each one's weight, for the fold's choice of it
    family: Integers  # the draw that each descends from
    plain: int
    draws: int
    columns: list[int]
    floors: Floats  # of each level
    densities: Floats  # each level's samples, over its share of the prior
    is_complete: bool = True

    def density(self, deltas: Floats, chains_count: float = 1.0) -> Floats:
        """Of samples, where a point has `deltas`. A chain's states count for `chains_count`."""
        summed = self.plain + chains_count * (np.cumsum(self.densities) - self.plain)
        return summed[np.searchsorted(self.floors, heights_of(deltas, self.columns)) - 1]

    @property
    def possible_share(self) -> float:
        return float(np.mean(self.deltas[: self.plain, MOON] > IMPOSSIBLE))


class _Moves:
    """Symmetric proposals."""

    def __init__(self, moons: TrialMoons, cubes: Floats, rng: np.random.Generator) -> None:
        names, self._rng, self._periodic = moons.names, rng, moons.periodic
        self._cell_axes = [names.index(name) for name in _CELLS if name in names]
        self._cell_counts = np.array([count for name, count in _CELLS.items() if name in names])
        possible = [axes for axes in MIRRORS if set(axes) <= set(names)] or [()]
        self._mirrors = np.array([[name in axes for name in names] for axes in possible])
        self._sideways = self._at_one_distance(moons, cubes)

    @staticmethod
    def _at_one_distance(moons: TrialMoons, cubes: Floats) -> Floats:
        """The direction in which period and mass change, and the moon's distance does not."""
        direction, rows = np.zeros(len(moons.names)), moons.rows(cubes)
        possible = np.isfinite(rows[:, 0])
        if {"per_moon", "M_planet"} <= set(moons.names) and possible.sum() > 100:
            rows, design = rows[possible], np.column_stack([cubes, np.ones(len(cubes))])[possible]
            size = np.log((rows[:, p.M_PLANET] + rows[:, p.M_MOON]) * rows[:, p.PER_MOON] ** 2)
            slopes = np.linalg.lstsq(design, size)[0]
            period, mass = moons.names.index("per_moon"), moons.names.index("M_planet")
            direction[[period, mass]] = slopes[mass], -slopes[period]
        return direction / max(float(np.linalg.norm(direction)), 1e-300)

    def _cells(self, cubes: Floats, shift: Floats) -> np.ndarray:
        cells = np.zeros(len(cubes), np.int16)
        for axis, count, offset in zip(self._cell_axes, self._cell_counts, shift, strict=False):
            cells = cells * int(count) + ((cubes[:, axis] + offset) * count).astype(np.int16) % int(
                count
            )
        return cells

    def propose(self, cubes: Floats, pool: Floats) -> tuple[Floats, Integers]:
        """Trials, and which of them are worth evaluating."""
        rng, count = self._rng, len(cubes)
        shift, (kind, first, second, length, whole) = rng.random(2), rng.random((5, count))
        # Along the difference of two points, from the whole pool or from the walker's own cell.
        cells, in_pool, local = self._cells(cubes, shift), self._cells(pool, shift), kind < _LOCAL
        order = np.argsort(in_pool, kind="stable")
        edges = np.searchsorted(in_pool[order], np.arange(self._cell_counts.prod() + 1))
        low, high = np.where(local, edges[cells], 0), np.where(local, edges[cells + 1], len(pool))
        one, other = (
            order.take((low + x * (high - low)).astype(int), mode="clip") for x in (first, second)
        )
        step = pool[one] - pool[other]
        step -= self._periodic * np.rint(step)
        step *= (np.where(local, 0.25, 0.1) ** length)[:, None]
        some = np.flatnonzero(whole < 0.5)
        step[some] *= 1.3 * (rng.random((len(some), cubes.shape[1])) < 0.35)

        sideways = np.flatnonzero(kind > 1 - _SIDEWAYS)
        step[sideways] = rng.normal(0, 0.12, (len(sideways), 1)) * self._sideways
        mirrored = np.flatnonzero((kind > _LOCAL) & (kind < _LOCAL + _MIRRORED))
        mirrors = self._mirrors[rng.integers(len(self._mirrors), size=len(mirrored))]
        step[mirrored] = mirrors * (1 - 2 * cubes[mirrored])

        trials = cubes + step
        trials -= self._periodic * np.floor(trials)
        useful = (abs(trials - 0.5) < 0.5).all(axis=1) & step.any(axis=1)
        # A move made of one cell's points can be undone only from within that cell.
        return trials, np.flatnonzero(useful & (~local | (self._cells(trials, shift) == cells)))


def _is_deep_enough(levels: Levels, floor: float) -> bool:
    """Whether most of the evidence lies below the next floor, even if sizes were better above."""
    heights = heights_of(levels.deltas, levels.columns)
    ln_prior = levels.ln_factors - np.log(levels.density(levels.deltas))
    deltas, above = levels.deltas[:, levels.columns].max(axis=1), heights > floor
    hoped = np.maximum(deltas, heights - _RESIZING) + ln_prior
    return bool(ln_sum(hoped[above]) < ln_sum((deltas + ln_prior)[~above]))


def subset_simulation(
    moons: TrialMoons, columns: list[int], effort: float, rng: np.random.Generator
) -> Levels:
    """Follow one column of the `deltas`, or the higher of both."""
    cubes, deltas, weights, plain = folded_draws(
        moons, columns, round(effort * _ORBITS), round(effort * _EACH_E_FOLD), rng
    )
    family, chains = np.arange(len(cubes)), max(round(effort * _CHAINS), _FEWEST_CHAINS)
    first = np.array([-np.inf]), np.array([plain])
    found = Levels(cubes, deltas, np.log(weights), family, plain, len(cubes), columns, *first)
    moves, weights = None, weights / plain
    for level in range(_CLIMBED if moons.is_costly else _MOST_LEVELS):
        heights, kept = heights_of(deltas, columns), len(deltas) // _KEPT if level else chains // 2
        floor = float(np.partition(heights, -kept - 1)[-kept - 1])
        top = np.flatnonzero(heights > floor)
        if len(top) < 2 or _is_deep_enough(found, floor):
            return found
        moves, share = moves or _Moves(moons, found.cubes[:plain], rng), weights[top].sum()
        if level == _CLIMBED:
            chains = max(chains // 3, _FEWEST_CHAINS)
        pool, starts = cubes[top], top[resample(weights[top], chains + chains % 2, rng)]
        family = np.tile(family[starts], _STEPS)
        cubes, deltas = (np.repeat(rows[None, starts], _STEPS, axis=0) for rows in (cubes, deltas))
        for step in range(_STEPS):
            cubes[step], deltas[step] = cubes[max(step - 1, 0)], deltas[max(step - 1, 0)]
            trials, tried = moves.propose(cubes[step], pool)
            reached = moons.deltas(trials[tried])
            above = heights_of(reached, columns) > floor
            cubes[step, tried[above]], deltas[step, tried[above]] = (
                trials[tried[above]],
                reached[above],
            )
        cubes, deltas = cubes.reshape(len(family), -1), deltas.reshape(len(family), -1)
        weights = np.full(len(family), share / len(family))
        found = found._replace(
            ln_factors=np.append(found.ln_factors, np.zeros(len(family))),
            cubes=np.vstack([found.cubes, cubes]),
            deltas=np.vstack([found.deltas, deltas]),
            family=np.append(found.family, family),
            floors=np.append(found.floors, floor),
            densities=np.append(found.densities, len(family) / share),
        )
    return found._replace(is_complete=False)
