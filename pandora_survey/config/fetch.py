"""The `fetch:` section: which products to take from MAST or a mirror, and which of their points."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_serializer

from pandora_survey.config.base import Section


def _lower(written: Any) -> Any:
    return written.strip().lower() if isinstance(written, str) else written


Mission = Literal["kepler", "k2", "tess"]
Cadence = Literal["long", "short", "fast"]


class FetchSection(Section):
    mission: tuple[Annotated[Mission, BeforeValidator(_lower)], ...] = ()
    """One mission or a list. By default it is the mission in the planet's catalogue name, else one
    whose number for the star is known, else the first with data. A planet from `pscomppars` with no
    Kepler or K2 name is fetched from TESS."""
    author: str | None = Field(default=None, min_length=1)
    """Any pipeline that MAST lists, such as `QLP` or `K2SFF`. By default it is the mission's own;
    for TESS, the first of SPOC, TESS-SPOC and QLP that has the sector."""
    cadence: Cadence | None = None
    """`long` is 200 s and more, `short` 1 or 2 min, and `fast` 20 s. By default it is long for
    Kepler and K2 and short for TESS, or another where that one is missing."""
    flux: Literal["pdcsap", "sap"] = "pdcsap"
    """The mission's flux, also in local files. `sap` is corrected for crowding with `CROWDSAP`."""
    quality: Literal["none", "default", "hard"] = "default"
    """Which flagged cadences to drop, also in local files. `default` drops those flagged for
    pointing, safe modes, momentum dumps, thruster firings, manual exclusion or bad calibration.
    `hard` adds cosmic rays and stray light."""
    mirror: Path | None = None
    """A folder of mission files that is searched before MAST."""
    quarters: tuple[Annotated[int, Field(ge=0, le=17)], ...] = ()
    """The Kepler quarters to use; by default all."""
    sectors: tuple[Annotated[int, Field(ge=1)], ...] = ()
    """The TESS sectors to use; by default all."""

    @field_validator("mission", mode="before")
    @classmethod
    def _one_or_many(cls, written: Any) -> Any:
        if written is None:
            return ()
        return (written,) if isinstance(written, str) else written

    @field_validator("quarters", "sectors", mode="before")
    @classmethod
    def _one_number_or_many(cls, written: Any) -> Any:
        return (written,) if str(written).isdecimal() else written

    @field_validator("quarters", "sectors")
    @classmethod
    def _in_order(cls, numbers: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(numbers)))

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: Any) -> Any:
        """Results stored before these keys existed keep their hashes."""
        newer = ("mirror", "quarters", "sectors")
        return {key: value for key, value in dump(self).items() if value or key not in newer}

    def seasons(self, mission: str) -> tuple[int, ...]:
        """The quarters or sectors that are wanted of a mission; empty for all."""
        return {"kepler": self.quarters, "tess": self.sectors}.get(mission, ())
