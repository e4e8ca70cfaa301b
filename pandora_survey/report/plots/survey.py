"""A survey's figures: every target's ln B in the order of the ranking, and the occurrence rates."""

from itertools import cycle
from typing import Any

from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from pandora_survey.occurrence import Occurrence
from pandora_survey.report.charts.scales import LINEAR_WITHIN, of_ln_bayes
from pandora_survey.report.plots.style import COLUMN, PaperFigure, as_written, colours, ink, keys_of
from pandora_survey.report.plots.symbols import EARTH_RADII, LN_BAYES
from pandora_survey.report.ranking import Row
from pandora_survey.report.text import counted

_MOST_NAMED, _LONGEST_NAME = 30, 24
_AXIS_LENGTH = 80  # in the units of `of_ln_bayes`, such that the longest labels do not meet


def _marks() -> dict[str, tuple[str, str, str]]:
    """Verdict -> its words, colour and marker."""
    palette = colours()
    return {
        "candidate": ("Candidate", palette.alone, "*"),
        "suspect": ("Failed vetting", palette.moon, "X"),
        "passed_screen": ("Passed the screen", palette.total, "^"),
        "inconclusive": ("Inconclusive", palette.planet, "s"),
        "no_moon": ("No evidence for a moon", ink(), "o"),
        "screened_out": ("Screened out", ink(0.5), "v"),
    }


def _tick_label(value: float) -> str:
    digit, power = f"{value:.0e}".split("e")
    return f"$10^{int(power)}$" if digit == "1" and value >= 1000 else f"${value:g}$"


def ranking_figure(rows: list[Row]) -> PaperFigure:
    shown = [row for row in rows if row.rank and row.ln_bayes is not None]
    named = len(shown) <= _MOST_NAMED
    figure = PaperFigure(COLUMN, max(2.0, 1.2 + 0.15 * len(shown)) if named else 3.6)
    axes = figure.add_subplot(xlabel=f"Bayes factor, {LN_BAYES}")
    axes.set_xscale("asinh", linear_width=LINEAR_WITHIN)
    for verdict, (label, colour, marker) in _marks().items():
        if own := [
            (r.ln_bayes, r.rank, r.ln_bayes_err or 0) for r in shown if r.verdict == verdict
        ]:
            values, ranks, errors = zip(*own, strict=True)
            size = (4 if named else 2.5) * (1.6 if marker == "*" else 1)
            axes.errorbar(
                values,
                ranks,
                xerr=errors,
                fmt=marker,
                c=colour,
                ms=size,
                mew=0,
                lw=0.6,
                label=label,
            )
    thresholds = sorted({(r.stage, r.threshold) for r in shown if r.threshold is not None})
    for (stage, value), dashes in zip(thresholds, cycle(("--", ":", "-.")), strict=False):
        axes.axvline(
            value, c=ink(0.6), lw=0.8, ls=dashes, label=f"The {stage}'s threshold, {value:g}"
        )
    axes.axvline(0, c=ink(0.15), lw=0.8, zorder=0)
    scale = of_ln_bayes(axes.get_xlim(), (0, _AXIS_LENGTH))
    axes.set_xticks(list(scale.ticks.values()), list(map(_tick_label, scale.ticks.values())))
    axes.set_xticks([], minor=True)
    if named:
        names = [r.target[:_LONGEST_NAME] + "..." * (len(r.target) > _LONGEST_NAME) for r in shown]
        axes.set_yticks([row.rank or 0 for row in shown], names)
        axes.set_yticks([], minor=True)
        for text in axes.get_yticklabels():
            text.set(parse_math=False, usetex=False)
        axes.set_ylim((shown[-1].rank or 0) + 0.6, 0.4)
    else:
        axes.set(ylabel="Rank", yscale="log")
        axes.invert_yaxis()
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    figure.add_legend(keys_of(axes))
    return figure


def occurrence_figure(occurrence: Occurrence) -> PaperFigure:
    figure, keys = PaperFigure(COLUMN, 2.9), dict[str, Any]()
    axes = figure.add_subplot(
        xlabel=f"Moon's radius ({EARTH_RADII})", ylabel=r"Occurrence rate ($\%$)"
    )
    for place, rate in enumerate(occurrence.rates):
        colour = ink(0.5) if rate.is_mostly_prior else colours().total
        label = r"Median and $68\,\%$ interval" + ", set mostly by the prior" * rate.is_mostly_prior
        low, median, high, limit = (
            100 * v for v in (rate.low, rate.median, rate.high, rate.upper_95)
        )
        interval = [[median - low], [high - median]]
        keys[label] = axes.errorbar(place, median, interval, fmt="o", c=colour, capsize=2)
        keys[r"$95\,\%$ upper limit"] = axes.plot(
            place, limit, "v", c=ink(), mfc="none", clip_on=False
        )[0]
    ranges = [rate.radii for rate in occurrence.rates]
    axes.set_xticks(range(len(ranges)), ranges)
    axes.set_xticks([], minor=True)
    axes.set(xlim=(-0.5, len(ranges) - 0.5), ylim=(0, min(100, axes.get_ylim()[1])))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    heading = counted(len(occurrence.counted), "planet")
    as_written(
        axes.set_title(heading + ", with unvetted signals" * bool(occurrence.unvetted), loc="left")
    )
    figure.add_legend(keys)
    return figure
