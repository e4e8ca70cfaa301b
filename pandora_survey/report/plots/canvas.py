"""What the plots share: colours, a page with fixed margins, and how it is saved."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pandora_survey.report.text import one_line
from pandora_survey.storage import atomic_path

DATA, TOTAL, PLANET, MOON = "0.15", "#7b3294", "#0072b2", "#e69f00"
PLANET_ALONE, TRUTH = "#009e73", "#d62728"
_LONGEST_NAME = 50


def add_title(figure: Figure, target: str, title: str) -> None:
    name = one_line(target)
    name = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}..."
    figure.suptitle(f"{name}: {title}", y=1 - 0.1 / figure.get_figheight(), parse_math=False)


def page(
    rows: int, widths: tuple[float, ...], row_inches: float, top_inches: float = 0.8
) -> tuple[Figure, np.ndarray]:
    """A figure and its axes (rows, columns). A layout engine would outlast the drawing."""
    height = rows * row_inches + top_inches
    figure = Figure(figsize=(13, height))
    gap = 0.65  # inches below each row
    margins = {"left": 0.07, "right": 0.985, "bottom": gap / height, "top": 1 - top_inches / height}
    spacing = {"hspace": gap / (row_inches - gap), "wspace": 0.2, "width_ratios": widths}
    grid = figure.subplots(rows, len(widths), squeeze=False, gridspec_kw=margins | spacing)
    for axes in grid.flat:
        axes.locator_params(nbins=5)
        axes.tick_params(labelsize=9)
    return figure, grid


def save(figure: Figure, path: Path, dpi: int = 90) -> Path:
    with atomic_path(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        figure.savefig(scratch, dpi=dpi, pil_kwargs={"compress_level": 3})
    return path
