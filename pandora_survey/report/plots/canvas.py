"""What the report's plots share: a page with fixed margins, and how it is saved."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from pandora_survey.report.plots.panel import Panel, grid_of
from pandora_survey.report.text import one_line
from pandora_survey.storage import atomic_path

_LONGEST_NAME = 50


def add_title(figure: Figure, target: str, title: str) -> None:
    name = one_line(target)
    name = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}..."
    figure.suptitle(f"{name}: {title}", y=1 - 0.1 / figure.get_figheight(), parse_math=False)


def _laid_out(
    rows: int, widths: tuple[float, ...], row_inches: float, top_inches: float
) -> tuple[Figure, dict[str, Any]]:
    """A layout engine would outlast the drawing."""
    height = rows * row_inches + top_inches
    figure = Figure(figsize=(13, height))
    gap = 0.65  # inches below each row
    margins = {"left": 0.07, "right": 0.985, "bottom": gap / height, "top": 1 - top_inches / height}
    spacing = {"hspace": gap / (row_inches - gap), "wspace": 0.2, "width_ratios": widths}
    return figure, margins | spacing


def page_of_panels(
    rows: int, widths: tuple[float, ...], row_inches: float, top_inches: float = 0.8
) -> tuple[Figure, list[list[Panel]]]:
    figure, layout = _laid_out(rows, widths, row_inches, top_inches)
    places = grid_of(figure, rows, len(widths), **layout)
    return figure, [[Panel(figure, place) for place in row] for row in places]


def page(
    rows: int, widths: tuple[float, ...], row_inches: float, top_inches: float = 0.8
) -> tuple[Figure, np.ndarray]:
    """A figure and its axes (rows, columns)."""
    figure, layout = _laid_out(rows, widths, row_inches, top_inches)
    grid = figure.subplots(rows, len(widths), squeeze=False, gridspec_kw=layout)
    for axes in grid.flat:
        axes.locator_params(nbins=5)
        axes.tick_params(labelsize=9)
    return figure, grid


def save(figure: Figure, path: Path, dpi: int = 90) -> Path:
    with atomic_path(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        figure.set_dpi(dpi)
        drawn = FigureCanvasAgg(figure)
        drawn.draw()
        Image.fromarray(np.asarray(drawn.buffer_rgba())).convert("RGB").save(
            scratch, compress_level=1
        )
    return path
