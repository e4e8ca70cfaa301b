"""The fit of all moons together, with the exact model. See `joint_fit`.

The orbits, with their aliases, are sampled by each moon's search beside the others. The radii and
the planet are then drawn together given each sample's orbits, since the flux is close to linear
in them.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from pandora_survey.model.moon import MOON_PARAMETERS
from pandora_survey.moons.prior import SHARED, JointPrior
from pandora_survey.moons.search import Known
from pandora_survey.problem.best_fit import BestFit, fit_under, fitted_axes, planet_axes, settled
from pandora_survey.records import Fit, Floats

_SAMPLES, _STARTS = 300, 60
_STEP = 1e-3  # of a radius, in standard deviations of its prior
_FARTHEST = 6.0


def _systems(known: Known, prior: JointPrior) -> Floats:
    """Points of the joint cube, with the strongest moon first."""
    assert known.systems
    cubes, names = known.systems.cubes, prior.single.priors.axes
    joint = prior.joined([cubes[n] for n in np.argsort(known.strengths)[::-1]])
    shared = [n for n, name in enumerate(names) if name in SHARED]
    joint[:, shared] = cubes[known.systems.inner][:, shared]
    return joint[np.isfinite(prior.rows(joint)[:, 0])][:_SAMPLES]


def _misfit(near: BestFit, prior: JointPrior, cube: Floats) -> Floats | None:
    values, points = prior.values(cube), near.points
    return None if values is None else points.whiten(points.flux - points.model(values))


def _chi2(misfit: Floats | None) -> float:
    return np.inf if misfit is None else float(misfit @ misfit)


def _ln_l(fit: BestFit) -> float:
    points = fit.points
    return points.ln_norm - _chi2(points.whiten(points.flux - points.model(fit.values))) / 2


class _Redraw:
    """One Gibbs step in the planet's parameters and the radii. Coordinates are standard normal."""

    def __init__(self, fit: BestFit, prior: JointPrior) -> None:
        self._fit, self._prior, self._planet = fit, prior, planet_axes(prior)
        self._radii = [n for n, name in enumerate(prior.priors.axes) if name == "r_moon"]
        columns = np.isin(fitted_axes(prior), self._planet)
        self._of_planet = fit.points.whiten(fit.best.changes[:, columns])

    def _moved(self, cube: Floats, axes: list[int], step: Floats | float) -> Floats:
        moved = cube.copy()
        moved[axes] = ndtr((ndtri(cube[axes]) + step).clip(-_FARTHEST, _FARTHEST))
        return moved

    def __call__(self, cube: Floats, rng: np.random.Generator) -> Floats:
        fit, prior, axes = self._fit, self._prior, self._planet + self._radii
        start = cube.copy()
        start[self._planet] = fit.best.cube[self._planet]
        if (misfit := _misfit(fit, prior, start)) is None:
            return cube
        larger = (_misfit(fit, prior, self._moved(start, [axis], _STEP)) for axis in self._radii)
        of_radii = [0 * misfit if other is None else (misfit - other) / _STEP for other in larger]
        modes = np.column_stack([self._of_planet, *of_radii])
        root = np.linalg.cholesky(np.eye(len(axes)) + modes.T @ modes)
        projection = np.linalg.solve(root, misfit @ modes - ndtri(start[axes]))
        step = np.linalg.solve(root.T, projection + rng.standard_normal(len(axes))).astype(float)
        return drawn if prior.values(drawn := self._moved(start, axes, step)) else start


def _names(single: tuple[str, ...], count: int) -> dict[str, str]:
    """Each parameter of the system, and the one-moon parameter whose prior it has."""
    further = (name for name in single if name in MOON_PARAMETERS)
    numbered = {f"{name}_{n}": name for name in further for n in range(2, count + 1)}
    return {name: name for name in single} | numbered


def joint_fit(known: Known, first: BestFit, rng: np.random.Generator) -> Fit | None:
    """Its ln Z and ln L are counted from those of `first`, the one-moon fit.

    None if no sample is a possible system.
    """
    loose, single, count = known.fit, known.prior.single, known.prior.count
    prior = JointPrior(single, count, is_loose=False)
    if not len(cubes := _systems(known, prior)):
        return None
    start = min(cubes[:_STARTS], key=lambda cube: _chi2(_misfit(loose, prior, cube)))
    fit = settled(fit_under(prior, loose.sets, loose.profile, loose.terms, start))
    redraw = _Redraw(fit, prior)
    samples = prior.parameters(np.array([redraw(cube, rng) for cube in cubes]))
    words = single.priors.words
    return Fit(
        model="moon",
        ln_z=sum(known.ln_bayes),
        ln_z_err=known.ln_error,
        max_ln_l=_ln_l(fit) - _ln_l(first),
        converged=True,
        free=tuple(_names(single.priors.free, count)),
        samples=samples,
        best=fit.values,
        priors={name: words[own] for name, own in _names(tuple(words), count).items()},
        runs=(),
        conditions=fit.conditions,
        effects=fit.average.effects(fit.average),
    )
