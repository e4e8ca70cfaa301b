"""Figures for a paper: a journal's widths, and the user's own matplotlib style before ours."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text

from pandora_survey.report.text import one_line

COLUMN, PAGE = 88 / 25.4, 180 / 25.4  # inches; the widths of Astronomy & Astrophysics
# Each holds only where the user's style leaves matplotlib's default. The last embeds fonts in the
# form that journals ask for.
_SETTINGS: dict[Any, Any] = {
    "font.size": 8.0,
    "axes.titlesize": "medium",
    "legend.fontsize": "small",
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "figure.labelsize": "medium",
    "lines.linewidth": 1.1,
    "lines.markersize": 4.0,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,
}
_COLOUR_BLIND_SAFE = ("#7b3294", "#009e73", "#e69f00", "#d62728", "#0072b2")
_SCREEN_DPI, _MOST_COLUMNS = 160, 4


class Verbatim(str):
    """A legend's entry that holds a name from the user's files."""

    __slots__ = ()


class Colours(NamedTuple):
    total: str  # planet + moon
    alone: str  # the model without a moon
    moon: str
    truth: str
    planet: str  # the planet's part of planet + moon


def colours() -> Colours:
    cycle = mpl.rcParams["axes.prop_cycle"]
    own = cycle.by_key().get("color") if cycle != mpl.rcParamsDefault["axes.prop_cycle"] else None
    return Colours(*map(to_hex, (5 * list(own or _COLOUR_BLIND_SAFE))[:5]))


def ink(strength: float = 0.85) -> str:
    """A grey between the background and the text, so that it shows in a dark style too."""
    back = mpl.rcParams["axes.facecolor"]
    pairs = zip(
        to_rgb("w" if back == "none" else back), to_rgb(mpl.rcParams["text.color"]), strict=True
    )
    red, green, blue = (low + strength * (high - low) for low, high in pairs)
    return to_hex((red, green, blue))


def line_width(factor: float = 1.0) -> float:
    return factor * float(mpl.rcParams["lines.linewidth"])


def as_written(text: Text) -> None:
    """A name from the user's files is neither mathematics nor TeX."""
    text.set(text=one_line(text.get_text()), parse_math=False, usetex=False)


def keys_of(axes: Axes) -> dict[str, Any]:
    marks, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, marks, strict=True))


@contextmanager
def paper_style() -> Iterator[None]:
    unset = {k: v for k, v in _SETTINGS.items() if mpl.rcParams[k] == mpl.rcParamsDefault[k]}
    with mpl.rc_context(unset):
        yield


class PaperFigure(Figure):
    """It is saved in the style that it was made in, and a notebook shows it without pyplot."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(figsize=(width, height), layout="constrained")
        FigureCanvasAgg(self)  # to measure text with

    def add_legend(self, keys: Mapping[str, Any], title: str | None = None) -> None:
        """Above the axes, in as many columns as there is room for."""
        for columns in range(min(len(keys), _MOST_COLUMNS), 0, -1):
            legend = self.legend(
                keys.values(), keys, loc="outside upper center", ncols=columns, title=title
            )
            for text, label in zip(legend.get_texts(), keys, strict=True):
                if isinstance(label, Verbatim):
                    as_written(text)
            if columns == 1 or legend.get_window_extent().width < 0.97 * self.bbox.width:
                return
            legend.remove()

    def settled(self) -> "PaperFigure":
        """matplotlib makes ticks only when it draws, by which time the style may have ended."""
        for axes in self.axes:
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_tick_params(labelsize=axis.get_major_ticks(1)[0].label1.get_fontsize())
                axis.get_minor_ticks(1)
        return self

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with paper_style():
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        self.savefig(file := io.BytesIO(), format="png", dpi=_SCREEN_DPI)
        return file.getvalue()
