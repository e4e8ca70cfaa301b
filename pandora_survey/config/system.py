"""The `planet:` and `star:` sections, which override the catalogue."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat

from pandora_survey.config.base import Name, Section
from pandora_survey.config.data import TimeSystem


def _with_sigma(written: Any) -> Any:
    values = written if isinstance(written, list | tuple) else [written]
    if len(values) not in (1, 2) or any(isinstance(value, bool | dict) for value in values):
        raise ValueError("write a number, or [value, sigma]")
    return (values[0], values[1] if len(values) == 2 else None)


Measured = Annotated[tuple[PositiveFloat, NonNegativeFloat | None], BeforeValidator(_with_sigma)]


class PlanetSection(Section):
    name: Name | None = None  # in the catalogue, where the target's own is only a label
    period: PositiveFloat | None = None
    period_err: NonNegativeFloat | None = None
    t0: float | None = None
    t0_err: NonNegativeFloat | None = None
    time_system: TimeSystem | None = None
    duration_hours: PositiveFloat | None = None
    depth_ppm: float | None = Field(default=None, gt=0, lt=1e6)
    mass_earth: Measured | None = None


class StarSection(Section):
    radius: Measured | None = None
    mass: Measured | None = None
    teff: PositiveFloat | None = None
