"""From a folder of results, finished or not, to its report."""

import shutil
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from jinja2 import UndefinedError

from pandora_survey.errors import InputError
from pandora_survey.occurrence import Member, Occurrence, member_of, occurrence_of
from pandora_survey.occurrence.members import NO_ORBIT
from pandora_survey.report import html
from pandora_survey.report.findings import Summary
from pandora_survey.report.occurrence import write_occurrence
from pandora_survey.report.ranking import OUTCOMES, Row, ranked, with_results
from pandora_survey.report.ranking_files import write_csv, write_fits
from pandora_survey.results.folder import (
    DETRENDED,
    NO_STABLE_ORBIT,
    PLOTS,
    SCREEN,
    SCREEN_SUMMARY,
    SUMMARY,
    current_summary,
    read_screen_summary,
)
from pandora_survey.results.hashing import digest
from pandora_survey.results.injections import INJECTIONS, STATED_MOON
from pandora_survey.results.json_file import read_json
from pandora_survey.results.provenance import UnusableResult, damaged
from pandora_survey.results.status import (
    STATUS_FILE,
    FolderLock,
    Status,
    read_status,
    target_folders,
)

REPORT = "report"
_INJECTION_KEYS = ("confidence", "false_positives", "recovery", "failed", "data_hash")
_SHOWN = SUMMARY, SCREEN_SUMMARY, SCREEN, DETRENDED, INJECTIONS, STATED_MOON, PLOTS
_DAMAGE = OSError, LookupError, TypeError, ValueError, AttributeError, UndefinedError
_PATIENCE = 600  # seconds to wait for another command's report


def _version(path: Path) -> tuple[int, ...] | None:
    """Results appear by rename, so a new one is a new file."""
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns


def _injections(folder: Path, data_hash: str | None) -> tuple[Summary | None, str | None]:
    """The target's injection results, or why those that it has cannot be shown."""
    if not (folder / INJECTIONS).exists():
        return None, None
    try:
        found = read_json(folder / INJECTIONS, _INJECTION_KEYS)
    except (InputError, OSError):
        return None, f"{INJECTIONS} cannot be read; run `pandora inject` on the target again."
    if data_hash not in (None, found["data_hash"]):
        return None, "The data have changed since `pandora inject` was run; run it again."
    return found, None


def _stated(folder: Path, summary: Summary | None) -> Summary | None:
    """The trials of a stated moon, if they are of these data."""
    if summary and (folder / STATED_MOON).exists():
        with suppress(InputError, OSError):
            found = read_json(folder / STATED_MOON, ("with_moon", "without_moon", "data_hash"))
            return found if found["data_hash"] == summary["data_hash"] else None
    return None


def _screen(folder: Path, summary: Summary) -> Summary | None:
    """A summary has its screen's figures, unless 0.1.0 wrote it."""
    if "radius_ranges" in summary:
        return summary
    with suppress(InputError, OSError):
        screen = read_screen_summary(folder / SCREEN_SUMMARY)
        return screen if screen["data_hash"] == summary["data_hash"] else None
    return None


def _read(folder: Path, status: Status) -> html.Page:
    row = Row(target=status.target, state=status.state, folder=folder.name, error=status.error)
    summary = current_summary(folder, status)
    injections, problem = _injections(folder, summary["data_hash"] if summary else None)
    if summary:
        rate = injections["false_positives"]["rate"] if injections else None
        row = replace(with_results(row, summary), false_positive_rate=rate)
    member = member_of(row.target, row.folder, summary, summary and _screen(folder, summary))
    if status.state == NO_STABLE_ORBIT:
        member = member._replace(left_out=NO_ORBIT)
    return html.Page(row, status, summary, injections, problem, _stated(folder, summary), member)


def _summary_path(folder: Path, status: Status) -> Path:
    return folder / (SCREEN_SUMMARY if status.state == "screened" else SUMMARY)


def _unreadable(folder: Path, status: Status, error: Exception) -> Status:
    path = _summary_path(folder, status)
    if isinstance(error, UnusableResult) and not path.exists():
        return replace(status, state="running")  # a new fit has begun since the status was read
    cause = error if isinstance(error, InputError | OSError) else damaged(path)
    return replace(status, state="failed", error=str(cause))


class _Entry(NamedTuple):
    """What is kept of each target while the others are read: a summary is too large."""

    folder: Path
    inputs: str  # changes with anything that its page shows
    status: Status
    row: Row
    member: Member


def _entry(folder: Path, inputs: str, status: Status) -> _Entry:
    page = _read(folder, status)
    if page.row.outcome not in OUTCOMES:
        raise damaged(_summary_path(folder, status) if page.summary else folder / STATUS_FILE)
    return _Entry(folder, inputs, status, page.row, page.member)


def _read_entry(folder: Path) -> _Entry:
    """Whatever is wrong with one target's files is listed, and does not stop the report."""
    # Taken before anything is read, so that a change meanwhile leaves the page out of date.
    inputs = digest([_version(folder / name) for name in _SHOWN])
    status = Status(folder.name, "pending")
    try:
        status = read_status(folder)
        return _entry(folder, inputs, status)
    except _DAMAGE as error:
        return _entry(folder, inputs, _unreadable(folder, status, error))


def _with_page(entry: _Entry, left_out: str | None, pages: Path) -> _Entry:
    """Write its page, unless that is up to date. Some damage shows only now."""
    folder = entry.folder

    def prepare(entry: _Entry, left_out: str | None) -> tuple[html.Page, str] | None:
        stamp = html.stamp_for(digest(entry.inputs, entry.status, left_out))
        if html.stamp_of(pages / folder.name) == stamp:
            return None
        page = _read(folder, entry.status)._replace(member=entry.member._replace(left_out=left_out))
        return page, html.render(page, folder, stamp)

    try:
        prepared = prepare(entry, left_out)
    except _DAMAGE as error:
        entry = _entry(folder, entry.inputs, _unreadable(folder, entry.status, error))
        prepared = prepare(entry, entry.member.left_out)
    if prepared:
        html.write_page(*prepared, folder, pages)
    return entry


def _ranking_and_rates(entries: list[_Entry]) -> tuple[list[Row], Occurrence]:
    return ranked([entry.row for entry in entries]), occurrence_of([e.member for e in entries])


def read_survey(results: Path) -> tuple[list[Row], Occurrence]:
    """The ranking and the occurrence rates as the report has them. Nothing is written."""
    return _ranking_and_rates([_read_entry(folder) for folder in target_folders(results)])


def write_report(results: Path) -> list[Row]:
    """Bring `results`/report up to date, and return every target in the order of the ranking."""
    if not target_folders(results):
        raise InputError(f"{results} holds no results; give the folder that --out named")
    # A page's folder is named after its target's, which "." is not.
    results = results.resolve()
    report, pages = results / REPORT, results / REPORT / html.PAGES
    lock = FolderLock(report)
    lock.acquire(_PATIENCE)  # shards end together, and the last to write should have seen the most
    try:
        # Whether a target counts toward the occurrence rate depends on the others.
        read = [_read_entry(folder) for folder in target_folders(results)]
        rows, occurrence = _ranking_and_rates(read)
        left_out = html.reasons_left_out(occurrence)
        entries = [_with_page(entry, left_out.get(entry.folder.name), pages) for entry in read]
        if entries != read:
            rows, occurrence = _ranking_and_rates(entries)
        surveys = Counter(entry.status.survey for entry in entries if entry.status.survey)
        write_csv(rows, report / "ranking.csv")
        write_fits(rows, report / "ranking.fits")
        write_occurrence(occurrence, report)
        title = surveys.most_common(1)[0][0] if surveys else results.name
        html.write_index(rows, occurrence, title, report)
        listed = {row.folder for row in rows}
        for departed in [path for path in pages.iterdir() if path.name not in listed]:
            if html.stamp_of(departed):
                shutil.rmtree(departed, ignore_errors=True)
    finally:
        lock.release()
    return rows
