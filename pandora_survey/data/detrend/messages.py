"""What the user is told when the transits are not where they were said to be."""

import numpy as np

from pandora_survey.data.detrend.ephemeris import search_radius
from pandora_survey.data.detrend.timing import Transits
from pandora_survey.errors import InputError
from pandora_survey.records import LightCurve, Planet

REMEDY = "Check planet.period, planet.t0 and the time system of both t0 and the data"


def no_transit_in_data(planet: Planet, curve: LightCurve) -> InputError:
    return InputError(
        f"{planet.name}: no transit falls in the data, which run from {curve.time[0]:.2f} to "
        f"{curve.time[-1]:.2f} (t0 {planet.t0:.4f}, period {planet.period:.6g} d). {REMEDY}, "
        "or add data that cover a transit."
    )


def no_transit_detected(transits: Transits) -> InputError:
    planet = transits.planet
    return InputError(
        f"{planet.name}: no series of transits was detected at t0 {planet.t0:.4f} and period "
        f"{planet.period:.6g} d, or within {search_radius(planet, transits.epochs):.2g} d of that "
        f"ephemeris. {REMEDY}, and planet.duration_hours. To fit flat data at this ephemeris "
        "all the same, set detrend.method to none."
    )


def why_not_found(transits: Transits, curve: LightCurve) -> InputError:
    """A transit that lies mostly in a gap is no reason to doubt the ephemeris."""
    planet = transits.planet
    edges = transits.times[:, None] + np.array([-0.5, 0.5]) * planet.duration
    inside = [curve.time[first:end] for first, end in np.searchsorted(curve.time, edges)]
    spans = [np.ptp(times) / planet.duration for times in inside if len(times)]
    if not spans:
        return no_transit_in_data(planet, curve)
    if max(spans) > 0.5:
        return no_transit_detected(transits)
    return InputError(
        f"{planet.name}: the data span at most {max(spans):.0%} of any transit, which is too "
        "little to detect it. Add data that cover a whole transit, or check planet.period, "
        "planet.t0 and planet.duration_hours."
    )


def no_usable_transit(planet: Planet, dropped: dict[int, str]) -> InputError:
    reasons = "; ".join(sorted(set(dropped.values()))) or "all points in transit are masked"
    return InputError(
        f"{planet.name}: no transit is usable ({reasons}). Give data that reach further from the "
        "transits or, if they are flat already, set detrend.method to none."
    )


def shift_hours(planet: Planet, times: dict[int, float]) -> float:
    """The largest distance of a transit from the planet's ephemeris."""
    shifts = (abs(time - planet.t0 - epoch * planet.period) for epoch, time in times.items())
    return 24 * max(shifts, default=0.0)


def ephemeris_notes(given: Planet, found: Planet, times: dict[int, float]) -> list[str]:
    notes = []
    if (found.t0, found.period) != (given.t0, given.period):
        notes.append(
            f"The transits are up to {shift_hours(given, times):.2f} h from the given ephemeris; "
            f"it was refitted to t0 {found.t0:.5f} and period {found.period:.7f} d."
        )
    if found.duration != given.duration:
        notes.append(
            f"The transits last about {24 * found.duration:.2f} h, not "
            f"{24 * given.duration:.2f} h; the measured duration is used."
        )
    wander = np.std([time - epoch * found.period for epoch, time in times.items()])
    if wander > 0.1 * found.duration:
        notes.append(f"Transit times scatter about a linear ephemeris by {24 * wander:.2f} h.")
    return notes
