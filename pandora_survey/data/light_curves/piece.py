"""One file's points on their way to the light curve."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from pandora_survey.config.data import DataEntry
from pandora_survey.data.light_curves.clocks import Clock
from pandora_survey.data.light_curves.mission import BANDS, Origin
from pandora_survey.records import Floats


@dataclass(frozen=True)
class Piece:
    """The usable rows of one file, or of one quarter or cadence in it, sorted by time."""

    path: Path
    entry: DataEntry
    origin: Origin
    time: Floats
    flux: Floats
    error: Floats  # NaN where the file gives none
    flagged_time: Floats  # of the rows that quality flags removed
    offset: float | None  # BJD minus the time, if the entry, the header or the values state it
    clock: Clock
    cadence: float  # days
    exposure: float  # days
    flux_unit: str | None  # as stated; "flux" for what is only known not to be a magnitude
    unit_is_certain: bool  # the user or a known product says so
    error_unit: str | None
    crowding: float = 1.0  # the star's fraction of the flux, where that is not yet corrected for
    instrument: str | None = None  # as a column of the file names it
    # Only with `systematics`:
    regressors: Floats | None = None  # (rows, columns)
    regressor_names: tuple[str, ...] = ()  # of the first columns, which are the file's own
    written_span: tuple[float, float] = (0.0, 0.0)  # the file's first and last time, as written

    @property
    def named_band(self) -> str | None:
        return self.entry.band or self.instrument

    @property
    def band(self) -> str | None:
        """As the entry, a column or the header states it."""
        stated = self.named_band
        return BANDS.get(stated.lower(), stated) if stated else self.origin.band

    def rows(self, chosen: Any) -> Self:
        return replace(
            self,
            time=self.time[chosen],
            flux=self.flux[chosen],
            error=self.error[chosen],
            regressors=None if self.regressors is None else self.regressors[chosen],
        )
