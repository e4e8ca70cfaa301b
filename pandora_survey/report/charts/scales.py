"""Axes, whose ticks reach as far as their data."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pandora_survey.report.text import plain_number, with_minus

_ROOM = 20  # between two ticks, in the units of the SVG
LINEAR_WITHIN = 2.0  # of ln B = 0; logarithmic beyond, where clear detections reach thousands
_EMPTY, _MARGIN = 0.6, 0.15  # of a step

Span = tuple[float, float]


class Scale(NamedTuple):
    ends: Span  # values
    span: Span  # their places
    ticks: dict[str, float]  # label -> value
    transform: Callable[[float], float] = float

    def place(self, value: float) -> float:
        low, high = map(self.transform, self.ends)
        fraction = (self.transform(value) - low) / (high - low)
        return round(self.span[0] + fraction * (self.span[1] - self.span[0]), 1)


def linear(values: Iterable[float], span: Span, steps: int = 5, least_step: float = 0.0) -> Scale:
    """It ends on a tick, unless that would leave much of a step empty."""
    low, *_, high = sorted(2 * [*values])
    if high - low <= 1e-9 * abs(high):
        low, high = low - 1, high + 1
    rough = max((high - low) / steps, least_step)
    power = math.floor(math.log10(rough))
    step = next(size for digit in (1, 2, 5, 10) if (size := digit * 10.0**power) >= rough)
    ticks = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    ends = [ticks[0], ticks[-1]]
    if len(ticks) > 3 and low - ticks[0] > _EMPTY * step:
        ends[0] = low - _MARGIN * step
    if len(ticks) > 3 and ticks[-1] - high > _EMPTY * step:
        ends[1] = high + _MARGIN * step
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    labels = {with_minus(f"{t:z.{decimals}f}"): t for t in ticks if ends[0] <= t <= ends[1]}
    return Scale((ends[0], ends[1]), span, labels)


def _around(
    values: Iterable[float],
    span: Span,
    round_values: list[float],
    transform: Callable[[float], float],
    room: float,
) -> Scale:
    """The ends, and as many of `round_values` between them as have room, the earlier ones first."""
    low, *_, high = sorted(2 * [*values])
    first = max((value for value in round_values if value <= low), default=low)
    last = min((value for value in round_values if value >= high and value > first), default=high)
    scale = Scale((first, last), span, {}, transform)
    ticks = [first, last]
    for value in round_values:
        if first < value < last and all(
            abs(scale.place(value) - scale.place(tick)) >= room for tick in ticks
        ):
            ticks.append(value)
    return scale._replace(ticks={with_minus(plain_number(tick)): tick for tick in sorted(ticks)})


def logarithmic(values: Iterable[float], span: Span, room: float = _ROOM) -> Scale:
    values = list(values)
    digits = (1, 2, 5) if max(values) < 500 * min(values) else (1,)
    round_values = [digit * 10.0**power for digit in digits for power in range(-12, 7)]
    return _around(values, span, round_values, math.log, room)


def of_ln_bayes(values: Iterable[float], span: Span) -> Scale:
    sizes = [digit * 10.0**power for digit in (1, 3) for power in range(9)]
    round_values = [0.0, *(sign * size for size in sizes for sign in (1, -1))]
    return _around(values, span, round_values, lambda v: math.asinh(v / LINEAR_WITHIN), 0.7 * _ROOM)


def of_cells(labels: list[str], span: Span, *, at_edges: bool, room: float = _ROOM) -> Scale:
    """Cell n reaches from n to n + 1. The labels are of the cells' edges, or of their middles."""
    cells = len(labels) - at_edges
    every = math.ceil(room * cells / abs(span[1] - span[0]))
    ticks = {label: n + 0.5 * (not at_edges) for n, label in enumerate(labels) if not n % every}
    return Scale((0, cells), span, ticks)
