"""The tables of a FITS file, in any extension."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from pandora_survey.data.tables import limits, names
from pandora_survey.data.tables.arrays import ArrayTable
from pandora_survey.data.tables.source import Source, reading
from pandora_survey.data.tables.table import Table
from pandora_survey.errors import InputError
from pandora_survey.plain_fits import plain_columns

_Card = Callable[[str], Any]  # one column's keyword, by its stem


class _Keywords(Mapping[str, Any]):
    """Several headers as one. Only the cards that are asked for get parsed: a few of hundreds."""

    def __init__(self, *headers: Any) -> None:
        self._headers = headers

    def __getitem__(self, key: str) -> Any:
        for header in (header for header in self._headers if key in header):
            from astropy.io.fits import VerifyError

            try:
                value = header[key]
            except VerifyError:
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


def _table(source: Source, hdu: Any, primary: Any, number: int) -> Table:
    own = _Keywords(hdu.header)
    limits.check_rows(own["NAXIS2"], source.path)
    if hdu.size > limits.MAX_BYTES:
        raise ValueError("the header claims more data than the file can hold")
    keywords: list[_Card] = [partial(_of_column, own, n) for n in range(1, own["TFIELDS"] + 1)]
    named = {index: str(card("TTYPE") or "") for index, card in enumerate(keywords)}
    if any(named[i].upper() == "FLUX" and "," in str(keywords[i]("TDIM")) for i in named):
        raise InputError(
            f"{source.path}: is a target pixel file; give the light curve (lc.fits) made from it"
        )
    with source.open() as stream:
        # astropy takes longer to describe a plain table than everything else takes to use it.
        stream.seek(hdu.fileinfo()["datLoc"])
        columns = plain_columns(stream, own) or [np.asarray(hdu.data.field(i)) for i in named]
    if own["NAXIS2"] == 1 and len({c.shape for c in columns}) == 1 and columns[0].ndim == 2:
        columns = [column[0] for column in columns]  # IDL saves arrays as the cells of one row
    return ArrayTable(
        source.path,
        tuple(named.values()),
        tuple(f"{card('TUNIT') or ''} {card('TCTYP') or ''}".strip() for card in keywords),
        header=_Keywords(hdu.header, primary),
        title=hdu.name or str(number),
        columns=[_finished(columns[i], named[i], keywords[i]("TNULL")) for i in named],
    )


def _of_column(header: _Keywords, number: int, stem: str) -> Any:
    return header.get(f"{stem}{number}")


def read_fits(source: Source) -> Iterator[Table]:
    from astropy.io import fits

    found = False
    with source.open() as stream:
        with reading(source.path, "FITS"):
            hdus = fits.open(stream, memmap=False)
        extensions = iter(hdus)
        for number in count():
            with reading(source.path, "FITS"):
                if (hdu := next(extensions, None)) is None:
                    break
                if (
                    not isinstance(hdu, fits.BinTableHDU | fits.TableHDU)
                    or not hdu.header["TFIELDS"]
                ):
                    continue
                table = _table(source, hdu, hdus[0].header, number)
            found = True
            yield table
    if not found:
        raise InputError(
            f"{source.path}: holds no table, so it is an image or was cut off; "
            "give a file with a table, or download this one again"
        )
