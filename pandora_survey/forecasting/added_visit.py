"""What further transits would add to a target's own data. See `forecast_added`."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.data.observing.noise import Noise, noise_of
from pandora_survey.forecasting.curve import PRIOR_DRAWS, curve_of, with_transit
from pandora_survey.forecasting.host import Host, host_of
from pandora_survey.forecasting.one_planet import (
    MOST_WINDOWS,
    cube_nearest,
    described,
    limb_darkening,
    with_curve,
)
from pandora_survey.forecasting.plan import Plan
from pandora_survey.forecasting.windows import layout_of, visit_days
from pandora_survey.prediction.ephemeris import first_epoch_after, offset_of_system
from pandora_survey.problem.best_fit import BestFit, fit_planet, fit_under
from pandora_survey.problem.points import Points
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.timing import conjunctions
from pandora_survey.records import Detrended, Planet
from pandora_survey.results.forecasts import Curve, PlanetForecast

_LENGTHS = 5  # that are tried, up to the longest
_SHORTEST = 1.5  # durations
_ENOUGH = 0.8  # of what the best visit adds


def _fitted_ephemeris(fit: BestFit) -> tuple[int, Planet]:
    """The linear ephemeris of the measured times, at the epoch where its errors are independent.

    Any excess scatter about it joins the error of t0.
    """
    planet, times = fit.profile.points.detrended.system.planet, fit.conditions.times
    epochs, errors = np.array(times.epochs), np.array(times.errors)
    line = conjunctions(fit.profile.points, fit.values)
    scatter2 = np.average((times.centres - line) ** 2, weights=errors**-2)
    weights = 1 / (errors**2 + scatter2)
    pivot = round(np.average(epochs, weights=weights))
    lever = float(weights @ (epochs - pivot) ** 2) if (errors < planet.duration).sum() > 1 else 0
    return pivot, replace(
        planet,
        period=fit.values["per_bary"],
        t0=float(line[0] + (pivot - epochs[0]) * fit.values["per_bary"]),
        t0_err=math.sqrt(1 / weights.sum() + scatter2),
        period_err=lever**-0.5 if lever else planet.period_err,
    )


def _with_visits(
    target: Target, host: Host, plan: Plan, noise: Noise, fit: BestFit, first: int, days: float
) -> Curve:
    """Under the effects that the data have. The priors stay those of the old transits."""
    old, planet = fit.profile.points.detrended, host.system.planet
    layout, transits = layout_of(target, host, plan, noise, days), plan.count(planet.period)[0]
    limb, count = limb_darkening(host, plan), min(transits, MOST_WINDOWS)
    epochs = first + np.linspace(0, transits - 1, count).round().astype(int)
    line = conjunctions(fit.profile.points, fit.values)
    centres = line[0] + (epochs - fit.profile.points.epochs[0]) * planet.period
    windows = (
        layout.window(epoch, len(old.datasets), centre, transits / count)
        for epoch, centre in zip(epochs.tolist(), centres, strict=True)
    )
    new = [with_transit(window, fit.values | limb, layout.dataset.exposure) for window in windows]
    both = replace(old, datasets=(*old.datasets, layout.dataset), windows=(*old.windows, *new))

    prior, known = Prior(target, both, "planet", PRIOR_DRAWS), fit.prior.priors.axes
    start = [fit.best.cube[known.index(n)] if n in known else 0.5 for n in prior.priors.axes]
    wanted = {f"{name}_{layout.dataset.band}": v for name, v in (limb | {"jitter": 0.0}).items()}
    cube = cube_nearest(prior, np.array(start), wanted)
    values = prior.values(cube)
    assert values
    profile = Profile(Points(both, values), values, np.append(fit.profile.centres, centres))
    joint = fit_under(prior, fit.sets, profile, fit.terms, cube)
    return curve_of(target, joint, len(fit.profile.centres) + transits)


def _information(curve: Curve) -> float:
    """The S/N squared of a moon of one Earth radius, summed over separations, up to a factor."""
    return sum(radius**-4 for radius in curve.r_moon_earth_detectable if radius)


def forecast_added(
    target: Target, detrended: Detrended, magnitudes: Mapping[str, float], plan: Plan
) -> PlanetForecast:
    fit = fit_planet(target, detrended)
    pivot, planet = _fitted_ephemeris(fit)
    host = host_of(replace(detrended.system, planet=planet))
    host = host._replace(impact=fit.values["b_bary"], radius_ratio=fit.values["r_planet"])
    noise = noise_of(plan.telescope, host.star, magnitudes, "star.magnitudes")
    first, offset = int(fit.profile.points.epochs[-1]) + 1, offset_of_system(host.system)
    if offset is not None:
        first = max(first, pivot + first_epoch_after(planet, plan.start - offset))
    lengths = [longest := visit_days(target, host, plan)]
    if plan.telescope.visits and longest > _SHORTEST * planet.duration:
        lengths = np.geomspace(_SHORTEST * planet.duration, longest, _LENGTHS).tolist()
    visits = [
        (24 * own, _with_visits(target, host, plan, noise, fit, first, own)) for own in lengths
    ]
    before = curve_of(target, fit, len(fit.profile.centres))
    forecast = replace(
        with_curve(described(target, host, plan, noise), visits[-1][1]), before=before
    )
    if not plan.telescope.visits:
        return forecast
    added = {hours: _information(curve) - _information(before) for hours, curve in visits}
    enough = (hours for hours, own in added.items() if own >= _ENOUGH * max(added.values()) > 0)
    return replace(forecast, visits=tuple(visits), hours_needed=next(enough, None))
