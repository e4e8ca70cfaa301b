"""The screen's ln B against a moon's separation and radius, beside its negative-radius control."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pandora_survey.config.target import Target
from pandora_survey.model.parameters import R_EARTH
from pandora_survey.records import Floats, Screen
from pandora_survey.report.map_cells import cell_text, shade
from pandora_survey.report.plots import canvas
from pandora_survey.report.plots.style import PAGE, PaperFigure, colours
from pandora_survey.report.plots.symbols import EARTH_RADII, HILL_RADII, STELLAR_RADII, symbol_of
from pandora_survey.report.sensitivity import planetary_radii_in_hill_radius
from pandora_survey.report.text import significant

_NO_MOONS = "0.8"


def _draw_cells(axes: Axes, screen: Screen, radii: Floats, cells: tuple[tuple, ...]) -> None:
    """Separations are drawn as their logarithms: a logarithmic axis is slow to label."""
    moons, overall = screen.map, screen.ln_bayes
    places = np.log(moons.hill_radii)
    shades = [[to_rgb(_NO_MOONS if v is None else shade(v, overall)) for v in row] for row in cells]
    axes.grid(False)
    axes.pcolormesh(places, radii, np.swapaxes(shades, 0, 1), edgecolors="face", lw=0.2)
    for x, row in zip((places[1:] + places[:-1]) / 2, cells, strict=True):
        for y, value in zip((radii[1:] + radii[:-1]) / 2, row, strict=True):
            if value is not None:
                text = cell_text(value)
                axes.text(x, y, text, ha="center", va="center", size="small", c="k", usetex=False)
    edges, curves = moons.hill_radii[::2], screen.sensitivity
    labels, symbol = [significant(edge, 2) for edge in edges], HILL_RADII
    if hill := planetary_radii_in_hill_radius(curves.a_moon, curves.hill_radii):
        labels = [f"{significant(hill * edge, 2)}\n({significant(edge, 2)})" for edge in edges]
        symbol = f"${symbol_of('a_moon')}$ (and {HILL_RADII})"
    axes.set_xticks(places[::2], labels)
    axes.set_xticks([], minor=True)
    axes.set_xlabel(f"Moon's separation {symbol}")


def _draw(
    panels: Sequence[Axes], target: Target, screen: Screen, star_is_known: bool
) -> list[Patch | Line2D]:
    """Returns the legend's entries."""
    scale, unit = 1.0, STELLAR_RADII
    if star_is_known:
        scale, unit = float(np.nanmedian(screen.samples["R_star"])) / R_EARTH, EARTH_RADII
    maps = (
        ("Moon", screen.map.ln_bayes, screen.evidence),
        ("Negative-radius control", screen.map.inverted, screen.evidence_inverted),
    )
    for axes, (name, cells, (value, error)) in zip(panels, maps, strict=True):
        _draw_cells(axes, screen, scale * np.array(screen.map.r_moon), cells)
        axes.set_ylabel(rf"Moon's radius $R_\mathrm{{m}}$ ({unit})")
        axes.set_title(rf"{name}: $\ln B = {value:z.2f} \pm {error:.2f}$", loc="left", y=1)
    keys: list[Patch | Line2D] = [
        Patch(color=shade(10, 0), label=r"$\ln B$ in the cell favours a moon"),
        Patch(color=shade(-10, 0), label="Disfavours one"),
    ]
    if any(None in row for row in screen.map.ln_bayes):
        keys.append(Patch(color=_NO_MOONS, label="Outside the prior"))
    if {"per_moon", "per_bary", "r_moon"} <= (truth := target.truth).keys():
        place = np.log(np.cbrt(3 * (truth["per_moon"] / truth["per_bary"]) ** 2))
        ring = {"color": colours().truth, "mfc": "none", "ms": 10, "mew": 1.5, "label": "True moon"}
        keys += panels[0].plot(place, scale * truth["r_moon"], "o", **ring)  # type: ignore[arg-type]
    return keys


def moon_map_figure(target: Target, screen: Screen, star_is_known: bool) -> PaperFigure:
    figure = PaperFigure(PAGE, 3.2)
    keys = _draw(list(figure.subplots(1, 2)), target, screen, star_is_known)
    figure.add_legend({str(key.get_label()): key for key in keys})
    return figure


def plot_moon_map(target: Target, screen: Screen, star_is_known: bool, folder: Path) -> Path:
    figure, grid = canvas.page(1, (1, 1), 4.4, top_inches=1)
    keys = _draw(grid[0], target, screen, star_is_known)
    figure.legend(
        handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0.95), ncols=4, frameon=False
    )
    canvas.add_title(figure, target.name, "the screen's evidence")
    return canvas.save(figure, folder / "screen.png")
