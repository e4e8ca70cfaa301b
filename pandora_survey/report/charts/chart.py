"""A figure as paths and texts, for `templates/chart.html`. `plots.css` styles each kind of mark.

Every word lies outside the frames, where no point can cover it.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from pandora_survey.report.charts.scales import Scale

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 420, 68, 400, 12, 222  # narrow enough to read on a phone
ACROSS, UP = (LEFT, RIGHT), (BOTTOM, TOP)
_LINE, _LETTER, _SAMPLE = 17, 6.8, 20  # a line of text, a generous letter, and a key's mark

Numbers = Iterable[float]


class Mark(NamedTuple):
    kind: str
    path: str
    fill: str | None = None


class Text(NamedTuple):
    words: str
    x: float
    y: float
    kind: str = ""  # centred, unless "start" or "end"; "upright" is turned along the y axis


class Link(NamedTuple):
    """A point that opens a target's page."""

    mark: Mark
    folder: str
    title: str


class Chart:
    def __init__(self, name: str, title: str, caption: str = "") -> None:
        self.name, self.title, self.caption = name, title, caption
        self.width, self.height = WIDTH, 0.0
        self.marks: list[Mark] = []
        self.texts: list[Text] = []
        self.links: list[Link] = []

    def add_legend(self, keys: dict[str, str]) -> None:
        """Below all else, for those of these kinds of mark that were drawn."""
        drawn = {mark.kind for mark in (*self.marks, *(link.mark for link in self.links))}
        x = float(WIDTH)
        for kind, words in keys.items():
            if kind not in drawn:
                continue
            width = _SAMPLE + 5 + _LETTER * len(words)
            if x + width > WIDTH:
                x, self.height = 8, self.height + _LINE
            y = self.height - 9
            sample = (
                f"M{x + _SAMPLE / 2:g} {y:g}h0" if "dots" in kind else f"M{x:g} {y:g}h{_SAMPLE}"
            )
            self.marks.append(Mark(f"{kind} key", sample))
            self.texts.append(Text(words, x + _SAMPLE + 5, y + 4, "start"))
            x = round(x + width + 10)


class Frame:
    """A pair of axes in a chart. Without an `x_label`, it takes the ticks of the frame below."""

    def __init__(self, chart: Chart, x: Scale, y: Scale, x_label: str | None, y_label: str) -> None:
        self.chart, self.x, self.y = chart, x, y
        (self.left, self.right), (self.bottom, self.top) = x.span, y.span
        middle = (self.left + self.right) / 2
        grid = [f"M{x.place(tick):g} {self.top}V{self.bottom}" for tick in x.ticks.values()]
        grid += [f"M{self.left} {y.place(tick):g}H{self.right}" for tick in y.ticks.values()]
        chart.marks.append(Mark("grid", "".join(grid)))
        for label, tick in y.ticks.items():
            chart.texts.append(Text(label, self.left - 6, y.place(tick) + 4, "end y-tick"))
        chart.texts.append(Text(y_label, 11, (self.top + self.bottom) / 2, "upright"))
        if x_label:
            for label, tick in x.ticks.items():
                chart.texts.append(Text(label, x.place(tick), self.bottom + 18, "x-tick"))
            chart.texts.append(Text(x_label, middle, self.bottom + 36))
            chart.height = self.bottom + 44

    def at(self, x: float, y: float) -> str:
        return f"{self.x.place(x):g} {self.y.place(y):g}"

    def draw(self, kind: str, path: str) -> None:
        if path:
            self.chart.marks.append(Mark(kind, path))

    def line(self, kind: str, xs: Numbers, ys: Iterable[float | None]) -> None:
        """It is broken where a value is None."""
        places = (None if y is None else self.at(x, y) for x, y in zip(xs, ys, strict=True))
        runs = (" ".join(filter(None, run)) for _, run in groupby(places, key=bool))
        self.draw(f"line {kind}", "".join(f"M{run}" for run in runs if run))

    def level(self, kind: str, y: float) -> None:
        self.line(kind, self.x.ends, (y, y))

    def dots(self, kind: str, xs: Numbers, ys: Iterable[float | None]) -> None:
        pairs = zip(xs, ys, strict=True)
        self.draw(f"dots {kind}", "".join(f"M{self.at(x, y)}h0" for x, y in pairs if y is not None))

    def bar(self, x: float, y: float, error: float) -> str:
        """It is cut at the frame."""
        low, high = max(y - error, self.y.ends[0]), min(y + error, self.y.ends[1])
        return f"M{self.at(x, low)}V{self.y.place(high):g}"

    def measurements(self, xs: Sequence[float], ys: Sequence[float], errors: Numbers) -> None:
        self.draw("errors", "".join(map(self.bar, xs, ys, errors)))
        self.dots("data", xs, ys)

    def cell(self, column: int, row: int, fill: str, words: str) -> None:
        """On scales of cells."""
        far = f"H{self.x.place(column + 1):g}V{self.y.place(row + 1):g}H{self.x.place(column):g}z"
        self.chart.marks.append(Mark("", f"M{self.at(column, row)}{far}", fill))
        if words:
            x, y = self.x.place(column + 0.5), self.y.place(row + 0.5) + 3
            self.chart.texts.append(Text(words, x, y, "cell"))

    def write_above(self, words: str, x: float, lines_up: int = 0) -> None:
        self.chart.texts.append(Text(words, self.x.place(x), self.top - 8 - _LINE * lines_up))

    def write_beside(self, words: str, y: float) -> None:
        lines = words.replace(" / ", " /\n").split("\n")
        for number, line in enumerate(lines):
            height = self.y.place(y) + 4 + 13 * (number - (len(lines) - 1) / 2)
            self.chart.texts.append(Text(line, self.right + 5, height, "start small"))
