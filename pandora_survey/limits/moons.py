"""Weighted moons, from the prior or a posterior, in the quantities that papers quote."""

from typing import NamedTuple

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.problem.priors.limits import distance_for
from pandora_survey.problem.sums import ln_sum, shares_of
from pandora_survey.records import Floats, Integers, Mask
from pandora_survey.screen.delta_ln_l import squared_snr
from pandora_survey.screen.evidence import Weighted
from pandora_survey.screen.trial_moons import TrialMoons

BANDS = 9  # of separation, each with an equal share of the prior
_PRIOR_DRAWS, _MOST_DRAWS = 4096, 200_000
_SAMPLES = 600  # about as many are kept for each band


class Moons(NamedTuple):
    rows: Floats  # (moons, `PARAMETERS`)
    ln_weights: Floats
    snr: Floats  # NaN unless a search has found it

    def column(self, name: str) -> Floats:
        """A parameter, or one of r_moon_earth, M_moon_earth, mass_ratio and a_moon."""
        row = self.rows.T
        if name == "r_moon_earth":
            return row[p.R_MOON] * row[p.R_STAR] / p.R_EARTH
        if name == "M_moon_earth":
            return row[p.M_MOON] / p.M_EARTH
        if name == "mass_ratio":
            return row[p.M_MOON] / row[p.M_PLANET]
        if name == "a_moon":
            metres = distance_for(row[p.PER_MOON], 1.0) * np.cbrt(row[p.M_PLANET] + row[p.M_MOON])
            return metres / (row[p.R_PLANET] * row[p.R_STAR])
        return row[p.PARAMETERS.index(name)]

    def only(self, kept: Mask) -> "Moons":
        return Moons(self.rows[kept], self.ln_weights[kept], self.snr[kept])

    def quantile(self, name: str, level: float) -> float:
        weights = shares_of(self.ln_weights)
        return float(np.quantile(self.column(name), level, weights=weights, method="inverted_cdf"))

    def share_up_to(self, name: str, value: float) -> float:
        return float(shares_of(self.ln_weights) @ (self.column(name) <= value * (1 + 1e-9)))


def equally_weighted(rows: Floats) -> Moons:
    rows = rows[np.isfinite(rows[:, 0])]
    return Moons(rows, np.zeros(len(rows)), np.full(len(rows), np.nan))


def even_cubes(count: int, axes: int) -> Floats:
    """A Kronecker sequence on the generalised golden ratio: any first part of it is even too."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (axes + 1))
    steps = np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, axes + 1))
    return np.asarray((0.5 + steps) % 1, float)


def draws_for(possible_share: float) -> int:
    return min(round(_PRIOR_DRAWS / possible_share), _MOST_DRAWS)


def _even_cubes_of(moons: TrialMoons) -> Floats:
    return even_cubes(draws_for(moons.prior.possible_share), len(moons.axes))


def prior_of(moons: TrialMoons) -> Moons:
    """Beside a planet of the fitted radius, and the same for any seed."""
    return equally_weighted(moons.weighted_rows(_even_cubes_of(moons), blends=False)[0])


def prior_given_depth(moons: TrialMoons) -> Moons:
    """A wider range of planets makes the measured depth with a large, close moon than without."""
    rows, ln_weights = moons.weighted_rows(_even_cubes_of(moons))
    return equally_weighted(rows)._replace(ln_weights=ln_weights[np.isfinite(rows[:, 0])])


def posterior_of(moons: TrialMoons, samples: Weighted) -> Moons:
    """Some of a search's samples, with the same sums, and enough of them at every period."""
    groups: Integers = np.zeros(len(samples.cubes), np.int64)
    if "per_moon" in moons.names:
        places = samples.cubes[:, moons.names.index("per_moon")]
        groups = (places * BANDS).astype(np.int64).clip(0, BANDS - 1)
    chance = _SAMPLES * (4 * samples.shares + 1 / len(groups))
    for group in np.unique(groups):
        own = samples.ln_weights[groups == group]
        chance[groups == group] += _SAMPLES * np.exp(own - ln_sum(own)) / 2
    kept = np.random.default_rng(0).random(len(chance)) < chance
    rows = moons.rows(samples.cubes[kept])
    ln_weights = samples.ln_weights[kept] - np.log(chance[kept].clip(max=1.0))
    found = Moons(rows, ln_weights, np.sqrt(squared_snr(samples.deltas[kept]).clip(0)))
    found = found.only(np.isfinite(rows[:, 0]))
    return found._replace(ln_weights=found.ln_weights - ln_sum(found.ln_weights) + samples.ln_bayes)
