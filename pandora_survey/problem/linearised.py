"""The problem near one fitted planet, where its parameters and every effect are linear modes."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from pandora_survey.problem.average import Average, Sets, Table
from pandora_survey.problem.conditions import Terms, points_under
from pandora_survey.problem.effects import PARTS
from pandora_survey.problem.effects.base import (
    Everywhere,
    InSomeWindows,
    Measured,
    Part,
    Placed,
    Residual,
    everywhere,
)
from pandora_survey.problem.gram import PLANET, Given, Gram, Modes
from pandora_survey.problem.jitters import NoiseScale
from pandora_survey.problem.points import Points
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.sizes import Offer, Residuals, Settings, scales_noise, size_grid
from pandora_survey.problem.timing import linear_fit
from pandora_survey.records import Effects, Explanation, Floats, NoiseTerm

_LIKELY = 0.5


class Averaged(Average):
    """An average that knows where its parts lie, and so can name them."""

    def __init__(
        self,
        profile: Profile,
        sets: Sets,
        residuals: Residuals,
        start: Settings,
        places: dict[str, list[Placed | None]],
        modes: dict[str, Modes],
    ) -> None:
        super().__init__(sets, residuals, start)
        self._profile, self._places, self._modes = profile, places, modes

    def deltas_of(self, residuals: Floats) -> list[Floats]:
        """As `carried_to`, for residuals in flux. Far cheaper than an average of their own."""
        modes = {kind: self._modes[kind] for kind in (PLANET, *sorted(self.worked_kinds))}
        gram, own = Gram(self._profile.points, modes, residuals), self.residuals
        return self.carried_to(Residuals(gram, own.offers, own.ln_weights, own.scale))

    def terms(self, number: int) -> Terms:
        """Those of one set, at their likeliest sizes."""
        return tuple(
            replace(placed.term, size=math.hypot(scales_noise(PARTS[kind]), size))
            for kind, setting in self.settings(number).items()
            for placed, size in zip(self._places[kind], setting.sizes.tolist(), strict=False)
            if placed and size
        )

    def effects(self, table: Table) -> Effects:
        """The probabilities of `table`, which may merge averages, and its best set's sizes."""
        settings, terms, found = self.settings(table.best()), self.terms(table.best()), []
        given, probabilities = self.residuals.given(settings), table.probabilities
        for kind, setting in settings.items():
            part, own = PARTS[kind], tuple(term for term in terms if term.kind == kind)
            if own and probabilities[part.effect] > _LIKELY:
                size = float(np.median([term.size for term in own]))
                error = size * setting.ln_error
                if isinstance(part, Everywhere) and part.amplitudes:
                    size, error = self._amplitude(given, part)
                words = part.words(Measured(self._profile, own, size, error))
                found.append(
                    Explanation(part.effect, probabilities[part.effect], size, error, words)
                )
        return Effects(probabilities, tuple(found))

    def _amplitude(self, given: Given, part: Everywhere) -> tuple[float, float]:
        own = np.isin(given.common, given.gram.common[part.kind][: part.amplitudes])
        mean = given.posterior[0][own] @ self.residual_shares
        size = mean[0] if len(mean) == 1 else np.linalg.norm(mean)
        return float(size), math.sqrt(given.posterior[1].diagonal()[own].max())


class Linearised:
    """`changes` (points, parameters) are the model's, in flux, for a sigma of each prior."""

    def __init__(self, sets: Sets, profile: Profile, changes: Floats, scale: NoiseScale) -> None:
        self.sets, self.profile, self.changes, self.scale = sets, profile, changes, scale
        self.points = profile.points
        self._none = np.empty((len(self.points.time), 0))
        self._under: dict[Terms, Points] = {}
        self._unplaced: dict[str, tuple[list[Placed | None], Modes]] = {}

    def under(self, terms: Terms) -> Points:
        if terms not in self._under:
            self._under[terms] = points_under(self.profile, terms)
        return self._under[terms]

    @cached_property
    def _whitened(self) -> tuple[Floats, Floats]:
        return self.points.whiten(self.profile.slope), self.points.whiten(self.changes)

    def _refitted(self, residual: Floats) -> Residual:
        points, (slope, changes) = self.points, self._whitened
        columns = np.column_stack([changes, points.whiten(residual)])
        delays, information = linear_fit(points, slope, columns)
        columns -= slope[:, None] * delays[points.transit]
        products = columns[:, :-1].T @ columns
        fitted = np.linalg.solve(np.eye(len(products)) + products[:, :-1], products[:, -1])
        mix = np.append(-fitted, 1.0)
        return Residual(columns @ mix, delays @ mix, information)

    def _placed(self, part: Part, left: Residual, sizes: Floats) -> list[Placed | None]:
        profile, numbers = self.profile, range(len(self.points.of_window))
        if isinstance(part, Everywhere):
            whole = Placed(everywhere(part.kind, profile))
            return [part.place(profile, left, sizes) if part.place else whole]
        if part.place:
            return [part.place(profile, number, left, sizes) for number in numbers]
        assert part.span
        return [Placed(term) if term else None for term in (part.span(profile, n) for n in numbers)]

    def _modes(self, part: Part, terms: list[NoiseTerm | None]) -> Modes:
        profile, points = self.profile, self.points
        if isinstance(part, InSomeWindows):
            each = [
                (own, part.modes(points.time[own], profile.dip[own], term))
                for own, term in zip(points.of_window, terms, strict=True)
                if term and part.modes
            ]
            modes = np.zeros((len(points.time), max((m.shape[1] for _, m in each), default=1)))
            for own, columns in each:
                modes[own, : columns.shape[1]] = columns
            return Modes(modes, self._none)
        assert terms[0]
        return Modes(*(f(profile, terms[0]) if f else self._none for f in (part.own, part.common)))

    def average(
        self, residuals: Floats, ln_weights: Floats | None = None, start: Settings | None = None
    ) -> Averaged:
        """`residuals` (points, any) are in flux. Steps and the like are placed by their mean."""
        left = self._refitted(residuals.mean(axis=1))
        modes, offers, places = {PLANET: Modes(self._none, self.changes)}, {}, {}
        for kind in self.sets.kinds:
            part = PARTS[kind]
            sizes = size_grid(part, *part.sizes(self.profile))
            if part.place or kind not in self._unplaced:
                placed = self._placed(part, left, sizes)
                self._unplaced[kind] = placed, self._modes(part, [p and p.term for p in placed])
            places[kind], modes[kind] = self._unplaced[kind]
            ln_trials = np.zeros((len(places[kind]), len(sizes)))
            for row, one in zip(ln_trials, places[kind], strict=True):
                row += one.ln_trials if one else 0.0
            offers[kind] = Offer(part, sizes, ln_trials.clip(max=0))
        ln_weights = np.zeros(residuals.shape[1]) if ln_weights is None else ln_weights
        weighted = Residuals(Gram(self.points, modes, residuals), offers, ln_weights, self.scale)
        return Averaged(self.profile, self.sets, weighted, start or {}, places, modes)

    def ln_z_under(self, points: Points, residuals: Floats) -> Floats:
        """Of each residual, on the scale of `average`, under the one set that `points` hold."""
        changes, whitened = points.whiten(self.changes), points.whiten(residuals)
        root = np.linalg.cholesky(np.eye(changes.shape[1]) + changes.T @ changes)
        fitted = np.linalg.solve(root, changes.T @ whitened)
        chi2 = np.sum(whitened**2, axis=0) - np.sum(fitted**2, axis=0)
        return points.ln_norm + self.scale.ln_l(chi2) - np.log(root.diagonal()).sum()
