"""The plainest FITS files, read without astropy, which takes longer to import than they to read.

Callers turn to astropy for whatever these functions refuse.
"""

from collections.abc import Mapping
from typing import IO, Any

import numpy as np

BLOCK = 2880
_MOST_BLOCKS = 50
_FORMS = {"B": "u1", "I": ">i2", "J": ">i4", "K": ">i8", "E": ">f4", "D": ">f8"}


def next_header(file: IO[bytes]) -> dict[str, str]:
    """The keywords of the header that starts here, as text."""
    keywords = {}
    for _ in range(_MOST_BLOCKS):
        if len(block := file.read(BLOCK).decode("latin-1")) < BLOCK:
            raise EOFError
        for start in range(0, BLOCK, 80):
            if block.startswith("= ", start + 8):
                value = block[start + 10 : start + 80].lstrip()
                value = value[1:].partition("'")[0] if value[:1] == "'" else value.partition("/")[0]
                keywords[block[start : start + 8].rstrip()] = value.strip()
            elif block.startswith("END     ", start):
                return keywords
    return {}


def plain_columns(file: IO[bytes], header: Mapping[str, Any]) -> list[np.ndarray] | None:
    """Of the table whose data start here. None unless each is one unscaled number a row."""
    if header.get("XTENSION") != "BINTABLE":
        return None
    numbers = range(1, int(header["TFIELDS"]) + 1)
    forms = [_FORMS.get(str(header.get(f"TFORM{n}")).removeprefix("1")) for n in numbers]
    if None in forms or any(f"{stem}{n}" in header for n in numbers for stem in ("TSCAL", "TZERO")):
        return None
    row, count = np.dtype([(f"c{n}", forms[n - 1]) for n in numbers]), int(header["NAXIS2"])
    if row.itemsize != int(header["NAXIS1"]):
        return None
    rows = np.frombuffer(file.read(row.itemsize * count), row, count)
    return [rows[f"c{n}"] for n in numbers]


def named_columns(file: IO[bytes], header: Mapping[str, Any]) -> dict[str, np.ndarray] | None:
    if (columns := plain_columns(file, header)) is None:
        return None
    return {header.get(f"TTYPE{n}", ""): column for n, column in enumerate(columns, 1)}
