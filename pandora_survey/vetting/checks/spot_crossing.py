"""Do starspots explain the signal? A crossed spot brightens a transit just as an eclipse does."""

import numpy as np

from pandora_survey.records import Check, Floats
from pandora_survey.vetting.artefacts import Kind, check_against
from pandora_survey.vetting.case import Case

WIDTHS = np.array([1 / 40, 1 / 20, 1 / 10, 1 / 5])  # a bump's sigma, of the transit's duration
HEIGHTS = np.array([0.03, 0.1, 0.3])  # of the transit's depth, which no bump can exceed
_PLACES = 60


def check(case: Case) -> Check:
    duration = case.detrended.system.planet.duration

    def bumps(time: Floats, dip: Floats) -> tuple[Floats, Floats]:
        inside = time[dip > 0]
        places = np.linspace(inside[0], inside[-1], _PLACES) if len(inside) else inside
        middles, widths = np.repeat(places, len(WIDTHS)), np.tile(WIDTHS * duration, len(places))
        return dip[:, None] * np.exp(-(((time[:, None] - middles) / widths) ** 2) / 2), middles

    depth = 1 - case.timed_planet.curve.total.min()
    return check_against(case, Kind("spot_crossing", "spot crossing", bumps, HEIGHTS * depth, True))
