"""Named tables and a JSON document in one FITS or HDF5 file, with provenance and a checksum."""

import io
import json
import re
import warnings
from collections.abc import Iterable
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pandora_survey.plain_fits import BLOCK, named_columns, next_header
from pandora_survey.records import LightCurve
from pandora_survey.results.fits_cards import column_cards, position_cards, time_cards
from pandora_survey.results.hashing import digest, plain
from pandora_survey.results.provenance import (
    FORMAT_VERSION,
    Provenance,
    check_version,
    damaged,
    missing,
)
from pandora_survey.results.quantities import meaning_of
from pandora_survey.storage import atomic_path

Tables = dict[str, dict[str, np.ndarray]]
Header = dict[str, Any]

_LABELS = ("dataset", "segment", "window", "epoch")  # stored in two bytes where they fit
_UNITLESS_TABLES = ("cubes",)  # whose columns are named after parameters, but are not those
_COMPRESSED_FROM = 1000  # rows; HDF5's index of chunks outweighs what fewer would save


class Contents(NamedTuple):
    details: dict[str, Any]
    tables: Tables
    # For FITS headers, and not read back: BJD minus the times, and the star's position.
    offset: float | None = None
    position: tuple[float, float] | None = None

    def of_star(self, curve: LightCurve) -> "Contents":
        """With the time axis and the position of this light curve."""
        return self._replace(offset=curve.offset, position=curve.position)


def _storable(names: Iterable[str]) -> list[str]:
    """Column names within FITS's rules: ASCII, short, and distinct in any letter case."""
    stored: dict[str, str] = {}
    for name in names:
        candidate = re.sub(r"\W", "_", name, flags=re.ASCII)[:60]
        while candidate.lower() in stored:
            candidate += str(len(stored))
        stored[candidate.lower()] = candidate
    return list(stored.values())


def _native(column: np.ndarray) -> np.ndarray:
    return np.array(column, dtype=column.dtype.newbyteorder("="))


def _narrow(name: str, column: np.ndarray) -> np.ndarray:
    is_label = name in _LABELS and column.dtype.kind == "i"
    return column.astype(np.int16) if is_label and np.abs(column).max(initial=0) < 2**15 else column


def _wide(column: np.ndarray) -> np.ndarray:
    return column.astype(np.int64) if column.dtype == np.int16 else column


def _write_fits(file: io.BytesIO, header: Header, document: bytes, contents: Contents) -> None:
    from astropy.io import fits

    hdus = fits.HDUList([fits.PrimaryHDU()])
    hdus[0].header["LONGSTRN"] = "OGIP 1.0"  # a long name runs over several cards
    for key, value in (header | position_cards(contents.position)).items():
        hdus[0].header[key.upper()] = value
    for name, columns in contents.tables.items():
        row = [(column, values.dtype) for column, values in columns.items()]
        rows = np.rec.fromarrays(list(columns.values()), dtype=row)
        hdus.append(fits.BinTableHDU(name=name.upper()))
        hdus[-1].data = rows  # given to the constructor, they would make it import astropy.table
        hdus[-1].header.update(column_cards(columns))
        if {"time", "t0_bary"} & columns.keys():
            hdus[-1].header.update(time_cards(contents.offset))
    hdus.append(fits.ImageHDU(np.frombuffer(document, np.uint8), name="METADATA"))
    hdus.writeto(file)


def _read_plain_fits(file: io.BytesIO, header: Header) -> tuple[bytes, Tables]:
    """A file just as `_write_fits` left it."""
    primary, tables = next_header(file), {}
    header.update(format=int(primary["FORMAT"]), content=primary["CONTENT"])
    while (own := next_header(file))["EXTNAME"] != "METADATA":
        if (columns := named_columns(file, own)) is None:
            raise ValueError("not a plain table")
        tables[own["EXTNAME"].lower()] = {name: _native(c) for name, c in columns.items()}
        file.seek(-file.tell() % BLOCK, io.SEEK_CUR)
    return file.read(int(own["NAXIS1"])), tables


def _read_fits(file: io.BytesIO, header: Header) -> tuple[bytes, Tables]:
    from astropy.io import fits

    with fits.open(file) as hdus:
        header.update({key.lower(): value for key, value in hdus[0].header.items()})
        tables = {}
        for hdu in hdus[1:-1]:
            rows = hdu.data.view(np.ndarray)
            tables[hdu.name.lower()] = {name: _native(rows[name]) for name in rows.dtype.names}
        return hdus["METADATA"].data.tobytes(), tables


def _write_hdf5(file: io.BytesIO, header: Header, document: bytes, contents: Contents) -> None:
    import h5py

    # This layout checksums HDF5's own structures, so that damage is an error and not a crash.
    with h5py.File(file, "w", libver=("v110", "v110")) as root:
        for key, value in header.items():
            root.attrs[key] = np.bytes_(value) if isinstance(value, str) else value
        root["metadata"] = np.bytes_(document)
        for name, columns in contents.tables.items():
            for column, values in columns.items():
                packing = {"compression": "gzip"} if len(values) >= _COMPRESSED_FROM else {}
                stored = root.create_dataset(f"{name}/{column}", data=values, **packing)
                if name not in _UNITLESS_TABLES:
                    for key, text in meaning_of(column)._asdict().items():
                        stored.attrs[key] = np.bytes_(text)


def _read_hdf5(file: io.BytesIO, header: Header) -> tuple[bytes, Tables]:
    import h5py

    with h5py.File(file, "r") as root:
        for key, value in root.attrs.items():
            header[key] = value.decode() if isinstance(value, bytes) else value.item()
        tables = {
            name: {column: _native(values[()]) for column, values in group.items()}
            for name, group in root.items()
            if name != "metadata"
        }
        return bytes(root["metadata"][()]), tables


_WRITERS = {".fits": _write_fits, ".h5": _write_hdf5}
_READERS = {".fits": (_read_plain_fits, _read_fits), ".h5": (_read_hdf5,)}


def write(path: Path, contents: Contents, provenance: Provenance, **headline: float) -> None:
    """`headline` repeats figures in the header, for readers who stop there."""
    tables = {
        name: dict(zip(_storable(columns), starmap(_narrow, columns.items()), strict=True))
        for name, columns in contents.tables.items()
    }
    metadata = {
        "provenance": provenance,
        "columns": {name: list(columns) for name, columns in contents.tables.items()},
        "details": contents.details,
    }
    document = json.dumps(plain(metadata))
    header = {
        "format": FORMAT_VERSION,
        "object": json.dumps(provenance.config["name"])[1:-1],
        "version": provenance.packages["pandora-survey"],
        "seed": provenance.seed if provenance.seed < 2**63 else str(provenance.seed),
        "inputs": provenance.inputs_hash,
        "content": digest(document, tables),
    } | {key: value for key, value in headline.items() if np.isfinite(value)}
    # Built in memory: HDF5 needs locks that shared file systems lack, and crashes on a full disk.
    file = io.BytesIO()
    _WRITERS[path.suffix](file, header, document.encode(), contents._replace(tables=tables))
    with atomic_path(path) as scratch:
        scratch.write_bytes(file.getbuffer())


def _unpack(path: Path, stored: bytes, header: Header) -> tuple[bytes, Tables] | None:
    """None unless the content matches its checksum."""
    for reader in _READERS[path.suffix]:
        try:
            with warnings.catch_warnings(action="ignore"):
                document, tables = reader(io.BytesIO(stored), header)
            if digest(document.decode(), tables) == header["content"]:
                return document, tables
        except (ImportError, MemoryError):
            raise
        except Exception:  # each library has many ways to say that bytes make no sense
            continue
    return None


def read(path: Path) -> tuple[Contents, Provenance]:
    try:
        file = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise missing(path) from None
    header: Header = {}
    intact = _unpack(path, file, header)
    check_version(path, header.get("format"))
    if not intact:
        raise damaged(path)
    document, stored = intact
    metadata = json.loads(document)
    tables = {
        name: {own: _wide(stored[name][key]) for own, key in zip(c, _storable(c), strict=True)}
        for name, c in metadata["columns"].items()
    }
    return Contents(metadata["details"], tables), Provenance(**metadata["provenance"])
