"""From a light curve to windows round its transits. Most readers want `detrend`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pandora_survey.config.detrend import DetrendSection
from pandora_survey.errors import InputError
from pandora_survey.records import Detrended, LightCurve, PlanetarySystem, Window

__all__ = ["detrend"]


def detrend(
    curve: LightCurve,
    system: PlanetarySystem,
    settings: DetrendSection,
    moon_reach: Callable[[PlanetarySystem], float],
) -> Detrended:
    """Group every point, exactly as given, by its nearest transit and its data set."""
    planet = system.planet
    epochs = np.round((curve.time - planet.t0) / planet.period).astype(np.int64)
    offset = curve.time - planet.t0 - epochs * planet.period
    inside = np.abs(offset) < planet.duration / 2
    if not inside.any():
        raise InputError(
            f"{planet.name}: no transit falls in the data. Check the period, t0 and the time system."
        )
    windows = []
    for epoch, dataset in np.unique(np.column_stack([epochs, curve.dataset]), axis=0):
        own = (epochs == epoch) & (curve.dataset == dataset)
        count = int(own.sum())
        windows.append(
            Window(
                int(epoch),
                int(dataset),
                curve.time[own],
                curve.flux[own],
                curve.flux_err[own],
                np.ones(count),
                np.empty((count, 0)),
            )
        )
    depth = planet.depth or max(float(1 - np.median(curve.flux[inside])), 1e-6)
    times = {int(n): planet.t0 + int(n) * planet.period for n in np.unique(epochs[inside])}
    found = replace(system, planet=replace(planet, depth=depth))
    return Detrended(found, curve.datasets, tuple(windows), "none", times)
