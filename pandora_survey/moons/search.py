"""One moon more: the screen's search, with the known moons' parameters among its linear modes.

One moon that is fitted to two takes dips from both. So once another has joined them, each moon is
searched for again beside the others, until none finds a better orbit (backfitting).
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pandora_survey.model.moon import each_moon, with_moons
from pandora_survey.moons.matching import Matched, matched
from pandora_survey.moons.prior import JointPrior, stable_share
from pandora_survey.problem.best_fit import BestFit, fit_under, settled
from pandora_survey.records import Floats
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.run import cubes_of
from pandora_survey.screen.search import Found, search
from pandora_survey.screen.trial_moons import TrialMoons

_SAMPLES = 600
_MOST_ROUNDS = 3
_BETTER = 3.0  # in ln L: an orbit that is worth a new fit


class Known(NamedTuple):
    """The moons so far. `fit` is under a loose prior."""

    fit: BestFit
    ln_bayes: tuple[float, ...] = ()  # of each but the first
    systems: Matched | None = None
    strengths: tuple[float, ...] = ()  # each moon's ln B beside all the others
    ln_error: float = 0.0  # of the sum of `ln_bayes`
    ln_agreement: float = 0.0  # as in `Matched`, over what the prior gives

    @property
    def prior(self) -> JointPrior:
        return _prior_of(self.fit)


def _prior_of(fit: BestFit) -> JointPrior:
    assert isinstance(fit.prior, JointPrior)
    return fit.prior


def search_beside(fit: BestFit, rng: np.random.Generator) -> Found:
    average = fit.average
    moons = TrialMoons(_prior_of(fit).single, fit, average.terms(average.best()))
    return search(moons, average, rng, (MOON,))


def _without(fit: BestFit, moon: int) -> BestFit:
    """The other moons stay where the joint fit has them."""
    best, kept = fit.best, ~np.isin(fit.best.axes, _prior_of(fit).axes_of(moon))
    others = [own for number, own in enumerate(each_moon(fit.values)) if number != moon]
    rest = best._replace(
        values=with_moons(others),
        axes=np.compress(kept, best.axes).tolist(),
        normal=best.normal[kept],
        changes=best.changes[:, kept],
    )
    return replace(fit, best=rest)


def _samples(found: Found, rng: np.random.Generator) -> Floats:
    return cubes_of(found.moons, found.samples(MOON), rng, _SAMPLES)


def _refitted(fit: BestFit, found: Found, moon: int, rng: np.random.Generator) -> BestFit:
    """With the search's best orbit in place of that moon's, or after the last one."""
    prior, samples = _prior_of(fit), _samples(found, rng)
    cubes, deltas = prior.split(fit.best.cube), found.moons.deltas(samples[:, found.moons.axes])
    possible = np.isfinite(prior.single.rows(samples)[:, 0])
    cubes[moon : moon + 1] = [samples[np.where(possible, deltas[:, MOON], -np.inf).argmax()]]
    prior = JointPrior(prior.single, len(cubes), is_loose=True)
    if not prior.values(start := prior.joined(cubes)):
        return fit
    return settled(fit_under(prior, fit.sets, fit.profile, found.terms, start))


def _has_better_orbit(fit: BestFit, found: Found, moon: int) -> bool:
    own = _prior_of(fit).split(fit.best.cube)[moon][None, found.moons.axes]
    highest = found.samples(MOON).deltas[:, MOON].max()
    return bool(highest > found.moons.deltas(own)[0, MOON] + _BETTER)


def _backfitted(fit: BestFit, rng: np.random.Generator) -> tuple[BestFit, list[Found]]:
    """Also each moon's last search."""
    count, unchanged, searches = _prior_of(fit).count, 0, {}
    for moon in [*range(count)] * _MOST_ROUNDS:
        found = searches[moon] = search_beside(_without(fit, moon), rng)
        unchanged += 1
        if _has_better_orbit(fit, found, moon):
            other = _refitted(fit, found, moon, rng)
            if (gain := other.average.ln_evidence() - fit.average.ln_evidence()) > 0:
                fit, unchanged = other, 1 if gain > _BETTER else unchanged
        if unchanged == count:
            break
    return fit, [searches[moon] for moon in range(count)]


def with_one_more(known: Known, found: Found, rng: np.random.Generator) -> Known | None:
    """`found` is the search beside the known moons. None if the moons cannot share a planet."""
    single, count = known.prior.single, known.prior.count + 1
    if (fit := _refitted(known.fit, found, count - 1, rng)) is known.fit:
        return None
    fit, searches = _backfitted(fit, rng)
    if not (systems := matched(single, [_samples(one, rng) for one in searches], rng)):
        return None
    strengths = tuple(one.ln_bayes(MOON) for one in searches)
    weakest = searches[int(np.argmin(strengths))]
    # The rival is the best system with a moon fewer: the earlier one, or what is left of this one.
    rival = max(known.fit.average.ln_evidence(), weakest.planet.ln_evidence())
    ln_agreement = systems.ln_agreement - math.log(stable_share(single, count))
    ln_bayes = weakest.tables[MOON].ln_evidence() - rival + ln_agreement - known.ln_agreement
    ln_bayes += math.log(count)  # any of the moons may be the new one
    ln_error = math.hypot(known.ln_error, weakest.estimate(MOON).sigma)
    return Known(fit, (*known.ln_bayes, ln_bayes), systems, strengths, ln_error, ln_agreement)
