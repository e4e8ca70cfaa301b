"""screen.png: the two maps of a screen's page, as one image.

Pillow paints it, since matplotlib would take longer to import than a screen takes to run.
"""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from pandora_survey.report.charts.chart import Chart, Mark, Text
from pandora_survey.report.charts.moon_map import moon_map_chart
from pandora_survey.report.findings import Summary
from pandora_survey.report.text import shortened, with_error, with_minus
from pandora_survey.storage import atomic_path

_PIXELS = 1.5  # in one unit of a chart
_HEAD, _FOOT = 56, 36  # room for the titles and the caption
_TRUTH = "#d62728"
_CONTROL = "Negative-radius control"
_SIZES = {"cell": 9, "caption": 10.5, "title": 13}
_ANCHORS = {"start": "ls", "end": "rs"}


@cache
def _font(size: float) -> ImageFont.FreeTypeFont:
    """matplotlib's own, found without importing it."""
    package = Path(str(getattr(find_spec("matplotlib"), "origin", ""))).parent
    path = package / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    # Linux distributions move it to the system's fonts, where Pillow finds it by its name.
    return ImageFont.truetype(path, _PIXELS * size, layout_engine=ImageFont.Layout.BASIC)


def _write(image: Image.Image, text: Text) -> None:
    kinds, place = text.kind.split(), (_PIXELS * text.x, _PIXELS * text.y)
    font = _font(next((_SIZES[kind] for kind in kinds if kind in _SIZES), 11))
    if "upright" in kinds:
        turned = image.transpose(Image.Transpose.ROTATE_270)
        ImageDraw.Draw(turned).text((image.height - place[1], place[0]), text.words, 0, font, "mm")
        image.paste(turned.transpose(Image.Transpose.ROTATE_90))
    else:
        anchor = next((_ANCHORS[kind] for kind in kinds if kind in _ANCHORS), "ms")
        ImageDraw.Draw(image).text(place, text.words, 0, font, anchor)


def _corners(cell: Mark) -> list[float]:
    """Left, top, right and bottom, in pixels."""
    left, bottom, right, top = map(float, re.findall(r"[\d.]+", cell.path)[:4])
    return [round(_PIXELS * value) for value in (left, top, right, bottom)]


def _painted(chart: Chart, ring: tuple[float, float] | None) -> Image.Image:
    """`ring` is a place, in fractions of the map's width and height."""
    image = Image.new("RGB", (int(_PIXELS * chart.width), int(_PIXELS * chart.height)), "white")
    pen, cells = ImageDraw.Draw(image), [mark for mark in chart.marks if mark.fill]
    boxes = list(map(_corners, cells))
    for cell, box in zip(cells, boxes, strict=True):
        pen.rectangle(box, cell.fill)
    (left, top), (right, bottom) = np.min(boxes, axis=0)[:2], np.max(boxes, axis=0)[2:]
    pen.rectangle((left, top, right, bottom), outline="black")
    if ring:
        x, y = left + ring[0] * (right - left), bottom + ring[1] * (top - bottom)
        pen.ellipse((x - 9, y - 9, x + 9, y + 9), outline=_TRUTH, width=2)
    for text in chart.texts:
        _write(image, text)
    return image


def _place_of_truth(screen: Summary, truth: dict[str, float]) -> tuple[float, float] | None:
    """None unless a simulation's moon lies on the map."""
    if not {"per_moon", "per_bary", "r_moon"} <= truth.keys():
        return None

    def fraction(value: float, edges: np.ndarray) -> float:
        return float(np.interp(value, edges, np.linspace(0, 1, len(edges)), np.nan, np.nan))

    hill_radii = np.cbrt(3 * (truth["per_moon"] / truth["per_bary"]) ** 2)
    across = fraction(np.log(hill_radii), np.log(screen["map"]["hill_radii"]))
    up = fraction(truth["r_moon"], np.array(screen["map"]["r_moon"]))
    return (across, up) if np.isfinite(across + up) else None


def _title(label: str, screen: Summary, key: str) -> str:
    error = screen.get(f"{key}_err")  # release 0.2.0 stored none for the control
    value = f"{screen[key]:z.2f}" if error is None else with_error(screen[key], error)
    return f"{label}: ln B = {with_minus(value)}"


def plot_screen(screen: Summary, truth: dict[str, float], folder: Path) -> Path:
    moon, control = moon_map_chart(screen), moon_map_chart(screen, "inverted")
    ring, width, height = _place_of_truth(screen, truth), moon.width, _HEAD + moon.height + _FOOT
    image = Image.new("RGB", (int(2 * _PIXELS * width), int(_PIXELS * height)), "white")
    image.paste(_painted(moon, ring), (0, int(_PIXELS * _HEAD)))
    image.paste(_painted(control, None), (int(_PIXELS * width), int(_PIXELS * _HEAD)))
    name = shortened(screen["target"])
    key = moon.caption + " The ring is the true moon." * bool(ring)
    texts = [
        Text(f"{name}: the screen's ln B by radius and separation", width, 20, "title"),
        Text(_title("Moon", screen, "ln_bayes"), 0.55 * width, _HEAD - 6, "title"),
        Text(_title(_CONTROL, screen, "ln_bayes_inverted"), 1.55 * width, _HEAD - 6, "title"),
        Text(key, width, height - 24, "caption"),
        Text(control.caption, width, height - 9, "caption"),
    ]
    for text in texts:
        _write(image, text)
    with atomic_path(path := folder / "screen.png") as scratch:
        image.save(scratch, compress_level=1)
    return path
