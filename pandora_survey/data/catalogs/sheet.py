"""A catalogue file as rows of text, however it was saved."""

import logging
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path, PurePath
from typing import NamedTuple

from pandora_survey.config.text import check_file
from pandora_survey.data.catalogs.layouts import KOI, LAYOUTS, Layout, layout_of
from pandora_survey.data.catalogs.plain import error_columns, plain_layout, with_units
from pandora_survey.data.sky import Position, position_of
from pandora_survey.data.tables import Row, Table, read_tables, sources_in
from pandora_survey.data.tables.cells import decimal_mark, measurement
from pandora_survey.data.tables.names import key
from pandora_survey.errors import InputError

_SIZE_LIMIT = 500_000_000  # the whole `ps` table with every column is about a third of this
_DAYS = re.compile(r"[(\[]?(d|days?)[)\]]?", re.I)
_BLANKS = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "\u2014", "\\n"})
_ANGLE_SUFFIX = r"j?2000|icrs|obj|str|(?P<suffix>deg(ree)?s?|rad(ians?)?|hours?|hrs?|[hd]ms)"

_log = logging.getLogger(__name__)


class _Angle(NamedTuple):
    heading: str
    label: str  # the words that may name its unit


@dataclass(frozen=True)
class Sheet:
    path: Path
    layout: Layout
    columns: dict[str, int]
    width: int
    rows: list[Row]
    decimal_mark: str | None
    sky_columns: list[tuple[_Angle, _Angle]]
    # Of a table of one's own: quantity -> error column -> factor to the value's unit.
    errors: dict[str, dict[str, float]] = field(default_factory=dict)

    def text(self, row: Row, column: str) -> str:
        """A cell without its padding; '' if it or its column is missing."""
        index = self.columns.get(column)
        if index is None or index >= len(row.cells):
            return ""
        cell = unicodedata.normalize("NFKC", row.cells[index]).replace("\0", "").strip()
        return "" if cell.lower() in _BLANKS else cell

    def number(self, row: Row, column: str) -> float | None:
        return self._measurement(row, column)[0]

    def error(self, row: Row, quantity: str) -> float | None:
        """In the value's unit: the largest that its own cell or its error columns give."""
        errors = [self._measurement(row, self.layout.quantities[quantity])[1]]
        columns = dict.fromkeys(self.layout.error_columns(quantity), 1.0)
        for column, factor in (columns | self.errors.get(quantity, {})).items():
            errors.append(abs(self.number(row, column) or 0.0) * factor)
        return max(filter(None, errors), default=None)

    def position(self, row: Row) -> Position | None:
        """From the first pair of columns that can be read."""
        unread = None
        for ra, dec in self.sky_columns:
            cells = self.text(row, ra.heading), self.text(row, dec.heading)
            if position := position_of(*cells, labels=(ra.label, dec.label)):
                return position
            if all(cells) and re.search("[1-9]", "".join(cells)):
                unread = unread or cells
        if unread:
            _log.warning(
                "%s, %s: '%.40s' and '%.40s' are no position on the sky, so none is used; give "
                "ra and dec in degrees",
                *(self.path, row.place, *unread),
            )
        return None

    def _measurement(self, row: Row, column: str) -> tuple[float | None, float | None]:
        """The cell's value, and the error written with it."""
        written = self.text(row, column)
        if not written:
            return None, None
        if any(cell.strip() for cell in row.cells[self.width :]):
            raise InputError(
                f"{self.path}, {row.place}: more cells than the header has columns; "
                "put quotes round any cell that contains the delimiter"
            )
        # The table's habit decides only where a cell, such as 1,234, can be read both ways.
        for mark in ",." if self.decimal_mark == "," else ".,":
            if (found := measurement(written, mark)) is not None:
                return found if math.isfinite(found[0]) else (None, None)
        raise InputError(
            f"{self.path}, {row.place}: '{written}' in column {column} is not a number; "
            "correct the cell or leave it empty"
        )


def check_size(path: Path) -> None:
    check_file(path, _SIZE_LIMIT, "keep only the rows or columns that you need")


def _headings(names: Iterable[str]) -> list[str]:
    """An archive's names are also known with spaces for their underscores."""
    spaced = [" ".join(unicodedata.normalize("NFKC", name).lower().split()) for name in names]
    joined = [heading.replace(" ", "_") for heading in spaced]
    return joined if not layout_of(spaced) and layout_of(joined) else spaced


def _layout(names: Iterable[str]) -> Layout | None:
    headings = _headings(names)
    return layout_of(headings) or plain_layout(headings)


def _may_be_catalog(member: PurePath) -> bool:
    return not member.name.lower().startswith((".", "readme", "manifest"))


def _sky_columns(units: dict[str, str]) -> list[tuple[_Angle, _Angle]]:
    """Each right ascension with each declination."""

    def named(stem: str) -> list[_Angle]:
        return [
            _Angle(heading, f"{unit} {heading} {found['suffix'] or ''}")
            for heading, unit in units.items()
            if (found := re.fullmatch(f"({stem})({_ANGLE_SUFFIX})*", key(heading)))
        ]

    return list(product(named("ra|rightascension"), named("decl?|de|declination")))


def _with_other_koi_epoch(sheet: Sheet) -> Sheet:
    """A download of the KOI table may have `koi_time0`, a full BJD, and no `koi_time0bk`."""
    epoch = KOI.quantities["t0"]
    if epoch in sheet.columns or "koi_time0" not in sheet.columns:
        return sheet
    layout = replace(KOI, quantities=KOI.quantities | {"t0": "koi_time0"}, time_system="bjd")
    return replace(sheet, layout=layout)


def _sheet(table: Table, layout: Layout) -> Sheet:
    headings = _headings(table.names)
    columns = {name: index for index, name in enumerate(headings)}
    wanted = [layout.planet, *layout.quantities.values()]
    if repeated := [name for name in wanted if headings.count(name) > 1]:
        raise InputError(f"{table.path}: two columns are named {repeated[0]}; remove one")
    rows, units = table.rows(), dict(zip(headings, table.units, strict=True))
    period = columns.get(layout.quantities.get("period", ""), len(headings))
    if rows and _DAYS.fullmatch("".join(rows[0].cells[period : period + 1]).strip()):
        units |= dict(zip(headings, rows.pop(0).cells, strict=False))  # a row of units
    measured = [columns[name] for name in layout.quantities.values() if name in columns]
    cells = (row.cells[i].strip() for row in rows[:200] for i in measured if i < len(row.cells))
    mark = decimal_mark(
        part for cell in cells for part in re.split(r"[\s(+\N{PLUS-MINUS SIGN}]", cell)
    )
    sheet = Sheet(table.path, layout, columns, len(headings), rows, mark, _sky_columns(units))
    if layout in LAYOUTS:
        # Their units are the archives' own. Those in a file can be wrong: astroquery has
        # labelled durations in hours as days.
        return _with_other_koi_epoch(sheet) if layout == KOI else sheet

    def values(column: str) -> list[float | None]:
        return [sheet.number(row, column) for row in rows]

    if epoch := layout.quantities.get("t0"):
        units[epoch] += " " + table.descriptions.get(table.names[columns[epoch]], "")
    layout = with_units(table.path, layout, units, values)
    return replace(sheet, layout=layout, errors=error_columns(layout, units))


def read_sheet(path: Path) -> Sheet:
    """The first table in the file that has the columns of a catalogue."""
    check_size(path)
    for source in sources_in(path, _may_be_catalog) if path.stat().st_size else ():
        for table in read_tables(source, lambda names: _layout(names) is not None):
            if layout := _layout(table.names):
                return _sheet(table, layout)
    kinds = (f"{kind.planet} and {kind.quantities['period']} ({kind.title})" for kind in LAYOUTS)
    expected = "; ".join(dict.fromkeys(kinds))
    raise InputError(
        f"{path}: not a catalogue of planets; give a table with the columns name, period, epoch "
        f"and duration, or with one of: {expected}"
    )
