"""A prediction in JSON's own types, with each time in BJD and in UTC."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from pandora_survey.model.parameters import SECONDS_PER_DAY
from pandora_survey.prediction.calendar import Calendar
from pandora_survey.prediction.from_fit import FitPrediction, Request
from pandora_survey.prediction.transits import (
    CONTACTS,
    DIP_PROBABILITY,
    STABLE_PROBABILITY,
    Dip,
    Spread,
    Transit,
)
from pandora_survey.results.note_levels import warnings_among

Moments = dict[float, dict[str, Any]]


def _iso(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%S}Z"


def _moments(transits: list[Transit], calendar: Calendar) -> Moments:
    """All are converted in one go, as each conversion has a large fixed cost."""
    times = [contact.median for transit in transits for contact in transit.contacts.values()]
    times += [edge for transit in transits for edge in transit.stable_window]
    times += [edge for transit in transits if transit.dip for edge in transit.dip.window]
    dates = calendar.utc(np.array(times)) if times else []
    return {
        time: {"bjd": time + calendar.offset, "utc": _iso(date)}
        for time, date in zip(times, dates, strict=True)
    }


def _window(edges: tuple[float, float], probability: float, moments: Moments) -> dict[str, Any]:
    start, end = edges
    hours = 24 * (end - start)
    return {
        "start": moments[start],
        "end": moments[end],
        "hours": hours,
        "probability": probability,
    }


def _scaled(spread: Spread | None, factor: float = 1.0) -> dict[str, float] | None:
    return None if spread is None else {k: factor * v for k, v in spread._asdict().items()}


def _moon(dip: Dip, moments: Moments) -> dict[str, Any]:
    return {
        "window": _window(dip.window, DIP_PROBABILITY, moments),
        "chance_transit": dip.chance,
        "chance_clear": dip.chance_clear,
        "chance_before": dip.chance_before,
        "hours_alone": _scaled(dip.days_alone, 24),
        "depth_ppm": _scaled(dip.depth, 1e6),
        "snr": _scaled(dip.snr),
        "snr_distinct": _scaled(dip.snr_distinct),
    }


def _transit(transit: Transit, moments: Moments) -> dict[str, Any]:
    contacts = {
        name: moments[at.median]
        | {
            "error_minutes": 1440 * at.sigma,
            "earlier_minutes": 1440 * (at.median - at.p16),
            "later_minutes": 1440 * (at.p84 - at.median),
        }
        for name, at in transit.contacts.items()
    }
    return {
        "epoch": transit.epoch,
        "planet": {name: contacts.get(name) for name in CONTACTS},
        "moon": transit.dip and _moon(transit.dip, moments),
        "stable_window": _window(transit.stable_window, STABLE_PROBABILITY, moments),
        "snr_earth": transit.snr_earth,
    }


def summarise_transits(
    transits: list[Transit], request: Request, calendar: Calendar, notes: Sequence[str]
) -> dict[str, Any]:
    moments, star = _moments(transits, calendar), calendar.star
    return {
        "from": _iso(request.start),
        "to": _iso(request.end),
        "position": star and {"ra": star[0], "dec": star[1]},
        "noise_ppm": request.instrument and 1e6 * request.instrument.noise,
        "cadence_seconds": request.instrument and SECONDS_PER_DAY * request.instrument.cadence,
        "transits": [_transit(transit, moments) for transit in transits],
        "notes": list(notes),
        "warnings": warnings_among(notes),
    }


def summarise_prediction(found: FitPrediction) -> dict[str, Any]:
    transits = found.outlook.transits if found.outlook else []
    fitted, conditions = found.results.summary, found.fit.conditions
    return {
        **{key: fitted[key] for key in ("target", "verdict", "ln_bayes")},
        "model": found.fit.model,
        "timing": conditions.timing if conditions else "linear",
        **summarise_transits(transits, found.request, found.calendar, found.notes),
    }
