"""When a pointed telescope sees its star, and what it adds to the flux."""

import numpy as np

from pandora_survey.config.telescope import Visits
from pandora_survey.data.detrend.methods.base import legendre
from pandora_survey.records import Floats, Mask

_HARMONICS = np.arange(1, 4)  # as many as a declared roll angle becomes
_LONG_VISIT = 2.0  # days


def default_visit(duration: float, widest: float) -> float:
    """Days that hold the transit of a moon `widest` days away, and one duration of baseline.

    A giant on a wide orbit would need weeks, which no telescope gives.
    """
    return min(2 * (duration + widest), max(_LONG_VISIT, 2 * duration))


def orbital_phase(visits: Visits, time: Floats) -> Floats:
    assert visits.orbit_minutes
    return time * 1440 / visits.orbit_minutes % 1


def is_visible(visits: Visits | None, time: Floats) -> Mask:
    if visits is None or visits.efficiency == 1:
        return np.ones(len(time), bool)
    return orbital_phase(visits, time) < visits.efficiency


def systematics(visits: Visits, time: Floats) -> Floats:
    """Columns whose amounts only the visit's own data can tell."""
    columns = legendre(time, 1 if visits.trend == "linear" else 2)
    if visits.orbit_minutes:
        angles = 2 * np.pi * orbital_phase(visits, time)[:, None] * _HARMONICS
        columns = np.hstack([columns, np.cos(angles), np.sin(angles)])
    return columns
