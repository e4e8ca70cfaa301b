"""From a folder of results, finished or not, to its report."""

import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path

from jinja2 import UndefinedError

from pandora_survey.errors import InputError
from pandora_survey.report import html
from pandora_survey.report.findings import Summary
from pandora_survey.report.ranking import OUTCOMES, Row, finished_row, ranked
from pandora_survey.report.ranking_files import write_csv, write_fits
from pandora_survey.results.folder import PLOTS, SUMMARY, read_summary
from pandora_survey.results.hashing import digest
from pandora_survey.results.json_file import read_json
from pandora_survey.results.provenance import damaged
from pandora_survey.results.status import FolderLock, Status, read_status, target_folders

REPORT, INJECTIONS = "report", "injections.json"
_PATIENCE = 600  # seconds to wait for another command's report


def _version(path: Path) -> tuple[int, ...] | None:
    """Results appear by rename, so a new one is a new file."""
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns


def _injections(folder: Path) -> tuple[Summary | None, str | None]:
    """The target's injection results, or why those that it has cannot be shown."""
    path = folder / INJECTIONS
    try:
        return read_json(path, ("false_positives", "recovery")) if path.exists() else None, None
    except (InputError, OSError):
        return None, f"{INJECTIONS} cannot be read; run `pandora inject` on the target again."


def _read(folder: Path, status: Status) -> html.Page:
    injections, problem = _injections(folder)
    if status.state != "done":
        row = Row(target=status.target, state=status.state, folder=folder.name, error=status.error)
        return html.Page(row, status, None, injections, problem)
    summary = read_summary(folder / SUMMARY)
    if injections and injections.get("data_hash") not in (None, summary["data_hash"]):
        injections, problem = None, "The data have changed since `pandora inject`; run it again."
    rate = injections["false_positives"]["rate"] if injections else None
    return html.Page(finished_row(folder.name, summary, rate), status, summary, injections, problem)


def _report_target(folder: Path, pages: Path) -> html.Page:
    """Whatever is wrong with one target's files is listed, and does not stop the report."""
    # Taken before anything is read, so that a change meanwhile leaves the page out of date.
    versions = [_version(folder / name) for name in (SUMMARY, INJECTIONS, PLOTS)]
    status = Status(folder.name, "pending")
    try:
        status = read_status(folder)
        page = _read(folder, status)
        if page.row.outcome not in OUTCOMES:
            raise damaged(folder / SUMMARY)
        stamp = digest(versions, status)
        text = html.render_if_changed(page, folder, pages, stamp)
    except (OSError, LookupError, TypeError, ValueError, AttributeError, UndefinedError) as error:
        if not (folder / SUMMARY).exists() and status.state == "done":  # being fitted again
            status = replace(status, state="running")
        else:
            plain = isinstance(error, InputError | OSError)
            cause = error if plain else damaged(folder / SUMMARY)
            status = replace(status, state="failed", error=str(cause))
        row = Row(target=status.target, state=status.state, folder=folder.name, error=status.error)
        page = html.Page(row, status, None, None, None)
        text = html.render_if_changed(page, folder, pages, digest(versions, status))
    if text:
        html.write_page(text, page, folder, pages)
    return page


def build_report(results: Path) -> list[Row]:
    if not target_folders(results):
        raise InputError(f"{results} holds no results; give the folder that --out named")
    # A page's folder is named after its target's, which "." is not.
    results = results.resolve()
    report, pages = results / REPORT, results / REPORT / html.PAGES
    lock = FolderLock(report)
    lock.acquire(_PATIENCE)  # shards end together, and the last to write should have seen the most
    try:
        rows, surveys = [], Counter[str]()
        for folder in target_folders(results):
            page = _report_target(folder, pages)
            rows.append(page.row)
            surveys[page.status.survey or results.name] += 1
        rows = ranked(rows)
        write_csv(rows, report / "ranking.csv")
        write_fits(rows, report / "ranking.fits")
        html.write_index(rows, surveys.most_common(1)[0][0], report)
        listed = {row.folder for row in rows}
        for departed in [path for path in pages.iterdir() if path.name not in listed]:
            if html.stamp_of(departed):
                shutil.rmtree(departed, ignore_errors=True)
    finally:
        lock.release()
    return rows
