"""Each transit with both models, posterior draws and residuals."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from pandora_survey.records import Detrended
from pandora_survey.report.findings import MODEL_NAMES
from pandora_survey.report.plots import canvas
from pandora_survey.report.plots.folded import folded_figure
from pandora_survey.report.plots.model_curves import (
    Keys,
    Solutions,
    Transit,
    bin_hours,
    draw_models,
    draw_moon_signal,
    draw_points,
    draw_residuals,
    fullest,
    most_telling,
    near_dips,
    transits_of,
)
from pandora_survey.report.plots.panel import Panel
from pandora_survey.report.plots.style import COLUMN, PAGE, PaperFigure, as_written, paper_style
from pandora_survey.report.plots.symbols import FROM_MID_TRANSIT, RELATIVE_FLUX

ROWS_A_PAGE, MOST_ROWS = 6, 12


def _heading(data: Detrended, transit: Transit) -> str:
    source = f", {data.datasets[transit.window.dataset].name}" if len(data.datasets) > 1 else ""
    return f"Epoch {transit.window.epoch} at {transit.centre:.3f} d{source}"


def _choice(solutions: Solutions, chosen: list[Transit], transits: list[Transit]) -> str | None:
    why = "the models differ most" if len(solutions) > 1 else "the model fits worst"
    everything = len(chosen) == len(transits)
    return None if everything else f"the {len(chosen)} of {len(transits)} windows where {why}"


def _draw_row(row: list[Panel], solutions: Solutions, transit: Transit) -> Keys:
    data, near = fullest(solutions).data, near_dips(fullest(solutions), transit)
    hours, width = transit.hours[near], bin_hours(data, transit.hours[near])
    keys = draw_points(row[0], hours, transit.flux[near], transit.error[near], width)
    keys |= draw_models(row[0], solutions, transit, near)
    row[0].set_ylabel(RELATIVE_FLUX)
    row[0].title(_heading(data, transit))
    for panel, (model, residuals) in zip(row[1:], transit.residuals.items(), strict=True):
        keys |= draw_residuals(panel, transit, near, model, width)
        rms = np.sqrt(np.mean(residuals[near] ** 2))
        panel.title(f"Residuals, {MODEL_NAMES[model]}: rms {rms:.0f} ppm")
    if len(solutions) > 1:
        draw_moon_signal(row[1], data, transit, near)
    return keys


def plot_transits(solutions: Solutions, folder: Path) -> list[Path]:
    """Write `transits_001.png` and so on. Where there are too many, choose, and fold them all."""
    data, transits = fullest(solutions).data, transits_of(solutions)
    chosen, paths = most_telling(transits, MOST_ROWS), []
    title = _choice(solutions, chosen, transits) or "transits"
    title += ", with TTVs" * bool(data.free_times)
    starts = range(0, len(chosen), ROWS_A_PAGE)
    for number, start in enumerate(starts, start=1):
        shown, widths = chosen[start : start + ROWS_A_PAGE], (1.6, *(1,) * len(solutions))
        figure, grid = canvas.page_of_panels(
            len(shown), widths, 2.5 if len(shown) > 2 else 3.4, 1.1
        )
        keys: Keys = {}
        for row, transit in zip(grid, shown, strict=True):
            keys |= _draw_row(row, solutions, transit)
        for panel in grid[-1]:
            panel.set_xlabel(FROM_MID_TRANSIT)
        anchor = (0.5, 1 - 0.32 / figure.get_figheight())
        figure.legend(
            keys.values(), keys, loc="upper center", bbox_to_anchor=anchor, ncols=4, frameon=False
        )
        paging = f", page {number} of {len(starts)}" if len(starts) > 1 else ""
        canvas.add_title(figure, data.system.planet.name, title + paging)
        paths.append(canvas.save(figure, folder / f"transits_{number:03d}.png"))
    if len(chosen) < len(transits):
        with paper_style():
            figure = folded_figure(solutions, width=PAGE).settled()
            as_written(figure.supxlabel(data.system.planet.name, x=0.99, ha="right"))
        paths.append(canvas.save(figure, folder / "transits_folded.png", dpi=160))
    return paths


def _share_flux_axis(panels: list[Axes]) -> None:
    lows, highs = zip(*(axes.get_ylim() for axes in panels), strict=True)
    for axes in panels:
        axes.set_ylim(min(lows), max(highs))


def transits_figure(solutions: Solutions, epochs: Sequence[int] | None) -> PaperFigure:
    """Under each transit are its residuals from the planet alone, where a moon would show."""
    data, transits = fullest(solutions).data, transits_of(solutions)
    transits = [own for own in transits if not epochs or own.window.epoch in epochs]
    chosen = transits if epochs else most_telling(transits, MOST_ROWS)
    columns = 2 if len(chosen) == 4 else min(3, len(chosen))
    rows, model = -(-len(chosen) // columns), next(iter(solutions))
    figure = PaperFigure(COLUMN if columns == 1 else PAGE, 1 + rows * (2.0 if rows > 2 else 2.4))
    grid = figure.subplots(2 * rows, columns, squeeze=False, height_ratios=[2.2, 1] * rows)
    keys: Keys = {}
    for number in range(rows * columns):
        row, column = divmod(number, columns)
        upper, lower = grid[2 * row : 2 * row + 2, column]
        if number >= len(chosen):
            upper.remove()
            lower.remove()
            continue
        transit, near = chosen[number], near_dips(fullest(solutions), chosen[number])
        hours, width = transit.hours[near], bin_hours(data, transit.hours[near])
        keys |= draw_points(upper, hours, transit.flux[near], transit.error[near], width, 3)
        keys |= draw_models(upper, solutions, transit, near)
        keys |= draw_residuals(lower, transit, near, model, width, 3)
        if len(solutions) > 1:
            draw_moon_signal(lower, data, transit, near)
        as_written(upper.set_title(_heading(data, transit), loc="left"))
        upper.sharex(lower)
        upper.tick_params(labelbottom=False)
        if column == 0:
            upper.set_ylabel(RELATIVE_FLUX.replace(" (", "\n("))
            lower.set_ylabel("Residual\n(ppm)")
    if len({transit.window.dataset for transit in chosen}) == 1:
        _share_flux_axis([axes for axes in grid[::2].flat if axes in figure.axes])
    figure.supxlabel(FROM_MID_TRANSIT)
    figure.align_ylabels()
    remarks = [_choice(solutions, chosen, transits)]
    remarks.append("residuals are from the planet alone" if len(solutions) > 1 else None)
    figure.add_legend(keys, "; ".join(filter(None, remarks)).capitalize() or None)
    return figure
