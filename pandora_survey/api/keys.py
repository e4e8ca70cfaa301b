"""A target's keys as Python gives them, with Quantities and Times, as a target file has them."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from pandora_survey.config.system import PlanetSection
from pandora_survey.config.yaml_io import validate
from pandora_survey.data.time_systems import offset_of, system_of
from pandora_survey.errors import InputError
from pandora_survey.model import units

# By a key's own name, or else by its last word.
_UNITS = {
    **dict.fromkeys(("period", "period_err", "t0", "t0_err", "steps"), "d"),
    **{"radius": "solRad", "mass": "solMass", "teff": "K", "mass_earth": "earthMass"},
    **{"hours": "h", "seconds": "s", "ppm": "1e-6"},
}


def _with_dated_epoch(planet: Mapping[str, Any]) -> dict[str, Any]:
    t0, stated = planet["t0"], planet.get("time_system")
    offset = units.offset_of_time(t0)
    if offset is not None and stated is not None:
        checked = validate(PlanetSection, {"time_system": stated}, "planet").time_system
        offset = offset_of(checked or "bjd")
    system = stated if offset is None else system_of(offset)
    return {**planet, "t0": units.days_of_time(t0, offset), "time_system": system}


def _of_quantity(value: Any, place: tuple[str, ...]) -> Any:
    if place[0] == "priors":  # which take text with a unit, and know each parameter's own
        value = value if hasattr(value, "unit") else value.to("d")
        texts = [f"{number!r} {value.unit}" for number in np.ravel(value.value).tolist()]
        return texts if value.ndim else texts[0]
    unit = _UNITS.get(place[-1], _UNITS.get(place[-1].rpartition("_")[2], ""))
    if "magnitudes" in place and getattr(value, "unit", None) == "mag":
        unit = "mag"
    if place[0] == "planet" and place[-1] not in PlanetSection.model_fields:
        return str(value)  # so that it is refused as an unknown key, with the right one named
    return np.asarray(units.in_unit(".".join(place), value, unit)).tolist()


def plain_keys(value: Any, place: tuple[str, ...] = ()) -> Any:
    if isinstance(value, Mapping):
        if place == ("planet",) and units.is_time(value.get("t0")):
            value = _with_dated_epoch(value)
        return {key: plain_keys(own, (*place, str(key))) for key, own in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain_keys(own, place) for own in value]
    if units.is_time(value):
        raise InputError(f"{'.'.join(place)} is a Time; give days on the axis of planet.t0.")
    if units.has_unit(value):
        return _of_quantity(value, place)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
