"""ln B from a subset simulation's samples, with a narrow peak's volume measured directly.

Chains find a peak well, but how many end up in it is luck. So a mixture is fitted to half of
them and drawn from, and those draws are weighted together with the other half (multiple
importance sampling): each counts where it is the denser.
"""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.problem.mixture import Mixture, resample
from pandora_survey.problem.sums import ln_sum
from pandora_survey.records import Floats, Integers, Mask
from pandora_survey.screen.subset_simulation import Levels
from pandora_survey.screen.trial_moons import TrialMoons

_DRAWS, _FITTED, _NORMALS, _WIDENING, _ROUNDS = 3000, 1200, 6, 1.25, 2
_CHAIN_COUNTS = 0.1  # a chain's state is worth about this much of an independent draw
_HEAVIEST = 0.01  # of the weight that one sample may have in the mixture's fit


class Weighted(NamedTuple):
    """Samples whose weights add up to B."""

    cubes: Floats
    deltas: Floats
    ln_weights: Floats
    family: Integers  # samples of one family are not independent

    @property
    def ln_bayes(self) -> float:
        return float(ln_sum(self.ln_weights))

    @property
    def shares(self) -> Floats:
        return np.exp(self.ln_weights - self.ln_bayes)

    @property
    def error(self) -> float:
        """Of ln B, from the families' shares. One family that holds it all gives about 2."""
        squared = float(np.sum(np.bincount(self.family, self.shares) ** 2))
        return math.sqrt(squared * (1 + 3 * squared))

    def only(self, kept: Mask) -> "Weighted":
        return Weighted(
            self.cubes[kept], self.deltas[kept], self.ln_weights[kept], self.family[kept]
        )

    def thinned(self, rng: np.random.Generator, count: int = 4000) -> "Weighted":
        """About `count` of them with the same sums: the heavy ones, and a share of the light."""
        chance = np.minimum(count / 2 * (self.shares + 1 / len(self.cubes)), 1.0)
        kept = rng.random(len(chance)) < chance
        few = self.only(kept)
        return few._replace(ln_weights=few.ln_weights - np.log(chance[kept]))


def _joined(*parts: Weighted) -> Weighted:
    return Weighted(*map(np.concatenate, zip(*parts, strict=True)))


def weighted(levels: Levels, column: int) -> Weighted:
    density = levels.density(levels.deltas) * levels.possible_share
    return Weighted(
        levels.cubes,
        levels.deltas,
        levels.deltas[:, column] + levels.ln_factors - np.log(density),
        levels.family,
    )


def importance_sampled(
    moons: TrialMoons, levels: Levels, column: int, effort: float, rng: np.random.Generator
) -> Weighted:
    count, draws = len(levels.cubes), round(effort * _DRAWS)
    counts = np.where(np.arange(count) < levels.draws, 1.0, _CHAIN_COUNTS)
    density = levels.density(levels.deltas, _CHAIN_COUNTS) / 2  # of either half
    ln_weights = levels.deltas[:, column] + levels.ln_factors + np.log(counts / density)
    matters = ln_weights > ln_sum(ln_weights) - math.log(count) - 4

    def beside(mixture: Mixture, chosen: Mask, fresh: Floats, deltas: Floats) -> Weighted:
        cubes = levels.cubes[chosen]
        drawn = draws * np.exp(mixture.ln_density(np.vstack([cubes, fresh])))
        own = levels.density(deltas, _CHAIN_COUNTS) / 2 + drawn[len(cubes) :]
        lighter = ln_weights[chosen] - np.log1p(drawn[: len(cubes)] / density[chosen])
        return _joined(
            Weighted(cubes, levels.deltas[chosen], lighter, levels.family[chosen]),
            Weighted(
                fresh, deltas, deltas[:, column] - np.log(own), levels.draws + np.arange(draws)
            ),
        )

    halves = [matters & (np.arange(count) % 2 == half) for half in (0, 1)]
    if min(half.sum() for half in halves) == 0:
        return weighted(levels, column)
    everything = Weighted(levels.cubes, levels.deltas, ln_weights, levels.family)
    parts = [everything.only(~matters)]
    for fitted, other in (halves, halves[::-1]):
        samples = everything.only(fitted)
        for remaining in reversed(range(_ROUNDS)):
            chosen = resample(np.minimum(samples.shares, _HEAVIEST), _FITTED, rng)
            mixture = Mixture(samples.cubes[chosen], moons.periodic, _NORMALS, rng, _WIDENING)
            fresh = mixture.draw(draws, rng)
            samples = beside(mixture, fitted if remaining else other, fresh, moons.deltas(fresh))
        parts.append(samples)
    whole = _joined(*parts)
    return whole._replace(ln_weights=whole.ln_weights - math.log(2 * levels.possible_share))
