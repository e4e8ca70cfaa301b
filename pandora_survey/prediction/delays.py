"""The TTVs of coming transits: the barycentre's O-C from each sample's linear ephemeris."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from pandora_survey.config.target import Target
from pandora_survey.prediction.ttv_prior import NO_TTVS, normals_of, ttv_terms
from pandora_survey.problem.best_fit import fit_planet
from pandora_survey.problem.conditions import conditions_of, profile_of, without_ttvs
from pandora_survey.problem.points import Points, Values, near_transits
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.sums import ln_sum
from pandora_survey.problem.timing import linear_fit
from pandora_survey.records import Detrended, Fit, Floats, Integers, MeasuredTimes, Pull, Routine

TTV_THRESHOLD = 3.0  # ln B for TTVs over a linear ephemeris


class Delays(NamedTuple):
    days: Floats  # (samples, coming transits)
    notes: list[str]


def continued(
    times: MeasuredTimes, measured: Floats, epochs: Integers, line: float, rng: np.random.Generator
) -> Floats:
    """One draw at `epochs` for each row of measured delays, under the prior on TTVs.

    `line` is the prior width of a correction to the linear ephemeris; 0 keeps each row's own.
    """
    seen, errors = np.array(times.epochs), np.array(times.errors)
    lines = _line_modes(seen, np.concatenate([seen, epochs]), line)
    normals = normals_of(times.pulls, seen, errors, lines[: len(seen)])
    again, place = np.isin(epochs, seen), np.searchsorted(seen, epochs).clip(max=len(seen) - 1)
    drawn = np.empty((len(measured), len(epochs)))
    for row, delays in zip(drawn, measured, strict=True):
        term = times.pulls[rng.choice(len(times.pulls), p=softmax(normals.ln_terms(delays)))]
        angle = 2 * np.pi * term.frequency * np.concatenate([seen, epochs])
        modes = np.column_stack([*(term.amplitude * f(angle) for f in (np.cos, np.sin)), lines])
        known, variance = modes[: len(seen)], errors**2 + term.scatter**2
        root = np.linalg.cholesky(np.eye(4) + known.T @ (known / variance[:, None]))
        whitened = np.linalg.solve(root, known.T @ (delays / variance)) + rng.normal(size=4)
        smooth = modes @ np.linalg.solve(root.T, whitened)
        # A transit that was observed has its own scatter measured too.
        known_fraction = again * term.scatter**2 / variance[place]
        row[:] = smooth[len(seen) :] + known_fraction * (delays - smooth[: len(seen)])[place]
        row += term.scatter * np.sqrt(1 - known_fraction) * rng.normal(size=len(epochs))
    return drawn


def _line_modes(seen: Integers, epochs: Integers, spread: float) -> Floats:
    lever = (epochs - seen.mean()) / max(np.ptp(seen), 1)
    return spread * np.column_stack([np.ones(len(epochs)), lever * (len(seen) > 1)])


def _measured(planet: Profile, samples: Sequence[Values]) -> Floats:
    """Each sample's own delays at the observed transits, as the likelihood has them."""
    points, slope, rows = planet.points, planet.points.whiten(planet.slope), []
    for values in samples:
        delays = points.delays_for(values, planet.centres)
        rows.append(delays + linear_fit(points, slope, points.residual(values, delays))[0])
    return np.array(rows)


def _ln_bayes_of_ttvs(times: MeasuredTimes, delays: Floats, line: float) -> float:
    seen, errors = np.array(times.epochs), np.array(times.errors)
    lines = _line_modes(seen, seen, line)

    def ln_z(terms: Sequence[Pull]) -> float:
        return float(ln_sum(normals_of(terms, seen, errors, lines).ln_terms(delays)))

    return ln_z(times.pulls) - ln_z(NO_TTVS)


def _of_one_transit(
    detrended: Detrended, samples: Sequence[Values], epochs: Integers, rng: np.random.Generator
) -> Delays:
    """The fit took the period as known."""
    planet, none = detrended.system.planet, np.zeros((len(samples), len(epochs)))
    if len({values["per_bary"] for values in samples}) > 1:
        return Delays(none, [])
    if not planet.period_err:
        return Delays(
            none,
            [
                "The fit took the period as exact, so every error here is too small. Give "
                "planet.period_err, or data with another transit, and fit again."
            ],
        )
    lever = epochs - np.mean([window.epoch for window in detrended.windows])
    note = Routine("The fit did not measure the period, so its given error is included.")
    return Delays(rng.normal(0, planet.period_err, (len(samples), 1)) * lever, [note])


def coming_delays(
    target: Target,
    detrended: Detrended,
    fit: Fit,
    samples: Sequence[Values],
    epochs: Integers,
    rng: np.random.Generator,
) -> Delays:
    """A fit with a linear ephemeris gets the scatter too, if its transits clearly have TTVs."""
    days, notes = _of_one_transit(detrended, samples, epochs, rng)
    conditions = fit.conditions
    has_ttvs = bool(conditions and conditions.timing == "free")
    if not (conditions and has_ttvs):
        settings = target.fit.model_copy(update={"timing": "auto", "effects": ["ttv"]})
        conditions = fit_planet(target.model_copy(update={"fit": settings}), detrended).conditions
    points = Points(near_transits(target, without_ttvs(detrended, fit.conditions)), fit.best)
    planet = profile_of(points, conditions.times)
    duration = detrended.system.planet.duration
    best = _measured(planet, [fit.best])[0]
    times = conditions_of(planet, ()).times
    times = replace(times, pulls=ttv_terms(points.epochs, best, np.array(times.errors), duration))
    if has_ttvs:
        line = 0.0
        notes.append(Routine("The planet has TTVs, and the timing errors include their scatter."))
    else:
        line = duration + abs(best).max()
        if (ln_bayes := _ln_bayes_of_ttvs(times, best, line)) <= TTV_THRESHOLD:
            return Delays(days, notes)
        notes.append(
            f"The fit has a linear ephemeris, but the transits show TTVs (ln B = {ln_bayes:.1f}), "
            "so the timing errors include their scatter. Fit again with --timing free --force."
        )
    days = days + continued(times, _measured(planet, samples), epochs, line, rng)
    seen = times.epochs
    if (beyond := max(epochs.max() - seen[-1], seen[0] - epochs.min())) > 2 * np.ptp(seen) > 0:
        notes.append(
            "The planet has TTVs, and these transits are extrapolated by up to "
            f"{math.ceil(beyond / np.ptp(seen))} times the span of the data. TTVs with a longer "
            "period than that span may move them by more than their errors."
        )
    return Delays(days, notes)
