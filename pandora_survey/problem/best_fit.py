"""A model's most probable parameters, transit times, jitters and effects. See `fit_planet`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.problem.average import Sets, sets_for
from pandora_survey.problem.conditions import Terms, conditions_of, is_ttv, points_under
from pandora_survey.problem.effects import PARTS, ttv
from pandora_survey.problem.effects.base import Everywhere
from pandora_survey.problem.jitters import PLACES, jitter_grids, noise_scale
from pandora_survey.problem.least_squares import Best, best_point
from pandora_survey.problem.linearised import Averaged, Linearised
from pandora_survey.problem.points import Points, near_transits
from pandora_survey.problem.priors.draws import QUICK_DRAWS, Prior
from pandora_survey.problem.priors.table import ALIAS, MOON_ONLY
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.sums import shares_of
from pandora_survey.problem.timing import crossings
from pandora_survey.records import Conditions, Detrended, Floats

_MOST_ROUNDS, _MOST_STEPS = 4, 4
_SETTLED = 1.0  # in chi-squared: a change of the model that is not worth another step
_FAR_BETTER = 20.0  # in ln L: effects that gain less leave the planet and the jitter as they are
_BY_NOISE = 3.0  # in chi-squared: more than a transit gains by sliding to a dip of the noise
_IMPACTS = 0.2, 0.8, 0.9  # in the prior on b_bary
_SPREAD_IMPACTS, _BLURRING = (0.25, 0.5, 0.8), ("drift", "durations")
_LOOSER = 5.0  # a false shape understates those effects' sizes
_DURATIONS = 9
_OFF_CENTRE = 0.5


def fitted_axes(prior: Prior) -> list[int]:
    """Not the jitters, nor the axis that only picks an alias of the moon's period."""
    names = prior.priors.axes
    return [n for n, name in enumerate(names) if not name.startswith(("jitter", "per_moon"))]


def planet_axes(prior: Prior) -> list[int]:
    names = prior.priors.axes
    return [n for n in fitted_axes(prior) if names[n] not in (*MOON_ONLY, ALIAS)]


@dataclass(frozen=True)
class BestFit:
    prior: Prior
    sets: Sets
    best: Best
    profile: Profile  # on the plain data, with the jitters
    terms: Terms
    points: Points  # under the terms

    @property
    def values(self) -> dict[str, float]:
        return self.best.values

    @cached_property
    def conditions(self) -> Conditions:
        return conditions_of(self.profile, self.terms)

    @cached_property
    def residual(self) -> Floats:
        """In flux, and counted from the middle of the priors, where the modes' own are centred."""
        left = self.points.flux - self.points.model(self.values)
        return left + self.best.changes @ self.best.normal

    @cached_property
    def linearised(self) -> Linearised:
        left = self.points.flux - self.points.model(self.values)
        scale = noise_scale(self.prior, self.best.cube, self.points, left)
        return Linearised(self.sets, self.profile, self.best.changes, scale)

    @cached_property
    def average(self) -> Averaged:
        return self.linearised.average(self.residual[:, None])


def middle_of(prior: Prior) -> Floats:
    """The possible point nearest to the middle of the cube."""
    count = len(prior.priors.axes)
    cubes = np.full((1, count), 0.5)
    if np.isnan(prior.rows(cubes)[0, 0]):
        cubes = np.random.default_rng(0).random((8192, count))
        cubes = cubes[np.isfinite(prior.rows(cubes)[:, 0])]
    return cubes[np.sum((cubes - 0.5) ** 2, axis=1).argmin()]


def _with_best_duration(prior: Prior, points: Points) -> Floats:
    """The axis of a_bary wraps, and least squares cannot cross the seam to a far longer transit."""
    cube, names = middle_of(prior), prior.priors.axes
    if "a_bary" not in names:
        return cube
    cubes, axis = np.tile(cube, (_DURATIONS, 1)), names.index("a_bary")
    cubes[:, axis] = (cube[axis] + np.arange(_DURATIONS) / _DURATIONS) % 1
    flux, overlaps = points.whiten(points.flux - 1), np.full(_DURATIONS, -np.inf)
    for number, values in enumerate(map(prior.values, cubes)):
        if values:  # at the best depth
            dip = points.whiten(points.model(values) - 1)
            overlaps[number] = flux @ dip / max(float(np.linalg.norm(dip)), 1e-300)
    return cubes[overlaps.argmax()]


def starts_across_the_star(prior: Prior, cube: Floats, places: Iterable[float]) -> Iterator[Floats]:
    """`cube` with a middling shape of its duration, at these places in the prior on b_bary."""
    names = prior.priors.axes
    shape = [n for n in planet_axes(prior) if names[n] not in ("t0_bary", "per_bary", "a_bary")]
    for place in places if "b_bary" in names else ():
        start = cube.copy()
        start[shape] = middle_of(prior)[shape]
        start[names.index("b_bary")] = place
        if prior.values(start):
            yield start


def least_squares(prior: Prior, points: Points, start: Floats) -> Best:
    axes, planet = fitted_axes(prior), planet_axes(prior)
    angles = [axis for axis in axes if prior.priors.periodic[axis] and axis not in planet]
    return best_point(prior, start, axes, points, angles=angles)


def _with_jitters(prior: Prior, points: Points, best: Best) -> Best:
    """Each jitter gets its posterior mean variance."""
    cube, residual = best.cube.copy(), points.flux - points.model(best.values)
    for dataset, axis, jitters in jitter_grids(prior, cube, points):
        shares = shares_of(points.ln_l_of_jitters(residual, dataset, jitters))
        cube[axis] = np.interp(shares @ jitters**2, jitters**2, PLACES)
    return best._replace(cube=cube, values=prior.values(cube) or best.values)


def _ttvs(profile: Profile, terms: Terms, points: Points, residual: Floats) -> Floats:
    """The posterior mean of each transit's delay."""
    weighted = points.weighted(residual)
    mean = np.zeros(len(weighted))
    for term in filter(is_ttv, terms):
        part = PARTS[term.kind]
        assert isinstance(part, Everywhere)
        if part.common:
            modes = term.size * part.common(profile, term)
            mean += modes @ (weighted @ modes)
        if part.own:
            own = term.size * part.own(profile, term)[:, 0]
            mean += own * points.by_transit(weighted * own)[points.transit]
    power = points.by_transit(profile.slope**2)
    return points.by_transit(profile.slope * mean) / np.maximum(power, 1e-12 * power.max() + 1e-300)


def fit_under(prior: Prior, sets: Sets, profile: Profile, terms: Terms, start: Floats) -> BestFit:
    """Parameters, jitters and transit times in turn, for one set of effects."""
    for _ in range(_MOST_STEPS):
        points = points_under(profile, terms)
        best = _with_jitters(prior, points, least_squares(prior, points, start))
        start, values, before = best.cube, best.values, profile
        residual = points.flux - points.model(values)
        ttvs = _ttvs(profile, terms, points.with_noise(values), residual)
        plain = profile.points.with_noise(values)
        profile = Profile(plain, values, crossings(plain, values) + ttvs)
        moved = np.sum(plain.whiten(profile.flux - before.flux) ** 2) if terms else 0.0
        rescaled = abs(np.log(plain.errors / before.points.errors)).max()
        if moved < _SETTLED * len(profile.centres) / 4 and rescaled < 0.2:
            break
    return BestFit(prior, sets, best, profile, terms, points_under(profile, terms))


def settled(fit: BestFit) -> BestFit:
    """Under the likeliest set of effects. It is fitted again while that changes much."""
    for _ in range(_MOST_ROUNDS):
        terms, problem = fit.average.terms(fit.average.best()), fit.linearised
        before, after = (
            problem.ln_z_under(points, fit.residual[:, None])[0]
            for points in (fit.points, problem.under(terms))
        )
        ttvs = [{term.kind for term in own if is_ttv(term)} for own in (terms, fit.terms)]
        if ttvs[0] == ttvs[1] and abs(after - before) < _FAR_BETTER:
            same = replace(fit, terms=terms, points=problem.under(terms))
            vars(same).update(residual=fit.residual, linearised=problem, average=fit.average)
            return same
        fit = fit_under(fit.prior, fit.sets, fit.profile, terms, fit.best.cube)
    return fit


def with_linear_ephemeris(prior: Prior, sets: Sets, points: Points, start: Floats) -> BestFit:
    """And with no other effect."""
    values = prior.values(start)
    assert values
    return fit_under(prior, sets, Profile(points, values, crossings(points, values)), (), start)


def _starts(prior: Prior, sets: Sets, points: Points, cube: Floats) -> Iterator[BestFit]:
    """On a linear ephemeris, and at the dips that detrending found: large TTVs are not linear."""
    plain = with_linear_ephemeris(prior, sets, points, cube)
    yield plain
    found, line = points.detrended.transit_times, plain.profile
    pairs = zip(points.epochs.tolist(), line.centres, strict=True)
    profile = Profile(line.points, line.values, np.array([found.get(n, t) for n, t in pairs]))
    misfits = [np.sum(line.points.whiten(points.flux - own.flux) ** 2) for own in (line, profile)]
    if sets.allowed[sets.has["ttv"]].any() and misfits[0] - misfits[1] > _BY_NOISE * len(found):
        yield fit_under(prior, sets, profile, (ttv.unbounded(profile),), cube)


def _unblurred(fit: BestFit) -> Iterator[BestFit]:
    """Unlike durations blur the mean ingress, and a fit can stay at that false shape."""
    kept = tuple(term for term in fit.terms if is_ttv(term) or term.kind in _BLURRING)
    if all(map(is_ttv, kept)):
        return
    loose = tuple(replace(term, size=term.size * _LOOSER) for term in kept)
    for cube in starts_across_the_star(fit.prior, fit.best.cube, _SPREAD_IMPACTS):
        values = fit.prior.values(cube) or fit.values
        profile = Profile(fit.profile.points, values, fit.profile.centres)
        yield settled(fit_under(fit.prior, fit.sets, profile, loose, cube))


def fit_planet(target: Target, detrended: Detrended) -> BestFit:
    """The planet alone."""
    prior, sets = Prior(target, detrended, "planet", QUICK_DRAWS), sets_for(target.fit)
    points = Points(near_transits(target, detrended), {})
    cube, ttvs_alone = _with_best_duration(prior, points), sets_for(target.fit, ttvs_alone=True)
    first, *others = _starts(prior, ttvs_alone, points, cube)
    if others:
        first = settled(max(first, *others, key=lambda one: one.average.ln_evidence()))
    fit = settled(replace(first, sets=sets))
    # A grazing transit and an extreme limb darkening look alike, and a fit can end at either.
    if dict(zip(prior.priors.axes, fit.best.cube, strict=True)).get("b_bary", 0.0) > _OFF_CENTRE:
        cubes = starts_across_the_star(prior, fit.best.cube, _IMPACTS)
        shapes = [least_squares(prior, fit.points, cube) for cube in (fit.best.cube, *cubes)]
        other = min(shapes, key=lambda one: one.cost)
        if other.cost < shapes[0].cost - _SETTLED:
            fit = settled(fit_under(prior, sets, fit.profile, fit.terms, other.cube))
    return max([fit, *_unblurred(fit)], key=lambda one: one.average.ln_evidence())
