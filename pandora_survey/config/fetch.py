"""The `fetch:` section: which products to take from MAST, and which of their points."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from pandora_survey.config.base import Section


def _lower(written: Any) -> Any:
    return written.strip().lower() if isinstance(written, str) else written


Mission = Literal["kepler", "k2", "tess"]
Cadence = Literal["long", "short", "fast"]


class FetchSection(Section):
    # Empty: the mission that found the planet.
    mission: tuple[Annotated[Mission, BeforeValidator(_lower)], ...] = ()
    author: str | None = Field(default=None, min_length=1)
    cadence: Cadence | None = None
    flux: Literal["pdcsap", "sap"] = "pdcsap"
    quality: Literal["none", "default", "hard"] = "default"

    @field_validator("mission", mode="before")
    @classmethod
    def _one_or_many(cls, written: Any) -> Any:
        if written is None:
            return ()
        return (written,) if isinstance(written, str) else written
