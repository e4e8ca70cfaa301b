"""A survey of real planets without a confirmed moon, with default settings."""

import json
import shutil
from pathlib import Path

import pytest

from pandora_survey import load_results
from tests.support.commands import fit, kept, pandora

pytestmark = pytest.mark.validation
# From the KOI table's and ExoFOP's radii.
RADIUS_RATIOS = {
    "Kepler-11 g": 0.0298,
    "Kepler-20 d": 0.0257,
    "Kepler-89 e": 0.0418,
    "Kepler-90 h": 0.0832,
    "Kepler-1625 b": 0.0597,
    "WASP-4 b": 0.152,
}


def radius_ratio(summary):
    return summary["models"]["planet"]["parameters"]["r_planet"]["median"]


def test_no_real_planet_is_a_candidate(reference, tmp_path):
    folder = kept(tmp_path, "real")
    if not (folder / "data").exists():
        (folder / "data").symlink_to(reference / "data")
    shutil.copy(Path(__file__).with_name("real_planets.yaml"), folder)
    flags = "--offline", "--out", folder / "results"
    done = pandora("survey", folder / "real_planets.yaml", *flags, timeout=None)
    print(done.stdout)
    assert done.returncode == 1
    statuses = [json.loads(path.read_text()) for path in folder.glob("results/*/status.json")]
    # Three quarters of its one transit in these data lie in a gap.
    assert [status["target"] for status in statuses if status["error"]] == ["Kepler-90 f"]
    for name in (status["target"] for status in statuses if not status["error"]):
        summary = load_results(folder / "results", name).summary
        assert summary["verdict"] != "candidate", name
        if name in RADIUS_RATIOS:
            assert radius_ratio(summary) == pytest.approx(RADIUS_RATIOS[name], rel=0.1), name


def test_a_hot_jupiter_with_hardly_room_for_a_moon(reference, tmp_path):
    data, out = reference / "data", kept(tmp_path, "wasp-4")
    catalog = data / "catalogs/exofop_tois.csv"
    summary = fit(
        data / "fits/tess_wasp4", "--name", "WASP-4 b", "--catalog", catalog, "--out", out
    )
    print(f"\nWASP-4 b: ln B {summary['ln_bayes']:.1f}, r_planet {radius_ratio(summary):.4f}")
    assert summary["verdict"] != "candidate"
    assert radius_ratio(summary) == pytest.approx(RADIUS_RATIOS["WASP-4 b"], rel=0.1)
