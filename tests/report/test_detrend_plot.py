from dataclasses import replace

import numpy as np
from PIL import Image

from pandora_survey.report.plots.detrending import plot_detrending
from tests.support.detrending import CADENCE, PLANET, observe, run, transits_of

TIME = np.arange(0, 260, CADENCE)


def test_pages_show_the_trend_and_take_any_name(tmp_path):
    time = TIME[(np.abs(TIME - 30) > 5) | (np.abs(TIME - 30) < 0.17)]
    sibling = replace(PLANET, name="_c $\\frac$", t0=10.6, depth=1e-6)
    curve = observe(time, 1 - transits_of(PLANET, time))
    detrended = run(curve, replace(PLANET, name="$\\b_{$"), [sibling])
    assert detrended.dropped
    paths = plot_detrending(detrended, tmp_path)
    assert paths == sorted(tmp_path.iterdir())
    assert [path.name for path in paths] == ["detrend_001.png", "detrend_002.png"]
    with Image.open(paths[0]) as page:
        red = (np.asarray(page.convert("RGB")) == (0xD6, 0x27, 0x28)).all(axis=2)
    assert red.sum() > 1000
