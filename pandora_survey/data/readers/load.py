"""From the `data:` entries to one light curve."""

from collections.abc import Sequence

import numpy as np

from pandora_survey.config.data import DataEntry
from pandora_survey.config.fetch import FetchSection
from pandora_survey.data.readers.files import files_of
from pandora_survey.data.time_systems import OFFSETS
from pandora_survey.records import DataSet, LightCurve, PlanetarySystem


def load_light_curve(
    entries: Sequence[DataEntry], system: PlanetarySystem, fetch: FetchSection
) -> LightCurve:
    """Every usable point, on the axis of the planet's `t0`."""
    blocks: list[np.ndarray] = []
    datasets = []
    for index, entry in enumerate(entries):
        for path in files_of(entry):
            stated: str | None = entry.time_system
            if path.suffix == ".fits":
                from astropy.io import fits

                table, header = fits.getdata(path, 1, header=True)
                rows = np.column_stack(
                    [table[c] for c in ("TIME", "PDCSAP_FLUX", "PDCSAP_FLUX_ERR")]
                )
                rows = rows[np.isfinite(rows).all(axis=1) & (table.field(9) & 191 == 0)]
                rows[:, 1:] /= np.median(rows[:, 1])
                stated = "bkjd" if header["BJDREFI"] == OFFSETS["bkjd"] else "btjd"
            else:
                rows = np.genfromtxt(path, delimiter="," if path.suffix == ".csv" else None)[:, :3]
                rows = rows[np.isfinite(rows).all(axis=1)]
            if stated and system.time_system:
                rows[:, 0] += OFFSETS[stated] - OFFSETS[system.time_system]
            blocks.append(np.column_stack([rows, np.tile([index, len(blocks)], (len(rows), 1))]))
        seconds = entry.exposure_seconds
        exposure = float(np.median(np.diff(rows[:, 0]))) if seconds is None else seconds / 86400
        datasets.append(DataSet(f"data{index + 1}", entry.band or "default", exposure))
    rows = np.concatenate(blocks)
    time, flux, error, dataset, segment = rows[np.argsort(rows[:, 0], kind="stable")].T.copy()
    return LightCurve(time, flux, error, dataset.astype(int), segment.astype(int), tuple(datasets))
