import shutil
from pathlib import Path

import numpy as np
import pytest

from pandora_survey.results import container, layout
from pandora_survey.results.folder import TargetResults
from pandora_survey.results.provenance import UnusableResult
from pandora_survey.results.status import FolderLock, Status, read_status, write_status

STORED = Path(__file__).parents[1] / "fixtures" / "results_v1" / "tiny"


def test_results_of_format_version_1_still_open():
    results = TargetResults(STORED)
    summary, fits = results.summary, results.fits
    assert (summary["format_version"], results.status.state) == (1, "done")
    assert (results.target.name, len(results.light_curve.time)) == ("tiny", 80)
    assert results.detrended.system.planet.period == 200
    assert results.assessment.verdict == summary["verdict"] == "no_moon"
    assert fits["moon"].ln_z - fits["planet"].ln_z == pytest.approx(summary["ln_bayes"])
    assert np.median(fits["planet"].samples["r_planet"]) == pytest.approx(0.1, rel=0.01)


def test_a_fit_to_other_data_is_refused(tmp_path, make_fit, provenance):
    folder = shutil.copytree(STORED, tmp_path / "tiny")
    container.write(folder / "fit_moon.h5", layout.pack_fit(make_fit("moon")), provenance)
    with pytest.raises(UnusableResult, match="fitted to other data"):
        TargetResults(folder).fits  # noqa: B018


def test_running_needs_a_live_command_and_done_a_summary(tmp_path):
    write_status(tmp_path, Status("a", "running"))
    lock = FolderLock(tmp_path)
    lock.acquire()
    assert read_status(tmp_path).state == "running"
    lock.release()
    assert read_status(tmp_path).state == "interrupted"
    write_status(tmp_path, Status("a", "done"))
    assert read_status(tmp_path).state == "pending"
