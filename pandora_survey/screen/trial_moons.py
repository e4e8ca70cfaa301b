"""The moons of one fitted planet: their prior, and their Δ ln L. See `TrialMoons`."""

import math
from copy import copy

import numpy as np

from pandora_survey.model.grid import in_blocks
from pandora_survey.model.lanes import WIDTH, aligned_zeros
from pandora_survey.model.occultation import LARGEST_TABULATED
from pandora_survey.model.parameters import R_PLANET
from pandora_survey.problem.best_fit import BestFit
from pandora_survey.problem.conditions import Terms, is_ttv
from pandora_survey.problem.effects import ttv
from pandora_survey.problem.likelihood.predict import row_of
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.problem.priors.table import ALIAS, MOON_ONLY
from pandora_survey.records import Floats, Integers, Timing
from pandora_survey.screen.beside import PLACES, Beside, along_axis
from pandora_survey.screen.blend import fill_moons
from pandora_survey.screen.delta_ln_l import (
    COLUMNS,
    IMPACT,
    LINEAR_IMPACT,
    RADIUS,
    Filters,
    fill_deltas,
    fill_signals,
)
from pandora_survey.screen.signal import BY_DEPTH
from pandora_survey.screen.track import track_of


def _in_groups(columns: Floats) -> Floats:
    """(points, columns) as (group, point in whole blocks, column), flattened."""
    padded = np.zeros([size + -size % WIDTH for size in columns.shape])
    padded[: len(columns), : columns.shape[1]] = columns
    return padded.reshape(len(padded), -1, WIDTH).swapaxes(0, 1).ravel()


class TrialMoons:
    """A function from the moon's own unit cube to Δ ln L. For one thread only."""

    def __init__(self, prior: Prior, planet: BestFit, terms: Terms = ()) -> None:
        """`prior` is the moon model's, and `terms` are the one set of effects that is allowed."""
        self.prior, self.planet, self.terms = prior, planet, terms
        names, lone = prior.priors.axes, planet.prior.priors.axes
        self.axes = [n for n, name in enumerate(names) if name in MOON_ONLY or name == ALIAS]
        self.names = [names[axis] for axis in self.axes]
        self.periodic = np.array(prior.priors.periodic)[self.axes]
        self._cube = np.array(
            [planet.best.cube[lone.index(n)] if n in lone else 0.5 for n in names]
        )
        self._row = row_of(planet.values)

        self.points = points = planet.linearised.under(terms)
        self._first_block = np.cumsum([0, *(-(-len(m) // WIDTH) for m in points.modes)])
        self._place: Integers = np.flatnonzero(in_blocks([np.ones(len(m)) for m in points.modes]))
        changes = points.whiten(planet.best.changes)
        root = np.linalg.cholesky(np.eye(changes.shape[1]) + changes.T @ changes)
        self._of_planet = changes @ np.linalg.inv(root).T
        pivot, has_moons = prior.priors.coordinates.pivot_time, "r_moon" in planet.values
        has_ttvs = has_moons or self.timing == "free"
        self._track = track_of(planet.profile, points.errors, pivot, has_ttvs=has_ttvs)
        self._beside = Beside(planet, points, self._track)
        radius = planet.values["r_planet"]
        self._smallest = max(radius / math.sqrt(2), along_axis(planet, "r_planet")[0])
        self._filters = self._lay_out_filters()
        self._aim_at(planet.residual)

    @property
    def timing(self) -> Timing:
        return "free" if any(map(is_ttv, self.terms)) else "linear"

    @property
    def is_costly(self) -> bool:
        """The model has no tables for so large a body, often a star, and is 30 times slower."""
        return self.planet.values["r_planet"] > LARGEST_TABULATED

    def _padded(self, values: Floats) -> Floats:
        padded = aligned_zeros(self._first_block[-1] * WIDTH, *values.shape[1:])
        padded[self._place] = values
        return padded

    def _lay_out_filters(self) -> Filters:
        points = self.points
        own = [points.absorbing(number) for number in range(len(points.modes))]
        common = 0 * points.time, points.filter_for(self._of_planet), points.common_filters
        return Filters(
            first_block=self._first_block,
            first_group=np.cumsum([0, *(-(-modes.shape[1] // WIDTH) for modes in own)]),
            own=in_blocks([_in_groups(modes) for modes in own]),
            common=in_blocks([_in_groups(self._padded(np.column_stack(common)))]),
            solving=in_blocks([_in_groups(self._padded(self._beside.filters))]),
            alone=in_blocks([self._beside.alone]),
            sizes=tuple(np.linalg.norm(self._track.per_point[BY_DEPTH:], axis=1).tolist()),
            excess=0.0,
        )

    def _aim_at(self, residual: Floats) -> None:
        whitened, common = self.points.whiten(residual), in_blocks([self._filters.common])
        fitted = whitened @ self._of_planet
        excess = max(float(whitened @ whitened - fitted @ fitted) - len(residual), 0.0)
        whitened = whitened - self._of_planet @ fitted
        common[self._place * WIDTH] = filtered = self.points.filter_for(whitened)
        self.weighted_residual = filtered / self.points.errors  # C^-1 r, in flux
        self.residual = residual
        self._filters = self._filters._replace(common=common, excess=excess)

    def against(self, residual: Floats) -> "TrialMoons":
        """The same planet and effects with another residual, in flux."""
        other = copy(self)
        other._aim_at(residual)
        return other

    def linear_in_wobble(self) -> "TrialMoons":
        """With the planet held at its fitted times, and its wobble added to first order."""
        other = copy(self)
        other._track = self._track._replace(has_ttvs=True)
        return other

    def with_any_ttvs(self) -> "TrialMoons":
        """So that only what no transit times could give is counted."""
        others = (term for term in self.terms if not is_ttv(term))
        return TrialMoons(self.prior, self.planet, (*others, ttv.unbounded(self.planet.profile)))

    def _beside_fitted_planet(self, cubes: Floats) -> Floats:
        whole = np.tile(self._cube, (len(cubes), 1))
        whole[:, self.axes] = cubes
        return whole

    def in_whole_cube(self, cubes: Floats, deltas: Floats) -> Floats:
        """The points of the moon model's own cube that hold these moons, and their planets."""
        whole, names = self._beside_fitted_planet(cubes), self.prior.priors.axes
        planets = {"r_planet": self.rows(cubes)[:, R_PLANET], "b_bary": deltas[:, IMPACT]}
        for name, values in planets.items():
            if np.ptp(own := along_axis(self.planet, name)) > 0:
                whole[:, names.index(name)] = np.interp(values, own, PLACES)
        return whole

    def weighted_rows(self, cubes: Floats, *, blends: bool = True) -> tuple[Floats, Floats]:
        """Also ln of each one's weight in the prior, now that the transit's depth is known."""
        rows, jacobians = np.tile(self._row, (len(cubes), 1)), np.empty(len(cubes))
        coordinates, whole = self.prior.priors.coordinates, self._beside_fitted_planet(cubes)
        smallest = self._smallest if blends else math.inf
        fill_moons(coordinates, whole, smallest, rows, jacobians)
        return rows, np.log(jacobians)

    def rows(self, cubes: Floats) -> Floats:
        """Rows of `PARAMETERS`, as `blend.fill_moons` describes them."""
        return self.weighted_rows(cubes)[0]

    def deltas_of(self, rows: Floats) -> Floats:
        deltas = np.zeros((len(rows), COLUMNS))
        fill_deltas(self._track, self._filters, rows, deltas)
        return deltas

    def deltas(self, cubes: Floats) -> Floats:
        return self.deltas_of(self.rows(cubes))

    def ln_occam(self, cubes: Floats, deltas: Floats) -> Floats:
        """Of the planet beside each moon over the planet alone, beyond what `deltas` allow for."""
        of_impact = self._beside.ln_occam(deltas[:, RADIUS], deltas[:, LINEAR_IMPACT])
        return self.weighted_rows(cubes)[1] + of_impact

    def signals(self, rows: Floats) -> Floats:
        """(points, rows), in flux. The moons must be possible."""
        signals = aligned_zeros(len(rows), len(self._track.grid.time))
        fill_signals(self._track, self._filters, rows, np.zeros((len(rows), COLUMNS)), signals)
        return signals[:, self._place].T * self.points.errors[:, None]
