"""Each transit's data, models and residuals, and how they are drawn. Fluxes are in ppm."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from pandora_survey.data.detrend.binning import bin_means
from pandora_survey.problem.likelihood.predict import residual_trend, window_curves, with_ttvs
from pandora_survey.records import Detrended, Fit, Floats, Mask, Window
from pandora_survey.report.plots.panel import Frame
from pandora_survey.report.plots.style import colours, ink, line_width

DRAWS, CURVE_POINTS = 30, 400
MOST_POINTS, MOST_BINS = 3000, 70  # a panel
PPM = 1e6
_PARTS = {"moon": "Moon's dip", "planet": "Planet's dip", "total": "Planet + moon"}


class Solution(NamedTuple):
    """One model, with the data as it saw them."""

    data: Detrended
    best: dict[str, float]
    draws: list[dict[str, float]]

    def curves(
        self, window: Window, time: Floats, values: dict[str, float] | None = None
    ) -> dict[str, Floats]:
        curve = window_curves(self.data, window, values or self.best, time)
        return {part: PPM * (flux - 1) for part, flux in curve._asdict().items()}


Solutions = dict[str, Solution]  # by model, ending with the fullest
Keys = dict[str, Line2D]  # a legend's entries


def solutions_of(detrended: Detrended, fits: dict[str, Fit]) -> Solutions:
    solutions: Solutions = {}
    for model in (model for model in ("planet", "moon") if model in fits):
        fit = fits[model]
        rows = np.unique(np.linspace(0, len(fit.samples["r_planet"]) - 1, DRAWS).astype(int))
        draws = [{name: float(own[row]) for name, own in fit.samples.items()} for row in rows]
        solutions[model] = Solution(with_ttvs(detrended, fit.conditions), fit.best, draws)
    return solutions


def fullest(solutions: Solutions) -> Solution:
    return list(solutions.values())[-1]


class Transit(NamedTuple):
    """One data set's points at one epoch."""

    window: Window  # the first
    centre: float
    hours: Floats
    error: Floats
    flux: Floats  # less the trend of the fullest model
    residuals: dict[str, Floats]  # from each best model and its own trend

    @property
    def contrast(self) -> float:
        """How far apart the two models are, in chi squared; with one, how far the data are."""
        first, *other = self.residuals.values()
        return float(np.sum(((first - sum(other)) / self.error) ** 2))


def _visits(data: Detrended) -> list[list[Window]]:
    ordered = sorted(data.windows, key=lambda w: (w.epoch, w.dataset, w.time[0]))
    return [list(group) for _, group in groupby(ordered, lambda w: (w.epoch, w.dataset))]


def transits_of(solutions: Solutions) -> list[Transit]:
    shown = fullest(solutions).data
    planet, transits, centres = shown.system.planet, [], shown.transit_times
    if free := shown.free_times:
        centres = centres | dict(zip(free.epochs, free.centres, strict=True))
    for visit in zip(*(_visits(own.data) for own in solutions.values()), strict=True):
        residuals = {}
        for (model, (data, best, _)), windows in zip(solutions.items(), visit, strict=True):
            flux = np.concatenate([w.flux - residual_trend(data, w, best) for w in windows])
            total = np.concatenate([window_curves(data, w, best).total for w in windows])
            residuals[model] = PPM * (flux - total)
        epoch = windows[0].epoch
        centre = centres.get(epoch, planet.t0 + epoch * planet.period)
        hours = 24 * (np.concatenate([window.time for window in windows]) - centre)
        error = PPM * np.concatenate([window.flux_err for window in windows])
        transits.append(Transit(windows[0], centre, hours, error, PPM * (flux - 1), residuals))
    return transits


def most_telling(transits: list[Transit], count: int) -> list[Transit]:
    """Those of highest contrast, in their own order."""
    ranked = sorted(range(len(transits)), key=lambda index: -transits[index].contrast)
    return [transits[index] for index in sorted(ranked[:count])]


def near_dips(solution: Solution, transit: Transit) -> Mask:
    """The points near any model's dips: a window may be a whole period long."""
    away, time = np.abs(transit.hours), transit.centre + transit.hours / 24
    reach = 24 * solution.data.system.planet.duration
    for values in [solution.best, *solution.draws[::3]] if away.max() > 2 * reach else ():
        reach = away[solution.curves(transit.window, time, values)["total"] < 0].max(initial=reach)
    near = away <= 2 * reach
    return near if near.sum() > 1 else np.full(len(away), True)


def bin_hours(data: Detrended, hours: Floats) -> float:
    return float(max(np.ptp(hours) / MOST_BINS, 24 * data.system.planet.duration / 30))


def draw_points(
    frame: Frame, hours: Floats, values: Floats, error: Floats, width: float, size: float = 4.5
) -> Keys:
    """Dense points are drawn faint, under their means in bins of `width` hours."""
    time, mean, spread = bin_means(np.floor(hours / width).astype(int), hours, values, error)
    keys, label = {}, r"Detrended flux, $\pm 1\,\sigma$"
    if len(time) < 0.6 * len(hours):
        step, label = 1 + len(hours) // MOST_POINTS, r"Binned flux, $\pm 1\,\sigma$"
        faint: dict[str, Any] = {"color": ink(0.25), "ms": 2.5, "mew": 0, "zorder": 1}
        keys["Detrended flux"] = frame.plot(hours[::step], values[::step], ".", **faint)[0]
    else:
        time, mean, spread = hours, values, error
    bars = np.c_[mean - spread, mean + spread, np.full(len(mean), np.nan)]
    frame.plot(time.repeat(3), bars.ravel(), color=ink(0.5), lw=size / 8, zorder=2)
    return keys | {label: frame.plot(time, mean, ".", color=ink(), ms=size, mew=0, zorder=6)[0]}


def draw_models(frame: Frame, solutions: Solutions, transit: Transit, near: Mask) -> Keys:
    hours = np.linspace(transit.hours[near][0], transit.hours[near][-1], CURVE_POINTS)
    time, shown, palette = transit.centre + hours / 24, fullest(solutions), colours()._asdict()
    parts = _PARTS if "moon" in solutions else {"total": "Planet alone"}
    draws = [shown.curves(transit.window, time, values) for values in shown.draws]
    best, keys = shown.curves(transit.window, time), {}
    for part, label in parts.items():
        colour = palette[part if "moon" in solutions else "alone"]
        lines = [np.c_[hours, draw[part]] for draw in draws]
        frame.add_collection(LineCollection(lines, colors=colour, lw=0.5, alpha=0.15, zorder=3))
        keys[label] = frame.plot(hours, best[part], color=colour, lw=line_width(0.9), zorder=4)[0]
    if len(solutions) > 1:
        alone = solutions["planet"].curves(transit.window, time)["total"]
        keys["Planet alone"] = frame.plot(hours, alone, ls="--", color=palette["alone"], zorder=5)[
            0
        ]
    if draws:
        keys["Posterior draws (faint)"] = Line2D([], [], color=colour, lw=0.7, alpha=0.4)
    return keys


def draw_residuals(
    frame: Frame, transit: Transit, near: Mask, model: str, width: float, size: float = 4.5
) -> Keys:
    hours, error, residuals = (
        own[near] for own in (transit.hours, transit.error, transit.residuals[model])
    )
    spreads = (np.percentile(np.abs(own[near]), 99.5) for own in transit.residuals.values())
    limit, palette = 1.1 * max(*spreads, error.min()), colours()
    draw_points(frame, hours, residuals, error, width, size)
    if model == "moon":
        frame.plot([hours.min(), hours.max()], [0, 0], color=palette.total)
    else:
        dashes = "--" if len(transit.residuals) > 1 else "-"
        frame.plot([hours.min(), hours.max()], [0, 0], color=palette.alone, ls=dashes)
    frame.set_ylim(-limit, limit)
    # A stray point is the first thing to look for, so it stays in view at the edge.
    if not (beyond := np.abs(residuals) > limit).any():
        return {}
    edge = 0.95 * limit * np.sign(residuals[beyond])
    return {"Off the scale": frame.plot(hours[beyond], edge, "x", color=palette.truth, ms=3)[0]}


def draw_moon_signal(frame: Frame, data: Detrended, transit: Transit, near: Mask) -> None:
    """What the model with a moon expects of the residuals from the planet alone."""
    hours = transit.hours[near]
    expected = (transit.residuals["planet"] - transit.residuals["moon"])[near]
    gaps = 1 + np.flatnonzero(np.diff(hours) > 24 * data.system.planet.duration / 4)
    line = np.insert(np.c_[hours, expected], gaps, np.nan, axis=0)
    frame.plot(line[:, 0], line[:, 1], color=colours().total, zorder=5)
