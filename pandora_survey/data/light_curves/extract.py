"""From one file to its usable rows, still in the file's own units."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pandora_survey.config.data import DataEntry
from pandora_survey.config.fetch import FetchSection
from pandora_survey.data.light_curves import (
    columns,
    exposures,
    flux_units,
    instruments,
    interleaved,
    mission,
    noise,
    non_detections,
    quality,
    regressors,
    time_labels,
)
from pandora_survey.data.light_curves.clocks import clock_of
from pandora_survey.data.light_curves.extensions import light_curve_in
from pandora_survey.data.light_curves.notes import Notes
from pandora_survey.data.light_curves.piece import Piece
from pandora_survey.data.light_curves.products import Product, product_of
from pandora_survey.data.tables import Table, names
from pandora_survey.data.tables.source import Source
from pandora_survey.errors import InputError
from pandora_survey.model.parameters import SECONDS_PER_DAY
from pandora_survey.records import Floats, Integers, Mask, Routine

_SEASON = ("quarter", "sector", "campaign")
_COARSE_SECONDS = 30.0


def _is_blank(flux: Floats) -> Mask:
    """NaN, and the 0 or -999 that stand for it among values that are otherwise far from those."""
    blank = ~(np.abs(flux) < 1e100)
    suspect = (flux == 0) | np.isin(flux, columns.FILL_VALUES) | np.isin(-flux, columns.FILL_VALUES)
    others = flux[~blank & ~suspect]
    if others.size and suspect.any():
        low, middle, high = np.percentile(others, [1, 50, 99])
        # A noiseless, zero-centred model is exactly 0 out of transit.
        model = high < 0 and middle > -1
        outlying = np.abs(flux - middle) > max(10 * (high - low), 0.5 * abs(middle))
        blank |= suspect & outlying & ~(model & (flux == 0))
    return blank


def _one_cadence(path: Path, rows: Integers, time: Floats, error: Floats, notes: Notes) -> Integers:
    """The rows in order of time, without those of a longer cadence among a shorter one's."""
    rows = rows[np.argsort(time[rows], kind="stable")]
    longer = interleaved.longer_cadence(time[rows], error[rows])
    text = (
        "two cadences are interleaved, so left out {rows} of the longer one, which repeat the "
        "same photons (give another instrument's rows a file of their own)"
    )
    notes.count(path, text, longer.sum())
    return rows[~longer]


def _without_repeats(
    path: Path, rows: Integers, time: Floats, flux: Floats, notes: Notes
) -> Integers:
    """Of rows in order of time, the first at each."""
    repeated = np.diff(time[rows]) == 0
    differing = repeated & ~np.isclose(flux[rows][1:], flux[rows][:-1], rtol=1e-7, atol=0)
    if differing.sum() > max(3, 0.2 * len(rows)):
        raise InputError(
            f"{path}: {differing.sum():,} rows repeat a time with another flux; save the times "
            "with more decimals, split the file if it mixes light curves, or set 'columns'"
        )
    notes.count(path, "left out {rows} repeating the time of an earlier one", repeated.sum())
    return rows[np.concatenate([[True], ~repeated])]


def _note_single_precision(path: Path, time: Floats, notes: Notes) -> None:
    single = time.astype(np.float32) if np.abs(time).max() < 1e30 else np.zeros(1)
    seconds = float(np.spacing(np.abs(single).max())) * SECONDS_PER_DAY
    # Times on an even grid of such steps are exact.
    if seconds > _COARSE_SECONDS and np.all(single == time) and len(np.unique(np.diff(time))) > 1:
        notes.add(
            path,
            f"the times were saved in single precision, which rounds them to {seconds:.0f} s "
            "(save them as float64)",
        )


def _crowding(table: Table, product: Product, flux: int, notes: Notes) -> float:
    uncrowded = not product.crowded or "QLP" in str(table.header.get("ORIGIN"))
    if names.key(table.names[flux]) != "sapflux" or uncrowded:
        return 1.0
    fraction = mission.keyword(table.header, "CROWDSAP")
    if fraction is None or not 0 < fraction <= 1:
        notes.add(table.path, "there is no CROWDSAP, so other stars' light may dilute the transits")
        return 1.0
    notes.add(table.path, Routine("corrected the SAP flux for crowding with CROWDSAP"))
    return fraction


def _nothing_usable(table: Table, choice: columns.Choice, time: Floats, flags: bool) -> InputError:
    if flags:
        cause = "quality flags condemn every row; set 'fetch: {quality: none}' to keep them"
    elif len(time) and not np.isfinite(time).any():
        cause = f"{table.label(choice.time)} holds no numbers; give the times in days, as BJD"
    else:
        cause = (
            f"no row has numbers in both {table.label(choice.time)} and "
            f"{table.label(choice.flux)}; check the file, or choose others with 'columns'"
        )
    return InputError(f"{table.path}: {cause}")


def _flux_and_error(
    table: Table, product: Product, choice: columns.Choice, read: dict[int, Floats], notes: Notes
) -> tuple[Floats, Floats]:
    """With what the product's documentation asks of its users."""
    flux = read[choice.flux]
    error = np.full(len(flux), np.nan) if choice.error is None else read[choice.error]
    systematics, basis = _helper_columns(table, product)
    key = names.key(table.names[choice.flux])
    if systematics is not None and key == "flux":
        flux = flux - read[systematics] + np.nanmedian(read[systematics])
        notes.add(table.path, Routine(f"subtracted the systematics in {table.label(systematics)}"))
    if basis is not None and key != "flux":
        with np.errstate(divide="ignore", invalid="ignore"):
            error = error * np.abs(flux / read[basis])
    return flux, error


def _helper_columns(table: Table, product: Product) -> list[int | None]:
    keys = (product.subtract, product.errors_are_of)
    return [columns.with_numbers(table, (key,)) if key else None for key in keys]


def _cuts(whole: Piece, season: Floats | None, stated: float | None, notes: Notes) -> list[int]:
    cuts: set[int] = set()
    if season is not None:
        changes = np.flatnonzero(np.abs(np.diff(season)) > 0) + 1
        if len(changes) * exposures.STEADY_STEPS < len(season):
            cuts.update(changes.tolist())
    if whole.entry.exposure_seconds is None and stated is None:
        cuts.update(exposures.cadence_changes(whole.time))
    elif whole.entry.exposure_seconds and exposures.cadence_changes(whole.time):
        text = "the cadence changes, but 'exposure_seconds' gives every row the same exposure"
        notes.add(whole.path, f"{text} (leave it out, or split the file)")
    return sorted(cuts)


@dataclass(frozen=True)
class _Columns:
    """Every row of the columns that are needed."""

    table: Table
    product: Product
    origin: mission.Origin
    choice: columns.Choice
    read: dict[int, Floats]  # by the column's index
    time: Floats  # days
    flux: Floats
    error: Floats
    is_limit: Mask

    def rows(self, chosen: Integers) -> "_Columns":
        return replace(
            self,
            read={column: values[chosen] for column, values in self.read.items()},
            time=self.time[chosen],
            flux=self.flux[chosen],
            error=self.error[chosen],
            is_limit=self.is_limit[chosen],
        )


def _read_columns(table: Table, entry: DataEntry, fetch: FetchSection, notes: Notes) -> _Columns:
    product = product_of(table)
    time_labels.check_not_folded(table, entry.columns.time)
    origin = mission.origin_of(table, product)
    choice = columns.choose(table, product, entry.columns, fetch.flux == "sap", notes)
    flags = quality.flag_columns(table, product)
    others = (*flags, *_helper_columns(table, product), columns.with_numbers(table, _SEASON))
    others += tuple(regressors.wanted(table, entry, choice))
    present = list(dict.fromkeys(column for column in (*choice, *others) if column is not None))
    read = dict(zip(present, table.numbers(present).T, strict=True))
    if flags[0] is not None and fetch.quality != "none":
        read[flags[0]] = quality.decoded(table, flags[0], read, choice.time, notes)
    time = read[choice.time] / time_labels.units_per_day(table, choice.time)
    flux, error = _flux_and_error(table, product, choice, read, notes)
    is_limit = non_detections.by_flag(table, choice, time)
    return _Columns(table, product, origin, choice, read, time, flux, error, is_limit)


def _usable_and_flagged(found: _Columns, level: str, notes: Notes) -> tuple[Mask, Mask]:
    table, origin, time, error = found.table, found.origin, found.time, found.error
    filled = (np.abs(time) < 1e100) & ~_is_blank(found.flux)
    if np.isfinite(error[filled]).any():
        filled &= ~np.isinf(error)  # a way to say that a point has no weight
    bad: Mask = np.zeros(len(time), dtype=bool)
    if level != "none" and filled.any():
        band = origin.band or mission.band_by_cadence(noise.cadence(np.sort(time[filled])))
        bad |= quality.by_mission(table, found.read, band, bool(origin.band), level, notes)
        bad |= quality.by_product(table, found.product, found.choice.flux, found.read, level)
        bad &= filled
    limit = found.is_limit & filled & ~bad
    usable = filled & ~bad & ~limit
    limit[usable] = non_detections.by_error(found.flux[usable], error[usable])
    blank = Routine("left out {rows} with NaN, an empty cell or a fill value")
    notes.count(table.path, blank, (~filled).sum())
    notes.count(table.path, Routine("left out {rows} with quality flags"), bad.sum())
    text = "left out {rows} that a flag or the error marks as a limit, and no measurement"
    notes.count(table.path, text, limit.sum())
    return usable & ~limit, bad


def _pieces(
    found: _Columns, usable: Mask, bad: Mask, entry: DataEntry, notes: Notes
) -> list[Piece]:
    """One instrument's rows, split where their quarter, sector or cadence changes."""
    table, product, choice, time = found.table, found.product, found.choice, found.time
    path = table.path
    rows = _one_cadence(path, np.flatnonzero(usable), time, found.error, notes)
    rows = _without_repeats(path, rows, time, found.flux, notes)
    _note_single_precision(path, time[rows], notes)

    unit = entry.flux_unit or flux_units.documented(table, choice.flux, product)
    typical = float(time[rows[len(rows) // 2]])
    whole = Piece(
        path=path,
        entry=entry,
        origin=found.origin,
        time=time,
        flux=found.flux,
        error=found.error,
        flagged_time=time[bad],
        offset=time_labels.stated_offset(table, choice.time, product, typical, entry, notes),
        clock=clock_of(table, choice.time, product, time[rows], entry.time_system is not None),
        cadence=0.0,
        exposure=0.0,
        flux_unit=unit or flux_units.labelled(table, choice.flux),
        unit_is_certain=unit not in (None, "flux"),
        error_unit=None if choice.error is None else flux_units.labelled(table, choice.error),
        crowding=_crowding(table, product, choice.flux, notes),
    ).rows(rows)
    whole = regressors.with_regressors(whole, table, found.read, choice, rows)
    stated, season = exposures.in_file(table, product), columns.with_numbers(table, _SEASON)
    cuts = _cuts(whole, None if season is None else found.read[season][rows], stated, notes)
    first, *rest = (whole.rows(part) for part in np.split(np.arange(len(rows)), cuts))
    pieces = [first, *(replace(piece, flagged_time=np.empty(0)) for piece in rest)]
    pieces = [exposures.with_exposure(piece, stated, notes) for piece in pieces]
    place = exposures.place_in_exposure(table, choice.time)
    return [exposures.at_mid_exposure(piece, place, notes) for piece in pieces]


def read_pieces(source: Source, entry: DataEntry, fetch: FetchSection, notes: Notes) -> list[Piece]:
    """The file's usable rows, split by instrument, and by quarter, sector or cadence."""
    table = light_curve_in(source, entry.columns, notes)
    found = _read_columns(table, entry, fetch, notes)
    bands = (
        {} if entry.band else instruments.rows_by_band(table, found.choice.time, found.time, notes)
    )
    parts: list[tuple[str | None, _Columns]] = [
        (band, found.rows(rows)) for band, rows in bands.items()
    ]
    pieces: list[Piece] = []
    flagged = False
    for band, part in parts or [(None, found)]:
        usable, bad = _usable_and_flagged(part, fetch.quality, notes)
        flagged |= bool(bad.any())
        if usable.any():
            pieces += (
                replace(p, instrument=band) for p in _pieces(part, usable, bad, entry, notes)
            )
    if not pieces:
        raise _nothing_usable(table, found.choice, found.time, flagged)
    return pieces
