"""The star's brightness through a window, as far as it is known before any fit."""

import numpy as np

from pandora_survey.data.detrend.basis import posterior_weights
from pandora_survey.records import Detrended, Floats, Window


def star_level(detrended: Detrended, window: Window) -> Floats:
    """The posterior mean of the whole trend, given the points outside the planet's transit."""
    planet = detrended.system.planet
    centre = detrended.transit_times.get(window.epoch, planet.t0 + window.epoch * planet.period)
    half_width = 0.6 * planet.duration + detrended.datasets[window.dataset].exposure / 2
    outside = np.abs(window.time - centre) > half_width
    weights = posterior_weights(window.basis, window.flux - 1, window.flux_err, outside)
    return window.trend * (1 + window.basis @ weights)
