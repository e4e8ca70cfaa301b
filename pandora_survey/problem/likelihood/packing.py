"""Windows of data, laid out and factorised once for the compiled likelihood."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pandora_survey.model.eclipses import fineness_for
from pandora_survey.model.grid import Grid, grid_of, in_blocks
from pandora_survey.model.lanes import WIDTH
from pandora_survey.model.parameters import PARAMETERS
from pandora_survey.problem.likelihood.error_bars import typical_error
from pandora_survey.records import DataSet, Window

# A row of PARAMETERS is followed by these slots for each band, then by each data set's jitter.
BAND_SLOTS = ("q1", "q2", "u1", "u2")

_PART = np.dtype(
    [(name, np.int64) for name in ("first_window", "end_window", "limb_slot", "jitter_slot")]
    + [(name, np.float64) for name in ("exposure", "tolerance", "fineness", "typical_error")]
    + [(name, np.float64) for name in ("points", "flat_chi2", "ln_norm")]
)

# If the model errs by e sigma in quadrature over all points, noise moves ln L by about e.
MODEL_ERROR = 0.008
# A model that misses a share of a strong transit leaves more than noise, so e shrinks past this.
STRONG_SIGNAL = 300.0
_SPANNED = 1e-6  # of a column's norm: so little of it may lie outside the modes


class Packed(NamedTuple):
    """Everything is divided by the flux errors. Trend modes come in groups of WIDTH."""

    grid: Grid
    weight: np.ndarray  # 1 / error, and 0 in the padding
    residual: np.ndarray  # of a flat model
    parts: np.ndarray  # windows that share a band, an exposure and a jitter
    first_block: np.ndarray  # of each window, and one past the last
    first_group: np.ndarray  # likewise
    first_mode: np.ndarray  # where each window's modes start
    modes: np.ndarray  # orthonormal; for each window (group, point, mode), flattened
    variance: np.ndarray  # the prior's, along each mode
    flat_projection: np.ndarray  # of `residual` on each mode
    projection: np.ndarray  # scratch: likewise, of the last model's


def bands_of(datasets: Sequence[DataSet]) -> list[str]:
    return list(dict.fromkeys(dataset.band for dataset in datasets))


def slot_names(datasets: Sequence[DataSet]) -> list[str]:
    """The names in a row of values. The first band and the first data set need no suffix.

    `u1` and `u2` stand twice: the row's own pair is filled in for each band in turn.
    """
    suffixes = ["", *(f"_{band}" for band in bands_of(datasets)[1:])]
    limb = [name + suffix for suffix in suffixes for name in BAND_SLOTS]
    return [*PARAMETERS, *limb, "jitter", *(f"jitter_{other.name}" for other in datasets[1:])]


class _Trend(NamedTuple):
    modes: np.ndarray  # (groups, points in whole blocks, WIDTH)
    variance: np.ndarray
    flat_projection: np.ndarray


def modes_of(window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Orthonormal, with their spreads. Some with none make them span `slope` and `common` too."""
    modes, sizes, _ = np.linalg.svd(window.basis / window.flux_err[:, None], full_matrices=False)
    if further := [columns for columns in (window.slope, window.common) if columns is not None]:
        scaled = np.column_stack(further) / window.flux_err[:, None]
        scaled /= np.linalg.norm(scaled, axis=0).clip(1e-100)
        more, left, _ = np.linalg.svd(scaled - modes @ (modes.T @ scaled), full_matrices=False)
        modes = np.hstack([modes, more[:, left > _SPANNED]])
    return modes, np.pad(sizes, (0, modes.shape[1] - len(sizes)))


def _factorise(window: Window, residual: np.ndarray) -> _Trend:
    points, (modes, sizes) = len(window.time), modes_of(window)
    if not len(sizes):
        return _Trend(np.empty((0, 0, WIDTH)), np.empty(0), np.empty(0))
    padded = np.zeros((points + -points % WIDTH, len(sizes) + -len(sizes) % WIDTH))
    padded[:points, : len(sizes)] = modes
    return _Trend(padded.reshape(len(padded), -1, WIDTH).swapaxes(0, 1), sizes**2, residual @ modes)


def _weight_per_day(window: Window, exposure: float) -> float:
    """Of the points where they lie densest, so that gaps and sparse baselines do not count."""
    steps = np.sort(np.diff(window.time))
    step = steps[len(steps) // 4] if len(steps) else exposure
    return float((window.flux_err**-2.0).mean() / step) if step > 0 else math.inf


def tolerance_for(windows: Sequence[Window], exposure: float, model_error: float) -> float:
    """For one data set, in the sense of `model.rules`."""
    return model_error / math.sqrt(sum(_weight_per_day(window, exposure) for window in windows))


def _model_error(residuals: Sequence[np.ndarray], trends: Sequence[_Trend]) -> float:
    excess = sum(residual @ residual - len(residual) for residual in residuals)
    excess -= sum(t.flat_projection**2 @ (t.variance / (1 + t.variance)) for t in trends)
    return MODEL_ERROR / math.sqrt(1 + max(excess, 0.0) / STRONG_SIGNAL**2)


def _starts(sizes: Sequence[int]) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def pack(
    windows: Sequence[Window],
    datasets: Sequence[DataSet],
    *,
    apart: bool = False,
    coarse: bool = False,
) -> Packed:
    """One part for each data set or, if `apart`, for each window in the order given.

    With `coarse`, the model is only as exact as the noise of all these windows needs.
    """
    members = [[window] for window in windows]
    if not apart:
        members = [[w for w in windows if w.dataset == index] for index in range(len(datasets))]
        members = [part for part in members if part]
    ordered = [window for part in members for window in part]
    residuals = [(window.flux - 1) / window.flux_err for window in ordered]
    trends = [_factorise(*pair) for pair in zip(ordered, residuals, strict=True)]
    tolerances = dict.fromkeys((window.dataset for window in windows), 0.0)
    if coarse:
        share = _model_error(residuals, trends) / math.sqrt(len(tolerances))
        for number in tolerances:
            own = [window for window in windows if window.dataset == number]
            tolerances[number] = tolerance_for(own, datasets[number].exposure, share)

    bands, first_window = bands_of(datasets), _starts([len(part) for part in members])
    errors = [typical_error(windows, index) for index in range(len(datasets))]
    parts = np.zeros(len(members), _PART)
    for index, part in enumerate(members):
        number, (first, end) = part[0].dataset, first_window[index : index + 2]
        flux_err = np.concatenate([window.flux_err for window in part])
        parts[index] = (
            first,
            end,
            len(PARAMETERS) + len(BAND_SLOTS) * bands.index(datasets[number].band) + 2,
            len(PARAMETERS) + len(BAND_SLOTS) * len(bands) + number,
            datasets[number].exposure,
            tolerances[number],
            fineness_for(tolerances[number]),
            errors[number],
            len(flux_err),
            sum(residual @ residual for residual in residuals[first:end]),
            -np.log(flux_err * np.sqrt(2 * np.pi)).sum(),
        )
    return Packed(
        grid=grid_of([window.time for window in ordered]),
        weight=in_blocks([1 / window.flux_err for window in ordered]),
        residual=in_blocks(residuals),
        parts=parts,
        first_block=_starts([-(-len(window.time) // WIDTH) for window in ordered]),
        first_group=_starts([len(trend.modes) for trend in trends]),
        first_mode=_starts([trend.modes.size for trend in trends]),
        modes=in_blocks([trend.modes.ravel() for trend in trends]),
        variance=in_blocks([trend.variance for trend in trends]),
        flat_projection=in_blocks([trend.flat_projection for trend in trends]),
        projection=in_blocks([trend.flat_projection for trend in trends]),
    )
