"""From a folder of results and two dates to the transits between them."""

import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from pandora_survey.data.sky import Position
from pandora_survey.data.time_systems import is_full_date, name_of, offset_of
from pandora_survey.errors import InputError, PandoraError
from pandora_survey.model.moon import each_moon
from pandora_survey.model.tide import MATTERS, precession
from pandora_survey.prediction.calendar import Calendar
from pandora_survey.prediction.ephemeris import offset_of_system
from pandora_survey.prediction.transits import Instrument, Outlook, Transit, line_of
from pandora_survey.records import Fit, Integers, PlanetarySystem, Routine
from pandora_survey.results.folder import SCREEN_SUMMARY, SUMMARY, TargetResults
from pandora_survey.results.status import target_folders

MOST_TRANSITS = 500
LOST = 0.1  # of the period: an error beyond which the transits are no longer told apart
NO_POSITION = (
    "The star's position is not known, so UTC leaves out the light's travel time across "
    "the Earth's orbit, of up to 8.3 min. --ra and --dec give it."
)


@dataclass(frozen=True)
class Request:
    start: datetime
    end: datetime
    instrument: Instrument | None = None
    model: str | None = None
    time_system: str | float | None = None
    position: Position | None = None


@dataclass(frozen=True)
class FitPrediction:
    results: TargetResults
    request: Request
    calendar: Calendar
    fit: Fit
    outlook: Outlook | None  # None if no transit falls between the dates
    notes: tuple[str, ...]


def fitted_target(folder: Path) -> TargetResults:
    """`folder` is a target's own, or holds only one."""
    found = [folder] if (folder / SUMMARY).exists() else target_folders(folder)
    if not found:
        raise InputError(
            f"{folder} holds no results; give a target's folder in the one --out named"
        )
    if len(found) > 1:
        raise InputError(
            f"{folder} holds {len(found):,} targets; give the folder of one, such as {found[0]}"
        )
    if not (found[0] / SUMMARY).exists():
        state = "was screened, not fitted" if (found[0] / SCREEN_SUMMARY).exists() else "has no fit"
        raise InputError(
            f"{found[0]} {state}, and a prediction needs a fit's posterior; run `pandora fit` on "
            "the target with the same --out"
        )
    return TargetResults(found[0])


def time_offset(
    name: str, system: PlanetarySystem, known: float | None, stated: str | float | None
) -> float:
    """BJD minus the planet's times. `known` is what the light curves say of that."""
    if (own := offset_of_system(system)) is not None:
        known = own
    if stated is None and known is None:
        raise InputError(
            f"{name}: nothing says which time system t0 = {system.planet.t0:.4f} is in, "
            "so its transits have no dates; give it with --t0-system, as a name such as bkjd or "
            "as an offset from BJD"
        )
    offset = known if stated is None else offset_of(stated)
    assert offset is not None
    if known not in (None, offset):
        raise InputError(
            f"{name}: its times are {name_of(known or 0.0)}, not "
            f"{name_of(offset)}; drop --t0-system, or correct planet.time_system"
        )
    if not is_full_date(system.planet.t0 + offset):
        raise InputError(
            f"{name}: t0 = {system.planet.t0:.4f} in {name_of(offset)} is no date "
            "between 1886 and 2132; correct --t0-system or planet.time_system"
        )
    return offset


def _position(results: TargetResults) -> Position | None:
    """Format 1 kept none, but the catalogue may still be at hand."""
    if position := results.light_curve.position:
        return position
    from pandora_survey.data.catalogs import describe

    with suppress(PandoraError, OSError):
        return describe(results.target, offline=True).position
    return None


def _chosen_fit(results: TargetResults, asked: str | None) -> tuple[Fit, list[str]]:
    """The moon's, where ln B is above the threshold."""
    fits, summary = results.shown_fits, results.summary
    verdict = summary["verdict"]
    usual = "moon" if verdict in ("candidate", "suspect") or "planet" not in fits else "planet"
    if (model := asked or usual) not in fits:
        raise InputError(
            f"{results.folder} has no {model} fit; drop --model, or run `pandora fit` for it"
        )
    notes: list[str] = []
    if model == "moon" and verdict == "suspect":
        notes.append(
            f"The moon is a suspect, flagged by {', '.join(summary['flags'])}, and its predicted "
            "window holds only if it is real. --model planet gives the window for any stable orbit."
        )
    elif model == "moon" and verdict != "candidate":
        notes.append("No moon was detected: the dips are those of the moons that the fit allows.")
    elif verdict == "inconclusive":
        notes.append(Routine("--model moon gives the dips of the moons that the data still allow."))
    if not fits[model].converged:
        notes.append(
            "The fit has not converged, so these windows may be wrong; try --preset thorough."
        )
    elif model == "moon" and len(fits[model].runs) == 1:
        notes.append(
            "The fit had one run, which can miss some of the moon's orbits. Before you plan a "
            "visit, fit with --preset standard."
        )
    return fits[model], notes


def epochs_between(
    line: tuple[int, float, float], calendar: Calendar, request: Request
) -> tuple[Integers, list[str]]:
    """Those whose middle on the linear ephemeris lies between the dates."""
    base, t0, period = line
    start, end = ((calendar.time_of(date) - t0) / period for date in (request.start, request.end))
    first, last = math.ceil(start), math.floor(end)
    if last - first >= MOST_TRANSITS:
        raise InputError(
            f"{last - first + 1:,} transits lie between those dates, and the limit is "
            f"{MOST_TRANSITS}; choose --from and --to within {MOST_TRANSITS * period:,.0f} days"
        )
    if last >= first:
        return base + np.arange(first, last + 1), []
    before, after = calendar.utc(t0 + period * np.array([last, first]))
    note = f"The nearest transits are on {before:%Y-%m-%d} and {after:%Y-%m-%d}."
    return np.empty(0, np.int64), [note]


def lost_ephemeris(transits: list[Transit], period: float) -> list[str]:
    error = max((transit.contacts["middle"].sigma for transit in transits), default=0.0)
    if error < LOST * period:
        return []
    return [f"The ephemeris is lost by then: a transit's time is uncertain by {error:.2g} d."]


def _of_moons(outlook: Outlook) -> list[str]:
    if outlook.fit.model != "moon":
        return []
    moons, detrended, notes = each_moon(outlook.fit.samples), outlook.detrended, []
    epochs = [*outlook.epochs, *(window.epoch for window in detrended.windows)]
    for rank, moon in enumerate(moons, 1):
        tide = precession(moon, np.ptp(epochs) * detrended.system.planet.period)
        if tide.shift > MATTERS:
            whose = f"moon {rank}" if moons[1:] else "the moon"
            notes.append(
                f"Over the data and these dates, the star's tide would turn the orbit of "
                f"{whose} by about {tide.degrees:.0f} degrees, "
                f"and move it by up to {tide.shift:.2g} stellar radii. The model leaves that out, "
                "so the moon's window may be wrong; --model planet gives one for any stable orbit."
            )
    if moons[1:]:
        notes.append(Routine(f"The moon's window and dip are of the {len(moons)} moons together."))
    return notes


def predict_from_fit(results: TargetResults, request: Request) -> FitPrediction:
    system, of_data = results.detrended.system, results.light_curve.offset
    offset = time_offset(str(results.folder), system, of_data, request.time_system)
    calendar = Calendar(offset, request.position or _position(results))
    fit, notes = _chosen_fit(results, request.model)
    epochs, remarks = epochs_between(line_of(results.detrended, fit), calendar, request)
    outlook = None
    if len(epochs):
        outlook = Outlook(results.target, results.detrended, fit, epochs, request.instrument)
        remarks += outlook.delays.notes + lost_ephemeris(outlook.transits, system.planet.period)
        remarks += _of_moons(outlook)
    if calendar.star is None:
        remarks.append(NO_POSITION)
    return FitPrediction(results, request, calendar, fit, outlook, (*notes, *remarks))
