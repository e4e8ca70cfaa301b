"""Upper limits and detection limits on a moon's radius and mass, against its separation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from pandora_survey.report.findings import Summary
from pandora_survey.report.plots.style import COLUMN, PaperFigure, colours, ink
from pandora_survey.report.plots.symbols import EARTH_RADII, HILL_RADII, STELLAR_RADII
from pandora_survey.report.sensitivity import MASS_RATIOS, RADII, radius_unit, separations

_LIMIT = r"$95\,\%$ upper limit"


def number_plainly(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_formatter(NullFormatter())


def _shade_completeness(axes: Axes, completeness: Summary, stem: str) -> None:
    fraction = 100 * np.transpose(completeness["fraction"])
    shades = LinearSegmentedColormap.from_list("", [to_rgba(colours().moon, a) for a in (0, 0.4)])
    places, levels = (completeness["a_moon"], completeness[stem]), np.linspace(0, 100, 11)
    drawn = axes.contourf(*places, fraction.clip(max=99.99), levels, cmap=shades)
    bar = axes.inset_axes((1.32, 0, 0.04, 1))
    axes.figure.colorbar(drawn, cax=bar, ticks=(0, 50, 100), label=r"Completeness ($\%$)")


def _draw(axes: Axes, summary: Summary, shown: list[tuple], known: dict[str, float]) -> None:
    curves, distances = summary["sensitivity"], separations(summary)[0]
    axes.set(xscale="log", yscale="log")
    for key, label, colour, line in shown:
        values = np.array([value or np.nan for value in curves[key]])
        if np.isfinite(values).any():
            axes.plot(distances, values, line, ms=2.5, color=colour, label=label)
    if not axes.lines:
        axes.text(0.5, 0.5, "No constraint", transform=axes.transAxes, ha="center")
        axes.set_ylim(0.01, 1)
        return
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.1)
    mark_known(axes, known)


def mark_known(axes: Axes, known: dict[str, float]) -> None:
    """The Solar System's moons, where they are near the axes' range, named beside the frame."""
    low, high = axes.get_ylim()
    for name, value in known.items():
        if low / 4 < value < 4 * high:
            axes.axhline(value, color=ink(0.4), lw=0.6, ls=":")
            place = axes.get_yaxis_transform()
            words = name.replace(" / ", " /\n")
            axes.text(1.02, value, words, transform=place, va="center", size="small", c=ink(0.6))
            low, high = min(low, value / 1.15), max(high, 1.4 * value)
    axes.set_ylim(min(low, high / 3), high)


def sensitivity_figure(summary: Summary) -> PaperFigure:
    (stem, unit), palette = radius_unit(summary), colours()
    distances, distance_unit = separations(summary)
    figure, in_earths = PaperFigure(COLUMN, 4.8), unit == "Earth"
    radius, mass = figure.subplots(2, sharex=True)
    of_radius = [
        (stem, f"{_LIMIT}, all orbits", palette.total, "o-"),
        (
            f"{stem}_in_view",
            f"{_LIMIT}, orbits with a visible dip",
            palette.planet,
            "s--",
        ),
        (f"{stem}_detectable", r"$50\,\%$ completeness", palette.moon, "^-."),
    ]
    of_mass = [
        ("mass_ratio", f"{_LIMIT}, all orbits", palette.total, "o-"),
        (
            "mass_ratio_typical",
            r"$50\,\%$ completeness, from TTVs and TDVs alone",
            palette.moon,
            "^-.",
        ),
    ]
    if percentiles := summary.get("posterior_limits"):
        for axes, name in ((radius, stem), (mass, "mass_ratio")):
            words = r"The prior's $95$th percentile"
            axes.axhline(percentiles["prior"][name], color=ink(0.6), lw=0.8, ls="--", label=words)
        if len(distances) > 1:
            _shade_completeness(radius, summary["completeness"], stem)
    _draw(radius, summary, of_radius, RADII if in_earths else {})
    _draw(mass, summary, of_mass, MASS_RATIOS)
    radius.set_ylabel(
        rf"Moon's radius $R_\mathrm{{m}}$ ({EARTH_RADII if in_earths else STELLAR_RADII})"
    )
    symbol = HILL_RADII if distance_unit == "Hill radii" else r"$a_\mathrm{m} / R_\mathrm{p}$"
    mass.set(
        xlabel=f"Moon's separation {symbol}", ylabel=r"Mass ratio $M_\mathrm{m} / M_\mathrm{p}$"
    )
    mass.set_xlim(distances[0] / 1.1, distances[-1] * 1.1)
    for axis in (radius.yaxis, mass.yaxis, mass.xaxis):
        number_plainly(axis)
    figure.align_ylabels()
    return figure
