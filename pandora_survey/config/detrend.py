"""The `detrend:` section."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from pandora_survey.choices import DETREND_METHODS
from pandora_survey.config.base import Section

if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[DETREND_METHODS]


class DetrendSection(Section):
    method: MethodName = "cofiam"
    """The basis of each window's trend. `none` uses the flux as it is given."""
    marginalise: bool = True
    """Marginalise over the trend in the likelihood. `false` divides by the best trend and takes it
    as known, which can create or erase a moon."""
    baseline_hours: float | None = Field(default=None, gt=0)
    """The baseline kept on each side of a transit, beyond the widest allowed moon. By default it is
    1.5 transit durations, and at least 8 cadences."""
    bin_seconds: float | None = Field(default=None, ge=0)
    """Short cadence is binned by whole cadences to at most this, and never beyond the ingress time.
    By default it is a third of the ingress, up to 600 s; 0 turns binning off."""
