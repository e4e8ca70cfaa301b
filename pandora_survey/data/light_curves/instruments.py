"""Splitting a table that mixes instruments, whose bands, exposures and noise differ."""

import re
from collections import Counter

import numpy as np

from pandora_survey.data.light_curves.notes import Notes
from pandora_survey.data.tables import Table, cells, names
from pandora_survey.errors import InputError
from pandora_survey.records import Floats, Integers, Routine

_INSTRUMENT = re.compile(
    r"(band|filter|filt|passband|bandpass|instruments?|instr?|telescope|tel|observatory|mission)"
    r"(name|id|code)?"
)
_PERHAPS = re.compile(r"(camera|detector|dataset|source|site|observer|facility|survey)(name|id)?")
_MOST_INSTRUMENTS = 30
_FEWEST_ROWS = 5
_LONGEST_NAME = 21  # leaves room for a number within a band's 24 characters
_REMEDY = "split it into one file and 'data:' entry a band, or set 'band' to treat them as one"


def _repeated_words(table: Table, column: int) -> list[str]:
    """A few that each mark many rows, as in juliet's files."""
    if np.isfinite(table.sample[:, column]).any():
        return []
    counts = Counter(table.texts(column))
    words = [word for word, rows in counts.items() if rows >= _FEWEST_ROWS and cells.is_text(word)]
    return sorted(words) if len(counts) <= _MOST_INSTRUMENTS else []


def _simultaneous_numbers(table: Table, column: int) -> list[str]:
    """A few that each mark a good fraction of the rows. A sector's rows have times of their own."""
    sample = table.sample[:, column]
    if column < 3 or np.any(sample != np.round(sample)) or np.ptp(sample) > _MOST_INSTRUMENTS:
        return []
    first, marks = table.numbers([0, column]).T
    numbers, rows = np.unique(marks, return_counts=True)
    changes = np.count_nonzero(np.diff(marks[np.argsort(first, kind="stable")]))
    mixed = rows.min() > len(marks) / 10 and changes > 10 * len(numbers)
    return [f"{number:.0f}" for number in numbers] if mixed else []


def _mixing_columns(table: Table, notes: Notes) -> list[int]:
    """Those that plainly list several instruments. One that only may gets a warning."""
    mixing = []
    for column, name in enumerate(table.names):
        key, sure, likely = names.key(name), [], []
        if _INSTRUMENT.fullmatch(key):
            sure = sorted(set(table.texts(column)) - {""})
        elif not name:
            sure, likely = _repeated_words(table, column), _simultaneous_numbers(table, column)
        elif _PERHAPS.fullmatch(key):
            likely = _repeated_words(table, column)
        if len(sure) > 1:
            mixing.append(column)
        elif len(likely) > 1:
            mixes = f"{table.label(column)} mixes {likely[0][:20]!r} and {likely[1][:20]!r}"
            notes.add(table.path, f"{mixes}; if these are instruments, {_REMEDY}")
    return mixing


def _band_name(marks: tuple[str, ...], taken: dict[str, Integers]) -> str:
    """Usable in a parameter's name, and distinct: g' and g are two filters."""
    stem = "_".join(re.findall(r"[A-Za-z0-9]+", " ".join(marks)))[:_LONGEST_NAME] or "default"
    numbered = (f"{stem}_{number}" for number in range(2, len(taken) + 3))
    return next(name for name in (stem, *numbered) if name not in taken)


def rows_by_band(table: Table, time_column: int, time: Floats, notes: Notes) -> dict[str, Integers]:
    """The rows of each instrument, in order of appearance. Empty if the table lists only one."""
    if not (mixing := _mixing_columns(table, notes)):
        return {}
    texts = [table.texts_beside(column, time_column, time) for column in mixing]
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, marks in enumerate(zip(*texts, strict=True)):
        rows.setdefault(marks, []).append(row)
    labels = " and ".join(map(table.label, mixing))
    if len(rows) > _MOST_INSTRUMENTS:
        raise InputError(
            f"{table.path}: {labels} would give {len(rows):,} bands, over the limit of "
            f"{_MOST_INSTRUMENTS}; {_REMEDY}"
        )
    bands: dict[str, Integers] = {}
    for marks, own in rows.items():
        bands[_band_name(marks, bands)] = np.array(own, dtype=np.int64)
    timed = (band for band, own in bands.items() if np.isfinite(time[own]).any())
    text = f"split by {labels} into the bands {', '.join(timed)} ('band' treats them as one)"
    notes.add(table.path, Routine(text))
    return bands
