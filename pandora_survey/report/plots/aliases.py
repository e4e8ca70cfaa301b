"""The posterior of the moon's period, which transits see only modulo the planet's frequency."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from pandora_survey.records import Detrended, Fit, Floats
from pandora_survey.report.plots import canvas

ALIASES_A_SIDE = 6


def alias_periods(period: float, interval: float) -> Floats:
    """Periods, ascending, that put the moon at the same phase every `interval` days."""
    frequencies = 1 / period + np.arange(ALIASES_A_SIDE, -ALIASES_A_SIDE - 1, -1) / interval
    return 1 / frequencies[frequencies > 0.5 / period]


def _histogram(axes: Axes, samples: Floats, edges: Floats, title: str, label: str) -> None:
    share = 100 * np.histogram(samples, edges)[0] / len(samples)
    axes.stairs(share, edges, fill=True, color=canvas.TOTAL, zorder=2)
    axes.set(xlabel=label, xlim=(edges[0], edges[-1]))
    axes.set_title(title, fontsize=9, loc="left", y=1)


def _mark(axes: Axes, best: float, truth: float | None) -> None:
    axes.axvline(best, color=canvas.MOON, lw=1.2, label="best fit", zorder=3)
    if truth is not None:
        axes.axvline(truth, color=canvas.TRUTH, lw=1.2, ls="--", label="truth", zorder=3)


def _draw_whole(axes: Axes, periods: Floats, best: float, truth: float | None) -> None:
    marked = [periods.min(), periods.max(), best, truth or best]
    low, high = min(marked) * (1 - 1e-5), max(marked) * (1 + 1e-5)
    _histogram(axes, periods, np.geomspace(low, high, 120), "the whole posterior", "per_moon (d)")
    if high > 5 * low:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.ticklabel_format(axis="x", useOffset=False)
    _mark(axes, best, truth)
    axes.set_ylabel("% of the samples")
    axes.legend(fontsize=9)


def _draw_comb(axes: Axes, periods: Floats, best: float, interval: float) -> None:
    aliases = alias_periods(best, interval)
    low, high = min(aliases[0], best * (1 - 1e-6)), max(aliases[-1], best * (1 + 1e-6))
    margin = 0.04 * (high - low)
    edges = np.linspace(low - margin, high + margin, 200)
    title = f"near the best fit; dotted: its aliases, about {best**2 / interval:.2g} d apart"
    _histogram(axes, periods, edges, title, "per_moon (d)")
    across = axes.get_xaxis_transform()
    axes.vlines(aliases, 0, 1, transform=across, color="0.5", ls=":", lw=0.8, zorder=1)
    axes.ticklabel_format(axis="x", useOffset=False)


def plot_moon_period(detrended: Detrended, fit: Fit, truth: float | None, folder: Path) -> Path:
    periods, best = fit.samples["per_moon"], fit.best["per_moon"]
    epochs = sorted({window.epoch for window in detrended.windows})
    # With every other transit missing, the aliases lie twice as close.
    step = int(np.gcd.reduce(np.diff(epochs))) if len(epochs) > 1 else 0
    figure, grid = canvas.page(1, (1.2, 1.4, 1) if step else (1,), 3.6)
    _draw_whole(grid[0, 0], periods, best, truth)
    if step:
        interval = step * fit.best["per_bary"]
        _draw_comb(grid[0, 1], periods, best, interval)
        _mark(grid[0, 1], best, truth)
        turns = step * fit.samples["per_bary"] / periods % 1
        label = "moon orbits between transits, modulo 1"
        _histogram(grid[0, 2], turns, np.linspace(0, 1, 81), "all aliases folded together", label)
        _mark(grid[0, 2], interval / best % 1, interval / truth % 1 if truth else None)
    title = "the moon's period" + ("" if step else " (one transit, so no aliases)")
    canvas.add_title(figure, detrended.system.planet.name, title)
    return canvas.save(figure, folder / "moon_period.png")
