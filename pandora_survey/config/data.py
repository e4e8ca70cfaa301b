"""The `data:` entries of a target file."""

import re
import reprlib
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeFloat, model_serializer

from pandora_survey.config.base import Section

TimeName = Literal["bjd", "rjd", "mjd", "bkjd", "btjd"]
FluxUnit = Literal["relative", "counts", "centered", "percent", "ppt", "ppm", "mag", "mmag"]


def _name_or_offset(written: Any) -> Any:
    text = str(written).strip().lower()
    if text in get_args(TimeName):
        return text
    number = re.fullmatch(r"(?:bjd\s*-\s*)?(0|24\d{5})(\.\d*)?", text)
    offset = float(number[1] + (number[2] or "")) if number else -1.0
    if offset == 0:
        return "bjd"
    if offset < 1:
        raise ValueError(
            f"should be {', '.join(get_args(TimeName))}, or the number that was taken from BJD, "
            f"such as 2450000, but is {reprlib.repr(written)}"
        )
    return int(offset) if offset.is_integer() else offset


def _name_or_position(written: Any) -> Any:
    if not isinstance(written, str | int) or (isinstance(written, int) and written < 1):
        raise ValueError("give the column's name, or its position counting from 1")
    return written


def _listed(written: Any) -> Any:
    return written if isinstance(written, list | tuple) else [written]


def _usable_in_parameter_names(band: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_]{1,24}", band):
        raise ValueError(
            "a band names parameters such as u1_wfc3; use 1 to 24 letters, digits and underscores"
        )
    return band


TimeSystem = Annotated[TimeName | int | float, BeforeValidator(_name_or_offset)]
Column = Annotated[int | str, BeforeValidator(_name_or_position)]


class Columns(Section):
    """Each is a name or a position from 1. `flux_err: none` has the errors estimated."""

    time: Column | None = None
    """The column of times. By default it is recognised by its name or its values."""
    flux: Column | None = None
    """The column of fluxes. `NAME/FLUX` is a column of the extension, group or sheet `NAME`."""
    flux_err: Column | None = None
    """The column of errors. With `none`, they are estimated from the point-to-point scatter."""


class SystematicsSection(Section):
    """What each visit holds besides the transit. Steps are on the file's own time axis."""

    trend: Literal["linear", "quadratic", "exponential"] = "linear"
    """The trend over each visit. `exponential` is a constant and one decay of either sign."""
    steps: Annotated[tuple[float, ...], BeforeValidator(_listed), Field(max_length=50)] = ()
    """The times at which the flux level jumps, as the file itself writes its times."""
    regressors: Annotated[tuple[Column, ...], BeforeValidator(_listed), Field(max_length=50)] = ()
    """Columns on which the flux depends linearly, by name or by position from 1. A roll angle in
    degrees (`ROLL_ANGLE`, `roll`) becomes three harmonics. The time column adds a slope to an
    exponential trend."""
    orbit_ramp: bool = False
    """Model Hubble's ramp: a decay of 2.5 to 60 min from each orbit's first exposure, the same in
    every orbit. A gap of over 15 min starts a new orbit."""


class DataEntry(Section):
    path: Path
    """A file, a glob or a folder. A folder gives the first of these that it has: its own text and
    FITS files, the FITS files below it, its own files of other formats, or its zip and tar
    files."""
    time_system: TimeSystem | None = None
    """The file's time system, by name or as the number subtracted from BJD, such as 2450000. By
    default it is inferred from the file."""
    exposure_seconds: NonNegativeFloat | None = None
    """The time over which the model is averaged for each point; 0 is instantaneous. By default it
    is the header's exposure time, or else the cadence."""
    band: Annotated[str, AfterValidator(_usable_in_parameter_names)] | None = None
    """A name of up to 24 letters, digits and underscores. Each band has its own limb darkening. By
    default it is `kepler` (also for K2), `tess`, `cheops` or `corot` if the file says so, and
    otherwise `default`."""
    columns: Columns = Columns()
    """Which columns to read, each by name or by position from 1."""
    flux_unit: FluxUnit | None = None
    """The unit of the flux. By default it is inferred from the labels and the values."""
    systematics: SystematicsSection | None = None
    """The instrumental systematics of a pointed visit, which are fitted with the transit in place
    of the usual trend."""

    @model_serializer(mode="wrap")
    def _as_released(self, dump: Any) -> Any:
        """An entry without systematics keeps the hash that it had before there were any."""
        return {k: v for k, v in dump(self).items() if k != "systematics" or v is not None}
