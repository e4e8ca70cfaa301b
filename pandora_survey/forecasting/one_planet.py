"""One planet's forecast from what a catalogue says of it. See `forecast_planet`."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.data.catalogs.derived import hill_planet_radii, insolation, typical_mass
from pandora_survey.data.catalogs.no_period import ASSUMED
from pandora_survey.data.observing.noise import Noise, noise_of
from pandora_survey.errors import NoMoonPossible, NoStableOrbit
from pandora_survey.forecasting.curve import PRIOR_DRAWS, curve_of, with_transit
from pandora_survey.forecasting.host import Host, host_of
from pandora_survey.forecasting.plan import Plan
from pandora_survey.forecasting.tides import heaviest_survivor
from pandora_survey.forecasting.windows import layout_of, visit_days
from pandora_survey.prediction.ephemeris import first_epoch_after, offset_of_system, timing_error
from pandora_survey.problem.average import sets_for
from pandora_survey.problem.best_fit import BestFit, fit_under, middle_of
from pandora_survey.problem.points import Points
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.timing import crossings
from pandora_survey.records import Detrended, Floats, PlanetarySystem
from pandora_survey.results.forecasts import Curve, PlanetForecast

MOST_WINDOWS = 12  # further transits only add weight to these
_NEXT_TRANSITS = 3
_OF_THE_DATA = re.compile(r"jitter|[qu][12]_")
_PLACES = (np.arange(200) + 0.5) / 200
_TOO_FAINT = "no moon within the priors reaches 50 % completeness"


def limb_darkening(host: Host, plan: Plan) -> dict[str, float]:
    u1, u2 = host.star.limb_darkening(plan.telescope.wavelength_um)
    return {"u1": u1, "u2": u2, "q1": (u1 + u2) ** 2, "q2": u1 / (2 * (u1 + u2))}


def cube_nearest(prior: Prior, start: Floats, wanted: Mapping[str, float]) -> Floats:
    """`start`, with each free parameter in turn as near to its wanted value as the priors allow."""
    cube, axes = start.copy(), prior.priors.axes
    for name in (name for name in wanted if name in axes):
        cubes = np.tile(cube, (len(_PLACES), 1))
        cubes[:, axes.index(name)] = _PLACES
        rows = prior.rows(cubes)
        misses = abs(rows[:, prior.priors.reported[name]] - wanted[name]) + 0 * rows[:, 0]
        cube = cubes[np.nanargmin(misses)] if np.isfinite(misses).any() else cube
    return cube


def _planet(target: Target, host: Host, plan: Plan, noise: Noise, transits: int) -> BestFit:
    planet, count = host.system.planet, min(transits, MOST_WINDOWS)
    layout = layout_of(target, host, plan, noise, visit_days(target, host, plan))
    epochs = np.linspace(0, transits - 1, count).round().astype(int).tolist()
    times = {epoch: planet.t0 + epoch * planet.period for epoch in epochs}
    windows = [layout.window(epoch, 0, time, transits / count) for epoch, time in times.items()]
    detrended = Detrended(host.system, (layout.dataset,), tuple(windows), "forecast", times)
    prior = Prior(target, detrended, "planet", PRIOR_DRAWS)
    shape = {"r_planet": host.radius_ratio, "b_bary": host.impact, "jitter": 0.0}
    cube = cube_nearest(prior, middle_of(prior), limb_darkening(host, plan) | shape)
    values = prior.values(cube)
    assert values
    dimmed = (with_transit(window, values, layout.dataset.exposure) for window in windows)
    points = Points(replace(detrended, windows=tuple(dimmed)), {})
    profile = Profile(points, values, crossings(points, values))
    return fit_under(prior, sets_for(target.fit), profile, (), cube)


def described(target: Target, host: Host, plan: Plan, noise: Noise) -> PlanetForecast:
    """Everything but what would be found."""
    planet, offset = host.system.planet, offset_of_system(host.system)
    transits, warnings = plan.count(planet.period)
    body = planet.period, host.radius_earth, host.mass_earth
    first = first_epoch_after(planet, plan.start - offset) if offset is not None else None
    if host.system.sources.get("planet.period", "").startswith(ASSUMED):
        warnings.append(f"The period is not known; {planet.period:g} d is assumed.")
        first = None
    epochs = () if first is None else range(first, first + _NEXT_TRANSITS)
    error = None if first is None else timing_error(planet, first)
    hours = 24 * visit_days(target, host, plan)
    if plan.hours and hours < 0.99 * plan.hours:
        warnings.append(
            f"A search uses only {hours:.3g} h of each visit; detrend.baseline_hours sets that."
        )
    if hours < 24 * planet.duration:
        warnings.append(f"The visit is shorter than the transit, of {24 * planet.duration:.3g} h.")
    return PlanetForecast(
        target=target.name,
        telescope=plan.telescope.name,
        transits=transits,
        noise_ppm_per_hour=1e6 * noise.per_hour,
        visit_hours=hours if plan.hours or plan.telescope.visits else None,
        magnitude=noise.magnitude,
        band=None if noise.magnitude is None else plan.telescope.band,
        period=planet.period,
        r_planet_earth=host.radius_earth,
        M_planet_earth=host.mass_earth,
        mass_is_measured=planet.mass is not None,
        insolation=insolation(planet.period, *host.star),
        hill_planet_radii=hill_planet_radii(*body),
        M_moon_earth_tidal_limit=heaviest_survivor(*body, target.fit.hill_fraction),
        next_transits_bjd=tuple((offset or 0.0) + planet.t0 + n * planet.period for n in epochs),
        next_transit_error_hours=error and 24 * error,
        notes=(*host.notes, *noise.notes, *warnings),
    )


def with_curve(forecast: PlanetForecast, curve: Curve) -> PlanetForecast:
    radius, separation = curve.best
    if radius is None:
        return replace(forecast, curve=curve, reason=_TOO_FAINT)
    survives = typical_mass(radius) <= (forecast.M_moon_earth_tidal_limit or 0.0)
    forecast = replace(forecast, curve=curve, survives_tides=survives)
    return replace(forecast, r_moon_earth_detectable=radius, a_moon=separation)


def forecast_planet(
    target: Target, system: PlanetarySystem, magnitudes: Mapping[str, float], plan: Plan
) -> PlanetForecast:
    """Raises an `InputError`, which does not name the target, if a value is missing."""
    priors = {name: own for name, own in target.priors.items() if not _OF_THE_DATA.match(name)}
    target, host = target.model_copy(update={"priors": priors}), host_of(system)
    noise = noise_of(plan.telescope, host.star, magnitudes, "star.magnitudes")
    forecast = described(target, host, plan, noise)
    assert forecast.transits
    try:
        planet = _planet(target, host, plan, noise, forecast.transits)
        return with_curve(forecast, curve_of(target, planet, forecast.transits))
    except NoStableOrbit:
        return replace(forecast, reason="no moon has a stable orbit")
    except NoMoonPossible:
        return replace(forecast, reason="the priors allow no moon")
