"""How the star varies, measured on stretches of its light curve that hold no transit."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import toeplitz
from scipy.optimize import nnls

from pandora_survey.data.detrend.binning import bin_means
from pandora_survey.data.detrend.pieces import groups, median
from pandora_survey.records import Floats, LightCurve

BINS = 128  # in a stretch, at most
MIN_BINS = 10
TOTAL_BINS = 6000  # enough to know each octave's power to about 20 %
WINSOR = 12.0  # no mode counts for more than this many times its expected power


class Stretch(NamedTuple):
    start: float
    time: Floats  # from its start
    flux: Floats  # relative, less 1
    flux_err: Floats


class Variability(NamedTuple):
    white: float  # the uncorrelated scatter over the stated errors
    kernel: Callable[[Floats], Floats]  # the covariance of the rest, by lag


STEADY = Variability(1.0, np.zeros_like)


def stretches_of(quiet: LightCurve, length: float, resolution: float) -> list[Stretch]:
    """Binned stretches about `length` long."""
    parts = []
    for own in groups(quiet.segment):
        time = quiet.time[own] - quiet.time[own[0]]
        count = max(1, int(time[-1] / length + 0.25))
        cuts = np.searchsorted(time, np.arange(1, count) * time[-1] / count).tolist()
        parts += [own[a:b] for a, b in pairwise([0, *cuts, len(own)]) if b - a >= MIN_BINS]
    if not parts:
        return []
    # All are binned at once, since a short period makes thousands.
    index, sizes = np.concatenate(parts), [len(part) for part in parts]
    firsts = np.cumsum(sizes) - sizes
    starts = quiet.time[index[firsts]]
    level = np.repeat([median(quiet.flux[part]) for part in parts], sizes)
    time = quiet.time[index] - np.repeat(starts, sizes)
    opens_bin = np.diff(np.floor(time / resolution + 0.25), prepend=0) != 0
    opens_bin[firsts] = True
    labels = np.cumsum(opens_bin) - 1
    binned = bin_means(labels, time, quiet.flux[index] / level - 1, quiet.flux_err[index] / level)
    edges = pairwise([*labels[firsts].tolist(), len(binned[0])])
    return [
        Stretch(start, *(column[a:b] for column in binned))
        for start, (a, b) in zip(starts.tolist(), edges, strict=True)
        if b - a >= MIN_BINS
    ]


def sample_of(stretches: list[Stretch]) -> list[Stretch]:
    """As many as it takes to measure the star, spread evenly."""
    bins = sum(len(stretch.time) for stretch in stretches)
    wanted = min(len(stretches), TOTAL_BINS * len(stretches) // bins + 1)
    return [stretches[n] for n in np.linspace(0, len(stretches) - 1, wanted).round().astype(int)]


def fit_spectrum(stretches: list[Stretch], resolution: float, degree: int) -> Variability:
    """White noise plus Gaussian kernels an octave apart, which can follow any falling spectrum.

    Each stretch is taken apart into nearly independent modes, blind to a polynomial of `degree`.
    Their powers are linear in the variances, which reweighted least squares brings to the
    maximum of Whittle's likelihood.
    """
    longest = max(stretch.time[-1] for stretch in stretches)
    scales = resolution * 2.0 ** np.arange(int(np.log2(longest / resolution)) + 1)
    spectra = [_mode_powers(stretch, scales, degree) for stretch in stretches]
    power = np.concatenate([spectrum[0] for spectrum in spectra])
    design = np.concatenate([spectrum[1] for spectrum in spectra])
    if np.median(power) < 1e-4:  # a simulation without noise
        return STEADY
    units = design.max(axis=0)
    design /= units
    expected = np.full(len(power), power.max())
    variances = np.zeros(len(units))
    for step in range(30):
        target = np.minimum(power / expected, WINSOR)
        weighted = design / expected[:, None]
        # The triangular factor has the same solution, in far fewer rows.
        square = np.asarray(np.linalg.qr(np.column_stack([weighted, target]), mode="r"))
        solved = nnls(square[:, :-1], square[:, -1], maxiter=1000)[0]
        variances = solved if step < 10 else (solved + variances) / 2
        variances[0] = max(variances[0], np.median(power) * 1e-2)
        expected = design @ variances
    variances /= units
    return Variability(float(np.sqrt(variances[0])), partial(_mixture, scales, variances[1:]))


def _mixture(scales: Floats, variances: Floats, lag: Floats) -> Floats:
    return np.exp(-0.5 * (lag[:, None] / scales) ** 2) @ variances


def _mode_powers(stretch: Stretch, scales: Floats, degree: int) -> tuple[Floats, Floats]:
    """The power in each mode, and what white noise and each kernel would put there."""
    _, time, flux, sigma = stretch
    lag = np.abs(time[:, None] - time)
    square = lag * lag
    polynomial = np.vander(time / time[-1], degree + 1) / sigma[:, None]
    rest = np.linalg.qr(polynomial, mode="complete")[0][:, degree + 1 :] / sigma[:, None]
    # A smoothing spline's modes: like sines, but gaps and steep spectra hardly leak through them.
    modes = rest @ np.linalg.eigh(rest.T @ (square * lag) @ rest)[1]
    columns = [np.ones(modes.shape[1])]
    for scale in scales:
        kernel = np.exp(np.maximum(square * (-0.5 / scale**2), -40.5))
        columns.append(np.maximum(np.einsum("ij,ij->j", modes, kernel @ modes), 0))
    return (flux @ modes) ** 2, np.column_stack(columns)


def square_root(
    variability: Variability, length: float, resolution: float, faintest: float = 0.0
) -> Callable[[Floats], Floats]:
    """A function from times in 0..`length` to F, where F @ F.T is the star's covariance.

    Modes with less variance than `faintest` are left out.
    """
    grid = np.linspace(0, length, max(8, int(1.5 * length / resolution) + 1))
    power, modes = np.linalg.eigh(toeplitz(variability.kernel(grid)))
    keep = power >= max(power[-1] * 1e-13, min(faintest, power[-1]))
    return CubicSpline(grid, modes[:, keep] * np.sqrt(power[keep]))
