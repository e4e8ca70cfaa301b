"""Forecasts as the rows of a table: for the files, the page and the terminal."""

import math
from datetime import datetime, timedelta
from types import SimpleNamespace
from typing import Any, get_type_hints

from pandora_survey.results.forecasts import PlanetForecast

_NOON, _NOON_JD = datetime(2000, 1, 1, 12), 2_451_545.0
_NESTED = ("next_transits_bjd", "notes", "curve", "before", "visits", "hours_needed")
_OWN = {name: kind for name, kind in get_type_hints(PlanetForecast).items() if name not in _NESTED}
COLUMNS: dict[str, Any] = {
    "rank": int | None,
    **{name: kind for name, kind in _OWN.items() if name != "reason"},
    "next_transit_bjd": float | None,
    "next_transit_dates": str,
    "reason": str,
    "notes": str,
}
# Column -> its heading and its format, where people read it.
SHOWN = {
    "r_moon_earth_detectable": ("limit, R_Earth", ".2f"),
    "a_moon": ("at a/R_p", ".1f"),
    "transits": ("transits", "d"),
    "visit_hours": ("visit, h", ".1f"),
    "noise_ppm_per_hour": ("ppm in 1 h", ".0f"),
    "period": ("P, d", ".1f"),
    "hill_planet_radii": ("R_Hill/R_p", ".0f"),
    "M_moon_earth_tidal_limit": ("tidal limit, M_Earth", ".1e"),
}


def dates_of(forecast: PlanetForecast) -> list[str]:
    """Those of its next transits' BJD, which is within 10 minutes of UTC."""
    days = (bjd - _NOON_JD for bjd in forecast.next_transits_bjd)
    return [f"{_NOON + timedelta(day):%Y-%m-%d}" for day in days if math.fabs(day) < 7e5]


def rows_of(forecasts: list[PlanetForecast]) -> list[SimpleNamespace]:
    """They are ranked already. A planet without a detectable moon has no rank."""
    return [
        SimpleNamespace(
            **{name: getattr(one, name) for name in _OWN},
            rank=rank if one.r_moon_earth_detectable else None,
            next_transit_bjd=next(iter(one.next_transits_bjd), None),
            next_transit_dates=" ".join(dates_of(one)),
            notes=" ".join(one.notes),
        )
        for rank, one in enumerate(forecasts, 1)
    ]


def shown_columns(forecasts: list[PlanetForecast]) -> dict[str, tuple[str, str]]:
    has_visits = any(one.visit_hours for one in forecasts)
    return {name: own for name, own in SHOWN.items() if has_visits or name != "visit_hours"}


def tally_of(forecasts: list[PlanetForecast]) -> str:
    found = sum(bool(one.r_moon_earth_detectable) for one in forecasts)
    kept = sum(bool(one.survives_tides) for one in forecasts)
    left_out = sum(one.is_left_out for one in forecasts)
    return (
        f"{found:,} of {len(forecasts) - left_out:,} reach 50 % completeness, and {kept:,} could "
        "keep such a moon against tides" + f"; {left_out:,} left out" * bool(left_out) + "."
    )
