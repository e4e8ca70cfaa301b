"""What a set of fitted values, named as in `Fit.best`, predicts for the data."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pandora_survey.model.grid import in_blocks
from pandora_survey.model.moon import each_moon, further_moons
from pandora_survey.model.parameters import PARAMETERS
from pandora_survey.model.several_moons import Bodies
from pandora_survey.model.system import NO_MOON, Curve, System
from pandora_survey.problem.likelihood.delays import fill_delays
from pandora_survey.problem.likelihood.error_bars import typical_error
from pandora_survey.records import Conditions, Detrended, Floats, Window


def system_of(values: Mapping[str, float], band: str | None = None) -> System:
    """The system in one band; by default the first."""
    known = {**NO_MOON, **{name: values[name] for name in PARAMETERS if name in values}}
    for name in ("u1", "u2"):
        known[name] = values.get(f"{name}_{band}", values[name])
    return System(**known, more_moons=further_moons(values))


def row_of(values: Mapping[str, float], band: str | None = None) -> Floats:
    """As `system_of`, but the row of `PARAMETERS`, unchecked."""
    known = {**NO_MOON, **values}
    for name in ("u1", "u2"):
        known[name] = values.get(f"{name}_{band}", values[name])
    return np.array([known.get(name, 0.0) for name in PARAMETERS])


def bodies_of(values: Mapping[str, float], band: str | None = None) -> Bodies:
    """As `row_of`, with all the moons."""
    return Bodies(np.array([row_of(own, band) for own in each_moon(values)]))


def barycentre_delays(values: Mapping[str, float], centres: ArrayLike, duration: float) -> Floats:
    """By how much the barycentre must be late for the planet to cross at each of `centres`."""
    centres = np.asarray(centres, dtype=float)
    padded = in_blocks([centres], repeat_last=True)

    def with_one(moon: Mapping[str, float]) -> Floats:
        delays = np.empty_like(padded)
        fill_delays(row_of(moon), padded, duration, delays)
        return delays[: len(centres)]

    first, *further = each_moon(values)
    return with_one(first) + sum(with_one(m) - with_one(m | {"M_moon": 0.0}) for m in further)


def delayed(system: System, delay: float) -> System:
    """The barycentre comes later, and the moons' phases keep to the clock."""
    first, *more = (replace(m, tau_moon=m.tau_moon - delay / m.per_moon) for m in system.moons)
    return replace(system, t0_bary=system.t0_bary + delay, tau_moon=first.tau_moon, more_moons=more)


def with_ttvs(detrended: Detrended, conditions: Conditions | None) -> Detrended:
    """For showing a fit: transits are at their own times. Other effects stay in the residual."""
    has_ttvs = conditions is not None and conditions.timing == "free"
    return replace(detrended, free_times=conditions.times) if conditions and has_ttvs else detrended


def system_at(
    detrended: Detrended, epoch: int, values: Mapping[str, float], band: str | None = None
) -> System:
    """The system during one transit, which with TTVs has a delay of its own."""
    system, times = system_of(values, band), detrended.free_times
    if times is None or epoch not in times.epochs:
        return system
    centre = times.centres[times.epochs.index(epoch)]
    return delayed(system, barycentre_delays(values, [centre], detrended.system.planet.duration)[0])


def window_curves(
    detrended: Detrended, window: Window, values: Mapping[str, float], time: Floats | None = None
) -> Curve:
    """The model with the window's band and exposure, at its own times or at `time`."""
    dataset = detrended.datasets[window.dataset]
    system = system_at(detrended, window.epoch, values, dataset.band)
    return system.light_curve(window.time if time is None else time, dataset.exposure)


def window_errors(detrended: Detrended, window: Window, values: Mapping[str, float]) -> Floats:
    """The flux errors with the jitter included."""
    suffix = f"_{detrended.datasets[window.dataset].name}" if window.dataset else ""
    jitter = values.get(f"jitter{suffix}", 0.0)
    return window.flux_err * np.hypot(1, jitter / typical_error(detrended.windows, window.dataset))


def residual_trend(detrended: Detrended, window: Window, values: Mapping[str, float]) -> Floats:
    """The posterior mean of the trend that the likelihood marginalises."""
    if not window.basis.size:
        return np.zeros_like(window.time)
    errors = window_errors(detrended, window, values)
    residual = (window.flux - window_curves(detrended, window, values).total) / errors
    modes, sizes, _ = np.linalg.svd(window.basis / errors[:, None], full_matrices=False)
    return errors * (modes @ (residual @ modes * sizes**2 / (1 + sizes**2)))
