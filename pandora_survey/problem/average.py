"""The evidence of every set of effects, and their sum. Most readers want `Average`.

A set is a number, with one bit for each part. A bounded search works out the few sets that hold
the evidence, each with every single addition to it. The others follow from those.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from pandora_survey.config.fit import FitSection
from pandora_survey.problem.effects import PARTS
from pandora_survey.problem.gram import Given
from pandora_survey.problem.sizes import Residuals, Setting, Settings
from pandora_survey.problem.sums import ln_sum, shares_of
from pandora_survey.records import Floats, Mask

_MOST_WORKED, _MOST_SUBSTITUTES = 14, 2
_MOST_PASSES, _SETTLED = 4, 0.3
_RIVAL = 1.5  # in ln Z: a set that comes so near the best is worked out too


class Sets:
    """All sets of the parts that the settings allow. TTVs are measured even where they do not."""

    def __init__(self, allowed: Collection[str], *, ttv_is_certain: bool) -> None:
        parts = [part for part in PARTS.values() if part.effect in {*allowed, "ttv"}]
        self.kinds, self.numbers = [part.kind for part in parts], np.arange(2 ** len(parts))
        self.holds = (self.numbers[:, None] >> np.arange(len(parts))) & 1 == 1
        probabilities = np.array([part.prior_probability for part in parts])
        self.ln_usual = np.where(self.holds, np.log(probabilities), np.log1p(-probabilities)).sum(
            axis=1
        )
        self.usual = np.exp(self.ln_usual)
        self.has = {
            effect: self.holds[:, [part.effect == effect for part in parts]].any(axis=1)
            for effect in dict.fromkeys(part.effect for part in PARTS.values())
        }
        ttv = self.has["ttv"]
        self.of_ttvs_alone = ~self.holds[:, [part.effect != "ttv" for part in parts]].any(axis=1)
        self.allowed = ~ttv if "ttv" not in allowed else ttv | (not ttv_is_certain)

    def number(self, kinds: Iterable[str]) -> int:
        return sum(1 << self.kinds.index(kind) for kind in set(kinds))

    def kinds_in(self, number: int) -> list[str]:
        return [kind for kind, held in zip(self.kinds, self.holds[number], strict=True) if held]


@cache
def _sets(allowed: tuple[str, ...], *, ttv_is_certain: bool) -> Sets:
    return Sets(allowed, ttv_is_certain=ttv_is_certain)


def sets_for(settings: FitSection, *, ttvs_alone: bool = False) -> Sets:
    allowed = tuple(name for name in settings.allowed_effects if name == "ttv" or not ttvs_alone)
    return _sets(allowed, ttv_is_certain=settings.timing == "free")


class Table:
    """ln Z under each set."""

    def __init__(self, sets: Sets, ln_z: Floats) -> None:
        self.sets, self.ln_z = sets, ln_z

    def ln_posterior(self, among: Mask | None = None) -> Floats:
        """Not normalised. By default, among the sets that the settings allow."""
        among = self.sets.allowed if among is None else among
        return np.where(among, self.ln_z + self.sets.ln_usual, -np.inf)

    def ln_evidence(self, among: Mask | None = None) -> float:
        among = self.sets.allowed if among is None else among
        ln_terms = (self.ln_z + self.sets.ln_usual)[among]
        return float(ln_sum(ln_terms)) - math.log(self.sets.usual @ among)

    def best(self, among: Mask | None = None) -> int:
        return int(self.ln_posterior(among).argmax())

    @cached_property
    def shares(self) -> Floats:
        return shares_of(self.ln_posterior())

    @property
    def probabilities(self) -> dict[str, float]:
        return {
            name: min(float(self.shares[has].sum()), 1.0) for name, has in self.sets.has.items()
        }


def merged(tables: Sequence[Table]) -> Table:
    """Samples from under one set miss the peaks of a distant one, so the highest counts."""
    return Table(tables[0].sets, np.max([table.ln_z for table in tables], axis=0))


class _Worked(NamedTuple):
    settings: Settings
    additions: dict[str, Setting]
    ln_z: Floats  # of each residual
    ln_z_added: Floats  # (parts, residuals)


def _extended(ln_z: float, ln_z_added: Floats) -> Floats:
    """For each set of additions. Two may explain one thing, so only the largest gain counts."""
    losses, largest = np.zeros(1), np.zeros(1)
    for gain in ln_z_added - ln_z:
        losses = np.append(losses, losses + min(gain, 0.0))
        largest = np.append(largest, np.maximum(largest, gain))
    return ln_z + losses + largest


class Average(Table):
    """The table of one model's residuals. `start` is a set that a like model has found good."""

    def __init__(self, sets: Sets, residuals: Residuals, start: Settings) -> None:
        super().__init__(sets, np.zeros(len(sets.numbers)))
        self.residuals = residuals
        self._worked: dict[int, _Worked] = {}
        self._nearest = np.zeros(len(sets.numbers), int)  # the worked set that each follows from
        self._height = np.full(len(sets.numbers), -np.inf)  # the ln Z of that set
        self._work_out({})
        while len(self._worked) < _MOST_WORKED:
            wanted = chain([start], self._proposals())
            if not (new := next((s for s in wanted if sets.number(s) not in self._worked), None)):
                break
            self._work_out(dict(new))

    def settings(self, number: int) -> Settings:
        worked = self._worked[int(self._nearest[number])]
        added = (kind for kind in self.sets.kinds_in(number) if kind not in worked.settings)
        return {**worked.settings, **{kind: worked.additions[kind] for kind in added}}

    def _proposals(self) -> Iterator[Settings]:
        """The best set; it without each part; it with a part that could stand in for one; rivals.

        A part that is held at its best size hides what another could do, so the substitute comes
        with the size that it had alone, and the others are fitted to it.
        """
        ln_posterior, sets = self.ln_posterior(), self.sets
        best = int(ln_posterior.argmax())
        yield self.settings(best)
        fewer = [best - sets.number([kind]) for kind in sets.kinds_in(best)]
        yield from map(self.settings, fewer)
        substitutes = [
            (share, kind, self._worked[without].additions[kind])
            for without in fewer
            if (whole := self.ln_z[best] - self.ln_z[without]) > _RIVAL
            for kind in sets.kinds_in(sets.numbers[-1] - best)
            if (share := (self.ln_z[without + sets.number([kind])] - self.ln_z[without]) / whole)
            > 0.5
        ]
        for _, kind, setting in sorted(substitutes, key=lambda one: -one[0])[:_MOST_SUBSTITUTES]:
            yield {**self.settings(best), kind: setting}
        rivals = np.flatnonzero(ln_posterior > ln_posterior[best] - _RIVAL)
        rivals = rivals[
            self.ln_z[rivals] > self.ln_z[self._nearest[rivals]] + _RIVAL
        ]  # else it is near
        yield from map(self.settings, rivals[np.argsort(-ln_posterior[rivals])].tolist())

    def _fitted_together(self, settings: dict[str, Setting]) -> Given:
        """Each part's size in turn, until the evidence no longer changes."""
        residuals, before = self.residuals, np.inf
        for _ in range(_MOST_PASSES if len(settings) > 1 else 0):  # a part alone is settled
            for kind in list(settings):
                del settings[kind]
                others = sum(setting.ln_occam for setting in settings.values())
                settings[kind], ln_z = residuals.add(kind, settings, residuals.given(settings))
            if abs(before - (before := float(residuals.summed(ln_z)) + others)) < _SETTLED:
                break
        return residuals.given(settings)

    def _work_out(self, settings: dict[str, Setting]) -> None:
        residuals, number = self.residuals, self.sets.number(settings)
        if len(settings) == 1:
            settings = {kind: self._worked[0].additions[kind] for kind in settings}
        given = self._fitted_together(settings)
        ln_z, ln_occam = residuals.ln_z(given.solved), sum(s.ln_occam for s in settings.values())
        added = {k: residuals.add(k, settings, given) for k in self.sets.kinds if k not in settings}
        each = np.array([added[kind][1] if kind in added else ln_z for kind in self.sets.kinds])
        additions = {kind: pair[0] for kind, pair in added.items()}
        self._worked[number] = worked = _Worked(
            settings, additions, ln_z + ln_occam, each + ln_occam
        )

        height = float(residuals.summed(worked.ln_z))
        follows = (self.sets.numbers & number == number) & (self._height < height)
        follows[number] = True
        self.ln_z[follows] = _extended(height, residuals.summed(worked.ln_z_added))[follows]
        self._nearest[follows], self._height[follows] = number, height
        self._height[number] = np.inf

    @property
    def worked_kinds(self) -> set[str]:
        return {kind for worked in self._worked.values() for kind in worked.settings}

    def carried_to(self, others: Residuals) -> list[Floats]:
        """Other residuals' ln Z over these ones' under each worked set, at the same sizes.

        The last of them is this average's own residual.
        """
        each = (others.ln_z(others.given(w.settings).solved) for w in self._worked.values())
        return [ln_z[:-1] - ln_z[-1] for ln_z in each]

    def raised_by(self, ln_bayes: Sequence[float]) -> Table:
        """With that added for each worked set, and for the sets that follow from it.

        An addition that gains much may explain the very same thing, so its gain is capped.
        """
        added = np.zeros_like(self.ln_z)
        added[list(self._worked)] = ln_bayes
        capped = np.minimum(self.ln_z, self.ln_z[self._nearest] + _RIVAL)
        return Table(self.sets, capped + added[self._nearest])

    def of_residual(self, index: int) -> Table:
        """One residual's own table, at the sizes that suit the weighted ones."""
        ln_z = np.empty_like(self.ln_z)
        for number, worked in self._worked.items():
            own = self._nearest == number
            ln_z[own] = _extended(worked.ln_z[index], worked.ln_z_added[:, index])[own]
        return Table(self.sets, ln_z)

    @property
    def residual_shares(self) -> Floats:
        """The posterior probability of each residual, over all sets."""
        ln_weights = self.residuals.ln_weights
        shares = np.zeros(len(ln_weights))
        for number, worked in self._worked.items():
            own = np.flatnonzero(self._nearest == number)
            added = self.sets.holds[own ^ number]
            of_additions = (self.shares[own] / added.sum(axis=1).clip(1)) @ added
            shares += self.shares[number] * shares_of(worked.ln_z + ln_weights)
            shares += of_additions @ shares_of(worked.ln_z_added + ln_weights)
        return shares
