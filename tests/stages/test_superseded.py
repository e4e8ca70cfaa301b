"""A command that redoes an earlier release's results loses none of them."""

import shutil
from pathlib import Path

import pytest

from pandora_survey import load_results
from pandora_survey.cli import main
from pandora_survey.config.target import Target
from pandora_survey.stages import superseded
from pandora_survey.stages.job import STAGES, Job
from tests.support.tiny_targets import write_target

FIXTURES = Path(__file__).parents[1] / "fixtures"


def results_in(folder):
    files = (path for path in folder.rglob("[!.]*.*") if path.is_file())
    return {p.relative_to(folder): p.read_bytes() for p in files if p.name != "status.json"}


def test_a_screen_keeps_the_verdict_that_it_withdraws_once(tmp_path, capsys):
    stored = FIXTURES / "results_v1/tiny"
    folder = shutil.copytree(stored, tmp_path / "out/tiny")
    for _ in range(2):
        assert main(["screen", str(write_target(tmp_path)), "--out", str(folder.parent)]) == 0
        assert "under superseded/" in " ".join(capsys.readouterr().err.split())
    (copy,) = (folder / "superseded").iterdir()
    assert results_in(copy) == results_in(stored)
    assert load_results(copy).summary == load_results(stored).summary
    assert not load_results(folder.parent).fitted


@pytest.mark.parametrize("settings", [{"last": "fetch"}, {"redo": STAGES}])
def test_every_job_keeps_them_and_no_copy_replaces_another(tmp_path, settings):
    job = Job(Target(name="any"), tmp_path, **settings)
    (tmp_path / "plots").mkdir()
    kept = []
    for name in ("lone", "pulled"):
        shutil.copytree(FIXTURES / "results_v2" / name, tmp_path, dirs_exist_ok=True)
        (tmp_path / "plots/screen.png").write_text(name)
        kept.append({p: b for p, b in results_in(tmp_path).items() if p.parts[0] != "superseded"})
        superseded.keep_superseded(job)
    assert [results_in(copy) for copy in sorted((tmp_path / "superseded").iterdir())] == kept


def test_a_full_disk_stops_the_job_before_it_changes_anything(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    folder = shutil.copytree(FIXTURES / "results_v1/tiny", tmp_path / "out/tiny")
    target, before = write_target(tmp_path), results_in(folder)
    monkeypatch.setattr(shutil, "copyfile", full)
    assert main(["screen", str(target), "--out", str(folder.parent)]) == 1
    assert results_in(folder) == before
