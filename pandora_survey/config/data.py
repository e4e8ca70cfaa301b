"""The `data:` entries of a target file."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, NonNegativeFloat

from pandora_survey.config.base import Section

TimeSystem = Literal["bjd", "rjd", "mjd", "bkjd", "btjd"]
FluxUnit = Literal["relative", "counts", "centered", "percent", "ppt", "ppm", "mag", "mmag"]


def _name_or_position(written: Any) -> Any:
    if not isinstance(written, str | int) or (isinstance(written, int) and written < 1):
        raise ValueError("give the column's name, or its position counting from 1")
    return written


def _usable_in_parameter_names(band: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_]{1,24}", band):
        raise ValueError(
            "a band names parameters such as u1_wfc3; use 1 to 24 letters, digits and underscores"
        )
    return band


Column = Annotated[int | str, BeforeValidator(_name_or_position)]


class Columns(Section):
    """Each is a name or a position from 1. `flux_err: none` has the errors estimated."""

    time: Column | None = None
    flux: Column | None = None
    flux_err: Column | None = None


class DataEntry(Section):
    path: Path
    time_system: TimeSystem | None = None
    exposure_seconds: NonNegativeFloat | None = None
    band: Annotated[str, AfterValidator(_usable_in_parameter_names)] | None = None
    columns: Columns = Columns()
    flux_unit: FluxUnit | None = None
