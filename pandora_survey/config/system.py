"""The `planet:` and `star:` sections, which override the catalogue."""

from pydantic import NonNegativeFloat, PositiveFloat

from pandora_survey.config.base import Section
from pandora_survey.config.data import TimeSystem


class PlanetSection(Section):
    period: PositiveFloat | None = None
    t0: float | None = None
    time_system: TimeSystem | None = None
    duration_hours: PositiveFloat | None = None


class StarSection(Section):
    radius: tuple[PositiveFloat, NonNegativeFloat] | None = None
    mass: tuple[PositiveFloat, NonNegativeFloat] | None = None
