"""Coming transits of a planet that has no fit, from its listed ephemeris."""

import math
from statistics import NormalDist
from typing import Any

from pandora_survey.config.target import Target
from pandora_survey.data.catalogs import as_written, describe
from pandora_survey.data.catalogs.lookup import has_ephemeris
from pandora_survey.data.catalogs.no_period import ASSUMED
from pandora_survey.data.density import central_duration
from pandora_survey.errors import InputError
from pandora_survey.model.parameters import R_EARTH, R_SUN
from pandora_survey.prediction.calendar import Calendar
from pandora_survey.prediction.ephemeris import timing_error
from pandora_survey.prediction.from_fit import (
    NO_POSITION,
    Request,
    epochs_between,
    lost_ephemeris,
    time_offset,
)
from pandora_survey.prediction.summary import summarise_transits
from pandora_survey.prediction.transits import STABLE_PROBABILITY, Instrument, Spread, Transit
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import PlanetarySystem

_SIGMAS = NormalDist().inv_cdf((1 + STABLE_PROBABILITY) / 2)
_CONTACTS = {"first_contact": -0.5, "middle": 0.0, "fourth_contact": 0.5}  # in durations
_NO_ERROR = (
    "The period has no error, so these times have none either, and may be far off; "
    "planet.period_err gives it."
)


def _snr_earth(system: PlanetarySystem, instrument: Instrument | None) -> float | None:
    if not (instrument and system.star.radius):
        return None
    depth = (R_EARTH / R_SUN / system.star.radius.value) ** 2
    return depth * math.sqrt(system.planet.duration / instrument.cadence) / instrument.noise


def _transit(system: PlanetarySystem, epoch: int, reach: float, request: Request) -> Transit:
    planet = system.planet
    middle, error = planet.t0 + epoch * planet.period, timing_error(planet, epoch) or 0.0
    times = {name: middle + place * planet.duration for name, place in _CONTACTS.items()}
    half = reach + _SIGMAS * error
    return Transit(
        epoch=epoch,
        contacts={name: Spread(time, time - error, time + error) for name, time in times.items()},
        stable_window=(middle - half, middle + half),
        dip=None,
        snr_earth=_snr_earth(system, request.instrument),
    )


def predict_from_catalog(target: Target, request: Request, *, offline: bool) -> dict[str, Any]:
    """With the keys of a fit's prediction."""
    if request.model:
        raise InputError(f"{target.name} is not a folder with a fit; drop --model")
    is_whole = has_ephemeris(target) and not (target.catalog or target.planet.name)
    system = as_written(target) if is_whole else describe(target, offline=offline, siblings=False)
    if system.sources.get("planet.period", "").startswith(ASSUMED):
        raise InputError(f"{target.name}: its period is not known; give planet.period")
    planet, offset = system.planet, time_offset(target.name, system, None, request.time_system)
    calendar = Calendar(offset, request.position or system.position)
    epochs, notes = epochs_between((0, planet.t0, planet.period), calendar, request)
    crossing = max(planet.duration, central_duration(system.star, planet.period))
    reach = moon_reach(target, system) + crossing / 2
    transits = [_transit(system, epoch, reach, request) for epoch in epochs.tolist()]
    notes += lost_ephemeris(transits, planet.period) + [NO_POSITION] * (calendar.star is None)
    notes += [_NO_ERROR] * (planet.period_err is None)
    summary = summarise_transits(transits, request, calendar, notes)
    for transit in summary["transits"] if planet.period_err is None else ():
        for contact in filter(None, transit["planet"].values()):
            contact.update({key: None for key in contact if key.endswith("_minutes")})
    unfitted = dict.fromkeys(("verdict", "ln_bayes", "model"))
    return {"target": target.name, **unfitted, "timing": "linear", **summary}
