"""A target's folder that stands alone: its results, its settings, and data that had no file."""

import re
import shutil
from pathlib import Path

import yaml

from pandora_survey.config.target import Target
from pandora_survey.results.folder import TargetResults
from pandora_survey.results.hashing import digest
from pandora_survey.results.status import TARGET_FILE, FolderLock, Status, read_status, write_status
from pandora_survey.stages.job import Job
from pandora_survey.stages.outcome import record_success
from pandora_survey.stages.plots import draw_stored
from pandora_survey.stages.reuse import discard_plots, discard_summaries, sweep
from pandora_survey.stages.superseded import keep_superseded
from pandora_survey.storage import atomic_path

Inputs = dict[Path, bytes]  # by their path within the target's folder

_INPUT_FOLDER = re.compile(r"input-[0-9a-f]{12}")


def input_path(name: str, content: bytes) -> Path:
    """Other data get another path, so that writing them spoils no earlier result."""
    return Path(f"input-{digest(content.hex())[:12]}", name)


def with_own_inputs(target: Target, folder: Path) -> tuple[Target, Inputs]:
    """The data that an earlier search stored, and the target with their paths relative again."""
    entries, inputs = [], {}
    for entry in target.data:
        path = folder / entry.path
        if _INPUT_FOLDER.fullmatch(path.parent.name) and path.is_file():
            entry = entry.model_copy(update={"path": Path(*path.parts[-2:])})
            inputs[entry.path] = path.read_bytes()
        entries.append(entry)
    return target.model_copy(update={"data": tuple(entries)}), inputs


def write_files(folder: Path, files: dict[Path, bytes]) -> None:
    for name, content in files.items():
        with atomic_path(folder / name) as scratch:
            scratch.write_bytes(content)


def write_target_file(target: Target, folder: Path) -> None:
    """From which `pandora fit` goes on. Stored data that it does not name are removed."""
    keys = target.model_dump(mode="json", exclude_defaults=True)
    text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None)
    write_files(folder, {Path(TARGET_FILE): text.encode()})
    named = {entry.path.parent.name for entry in target.data}
    for path in folder.iterdir():
        if _INPUT_FOLDER.fullmatch(path.name) and path.name not in named:
            shutil.rmtree(path, ignore_errors=True)


def save(results: TargetResults, target: Target, inputs: Inputs, folder: Path) -> None:
    """As after a command with other settings, the folder's earlier summaries and plots go."""
    files, lock = {Path(name): own for name, own in results.files().items()}, FolderLock(folder)
    status = Status(target.name, "running", survey=read_status(folder).survey)
    lock.acquire(patience=-1)
    try:
        sweep(folder)
        keep_superseded(Job(target, folder))
        discard_summaries(folder)
        write_status(folder, status)
        discard_plots(folder, "detrend")
        write_files(folder, inputs | files)
        write_target_file(target, folder)
        draw_stored(Job(target, folder), results.stage)
        record_success(folder, status)
    finally:
        lock.release()
