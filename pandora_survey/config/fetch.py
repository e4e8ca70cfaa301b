"""The `fetch:` section: which products to take from MAST, and which of their points."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from pandora_survey.config.base import Section


def _lower(written: Any) -> Any:
    return written.strip().lower() if isinstance(written, str) else written


Mission = Literal["kepler", "k2", "tess"]
Cadence = Literal["long", "short", "fast"]
_AnyCase = BeforeValidator(_lower)


class FetchSection(Section):
    mission: tuple[Annotated[Mission, _AnyCase], ...] = ()  # empty: the one that found the planet
    author: str | None = Field(default=None, min_length=1)
    cadence: Annotated[Cadence | None, _AnyCase] = None
    flux: Annotated[Literal["pdcsap", "sap"], _AnyCase] = "pdcsap"
    quality: Annotated[Literal["none", "default", "hard"], _AnyCase] = "default"

    @field_validator("mission", mode="before")
    @classmethod
    def _one_or_many(cls, written: Any) -> Any:
        if written is None:
            return ()
        return (written,) if isinstance(written, str) else written
