"""From one detected moon to all that the data show."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.limits.moons import posterior_of, prior_of
from pandora_survey.limits.posterior import limits_of, star_is_known
from pandora_survey.model.moon import each_moon
from pandora_survey.model.parameters import PARAMETERS
from pandora_survey.moons.joint import joint_fit
from pandora_survey.moons.prior import JointPrior, cube_of, stable_among, stable_share
from pandora_survey.moons.search import Known, search_beside, with_one_more
from pandora_survey.problem.average import sets_for
from pandora_survey.problem.best_fit import fit_under, settled
from pandora_survey.problem.conditions import profile_of
from pandora_survey.problem.points import Points, Values, near_transits
from pandora_survey.problem.priors.draws import LEAST_POSSIBLE_SHARE, QUICK_DRAWS, Prior
from pandora_survey.records import Conditions, Detrended, Fit, FurtherMoons, PosteriorLimits, Screen
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.search import Found

_GUESSES = 2


def _first_moon(
    target: Target, detrended: Detrended, conditions: Conditions, guesses: Sequence[Values]
) -> Known:
    single, sets = Prior(target, detrended, "moon", QUICK_DRAWS), sets_for(target.fit)
    prior = JointPrior(single, 1, is_loose=True)
    profile = profile_of(Points(near_transits(target, detrended), guesses[0]), conditions.times)
    fits = (fit_under(prior, sets, profile, conditions.noise, cube_of(single, v)) for v in guesses)
    return Known(settled(max(fits, key=lambda fit: fit.average.ln_evidence())))


def _limits(target: Target, found: Found, known: Values) -> PosteriorLimits | None:
    """Over the orbits that are stable beside the known moons."""
    others = [{name: np.array(v) for name, v in own.items()} for own in each_moon(known)]
    posterior, prior = (
        moons.only(stable_among([*others, dict(zip(PARAMETERS, moons.rows.T, strict=True))]))
        for moons in (posterior_of(found.moons, found.samples(MOON)), prior_of(found.moons))
    )
    if not (len(posterior.rows) and len(prior.rows)):
        return None
    has_star = star_is_known(target, found.moons.points.detrended)
    return limits_of(posterior, prior, has_star=has_star)[0]


def _further_moons(
    target: Target, detrended: Detrended, conditions: Conditions, guesses: Sequence[Values]
) -> FurtherMoons:
    """`guesses` are values of the one-moon model, from a screen or a fit under `conditions`."""
    if target.fit.moons == 1:
        return FurtherMoons()
    rng, threshold = np.random.default_rng([target.fit.seed, 7]), target.vetting.threshold
    known, fit = _first_moon(target, detrended, conditions, guesses), None
    first = known.fit
    while stable_share(known.prior.single, known.prior.count + 1) > LEAST_POSSIBLE_SHARE:
        found = search_beside(known.fit, rng)
        ln_bayes: float | None = found.ln_bayes(MOON)
        if found.ln_bayes(MOON) > threshold and known.prior.count < target.fit.moons:
            more = with_one_more(known, found, rng)
            ln_bayes = None  # if no planet can hold them all
            if more and more.ln_bayes[-1] <= threshold:
                ln_bayes = more.ln_bayes[-1]
            elif more and (joint := joint_fit(more, first, rng)):
                known, fit = more, joint
                continue
        limits = _limits(target, found, fit.best if fit else first.values)
        return FurtherMoons(known.ln_bayes, fit, ln_bayes, limits)
    return FurtherMoons(known.ln_bayes, fit)


def beyond_screen(target: Target, detrended: Detrended, screen: Screen) -> FurtherMoons | None:
    """None below the threshold of a detection."""
    if screen.ln_bayes <= target.vetting.threshold:
        return None
    rows = np.flatnonzero(np.isfinite(screen.samples["R_star"]))[:_GUESSES]
    guesses = [{name: float(own[row]) for name, own in screen.samples.items()} for row in rows]
    return _further_moons(target, detrended, screen.conditions, guesses) if guesses else None


def beyond_fit(target: Target, detrended: Detrended, planet: Fit, moon: Fit) -> FurtherMoons | None:
    """None below the threshold. The joint fit's evidence goes on from that of `moon`."""
    if moon.ln_z - planet.ln_z <= target.vetting.threshold or not moon.conditions:
        return None
    further = _further_moons(target, detrended, moon.conditions, [moon.best])
    if not (joint := further.fit):
        return further
    whole = replace(
        joint,
        ln_z=moon.ln_z + joint.ln_z,
        ln_z_err=math.hypot(moon.ln_z_err, joint.ln_z_err),
        max_ln_l=moon.max_ln_l + joint.max_ln_l,
        converged=moon.converged,
        runs=moon.runs,
    )
    return replace(further, fit=whole)
