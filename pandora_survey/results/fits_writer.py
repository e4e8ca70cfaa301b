"""Headers and binary tables as FITS bytes (FITS 4.0, sections 4 and 7.3).

astropy would take longer to import than a screen takes to run.
"""

import re
from typing import Any

import numpy as np

from pandora_survey.plain_fits import BLOCK, FORMS
from pandora_survey.results.fits_cards import Cards

_LETTERS = {np.dtype(kind): letter for letter, kind in FORMS.items()}
_LONGEST_TEXT = 68


def _card(key: str, value: Any, comment: str = "") -> str:
    """Text must be printable ASCII. A long one runs on over CONTINUE cards."""
    if isinstance(value, str):
        text = value.replace("'", "''").ljust(8)
        parts = re.findall(r"(?:[^']|''){1,33}", text) if len(text) > _LONGEST_TEXT else [text]
        fields = [*(f"'{part}&'" for part in parts[:-1]), f"'{parts[-1]}'".ljust(20)]
    else:
        fields = [("FT"[value] if isinstance(value, bool) else str(value).upper()).rjust(20)]
    fields[-1] += f" / {comment}" if comment else ""
    lines = [f"{key:8}= {fields[0]}", *(f"CONTINUE  {field}" for field in fields[1:])]
    return "".join(line.ljust(80)[:80] for line in lines)


def _hdu(cards: Cards, data: bytes = b"") -> bytes:
    """A card's value may be a pair, whose second part is its comment."""
    written = (_card(k, *v) if isinstance(v, tuple) else _card(k, v) for k, v in cards.items())
    header = ("".join(written) + "END").encode("ascii")
    return b"".join([header, b" " * (-len(header) % BLOCK), data, bytes(-len(data) % BLOCK)])


def _extension(kind: str, *axes: int) -> Cards:
    sizes = {f"NAXIS{number}": size for number, size in enumerate(axes, 1)}
    return {"XTENSION": kind, "BITPIX": 8, "NAXIS": len(axes), **sizes, "PCOUNT": 0, "GCOUNT": 1}


def primary_hdu(cards: Cards) -> bytes:
    own = {"SIMPLE": True, "BITPIX": 8, "NAXIS": 0, "EXTEND": True, "LONGSTRN": "OGIP 1.0"}
    return _hdu(own | cards)


def table_hdu(name: str, columns: dict[str, np.ndarray], cards: Cards) -> bytes:
    """Each column holds one number or one byte string a row."""
    row = np.dtype([(label, values.dtype.newbyteorder(">")) for label, values in columns.items()])
    rows = np.rec.fromarrays(list(columns.values()), dtype=row)
    own = _extension("BINTABLE", row.itemsize, len(rows)) | {"TFIELDS": len(columns)}
    for number, label in enumerate(columns, 1):
        kind = row[label]
        own[f"TTYPE{number}"] = label
        own[f"TFORM{number}"] = f"{kind.itemsize}A" if kind.kind == "S" else _LETTERS[kind]
    return _hdu(own | {"EXTNAME": name} | cards, rows.tobytes())


def bytes_hdu(name: str, content: bytes) -> bytes:
    return _hdu(_extension("IMAGE", len(content)) | {"EXTNAME": name}, content)
