"""The static pages: an index, and for each target a folder with its page and its plots."""

import hashlib
import json
import os
import re
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from pandora_survey.occurrence import Member, Occurrence
from pandora_survey.report import findings, moons, screen_findings, sensitivity, stated_moon, text
from pandora_survey.report import occurrence as rates
from pandora_survey.report.charts.survey import occurrence_chart, ranking_chart
from pandora_survey.report.charts.target import charts_of
from pandora_survey.report.findings import Summary
from pandora_survey.report.latex import latex_table
from pandora_survey.report.ranking import OUTCOME_WORDS, OUTCOMES, Row, tally
from pandora_survey.results.folder import PLOTS
from pandora_survey.results.status import Status
from pandora_survey.storage import atomic_path
from pandora_survey.version import __version__

INDEX, PAGES = "index.html", "targets"
ROWS_AT_FIRST = 200  # a browser takes seconds to lay out thousands
_STAMP = re.compile(rb"<!-- made from (\w+) -->")


class Page(NamedTuple):
    row: Row
    status: Status
    summary: Summary | None  # a fit's or a screen's: `row.stage` says which
    injections: Summary | None
    injections_problem: str | None
    stated: Summary | None  # the trials of a stated moon
    member: Member  # of the sample from which moons' occurrence is found


def _percent(fraction: float | None) -> str:
    return text.UNKNOWN if fraction is None else f"{100 * fraction:.3g} %"


def _interval(value: text.Rounded) -> str:
    """Only digits and signs go in, so there is nothing to escape."""
    shown = value.value
    if value.above:
        shown += f' <span class="errors">+{value.above}<br>&minus;{value.below}</span>'
    if value.power:
        shown = f"{f'({shown})' if value.above else shown} &times; 10<sup>{value.power}</sup>"
    return f'<span class="value">{shown}</span>'


def _with_code(sentence: str) -> str:
    """Escaped, with what stands between backticks as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(sentence))


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(findings=findings, version=__version__, latex_table=latex_table)
    environment.globals.update(screen_findings=screen_findings, OUTCOME_WORDS=OUTCOME_WORDS)
    environment.globals.update(sensitivity=sensitivity, rates=rates, stated_moon=stated_moon)
    environment.globals.update(moons=moons)
    environment.filters.update(
        rate=rates.percent,
        effect=screen_findings.effect_in_words,
        in_column=text.in_column,
        significant=text.significant,
        picked=lambda values, keys: [values[key] for key in keys],
        tied=text.tied,
        code=_with_code,
        counted=text.counted,
        line=text.one_line,
        number=lambda *arguments: text.with_minus(text.number(*arguments)),
        rounded=text.rounded,
        with_error=lambda value, error: text.with_minus(text.with_error(value, error)),
        percent=_percent,
        interval=_interval,
        indented=lambda content: json.dumps(content, indent=2, ensure_ascii=False),
        url=lambda name: quote(os.fsencode(name), safe=""),
    )
    return environment


@cache
def _design() -> bytes:
    """Changes with anything here that could change a page."""
    here = Path(__file__).parent
    sources = sorted([*here.glob("*.py"), *here.glob("charts/*.py"), *here.glob("templates/*")])
    return hashlib.sha256(__version__.encode() + b"".join(map(Path.read_bytes, sources))).digest()


def _encoded(content: str) -> bytes:
    return content.encode(errors="backslashreplace")  # a file's name need not be valid Unicode


def _plots(page: Page, folder: Path) -> list[str]:
    """Until a target is done, plots of a fit may be those of an earlier one."""
    return sorted(
        p.name for p in (folder / PLOTS).glob("[!.]*.png" if page.summary else "detrend*.png")
    )


def stamp_of(page_folder: Path) -> str | None:
    """What the page there was made from."""
    try:
        with (page_folder / INDEX).open("rb") as file:
            file.seek(-100, os.SEEK_END)
            found = _STAMP.search(file.read())
    except OSError:
        return None
    return found[1].decode() if found else None


def stamp_for(inputs: str) -> str:
    return hashlib.sha256(_design() + inputs.encode()).hexdigest()


def render(page: Page, folder: Path, stamp: str) -> str:
    plots, template = _plots(page, folder), _templates().get_template("target.html")
    charts = page.summary and charts_of(folder, page.summary, plots)
    content = template.render(page._asdict(), plots=plots, charts=charts)
    return f"{content}\n<!-- made from {stamp} -->\n"


def write_page(page: Page, content: str, folder: Path, pages: Path) -> None:
    """The plots come along, so that the report can be moved. Hard links make that free."""
    own = pages / folder.name
    own.mkdir(parents=True, exist_ok=True)
    for old in own.glob("*.png"):
        old.unlink(missing_ok=True)
    for name in _plots(page, folder):
        try:
            os.link(folder / PLOTS / name, own / name)
        except OSError:
            with suppress(FileNotFoundError, shutil.SameFileError):  # being drawn again
                shutil.copyfile(folder / PLOTS / name, own / name)
    # Waiting for the disk, as `atomic_path` does, would take longer than all the rest. The stamp
    # comes last, so a page that a power cut leaves short is written again.
    scratch = own / f".partial-{os.getpid()}"
    scratch.write_bytes(_encoded(content))
    scratch.replace(own / INDEX)


def write_template(name: str, path: Path, **content: Any) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(_encoded(_templates().get_template(name).render(**content)))


def reasons_left_out(occurrence: Occurrence) -> dict[str, str]:
    """By folder."""
    return {one.folder: why for why, members in occurrence.left_out.items() for one in members}


def write_index(rows: list[Row], occurrence: Occurrence, title: str, report: Path) -> None:
    template = _templates().get_template(INDEX)
    content = template.render(
        title=title,
        rows=rows,
        occurrence=occurrence,
        tally=tally(rows),
        outcomes=OUTCOMES,
        ranking_chart=ranking_chart(rows),
        occurrence_chart=occurrence_chart(occurrence),
        left_out=reasons_left_out(occurrence),
        at_first=ROWS_AT_FIRST,
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )
    with atomic_path(report / INDEX) as scratch:
        scratch.write_bytes(_encoded(content))
