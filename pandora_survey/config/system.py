"""The `planet:` and `star:` sections, which override the catalogue."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat

from pandora_survey.config.base import Name, Section
from pandora_survey.config.data import TimeSystem

Band = Literal["kepler", "tess", "V", "G", "J", "K"]
BANDS: tuple[Band, ...] = get_args(Band)
Magnitude = Annotated[float, Field(ge=-2, le=30)]


def _with_sigma(written: Any) -> Any:
    values = written if isinstance(written, list | tuple) else [written]
    if len(values) not in (1, 2) or any(isinstance(value, bool | dict) for value in values):
        raise ValueError("write a number, or [value, sigma]")
    return (values[0], values[1] if len(values) == 2 else None)


Measured = Annotated[tuple[PositiveFloat, NonNegativeFloat | None], BeforeValidator(_with_sigma)]


def _by_band(written: Any) -> Any:
    if not isinstance(written, dict):
        raise ValueError("give each magnitude its band, as in {J: 9.6, V: 14.2}")
    # Gaia's G is not Sloan's g, so that letter alone must be a capital.
    bands = {band.lower(): band for band in BANDS if band != "G"} | {"ks": "K", "G": "G"}
    for key, value in written.items():
        if key not in bands and str(key).lower() not in bands:
            raise ValueError(f"unknown band '{key}'; choose from {', '.join(BANDS)}")
        if isinstance(value, bool):
            raise ValueError("true and false are not numbers; write a number")
    return {bands.get(k) or bands[k.lower()]: v for k, v in written.items() if v is not None}


Magnitudes = Annotated[dict[str, Magnitude], BeforeValidator(_by_band)]


class PlanetSection(Section):
    name: Name | None = None
    """The planet's name in the catalogue. The target's `name` is then only a label, as for a second
    fit of the same planet."""
    period: PositiveFloat | None = None
    """The orbital period in days. A single transit needs none."""
    period_err: NonNegativeFloat | None = None
    """Its error in days. A period of your own does not inherit the catalogue's error."""
    t0: float | None = None
    """The middle of any one transit, in days."""
    t0_err: NonNegativeFloat | None = None
    """Its error in days. An epoch of your own does not inherit the catalogue's error."""
    time_system: TimeSystem | None = None
    """The time system of `t0`, the priors and the results, by name or as the number subtracted from
    BJD. Without `t0`, the catalogue's epoch is converted to it."""
    duration_hours: PositiveFloat | None = None
    """The transit's duration, from first to fourth contact."""
    depth_ppm: float | None = Field(default=None, gt=0, lt=1e6)
    """The transit's depth."""
    mass_earth: Measured | None = None
    """The planet's mass in Earth masses: a value, or `[value, sigma]`."""


class StarSection(Section):
    radius: Measured | None = None
    """In solar radii: a value, or `[value, sigma]`."""
    mass: Measured | None = None
    """In solar masses: a value, or `[value, sigma]`."""
    teff: PositiveFloat | None = None
    """The effective temperature in K."""
    magnitudes: Magnitudes | None = None
    """For forecasts, as in `{J: 9.6, V: 14.2}`. The bands are `kepler`, `tess`, `V`, `G`, `J` and
    `K`."""
