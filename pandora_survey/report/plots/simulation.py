"""A mock observation as in the paper's output figure: three views of a transit, and its curve."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pandora_survey.model.system import Curve, System
from pandora_survey.records import Floats
from pandora_survey.report.plots import canvas
from pandora_survey.report.plots.sky import Sky
from pandora_survey.report.plots.symbols import RELATIVE_FLUX

FURTHER_TRANSITS = 3
MOST_POINTS = 20_000  # a panel
MOST_WIDTH = 8  # of a panel, in widths of its dip


def draw_curves(axes: Axes, x: Floats, curve: Curve, ink: str = "black") -> list[Line2D]:
    """The total, and each body's dip if there is a moon, in ppm."""
    total, planet, moon = (1e6 * (flux - 1) for flux in curve)
    lines = axes.plot(x, total, color=ink, lw=1.3, label="total", zorder=4)
    if moon.min() < 0:
        lines += axes.plot(x, planet, "--", color="#3d8fd1", lw=1.3, label="planet", zorder=3)
        lines += axes.plot(x, moon, "-.", color="#e68a00", lw=1.3, label="moon", zorder=3)
    return lines


def _transit_panel(
    axes: Axes, system: System, columns: dict[str, Floats], exposure: float, centre: float
) -> tuple[Floats, Curve]:
    away = np.abs(columns["time"] - centre)
    dip = away[(away <= system.per_bary / 2) & (columns["flux_total"] < 1)]
    half_width = MOST_WIDTH * dip.max() if len(dip) > 1 else np.inf
    own = np.flatnonzero(away <= max(away.min(), min(half_width, system.per_bary / 2)))
    own = own[:: 1 + len(own) // MOST_POINTS]
    hours, star = 24 * (columns["time"][own] - centre), columns["flux_star"][own]
    observed = 1e6 * (columns["flux"][own] - 1)
    axes.plot(hours, observed, ".", color="0.5", ms=2.5, label="observed", zorder=2)
    if np.ptp(star) > 0:
        axes.plot(hours, 1e6 * (star - 1), color="#009e73", lw=1, label="star", zorder=3)
    time = centre + np.linspace(hours[0], hours[-1], 4000) / 24
    curve = system.light_curve(time, exposure)
    draw_curves(axes, 24 * (time - centre), curve)
    axes.set_xlabel(f"Hours from {centre:.4f}")
    return time, curve


def plot_simulation(
    name: str, system: System, teff: float, columns: dict[str, Floats], exposure: float, path: Path
) -> None:
    epoch = np.rint((columns["time"] - system.t0_bary) / system.per_bary)
    dimmed = epoch[columns["flux_total"] < 1]
    epochs = np.unique(dimmed) if len(dimmed) else epoch[:1]
    first, *further = system.t0_bary + system.per_bary * epochs[: 1 + FURTHER_TRANSITS]
    heights = [2.9, 4, 2.4] if further else [2.9, 4]
    figure = Figure(figsize=(11, sum(heights) + 0.5), layout="constrained")
    figure.suptitle(f"{name}: simulated observation", parse_math=False)
    rows = figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]

    main = rows[1].add_subplot(ylabel=RELATIVE_FLUX)
    time, curve = _transit_panel(main, system, columns, exposure, first)
    main.legend(loc="lower right")
    during = time[curve.total < 1] if len(dimmed) and curve.total.min() < 1 else time
    moments = np.quantile(during, [0.12, 0.5, 0.88])
    for letter, moment, axes in zip("abc", moments, rows[0].subplots(1, 3), strict=True):
        Sky(axes, system, teff).place(*system.positions(moment).ravel())
        hours = 24 * (moment - first)
        axes.set(xlim=(-1.6, 1.6), ylim=(-1.2, 1.2), title=f"({letter}) {hours:+z.1f} h")
        main.axvline(hours, color="0.85", lw=0.8, zorder=1)
        main.text(hours, 1.01, letter, transform=main.get_xaxis_transform(), ha="center")

    if further:
        panels = rows[2].subplots(1, len(further), sharey=True, squeeze=False)[0]
        panels[0].set_ylabel(RELATIVE_FLUX)
        for axes, centre in zip(panels, further, strict=True):
            _transit_panel(axes, system, columns, exposure, centre)
    canvas.save(figure, path, dpi=100)
