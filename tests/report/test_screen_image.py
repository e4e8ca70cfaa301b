import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageColor

from pandora_survey.report.map_cells import shade
from pandora_survey.report.plots.screen_image import plot_screen
from tests.support.reports import AWKWARD, make_screen_summary

RING = "#d62728"


def places(path, colour):
    """The (x, y) of that colour's pixels in the moon's map, which is the left half."""
    with Image.open(path) as image:
        pixels = np.asarray(image)[:, : image.width // 2]
    return np.argwhere((pixels == ImageColor.getrgb(colour)).all(axis=2))[:, ::-1]


def test_cells_and_the_true_moon_lie_where_they_belong(tmp_path):
    screen = make_screen_summary("\u661f" + AWKWARD * 9)
    hill_radii = (0.05 * 0.15) ** 0.5  # the middle of the cell that has -3
    truth = {"per_bary": 100.0, "per_moon": 100 * (hill_radii**3 / 3) ** 0.5, "r_moon": 0.015}
    path = plot_screen(screen, truth, tmp_path)
    small, large, wide = (places(path, shade(v, -1.0)).mean(axis=0) for v in (0.5, -3.0, -8.0))
    assert large[1] < small[1] - 50
    assert wide[0] > large[0] + 50
    assert places(path, RING).mean(axis=0) == pytest.approx(large, abs=2)


@pytest.mark.parametrize("truth", [{}, {"per_bary": 100.0, "per_moon": 2.0, "r_moon": 0.0201}])
def test_only_a_moon_on_the_map_gets_a_ring(tmp_path, truth):
    assert not len(places(plot_screen(make_screen_summary(), truth, tmp_path), RING))


def test_an_earlier_releases_screen_is_drawn(tmp_path):
    stored = Path(__file__).parents[1] / "fixtures/results_v2/lone/screen.json"
    screen = json.loads(stored.read_bytes())
    colour = shade(screen["map"]["ln_bayes"][-1][-1], screen["ln_bayes"])
    assert len(places(plot_screen(screen, {}, tmp_path), colour)) > 100
