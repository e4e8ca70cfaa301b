"""Windows whose baseline an earlier detrending has bent. See `without_wrecked`."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from pandora_survey.data.detrend.pieces import (
    groups,
    robust_scatter,
    scatter_ratio,
    split_at_gaps,
    subset,
    transit_shape,
)
from pandora_survey.data.detrend.settling import ramps
from pandora_survey.records import (
    Detrended,
    Excluded,
    Floats,
    LightCurve,
    Mask,
    PlanetarySystem,
    Window,
)

REASON = "its baseline is bent, as by an earlier detrending"
JUDGED = 3.5  # durations on either side of mid-transit
MOON_LENGTH = 2.0  # durations for which one moon may take light in any way at all
MISFIT_SNR = 7.0
ABOVE_OTHERS = 3.0  # times the S/N in the data set's usual window
GLARING = 20.0  # the same, before any trend is fitted or any transit timed
COMPARED = 12  # windows that give the usual S/N, at most
SMOOTHER_CHI2 = 10.0  # by which a bend must beat any two dips or steps
_CUT = 8.0  # durations on either side that go with a glaring window
BEND_WIDTHS = (0.5, 1.0, 2.0)  # durations


class _Baseline:
    """A window's points near the transit but outside it, in durations from its middle."""

    def __init__(self, detrended: Detrended, window: Window) -> None:
        planet = detrended.system.planet
        centre = detrended.transit_times.get(window.epoch, planet.t0 + window.epoch * planet.period)
        offset = (window.time - centre) / planet.duration
        contact = 0.55 + detrended.datasets[window.dataset].exposure / 2 / planet.duration
        use = (np.abs(offset) > contact) & (np.abs(offset) < JUDGED)
        self._depth = planet.depth or 1.0  # that no moon's dip exceeds
        self.offset, self._sigma = offset[use], window.flux_err[use]
        self._flux = (window.flux[use] - 1) / self._sigma
        if len(self._flux) > 8:
            noise = max(1.0, robust_scatter(np.diff(self._flux, 2)) / np.sqrt(6))
            self._flux, self._sigma = self._flux / noise, self._sigma * noise
        self._trend = window.basis[use] / self._sigma[:, None]

    @cached_property
    def _bends(self) -> Floats:
        """A trend that bridged the transit wrongly: a cubic that fades out, for each width."""
        x = self.offset / np.array(BEND_WIDTHS)[:, None]
        cubics = np.vander(x.ravel(), 4).reshape(*x.shape, 4)
        return cubics * (np.exp(-(x**2) / 2) / self._sigma)[..., None]

    def _weighted(self, columns: Floats, use: Mask | slice = slice(None)) -> Floats:
        """The inverse of the covariance of the points in `use`, times their columns."""
        trend = self._trend[use]
        if not trend.shape[1]:
            return columns
        precision = np.eye(trend.shape[1]) + trend.T @ trend
        return columns - trend @ np.linalg.solve(precision, trend.T @ columns)

    def bend_chi2(self, use: Mask | slice = slice(None)) -> float:
        """By how much the best bend lowers chi-square."""
        bends = self._bends[:, use]
        weighted = self._weighted(bends, use).mT
        normal, projection = weighted @ bends, weighted @ self._flux[use, None]
        ridge = 1e-9 * (normal.trace(axis1=1, axis2=2) + 1)[:, None, None] * np.eye(4)
        return float((projection.mT @ np.linalg.solve(normal + ridge, projection)).max())

    @cached_property
    def chi2_beside_a_moon(self) -> float:
        """The same without the stretch that lacks light in which one moon could explain most."""
        drops = [self.bend_chi2()]
        for start in np.arange(-JUDGED, JUDGED - MOON_LENGTH + 0.1, 0.25):
            moon = (self.offset > start) & (self.offset < start + MOON_LENGTH)
            if moon.any() and self._weighted(self._flux)[moon].sum() < 0:
                drops.append(self.bend_chi2(~moon))
        return min(drops)

    def is_smooth(self) -> bool:
        """Whether a bend fits clearly better than two moons' dips, or a dip and a step."""
        apart = self.offset[:, None] - np.arange(-JUDGED, JUDGED, 0.04)
        shapes = [-transit_shape(apart, width) for width in (0.5, 0.7, 1.0, 1.4)]
        dips = len(shapes) * apart.shape[1]
        columns = np.hstack([*shapes, apart > 0, apart < 0]) / self._sigma[:, None]
        weighted = self._weighted(columns)
        normal, projection = weighted.T @ columns, weighted.T @ self._flux
        size = np.sqrt(np.maximum(normal.diagonal(), 0) + 1e-9 * normal.max() + 1e-30)
        snr, overlap = projection / size, (normal / np.outer(size, size)).clip(-0.999, 0.999)
        first = (snr[:, None] - overlap * snr) / (1 - overlap**2)
        depth, is_step = first / size[:, None], np.arange(len(snr)) >= dips
        allowed = ((depth >= 0) & (depth <= self._depth)) | (is_step[:, None] & ~is_step)
        pairs = (first * snr[:, None] + first.T * snr) * (allowed & allowed.T)
        bend = self.bend_chi2()
        left = (self._flux @ self._weighted(self._flux) - bend) / len(self._flux)
        return bool(
            bend - max(pairs.max(), np.max(snr[is_step] ** 2))
            > SMOOTHER_CHI2 * max(1.0, float(left))
        )


def _bent(detrended: Detrended, above_others: float) -> list[Window]:
    """The windows that are bent far more than the data set's others, as no moon could."""
    wrecked = []
    for number in range(len(detrended.datasets)):
        own = [w for w in detrended.windows if w.dataset == number and w.shared_modes is None]
        judged = [(w, b) for w in own if len((b := _Baseline(detrended, w)).offset) > 8]
        suspects = [(w, b) for w, b in judged if b.bend_chi2() > MISFIT_SNR**2]
        if suspects:
            usual = [b.chi2_beside_a_moon for _, b in judged[:: len(judged) // COMPARED + 1]]
            least = max(MISFIT_SNR**2, above_others**2 * float(np.median(usual)))
            wrecked += [
                window
                for window, b in suspects
                if b.bend_chi2() > least and b.chi2_beside_a_moon > least and b.is_smooth()
            ]
    return wrecked


def _on_ephemeris(curve: LightCurve, system: PlanetarySystem) -> Detrended:
    """Plain windows of the data sets that are flat, and so have been detrended before."""
    planet, windows, curve = system.planet, [], split_at_gaps(curve)
    resumed = curve.time[np.unique(curve.segment, return_index=True)[1]]
    epoch = np.rint((curve.time - planet.t0) / planet.period).astype(np.int64)
    near = np.abs(curve.time - planet.t0 - epoch * planet.period) < _CUT * planet.duration
    for own in groups(curve.dataset):
        number, flux, errors = int(curve.dataset[own[0]]), curve.flux[own], curve.flux_err[own]
        flat = np.median(np.abs(flux - 1) / errors) < scatter_ratio(flux, errors)
        if flat and not curve.datasets[number].systematics:
            own = own[near[own]]
            for index in (
                own[part] for part in groups(epoch[own] * len(resumed) + curve.segment[own])
            ):
                columns = curve.time[index], curve.flux[index], curve.flux_err[index]
                settling = ramps(columns[0], resumed[curve.segment[index[0]]])
                trend = np.ones(len(index)), settling
                windows.append(Window(int(epoch[index[0]]), number, *columns, *trend))
    if windows and not planet.depth:
        deepest = float(np.median([1 - window.flux.min() for window in windows]))
        system = replace(system, planet=replace(planet, depth=deepest))
    return Detrended(system, curve.datasets, tuple(windows), "none")


def _points_of(windows: list[Window], curve: LightCurve) -> Mask:
    found = np.zeros(len(curve.time), dtype=bool)
    for window in windows:
        margin = curve.datasets[window.dataset].exposure / 2
        inside = (curve.time >= window.time[0] - margin) & (curve.time <= window.time[-1] + margin)
        found |= inside & (curve.dataset == window.dataset)
    return found


def without_wrecked(
    curve: LightCurve, system: PlanetarySystem, detrend: Callable[[LightCurve], Detrended]
) -> Detrended:
    """A wrecked window misleads every step: a glaring one goes first, and any other in a rerun."""
    wrecked = _bent(_on_ephemeris(curve, system), GLARING)
    result = detrend(subset(curve, ~_points_of(wrecked, curve)) if wrecked else curve)
    if more := _bent(result, ABOVE_OTHERS):
        wrecked += more
        result = detrend(subset(curve, ~_points_of(wrecked, curve)))
    if not wrecked:
        return result
    planet, lost = result.system.planet, _points_of(wrecked, curve)
    epochs = [round((w.time.mean() - planet.t0) / planet.period) for w in wrecked]
    gone = set(epochs) - set(result.transit_times)
    notes = (
        f"{curve.datasets[window.dataset].name}: the window of epoch {epoch}, from "
        f"{window.time[0]:.3f} to {window.time[-1]:.3f}, is left out: {REASON}, in a way that no "
        "transit or moon could make. Give the flux from before that detrending, if there was one."
        for epoch, window in zip(epochs, wrecked, strict=True)
    )
    return replace(
        result,
        windows=tuple(window for window in result.windows if window.epoch not in gone),
        excluded=(*result.excluded, Excluded(REASON, curve.time[lost], curve.flux[lost])),
        dropped=dict(sorted((result.dropped | dict.fromkeys(gone, REASON)).items())),
        notes=(*result.notes, *notes),
    )
