"""The planet beside a moon: its linear solution, and the volume of its prior. See `Beside`."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from pandora_survey.problem.best_fit import BestFit, planet_axes
from pandora_survey.problem.points import Points
from pandora_survey.problem.sums import ln_sum
from pandora_survey.problem.timing import conjunctions
from pandora_survey.records import Floats
from pandora_survey.screen.delta_ln_l import INGRESS, MEAN_DELAY, NORMAL_IMPACT
from pandora_survey.screen.shape import shape_of
from pandora_survey.screen.signal import INFORMATION, LEVER, SHARE, Track

PLACES = (np.arange(64) + 0.5) / 64  # on an axis of the unit cube
_STEP, _UNINFORMED = 1e-4, 1e-6


def along_axis(planet: BestFit, name: str) -> Floats:
    """A parameter of the planet at `PLACES`, where that is possible."""
    cube, names = planet.best.cube, planet.prior.priors.axes
    if name not in names or "r_moon" in planet.values:
        return np.full(len(PLACES), planet.values[name])
    cubes = np.tile(cube, (len(PLACES), 1))
    cubes[:, names.index(name)] = PLACES
    return planet.prior.parameters(cubes)[name]


def _lanes_by_normal(planet: BestFit, track: Track) -> Floats:
    """How the lanes of a solution change with the planet's normal coordinates."""
    prior, best = planet.prior, planet.best
    own = track.per_transit[:, : len(planet.points.epochs)]
    line = np.array([own[SHARE], own[INFORMATION] * own[LEVER]])

    def lanes(values: dict[str, float]) -> Floats:
        speed = values["a_bary"] / best.values["a_bary"]
        shape = shape_of(track.planet, values["r_planet"], values["b_bary"], speed)
        later = conjunctions(planet.points, values) - conjunctions(planet.points, best.values)
        return np.array([*shape, *(line @ later)])

    changes, fitted = np.zeros((NORMAL_IMPACT + 1, len(best.normal))), lanes(best.values)
    for axis in planet_axes(prior):
        cube, place = best.cube.copy(), best.axes.index(axis)
        cube[axis] = ndtr(best.normal[place] + _STEP)
        changes[:NORMAL_IMPACT, place] = (lanes(prior.values(cube) or best.values) - fitted) / _STEP
        changes[NORMAL_IMPACT, place] = prior.priors.axes[axis] == "b_bary"
    return changes


def _solving(planet: BestFit, points: Points) -> tuple[Floats, Floats]:
    """The covariance of the normal coordinates, and what gives them from a flux over its errors."""
    changes = points.whiten(planet.best.changes)
    covariance = np.linalg.inv(np.eye(changes.shape[1]) + changes.T @ changes).astype(float)
    return covariance, points.filter_for(changes) @ covariance


class Beside:
    """Under the effects that `points` hold. `filters` and `alone` are those of `Filters`."""

    def __init__(self, planet: BestFit, points: Points, track: Track) -> None:
        lanes, (covariance, filters) = _lanes_by_normal(planet, track), _solving(planet, points)
        own_covariance, own_filters = _solving(planet, planet.points)
        fitted = planet.residual / planet.points.errors @ own_filters
        normal, of_impact = planet.residual / points.errors @ filters, lanes[NORMAL_IMPACT]
        self.filters, self.alone = filters @ lanes.T, lanes @ (normal - fitted)
        self.alone[: INGRESS + 1] += 1
        # Beside TTVs the ephemeris is loose, and the model's own is where the steps start.
        self.alone[MEAN_DELAY:] = lanes[MEAN_DELAY:] @ (normal - planet.best.normal)
        self.alone[NORMAL_IMPACT] = normal @ of_impact

        # The ingress is (k / c^2)^2, and what the data say of the chord c is linear in that.
        impacts, shape = along_axis(planet, "b_bary"), track.planet
        ingress = np.array([shape_of(shape, shape.radius, b, 1.0).ingress for b in impacts])
        self._offsets = np.sort((ingress - 1) / (lanes[INGRESS] @ of_impact or math.inf))
        self._radius, self._fitted = shape.radius, fitted @ of_impact
        self._variance, own = (of_impact @ c @ of_impact for c in (covariance, own_covariance))
        self._ln_alone = self._ln_ratio(np.ones(1), np.array([self._fitted]), own)[0]

    def _ln_ratio(self, areas: Floats, normals: Floats, variance: float) -> Floats:
        """Of the evidence under the true prior on b_bary, to that under the linear one."""
        if not self._offsets.any():
            return np.zeros(len(areas))
        # The prior is flat between neighbouring edges, and the likelihood a normal about `peak`.
        root = math.sqrt(max(1 / variance - 1, _UNINFORMED))
        peak = normals[:, None] / variance / root
        edges = root * (self._fitted + np.outer(areas, self._offsets)) - peak
        low, high = edges[:, :-1], np.maximum(edges[:, 1:], edges[:, :-1] + _UNINFORMED)
        outer, inner = log_ndtr(np.minimum(low, -high)), log_ndtr(np.minimum(high, -low))
        ln_means = inner + np.log(-np.expm1(outer - inner) / (high - low))
        return (
            ln_sum(ln_means, axis=1)
            + (peak[:, 0] ** 2 - normals**2 / variance - math.log(variance)) / 2
        )

    def ln_occam(self, radii: Floats, normals: Floats) -> Floats:
        """For planets beside moons, over the planet alone.

        A close moon lengthens the ingress, so its planet is more central than the fitted one. It
        cannot be more than central, and many more planets are nearly so.
        """
        return self._ln_ratio((radii / self._radius) ** 2, normals, self._variance) - self._ln_alone
