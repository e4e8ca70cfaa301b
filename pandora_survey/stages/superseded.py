"""Results that an earlier version of a method made. They are copied aside before any is redone."""

import filecmp
import re
import shutil
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from pandora_survey.results import container
from pandora_survey.results.folder import (
    DETRENDED,
    FITS,
    LIGHT_CURVE,
    PLOTS,
    RESULT,
    SCREEN,
    STAGE_FILES,
)
from pandora_survey.results.provenance import Provenance
from pandora_survey.results.status import Status
from pandora_survey.stages.job import STAGES, Job, Stage
from pandora_survey.stages.outcome import record_success
from pandora_survey.stages.reuse import usable
from pandora_survey.stages.versions import is_superseded

SUPERSEDED = "superseded"  # holds a target's folder for each copy, named after its release

_RESULTS: dict[Stage, tuple[str, tuple[str, ...]]] = {
    "fetch": ("light curves", (LIGHT_CURVE,)),
    "detrend": ("detrended data", (DETRENDED,)),
    "screen": ("screens", (SCREEN,)),
    "fit": ("fits", tuple(FITS.values())),
    "compare": ("verdicts", (RESULT,)),
}


def _superseded_files(folder: Path) -> dict[str, Provenance]:
    return {
        name: stored[1]
        for stage, (_, names) in _RESULTS.items()
        for name in names
        if (stored := usable(container.read, folder / name))
        and is_superseded(stage, stored[1].inputs_hash)
    }


def _has_copy(folder: Path, names: list[str]) -> bool:
    copies = (folder / SUPERSEDED).glob("[!.]*")
    return any(filecmp.cmpfiles(folder, copy, names, shallow=False)[0] == names for copy in copies)


def _copy_aside(job: Job, release: str) -> None:
    """Whole or not at all. The summaries go too, since they rest on every other file."""
    (home := job.folder / SUPERSEDED).mkdir(exist_ok=True)
    stem = re.sub(r"[^\w.]|^\.", "_", release)
    places = (home / (stem if number == 1 else f"{stem}-{number}") for number in count(1))
    with TemporaryDirectory(prefix=".partial-", dir=home) as scratch:
        (copy := Path(scratch, stem)).mkdir()
        for name in (name for names in STAGE_FILES.values() for name in names):
            if (job.folder / name).exists():
                shutil.copyfile(job.folder / name, copy / name)
        if (job.folder / PLOTS).is_dir():
            shutil.copytree(job.folder / PLOTS, copy / PLOTS)
        record_success(copy, Status(job.target.name, "pending"))
        copy.rename(next(place for place in places if not place.exists()))


def keep_superseded(job: Job) -> tuple[str, ...]:
    """Call before the job changes anything. Returns what the user is to be told."""
    files = _superseded_files(job.folder)
    if files and not _has_copy(job.folder, list(files)):
        _copy_aside(job, [*files.values()][-1].packages["pandora-survey"])
    last = "fit" if job.last == "screen" else job.last  # a screen withdraws outdated fits' verdict
    reached = (
        _RESULTS[stage] for stage in STAGES[: STAGES.index(last) + 1] if stage not in job.redo
    )
    old = [label for label, names in reached if files.keys() & names]
    if not old:
        return ()
    listed = " and ".join(filter(None, (", ".join(old[:-1]), old[-1])))
    return (
        f"The stored {listed} come from a method that has since changed, and are not reused. "
        f"The earlier results are kept in the target's folder, under {SUPERSEDED}/.",
    )
