"""A catalogue as planets grouped by star, and found by any of their names."""

import difflib
import functools
import html
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pandora_survey.data.archive.names import host_name, identifiers_in, name_key, split_key
from pandora_survey.data.catalogs.sheet import Sheet, check_size, read_sheet
from pandora_survey.data.catalogs.time_scales import as_bjd_tdb, treatment_of
from pandora_survey.data.sky import Position
from pandora_survey.data.tables import Row
from pandora_survey.data.time_systems import offset_of
from pandora_survey.errors import InputError

_FALSE = ("FP", "FA", "EB", "IS", "V", "FALSE POSITIVE", "REFUTED", "NOT TRANSIT-LIKE")
_BJD_AT_LEAST = 2_400_000
_TABULATED_KOI = re.compile(r"[Kk]0*(\d+)[.,](\d\d)")
EPHEMERIS = ("period", "t0")
# ExoFOP names known planets only in its comments, as in "pi Men c" or "KOI-13 b / Kepler-13 A b".
_NAME_IN_COMMENT = re.compile(
    r"(?:\w{1,4} [A-Z]\w\w |[A-Z][\w-]*[ -]\d+(?: ?[AB])? ?)[b-k]|[A-Z][A-Za-z-]+-\d+"
)


class Value(NamedTuple):
    value: float
    sigma: float | None


@dataclass(eq=False)
class Entry:
    """One planet. `ps` has a row for each paper on it, of which the default one comes first."""

    sheet: Sheet
    designation: str  # by the table's own scheme, such as KOI-157.05
    rows: list[Row] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    hosts: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        common = self.sheet.text(self.rows[0], "kepler_name")
        return common or self.designation

    @property
    def is_false_positive(self) -> bool:
        verdicts = (self.sheet.text(self.rows[0], c) for c in self.sheet.layout.dispositions)
        return next(filter(None, verdicts), "").upper() in _FALSE

    @property
    def may_transit(self) -> bool:
        """Without `tran_flag`, a planet that radial velocities found may well."""
        flags = [flag for row in self.rows if (flag := self.sheet.text(row, "tran_flag").lower())]
        return not flags or any(flag not in ("0", "0.0", "0,0", "false") for flag in flags)

    @property
    def transits(self) -> bool:
        if self.sheet.text(self.rows[0], "tran_flag"):
            return self.may_transit
        method = self.sheet.text(self.rows[0], "discoverymethod").lower()
        return method in ("", "transit") or self.get("duration_hours") is not None

    @property
    def offset(self) -> float:
        """BJD minus the epoch; 0 where the table leaves that open."""
        return offset_of(self.sheet.layout.time_system or "bjd")

    @property
    def position(self) -> Position | None:
        return self.sheet.position(self.rows[0])

    @property
    def identifiers(self) -> dict[str, int]:
        return {key: n for host in self.hosts for key, n in identifiers_in(host).items()}

    def get(self, quantity: str) -> Value | None:
        """A measurement: never a limit, nor a placeholder such as a period of 0."""
        row = self._row_for(quantity)
        return None if row is None else self.read(row, quantity)

    def first_number(self, columns: Iterable[str]) -> float | None:
        """From the first of these columns that is filled in."""
        numbers = (self.sheet.number(row, column) for column in columns for row in self.rows)
        return next((number for number in numbers if number is not None), None)

    def paper(self, quantity: str) -> str:
        """The one that a value is from, as in 'Weiss et al. 2013'; '' if the table is silent."""
        if (row := self._row_for(quantity)) is None:
            return ""
        column = self.sheet.layout.quantities[quantity]
        link = self.sheet.text(row, f"{column}_reflink") or self.sheet.text(
            row, f"{column[:2]}_refname"
        )
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", link)).split())

    def origin(self, quantity: str, label: str) -> str:
        """For the results. `label` is the table's."""
        paper, row = self.paper(quantity), self._row_for(quantity)
        treatment = treatment_of(self._time_scale(row)) if row and quantity == "t0" else ""
        return label + f", from {paper}" * bool(paper) + treatment

    def _row_for(self, quantity: str) -> Row | None:
        if quantity in EPHEMERIS and len(self.rows) > 1:
            # An epoch goes stale with another paper's period.
            whole = [row for row in self.rows if all(self.read(row, key) for key in EPHEMERIS)]
            if whole:
                is_default = _is_default(self.sheet, whole[0])
                return whole[0] if is_default else min(whole, key=self._period_error)
        return next((row for row in self.rows if self.read(row, quantity)), None)

    def _period_error(self, row: Row) -> float:
        period = self.read(row, "period")
        return (period and period.sigma) or math.inf

    def _time_scale(self, row: Row) -> str:
        return self.sheet.text(row, "pl_tranmid_systemref") or self.sheet.text(row, "pl_tsystemref")

    def read(self, row: Row, quantity: str) -> Value | None:
        sheet, layout = self.sheet, self.sheet.layout
        column = layout.quantities.get(quantity)
        value = sheet.number(row, column) if column else None
        if value is None or sheet.number(row, f"{column}lim"):
            return None
        if value <= 0 and quantity not in ("t0", "logg", "magnitude"):
            return None
        sigma = sheet.error(row, quantity)
        if quantity == "t0" and layout.time_system == "bjd":
            value, sigma = as_bjd_tdb(value, sigma, self._time_scale(row))
            if value < _BJD_AT_LEAST:
                return None
        # Only error bars tell a mass from an upper limit whose flag was not downloaded.
        if quantity == "mass_earth" and (
            sigma is None or "relation" in sheet.text(row, "pl_bmassprov").lower()
        ):
            return None
        scale = layout.scales.get(quantity, 1.0)
        return Value(value * scale, sigma and sigma * scale)


class Match(NamedTuple):
    planets: list[Entry]  # that the name stands for: none if it is only a star's
    family: list[Entry]  # every entry of the star
    names_star: bool


class Catalog:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.entries = _entries(sheet)
        self._by_name: dict[str, list[Entry]] = defaultdict(list)
        self._by_host: dict[str, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            for key in dict.fromkeys(map(name_key, entry.names)):
                self._by_name[key].append(entry)
            for key in dict.fromkeys(map(name_key, entry.hosts)):
                self._by_host[key].append(entry)

    def family(self, entry: Entry) -> list[Entry]:
        """The entries that share a light curve with this one, itself among them."""
        return self._by_host[name_key(entry.hosts[0])]

    def match(self, name: str) -> Match | None:
        key = name_key(name)
        if planets := self._by_name.get(key):
            return Match(planets, self.family(planets[0]), names_star=False)
        if key in self._by_host:
            return Match([], self._families(key), names_star=True)
        host, suffix = split_key(key)
        if host not in self._by_host:
            return None
        # A letter goes with any name of the star. A number does not: each list has its own order.
        family = self._families(host)
        planets = [
            entry
            for entry in family
            if suffix.isalpha() and any(split_key(name_key(n))[1] == suffix for n in entry.names)
        ]
        return Match(planets, family, names_star=False)

    def of_star(self, hosts: Iterable[str]) -> list[Entry]:
        """The entries of the star that goes by any of these names."""
        known = (key for key in map(name_key, hosts) if key in self._by_host)
        return list(dict.fromkeys(entry for key in known for entry in self._families(key)))

    def nearest(self, name: str) -> str | None:
        close = difflib.get_close_matches(name_key(name)[:100], self._by_name, n=1, cutoff=0.8)
        if not close:
            return None
        return next(n for n in self._by_name[close[0]][0].names if name_key(n) == close[0])

    def _families(self, host: str) -> list[Entry]:
        return list(dict.fromkeys(e for entry in self._by_host[host] for e in self.family(entry)))


def load_catalog(path: Path) -> Catalog:
    """Parse a table once in a process, and again only if the file changes."""
    check_size(path)
    status = path.stat()
    return _parse(path, status.st_mtime_ns, status.st_size)


@functools.lru_cache(maxsize=8)
def _parse(path: Path, _modified: int, _size: int) -> Catalog:
    catalog = Catalog(read_sheet(path))
    if catalog.sheet.rows and not catalog.entries:
        column = catalog.sheet.layout.planet
        raise InputError(f"{path}: column {column} is empty; give each planet its name there")
    if not catalog.entries:
        raise InputError(f"{path}: the table has a header but no planets; download it again")
    return catalog


def _is_default(sheet: Sheet, row: Row) -> bool:
    return sheet.text(row, "default_flag").lower() in ("1", "1.0", "1,0", "true")


def _entries(sheet: Sheet) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for row in sheet.rows:
        if not (designation := _designation(sheet, row)):
            continue
        entry = entries.setdefault(designation, Entry(sheet, designation))
        entry.rows.insert(0 if _is_default(sheet, row) else len(entry.rows), row)
    for entry in entries.values():
        _collect_names(entry)
    return list(entries.values())


def _designation(sheet: Sheet, row: Row) -> str:
    written = " ".join(sheet.text(row, sheet.layout.planet).split())
    if koi := _TABULATED_KOI.fullmatch(written):
        return f"KOI-{koi[1]}.{koi[2]}"
    return _with_prefix(sheet, row, sheet.layout.planet, sheet.layout.prefix)


def _with_prefix(sheet: Sheet, row: Row, column: str, prefix: str) -> str:
    written = " ".join(sheet.text(row, column).split())
    # A spreadsheet takes a TOI for a number, so it may drop a final zero or use its own notation.
    if prefix and re.fullmatch(r"\d[\d.,' Ee+]*", written):
        return f"{prefix}{sheet.number(row, column):.2f}"
    return written


def _star_number(sheet: Sheet, row: Row, column: str) -> str:
    written = sheet.text(row, column)
    if written.isdecimal():
        return written
    if scientific := re.fullmatch(r"\d[.,]?(\d*)[Ee]\+?(\d+)", written):
        if len(scientific[1]) < int(scientific[2]):
            raise InputError(
                f"{sheet.path}, {row.place}: the star's number {written} in column {column} "
                "has lost digits; save the column as whole numbers, or download the table again"
            )
        return f"{sheet.number(row, column):.0f}"
    return re.sub(r"[.,]0{1,2}$|[.,'\s]", "", written)


def _collect_names(entry: Entry) -> None:
    sheet, row = entry.sheet, entry.rows[0]
    aliases = (_with_prefix(sheet, row, *alias) for alias in sheet.layout.aliases.items())
    entry.names = [entry.designation, *filter(None, aliases)]
    for column, prefix in sheet.layout.hosts.items():
        written = sheet.text(row, column)
        if prefix and written[:1].isdigit():
            written = prefix + _star_number(sheet, row, column)
        if written:
            entry.hosts.append(written)
    entry.hosts.append(host_name(entry.designation))
    if sheet.text(row, "tfopwg disposition").upper() in ("KP", "CP"):
        for piece in re.split(r"[;/(,]", sheet.text(row, "comments")):
            if _NAME_IN_COMMENT.fullmatch(piece := piece.strip()):
                (entry.names if piece[-1].isalpha() else entry.hosts).append(piece)
    entry.hosts += map(host_name, entry.names[1:])
    entry.hosts += [host[:-2] for host in entry.hosts if host.endswith(" A")]
