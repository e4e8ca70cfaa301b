"""The O - C diagram: measured transit times against both models."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pandora_survey.records import TransitTime
from pandora_survey.report.plots import canvas
from pandora_survey.report.plots.style import COLUMN, PaperFigure, colours, ink, keys_of, line_width

MINUTES = 1440
VAGUE = 10  # times the median error


def any_measured(times: Sequence[TransitTime]) -> bool:
    return any(np.isfinite(own.time - own.planet_model) for own in times)


def _draw(axes: Axes, times: Sequence[TransitTime], has_ttvs: bool) -> None:
    """With `has_ttvs`, the models are drawn without the TTVs from other planets."""
    rows = [(t.epoch, t.time, t.error, t.planet_model, t.moon_model) for t in times]
    epoch, time, error, planet, moon = np.array(rows, dtype=float).T
    size = 3.0 if len(times) < 60 else 1.5
    axes.axhline(0, color=colours().alone, ls="--", label="Linear ephemeris")
    # No line joins these: between transits the moon goes round many times.
    label = "Best planet + moon" + ", without other TTVs" * has_ttvs
    axes.plot(
        epoch,
        MINUTES * (moon - planet),
        "D",
        c=colours().total,
        mfc="none",
        ms=2 * size,
        label=label,
    )
    spread = MINUTES * np.where(np.isfinite(error), error, np.nan)
    late, label = MINUTES * (time - planet), r"Measured, $\pm 1\,\sigma$"
    axes.errorbar(epoch, late, spread, fmt="o", c=ink(), ms=size, lw=line_width(0.7), label=label)
    # The time of a transit that is mostly in a gap would set the scale and flatten the others.
    sharp = ~(spread > VAGUE * np.median(np.nan_to_num(spread, nan=np.inf))) & np.isfinite(late)
    if not sharp.all() and sharp.any():
        ends = [0, *(late - spread)[sharp], *(late + spread)[sharp], *MINUTES * (moon - planet)]
        axes.set_ylim(1.15 * np.nanmin(ends), 1.15 * np.nanmax(ends))
    axes.set(xlabel="Epoch", ylabel="$O - C$ (min)")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def timing_figure(times: Sequence[TransitTime], *, has_ttvs: bool) -> PaperFigure:
    figure = PaperFigure(COLUMN, 2.5)
    _draw(axes := figure.add_subplot(), times, has_ttvs)
    figure.add_legend(keys_of(axes))
    return figure


def plot_timing(
    target: str, times: Sequence[TransitTime], folder: Path, *, has_ttvs: bool = False
) -> list[Path]:
    if not any_measured(times):
        return []
    figure, grid = canvas.page(1, (1,), 3.6)
    _draw(grid[0, 0], times, has_ttvs)
    grid[0, 0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    canvas.add_title(
        figure, target, "the planet's transit times" + ", with TTVs in both models" * has_ttvs
    )
    return [canvas.save(figure, folder / "timing.png")]
