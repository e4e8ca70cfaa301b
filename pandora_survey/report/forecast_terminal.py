"""Forecasts, for the terminal."""

from rich.console import Console

from pandora_survey.report.console import TOP_ROWS, aligned, print_table, say, shown
from pandora_survey.report.forecast_table import dates_of, rows_of, shown_columns, tally_of
from pandora_survey.report.text import counted, number
from pandora_survey.results.forecasts import Curve, PlanetForecast

_LEFT_TO_FILES = {"noise_ppm_per_hour", "hill_planet_radii", "M_moon_earth_tidal_limit"}
_SURVIVORS = 10


def _finding(curve: Curve | None) -> str:
    radius, separation = curve.best if curve else (None, None)
    return f"{radius:.2f} Earth radii, at {separation:.3g} planetary radii" if radius else "none"


def _print_curves(one: PlanetForecast, console: Console) -> None:
    assert one.curve
    columns = {"data so far": one.before} if one.before else {}
    columns |= {f"+ {hours:.3g} h": curve for hours, curve in one.visits}
    if not one.visits:
        columns["with more" if one.before else "limit, R_Earth"] = one.curve
    cells = zip(*(curve.r_moon_earth_detectable for curve in columns.values()), strict=True)
    rows = [
        (f"{separation:.1f}", *(f"{radius:.2f}" if radius else "-" for radius in radii))
        for separation, radii in zip(one.curve.a_moon, cells, strict=True)
    ]
    print_table(aligned([("a/R_p", *columns), *rows], console, left=()), console)


def print_forecast(one: PlanetForecast, console: Console) -> None:
    assert one.transits and one.noise_ppm_per_hour
    count = counted(one.transits, "further transit" if one.before else "transit")
    visits = f" in visits of {one.visit_hours:.3g} h" if one.visit_hours else ""
    star = f", at {one.band} = {one.magnitude:.1f}" if one.band else ""
    heading = f"{one.target} with {one.telescope}: {count}{visits}"
    say(console, heading, "bold", shown(one.target, console))
    say(console, f"Noise: {one.noise_ppm_per_hour:,.0f} ppm in an hour{star}")
    finding = f"none, as {one.reason}" if one.reason else _finding(one.curve)
    say(console, f"Detection limit (50 % completeness): {finding}")
    if one.before:
        say(console, f"With the data so far: {_finding(one.before)}")
    if one.hours_needed:
        say(
            console,
            f"Visits of {one.hours_needed:.3g} h add at least 80 % of the information.",
        )
    if one.curve and not one.reason:
        _print_curves(one, console)
    mass = f"{'its' if one.mass_is_measured else 'a typical'} mass of {one.M_planet_earth:.3g}"
    say(
        console,
        f"Hill radius: {one.hill_planet_radii:.3g} planetary radii, for {mass} Earth masses",
    )
    limit = one.M_moon_earth_tidal_limit
    allowed = "any moon" if limit == one.M_planet_earth else f"up to {limit:.2g} Earth masses"
    verdict = ", less than that moon would have" * (one.survives_tides is False)
    say(console, f"Tides allow {allowed}{verdict}")
    if dates := dates_of(one):
        error = one.next_transit_error_hours
        spread = f"the first is uncertain by {error:.2g} h" if error else "with no stated error"
        say(console, f"Next transits: {', '.join(dates)}; {spread}")


def print_ranking(name: str, forecasts: list[PlanetForecast], console: Console) -> None:
    """The best planets, and after them the best of those whose moon would survive."""
    say(console, f"{name} with {forecasts[0].telescope}: {tally_of(forecasts)}")
    columns = {
        key: own for key, own in shown_columns(forecasts).items() if key not in _LEFT_TO_FILES
    }
    ranked = [row for row in rows_of(forecasts) if row.rank]
    survivors = [row for row in ranked if row.survives_tides][:_SURVIVORS]
    rows = [
        (
            f"{row.rank}",
            row.target,
            *(number(getattr(row, key), style) for key, (_, style) in columns.items()),
            "yes" if row.survives_tides else "no",
        )
        for row in ranked[:TOP_ROWS] + [row for row in survivors if row.rank > TOP_ROWS]
    ]
    heading = ("", "planet", *(title for title, _ in columns.values()), "survives")
    if rows:
        print_table(aligned([heading, *rows], console, left={1}), console)
