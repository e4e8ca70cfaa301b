"""The moon's evidence, summed over the effects. Most readers want `search` and `Found`.

Moons are searched for under the few sets of effects that may hold either model's evidence, always
with the empty one. Each search's samples are then reweighted to all other sets.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pandora_survey.model.parameters import R_MOON
from pandora_survey.problem.average import Table, merged
from pandora_survey.problem.best_fit import with_linear_ephemeris
from pandora_survey.problem.conditions import Terms, is_ttv
from pandora_survey.problem.linearised import Averaged
from pandora_survey.problem.mixture import resample
from pandora_survey.problem.sums import ln_sum, shares_of
from pandora_survey.records import Effects, Estimate, Floats, Mask, Model
from pandora_survey.screen.delta_ln_l import CONTROL, MOON, UNFITTED
from pandora_survey.screen.evidence import Weighted, importance_sampled, weighted
from pandora_survey.screen.subset_simulation import subset_simulation
from pandora_survey.screen.trial_moons import TrialMoons

BOTH = MOON, CONTROL
_ENOUGH = {MOON: 0.15, CONTROL: 0.7}  # errors in ln B
_IN_THE_SHADE = 3.0  # in ln B, below the other sign: the search did not follow this one
_SIDE_EFFORT, _DEEP_EFFORT = 0.25, 2.0
_REWEIGHTED = 32  # moons
_DISTANT = (
    5.0  # in the planet's ln Z, between sets: reweighting from one may miss the other's peaks
)
_FAINT = 12.0  # in ln B: a sample whose weight need not be exact
_PROMISING = 1.0  # ln B
_PRIOR_DRAWS = 6000
# What the screen's approximations may be off by: a floor, and a share of ln B.
_MODEL_ERROR, _MODEL_SHARE = 0.2, 0.02


class Search(NamedTuple):
    """Under one set of effects. The dictionaries are by sign: `MOON` and `CONTROL`."""

    moons: TrialMoons
    number: int  # of the set
    is_complete: bool
    samples: dict[int, Weighted]
    tables: dict[int, Table]

    def second_order(self, column: int) -> tuple[float, float]:
        """The moon's radius over the planet's, and what ln B may be off by for that.

        Δ ln L is off by up to about as much as the moon's dip is a share of the planet's.
        """
        few = self.samples[column].thinned(np.random.default_rng(0), 200)
        ratio = (
            np.nan_to_num(self.moons.rows(few.cubes)[:, R_MOON])
            / self.moons.planet.values["r_planet"]
        )
        return float(few.shares @ ratio), float(
            few.shares @ (ratio**2 * few.deltas[:, column].clip(0))
        ) / 2


def effort_for(moons: TrialMoons) -> float:
    """Peaks are the narrower, the more transits there are."""
    if moons.is_costly:
        return _SIDE_EFFORT
    return min(max(math.sqrt(len(moons.points.epochs) / 25), 0.7), 1.0)


def _given_depth(moons: TrialMoons, samples: Weighted) -> Weighted:
    ln_weights = samples.ln_weights.copy()
    matters = ln_weights > samples.ln_bayes - _FAINT
    ln_weights[matters] += moons.ln_occam(samples.cubes[matters], samples.deltas[matters])
    return samples._replace(ln_weights=ln_weights)


def _some_moons(
    moons: TrialMoons, samples: Weighted, column: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Their residuals, and their weights without the likelihood.

    Half are drawn toward high Δ ln L, since another set may leave those more to explain.
    """
    deltas, count = samples.deltas[:, column], _REWEIGHTED
    chances = (samples.shares + shares_of(samples.ln_weights + deltas)) / 2
    chosen, repeats = np.unique(resample(chances, count, rng), return_counts=True)
    ln_weights = samples.ln_weights[chosen] + np.log(repeats / chances[chosen] / count)
    ln_weights += samples.ln_bayes - ln_sum(ln_weights)
    signals = moons.signals(moons.rows(samples.cubes[chosen])) * (1 if column == MOON else -1)
    of_signals = deltas[chosen] + samples.deltas[chosen, UNFITTED]
    return moons.residual[:, None] - signals, ln_weights - of_signals


def _quick_search(
    moons: TrialMoons,
    planet: Averaged,
    columns: Sequence[int],
    effort: float,
    rng: np.random.Generator,
) -> Search:
    """Its moons are reweighted to the other sets at the planet's own sizes."""
    levels = subset_simulation(moons, list(columns), effort, rng)
    samples = {column: _given_depth(moons, weighted(levels, column)) for column in columns}
    drawn = [_some_moons(moons, samples[column], column, rng) for column in columns]
    deltas = planet.deltas_of(np.column_stack([*(own for own, _ in drawn), moons.residual]))
    tables, end = {}, 0
    for column, (_, ln_weights) in zip(columns, drawn, strict=True):
        own, end = slice(end, end + len(ln_weights)), end + len(ln_weights)
        tables[column] = planet.raised_by([float(ln_sum(one[own] + ln_weights)) for one in deltas])
    return Search(moons, _number(moons), levels.is_complete, samples, tables)


def _deep_search(
    moons: TrialMoons,
    planet: Averaged,
    columns: Sequence[int],
    effort: float,
    rng: np.random.Generator,
) -> Search:
    """Its peaks are measured by importance sampling, and the effects fitted again beside them."""
    first = subset_simulation(moons, list(columns), effort, rng)
    samples = {column: weighted(first, column) for column in columns}
    highest = max(one.ln_bayes for one in samples.values())
    for column in columns:
        levels, rough = first, samples[column]
        if rough.ln_bayes < highest - _IN_THE_SHADE and rough.error > _ENOUGH[CONTROL]:
            levels = subset_simulation(moons, [column], _SIDE_EFFORT, rng)
            samples[column] = weighted(levels, column)
        elif rough.error > _ENOUGH[column] and moons.axes:
            samples[column] = importance_sampled(moons, levels, column, 0.3 * effort, rng)
    samples = {column: _given_depth(moons, own) for column, own in samples.items()}
    return _averaged(Search(moons, _number(moons), first.is_complete, samples, {}), planet, rng)


def _averaged(search: Search, planet: Averaged, rng: np.random.Generator) -> Search:
    """With the effects fitted again beside its moons."""
    moons, tables = search.moons, dict(search.tables)
    for column, samples in search.samples.items():
        residuals, ln_weights = _some_moons(moons, samples, column, rng)
        tables[column] = moons.planet.linearised.average(
            np.column_stack([residuals, moons.residual]),
            np.append(ln_weights, -np.inf),
            planet.settings(planet.best()),
        )
    return search._replace(tables=tables)


def _number(moons: TrialMoons) -> int:
    return moons.planet.sets.number(term.kind for term in moons.terms)


class Found:
    """All searches of one residual, beside the planet's own table."""

    def __init__(self, planet: Averaged, searches: Sequence[Search]) -> None:
        self.searches, self._alone = searches, planet
        # Sizes that were found beside moons may suit the planet too, and must not count for them.
        tables = (table for one in searches for table in one.tables.values())
        self.planet = merged(
            [planet, *(t.of_residual(-1) for t in tables if isinstance(t, Averaged))]
        )
        self.tables = {n: merged([one.tables[n] for one in searches]) for n in searches[0].tables}

    def ln_bayes(self, column: int, among: Mask | None = None) -> float:
        return self.tables[column].ln_evidence(among) - self.planet.ln_evidence(among)

    def highest_ln_bayes(self, column: int) -> float:
        """By the errors: a peak that one search has only touched may hold much more."""
        highest = self.ln_bayes(column) + 2 * self.main(column).samples[column].error
        for one in self.searches:
            ln_z = one.tables[column].ln_posterior()[one.number] + 2 * one.samples[column].error
            highest = max(highest, ln_z - ln_sum(self.planet.ln_posterior()))
        return float(highest)

    def ln_bayes_plain(self, rng: np.random.Generator) -> float:
        """With no effect allowed. A planet's table is linear in its TTVs, and so cannot say."""
        planet, ln_z = self.moons.planet, float(self.tables[MOON].ln_z[0])
        if not any(map(is_ttv, planet.terms)) or all(one.moons.terms for one in self.searches):
            return ln_z - float(self.planet.ln_z[0])
        start = planet.profile.points, planet.best.cube
        plain = with_linear_ephemeris(planet.prior, planet.sets, *start)
        alone = plain.linearised.ln_z_under(plain.points, plain.residual[:, None])[0]
        beside = subset_simulation(TrialMoons(self.moons.prior, plain), [MOON], _SIDE_EFFORT, rng)
        return max(ln_z - float(alone), weighted(beside, MOON).ln_bayes)

    def main(self, column: int = MOON, among: Mask | None = None) -> Search:
        """The search that lies nearest to the evidence: it loses least of it to its own set."""

        def nearness(one: Search) -> float:
            return one.tables[column].ln_evidence(among) + one.tables[column].ln_z[one.number]

        return max(self.searches, key=nearness) if self.searches[1:] else self.searches[0]

    @cached_property
    def moons(self) -> TrialMoons:
        return self.main().moons

    @property
    def prior_draws(self) -> Floats:
        return np.random.default_rng(0).random((_PRIOR_DRAWS, len(self.moons.axes)))

    def samples(self, column: int) -> Weighted:
        """Their weights add up to the averaged B."""
        own = self.main(column).samples[column]
        return own._replace(ln_weights=own.ln_weights - own.ln_bayes + self.ln_bayes(column))

    def estimate(self, column: int, among: Mask | None = None) -> Estimate:
        main, ln_bayes = self.main(column, among), self.ln_bayes(column, among)
        errors = _MODEL_ERROR, _MODEL_SHARE * ln_bayes, main.second_order(column)[1]
        return Estimate(ln_bayes, math.hypot(main.samples[column].error, *errors))

    def _beside_moon(self) -> tuple[Averaged, int]:
        column = min(self.tables)  # the control stands for the moon where it is searched alone
        best, tables = self.tables[column].best(), (one.tables[column] for one in self.searches)
        table = max(tables, key=lambda own: own.ln_z[best])
        return table if isinstance(table, Averaged) else self._alone, best

    @property
    def terms(self) -> Terms:
        """The moon model's likeliest effects."""
        average, best = self._beside_moon()
        return average.terms(best)

    @property
    def effects(self) -> dict[Model, Effects]:
        beside = self._beside_moon()[0].effects(self.tables[MOON])
        return {"planet": self._alone.effects(self.planet), "moon": beside}


def _stands_for(search: Search, number: int, planet: Table) -> bool:
    """Whether its samples can be reweighted to that set: neither model's ln Z is far off there."""
    alone, beside = (
        table.ln_z[number] - table.ln_z[search.number]
        for table in (planet, search.tables[min(search.tables)])
    )
    return bool(abs(alone) < _DISTANT and abs(beside - alone) < _DISTANT / 2)


def search(
    moons: TrialMoons,
    planet: Averaged,
    rng: np.random.Generator,
    columns: Sequence[int] = BOTH,
    effort: float = 1.0,
) -> Found:
    """At most three quick searches and, if either sign is promising, three deep ones.

    `planet` is the average of `moons.residual` alone.
    """

    def add(
        searches: list[Search], method: Callable[..., Search], terms: Terms, share: float
    ) -> None:
        number = planet.sets.number(term.kind for term in terms)
        if not any(_stands_for(one, number, planet) for one in searches):
            own = moons
            if terms != moons.terms:
                own = TrialMoons(moons.prior, moons.planet, terms).against(moons.residual)
            searches.append(method(own, planet, columns, share * effort, rng))

    quick: list[Search] = []
    add(quick, _quick_search, planet.terms(planet.best()), effort_for(moons))
    add(quick, _quick_search, planet.terms(planet.best(planet.sets.of_ttvs_alone)), _SIDE_EFFORT)
    add(quick, _quick_search, (), _SIDE_EFFORT)
    found = Found(planet, quick)
    if moons.is_costly or all(found.highest_ln_bayes(column) < _PROMISING for column in columns):
        return found

    deep: list[Search] = []
    add(deep, _deep_search, found.terms, _DEEP_EFFORT)
    add(deep, _deep_search, (), _DEEP_EFFORT)
    add(deep, _deep_search, Found(planet, deep).terms, _DEEP_EFFORT)
    least = Found(planet, deep).tables[columns[0]].ln_evidence() + _IN_THE_SHADE
    luckier = (one for one in quick if one.tables[columns[0]].ln_evidence() > least)
    deep += [_averaged(one, planet, rng) for one in luckier]
    # Signals on a linear ephemeris do not carry over to large TTVs.
    timings = {one.moons.timing for one in deep}
    return Found(planet, deep + [one for one in quick if one.moons.timing not in timings])
