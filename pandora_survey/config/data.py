"""The `data:` entries of a target file."""

from pathlib import Path
from typing import Literal

from pydantic import NonNegativeFloat

from pandora_survey.config.base import Section

TimeSystem = Literal["bjd", "rjd", "mjd", "bkjd", "btjd"]


class DataEntry(Section):
    path: Path
    time_system: TimeSystem | None = None
    exposure_seconds: NonNegativeFloat | None = None
    band: str | None = None
