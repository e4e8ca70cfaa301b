"""The corner plot."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator
from matplotlib import rcParams
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator, NullLocator
from scipy.ndimage import gaussian_filter

from pandora_survey.errors import InputError
from pandora_survey.model.moon import each_moon, with_moons
from pandora_survey.model.parameters import M_EARTH, M_JUPITER, R_SUN
from pandora_survey.records import Fit, Floats
from pandora_survey.report.findings import MODEL_NAMES
from pandora_survey.report.plots import canvas
from pandora_survey.report.plots.panel import Frame, Panel, grid_of
from pandora_survey.report.plots.style import COLUMN, PAGE, PaperFigure, colours, ink, line_width
from pandora_survey.report.plots.symbols import symbol_of
from pandora_survey.results.quantities import meaning_of

LEVELS = (0.95, 0.68)
_BINS, _SMOOTHING = 24, 0.8
_ALWAYS = (
    "r_moon", "M_moon", "per_moon", "tau_moon", "i_moon", "Omega_moon", "ecc_moon", "w_moon",
    "M_planet",
)  # fmt: skip
_NEXT = ("r_planet", "b_bary", "a_bary", "ecc_bary", "per_bary", "t0_bary")
_FILL_UP_TO = 7  # the time to draw grows as the square
_SCALES = {
    "M_moon": (M_EARTH, r"$M_\oplus$"),
    "M_planet": (M_JUPITER, r"$M_\mathrm{Jup}$"),
    "R_star": (R_SUN, r"$R_\odot$"),
    "r_moon_earth": (1, r"$R_\oplus$"),
    "r_planet_earth": (1, r"$R_\oplus$"),
    "M_moon_earth": (1, r"$M_\oplus$"),
    "M_planet_earth": (1, r"$M_\oplus$"),
} | dict.fromkeys(("rho_star", "rho_planet", "rho_moon"), (1, r"g cm$^{-3}$"))
_SHADES = (0.27, 0.7)  # of the regions that hold `LEVELS`
_POSITIVE = ("M_moon", "M_planet", "per_moon", "a_bary")


class Column(NamedTuple):
    label: str
    samples: Floats
    truth: float | None
    limits: tuple[float, float]


def column_of(name: str, samples: Floats, truth: float | None) -> Column:
    """In units that keep the ticks short, with a range that holds the truth."""
    scale, unit = _SCALES.get(
        name, (1e-6, "ppm") if "jitter" in name else (1, meaning_of(name).unit)
    )
    values, label = np.append(samples, np.nan if truth is None else truth) / scale, symbol_of(name)
    low, middle, high = np.percentile(values[:-1], (16, 50, 84))
    zero = ""
    if name in _POSITIVE and values[:-1].min() > 0 and high > 8 * low:
        values, label = np.log10(np.where(values > 0, values, np.nan)), rf"\log_{{10}}\,{label}"
    elif name in ("per_bary", "t0_bary"):
        origin = round(middle, 3)
        zero = f"\n${origin:+.3f}$ d"
        values, unit = 1440 * (values - origin), "min"
    ends = np.append(np.percentile(values[:-1], (0.1, 99.9)), values[-1])
    low, high = np.nanmin(ends), np.nanmax(ends)
    margin = 0.04 * (high - low)
    label = f"${label}$" + (f" ({unit})" if unit else "") + zero
    marked = float(values[-1]) if np.isfinite(values[-1]) else None
    return Column(label, values[:-1], marked, (low - margin, high + margin))


def in_order_of(fit: Fit, truth: Mapping[str, float]) -> Mapping[str, float]:
    """Each fitted moon gets the true one that is nearest in period."""
    if "per_moon_2" not in truth or fit.model != "moon":
        return truth
    true = each_moon(truth)
    ln_periods = np.log([moon.get("per_moon", np.inf) for moon in true])
    fitted = (np.log(moon["per_moon"]) for moon in each_moon(fit.best))
    return with_moons([true[abs(ln_periods - own).argmin()] for own in fitted])


def shown_parameters(fit: Fit) -> list[str]:
    """Every free parameter of the moon and its orbit, and others while there is room.

    Several moons have room only for their radii and periods.
    """
    if "r_moon_2" in fit.samples:
        chosen = (name for name in fit.free if name.startswith(("r_moon", "per_moon", "M_planet")))
        return sorted((name for name in chosen if np.ptp(fit.samples[name])), key=str.swapcase)
    ordered = [name for name in dict.fromkeys((*_ALWAYS, *_NEXT, *fit.free)) if name in fit.free]
    varying = [name for name in ordered if np.ptp(np.percentile(fit.samples[name], (1, 99))) > 0]
    return varying[: max(_FILL_UP_TO, sum(name in _ALWAYS for name in varying))]


def regions(x: Column, y: Column) -> list[list[Outline]]:
    """For each of `LEVELS`, the outlines of the densest region that holds it."""
    counts, *edges = np.histogram2d(x.samples, y.samples, _BINS, (x.limits, y.limits))
    density = np.pad(gaussian_filter(counts, _SMOOTHING), 1, "edge")
    xs, ys = (np.r_[own[0], (own[1:] + own[:-1]) / 2, own[-1]] for own in edges)
    ordered = np.sort(density[1:-1, 1:-1], axis=None)[::-1]
    levels = ordered[np.searchsorted(ordered.cumsum(), np.multiply(LEVELS, ordered.sum()))]
    contours = contour_generator(xs, ys, density.T, fill_type="OuterCode")
    filled: Any = (contours.filled(0.999 * level, np.inf) for level in levels)
    return [list(map(Outline, points, codes)) for points, codes in filled]


def _draw_cell(frame: Frame, x: Column, y: Column) -> None:
    marked: dict[str, Any] = {"color": colours().truth, "lw": line_width()}
    frame.set_xlim(*x.limits)
    if x is y:
        counts, edges = np.histogram(x.samples, _BINS, x.limits)
        frame.plot(edges.repeat(2)[1:-1], counts.repeat(2), color=ink(), lw=line_width(0.7))
        frame.set_ylim(0, 1.1 * counts.max())
    else:
        frame.set_ylim(*y.limits)
        for outlines, shade in zip(regions(x, y), _SHADES, strict=True):
            edge: dict[str, Any] = {"edgecolors": ink(), "linewidths": line_width(0.5)}
            frame.add_collection(PathCollection(outlines, facecolors=ink(shade), **edge))
        if y.truth is not None:
            frame.plot(x.limits, [y.truth] * 2, **marked)
    if x.truth is not None:
        frame.plot([x.truth] * 2, frame.get_ylim(), **marked)


def _keys(columns: list[Column]) -> list[Patch | Line2D]:
    keys: list[Patch | Line2D] = [Line2D([], [], color=ink(), label="Marginal posterior")]
    keys += [
        Patch(facecolor=ink(shade), label=rf"${100 * level:.0f}\,\%$ credible region")
        for level, shade in zip(LEVELS[::-1], _SHADES[::-1], strict=True)
        if len(columns) > 1
    ]
    if any(column.truth is not None for column in columns):
        keys.append(Line2D([], [], color=colours().truth, label="True value"))
    return keys


def corner_figure(
    samples: Mapping[str, Floats], names: Sequence[str], truth: Mapping[str, float]
) -> PaperFigure:
    if not names or any(name not in samples for name in names):
        raise InputError(f"parameters is {list(names)}; choose from {', '.join(samples)}.")
    columns = [column_of(name, samples[name], truth.get(name)) for name in names]
    count, side = len(columns), COLUMN if len(columns) <= 3 else PAGE
    figure = PaperFigure(side, side)
    # Fixed margins: a layout engine takes seconds for so many axes, and parts the panels.
    figure.set_layout_engine("none")
    edge = 0.105 * rcParams["font.size"] / side
    margins = {"left": edge, "bottom": edge, "right": 0.99, "top": 0.99}
    places = figure.add_gridspec(count, count, wspace=0.08, hspace=0.08, **margins)
    for row, y in enumerate(columns):
        for index, x in enumerate(columns[: row + 1]):
            axes = figure.add_subplot(places[row, index])
            _draw_cell(axes, x, y)
            below, beside = row == count - 1, index == 0 < row
            axes.xaxis.set_major_locator(MaxNLocator(3))
            axes.yaxis.set_major_locator(NullLocator() if x is y else MaxNLocator(3))
            axes.ticklabel_format(style="plain", useOffset=False)
            axes.tick_params(labelbottom=below, labelleft=beside, labelrotation=45)
            axes.set(xlabel=x.label if below else "", ylabel=y.label if beside else "")
    figure.align_labels()
    figure.legend(handles=_keys(columns), loc="upper right")
    return figure


def plot_corner(target: str, fit: Fit, truth: Mapping[str, float], folder: Path) -> list[Path]:
    columns = [column_of(n, fit.samples[n], truth.get(n)) for n in shown_parameters(fit)]
    if not (count := len(columns)):
        return []
    side = max(7.0, 1.45 * count + 1.5)
    figure, edge = Figure(figsize=(side, side)), 1.25 / side
    margins = {"left": edge, "bottom": edge, "right": 1 - 0.2 / side, "top": 1 - 0.5 / side}
    places = grid_of(figure, count, count, wspace=0.08, hspace=0.08, **margins)
    for row, y in enumerate(columns):
        for index, x in enumerate(columns[: row + 1]):
            panel = Panel(figure, places[row][index], ticks=3)
            _draw_cell(panel, x, y)
            panel.numbered = "x" * (row == count - 1) + "y" * (index == 0 < row)
            if "x" in panel.numbered:
                panel.set_xlabel(x.label)
            if "y" in panel.numbered:
                panel.set_ylabel(y.label)
    canvas.add_title(figure, target, f"posterior, {MODEL_NAMES[fit.model]}")
    shown = f"{len(columns)} of {len(fit.free)} free parameters"
    figure.legend(handles=_keys(columns), title=shown, bbox_to_anchor=(0.98, 0.94), frameon=False)
    return [canvas.save(figure, folder / "corner.png", dpi=80)]
