"""Imports take longer than a screen, so a command leaves out those that it does not use."""

import subprocess
import sys

from tests.support.tiny_targets import write_target

LIST_MODULES = """
import sys
from pandora_survey.cli import main
assert main(sys.argv[1:]) == 0
print(*sys.modules)
"""


def test_a_screen_imports_no_sampler_and_a_stored_one_nothing_heavy(tmp_path):
    write_target(tmp_path, "tiny")
    command = [sys.executable, "-c", LIST_MODULES, "screen", tmp_path / "tiny.yaml"]
    fresh, stored = (
        set(subprocess.check_output([*command, "--out", tmp_path / "out"], text=True).split())
        for _ in range(2)
    )
    assert "numba" in fresh
    assert not fresh & {"ultranest", "pandora_survey.fit.posterior", "lightkurve", "dask", "pandas"}
    assert not stored & {"numba", "scipy", "astropy", "matplotlib"}
