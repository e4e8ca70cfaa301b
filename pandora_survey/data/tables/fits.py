"""The tables of a FITS file, in any extension."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import count
from typing import IO, Any

import numpy as np

from pandora_survey.data.tables import limits, names
from pandora_survey.data.tables.arrays import ArrayTable
from pandora_survey.data.tables.fits_header import plain_header
from pandora_survey.data.tables.source import Source, reading
from pandora_survey.data.tables.table import Table
from pandora_survey.errors import InputError
from pandora_survey.plain_fits import plain_columns

_Card = Callable[[str], Any]  # one column's keyword, by its stem
_Columns = list[np.ndarray]


class _Keywords(Mapping[str, Any]):
    """Several headers as one, without the cards that are blank or that astropy cannot parse."""

    def __init__(self, *headers: Any) -> None:
        self._headers = headers

    def __getitem__(self, key: str) -> Any:
        for header in self._headers:
            try:
                value = header.get(key.upper())
            except Exception:  # astropy's VerifyError, which is not to be imported for this
                continue
            if isinstance(value, str | int | float) and value != "":
                return value
        raise KeyError(key)

    def __iter__(self) -> Iterator[str]:
        return (key for key in {key: None for h in self._headers for key in h} if key in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _finished(values: np.ndarray, name: str, null: Any) -> np.ndarray:
    if values.shape[1:] == (2,) and values.dtype.kind == "f" and names.role(name) == "time":
        return values.sum(axis=1, dtype=float)  # astropy writes a Julian date in two parts
    if values.dtype.kind == "i" and isinstance(null, int):
        return np.ma.masked_equal(values, null)
    return values


def _check(source: Source, own: _Keywords) -> None:
    """Before any data are read."""
    limits.check_rows(own["NAXIS2"], source.path)
    if own["NAXIS1"] * own["NAXIS2"] + own.get("PCOUNT", 0) > limits.MAX_BYTES:
        raise ValueError("the header claims more data than the file can hold")
    for card in _column_cards(own):
        if str(card("TTYPE")).upper() == "FLUX" and "," in str(card("TDIM")):
            raise InputError(
                f"{source.path}: is a target pixel file; "
                "give the light curve (lc.fits) made from it"
            )


def _table(source: Source, columns: _Columns, header: Any, primary: Any, number: int) -> Table:
    own = _Keywords(header)
    cards = _column_cards(own)
    labels = tuple(str(card("TTYPE") or "") for card in cards)
    if own["NAXIS2"] == 1 and len({c.shape for c in columns}) == 1 and columns[0].ndim == 2:
        columns = [column[0] for column in columns]  # IDL saves arrays as the cells of one row
    return ArrayTable(
        source.path,
        labels,
        tuple(f"{card('TUNIT') or ''} {card('TCTYP') or ''}".strip() for card in cards),
        header=_Keywords(header, primary),
        title=str(own.get("EXTNAME", number)),
        columns=list(map(_finished, columns, labels, (card("TNULL") for card in cards))),
    )


def _column_cards(header: _Keywords) -> list[_Card]:
    return [partial(_of_column, header, number) for number in range(1, header["TFIELDS"] + 1)]


def _of_column(header: _Keywords, number: int, stem: str) -> Any:
    return header.get(f"{stem}{number}")


def _plain_first_table(source: Source, stream: IO[bytes]) -> Table | None:
    """A mission's light curve needs no astropy, which is slower to import than that is to read."""
    primary = plain_header(stream)
    header = plain_header(stream) if primary and primary.get("NAXIS") == 0 else None
    if not header or header.get("XTENSION") != "BINTABLE" or "ZIMAGE" in header:
        return None
    _check(source, _Keywords(header))
    columns = plain_columns(stream, header)
    return _table(source, columns, header, primary, 1) if columns else None


def _tables_by_astropy(source: Source, stream: IO[bytes], first: int) -> Iterator[Table]:
    from astropy.io import fits

    with reading(source.path, "FITS"):
        hdus = fits.open(stream, memmap=False)
    extensions = iter(hdus)
    for number in count():
        with reading(source.path, "FITS"):
            if (hdu := next(extensions, None)) is None:
                return
            is_table = isinstance(hdu, fits.BinTableHDU | fits.TableHDU) and hdu.header["TFIELDS"]
            if number < first or not is_table:
                continue
            _check(source, _Keywords(hdu.header))
            columns = [np.asarray(hdu.data.field(i)) for i in range(hdu.header["TFIELDS"])]
            table = _table(source, columns, hdu.header, hdus[0].header, number)
        yield table


def read_fits(source: Source) -> Iterator[Table]:
    with source.open() as stream, reading(source.path, "FITS"):
        plain = _plain_first_table(source, stream)
    found = plain is not None
    if plain:
        yield plain
    with source.open() as stream:
        for table in _tables_by_astropy(source, stream, first=2 if found else 1):
            found = True
            yield table
    if not found:
        raise InputError(
            f"{source.path}: holds no table, so it is an image or was cut off; "
            "give a file with a table, or download this one again"
        )
