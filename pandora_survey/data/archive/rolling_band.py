"""When Kepler's rolling band crossed a star.

The band is a drifting pattern of electronic noise that can pass for a shallow transit. Its points
are kept, since they are up to a tenth of a light curve and most are sound.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pandora_survey.data.archive.fits_files import UNREADABLE, open_fits
from pandora_survey.data.time_systems import OFFSETS
from pandora_survey.plain_fits import named_columns, next_header
from pandora_survey.records import Floats, Mask

Spans = tuple[tuple[float, float], ...]

_FLAGS = 2**17 | 2**18  # in the optimal aperture, and anywhere in the star's pixels


def _flagged_spans(path: Path) -> list[tuple[float, float]] | None:
    """In BKJD. None for a file that does not have the mission's flags."""
    try:
        with open_fits(path) as file:
            if (primary := next_header(file)).get("TELESCOP", "").lower() != "kepler":
                return None
            header = next_header(file) if primary.get("NAXIS") == "0" else {}
            rows = named_columns(file, header)
        if rows is None or "SAP_QUALITY" not in rows:
            from astropy.io import fits

            rows, header = fits.getdata(path, 1, header=True, memmap=False)
        if float(header["BJDREFI"]) != OFFSETS["bkjd"]:
            return None
        timed = np.isfinite(rows["TIME"])
        time, flagged = rows["TIME"][timed], (rows["SAP_QUALITY"][timed] & _FLAGS) != 0
    except (*UNREADABLE, LookupError, TypeError, ValueError):
        return None
    if len(time) < 2:
        return None
    half = np.median(np.diff(time)) / 2
    starts, ends = np.flatnonzero(np.diff(flagged, prepend=False, append=False)).reshape(-1, 2).T
    return list(zip(time[starts] - half, time[ends - 1] + half, strict=True))


def spans_in(paths: Iterable[Path], offset: float | None) -> Spans | None:
    """The flagged intervals, on an axis that is BJD less `offset`. None if no file tells."""
    known = [spans for spans in map(_flagged_spans, paths) if spans is not None]
    if offset is None or not known:
        return None
    shift = OFFSETS["bkjd"] - offset
    shifted = ((float(a + shift), float(b + shift)) for spans in known for a, b in spans)
    return tuple(sorted((round(start, 5), round(end, 5)) for start, end in shifted))


def within(spans: Spans, time: Floats) -> Mask:
    starts, ends = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
    return np.searchsorted(starts, time) > np.searchsorted(ends, time)
