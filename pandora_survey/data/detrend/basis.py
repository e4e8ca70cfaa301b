"""One window's trend as a few modes with Gaussian priors. Most readers want `choose_prior`.

Arrays called whitened have each row divided by that point's white noise.
"""

from dataclasses import dataclass

import numpy as np

from pandora_survey.data.detrend.methods import Method
from pandora_survey.data.detrend.pieces import transit_shape
from pandora_survey.records import Floats, Mask

MODE_COUNTS = (8, 16, 24, 32)  # the likelihood works in groups of eight
TOLERANCE = 1.1  # true over claimed variance of a dip's depth
# Spreads of a mode, in units of the white noise in it:
NEGLIGIBLE = 0.1
FAINT_WAVE = 0.3  # an oscillation's mode below this adds under 10 % to the variance along it
DOMINANT = 10.0  # the prior holds 1 % of what is known, so it can be given up
FREE = 1000.0
# The trial dips by which a trend is judged: in fractions of the window, and in durations.
_DIP_CENTRES, _DIP_WIDTHS = np.arange(1, 25) / 25, np.resize([1, 0.5], 24)


@dataclass(frozen=True)
class TrendPrior:
    sigma: Floats
    modes: Floats  # whitened and orthonormal
    spread: Floats
    leftover: float  # true over claimed variance of a dip's depth

    @property
    def basis(self) -> Floats:
        return self.sigma[:, None] * self.modes * self.spread


def choose_prior(
    time: Floats,
    sigma: Floats,
    star: Floats,
    free: Floats,
    method: Method,
    duration: float,
    waves: Floats | None = None,
) -> TrendPrior:
    """The fewest modes under which the star's variability does not pass for a dip.

    `star @ star.T` is the star's covariance; the columns of `free` get no prior to speak of.
    `waves` is as `star`, for its oscillations, whose leading modes join the method's own.
    """
    unbound = _orthonormal(free / sigma[:, None])
    red = _without(star / sigma[:, None], unbound)
    oscillating = np.empty((len(time), 0))
    if waves is not None:
        waves = _without(waves / sigma[:, None], unbound)
        oscillating, spread = _principal(waves)
        oscillating = oscillating[:, spread > FAINT_WAVE][:, : MODE_COUNTS[-1]]
        red = np.hstack([red, waves])
    centres, widths = time[0] + (time[-1] - time[0]) * _DIP_CENTRES, duration * _DIP_WIDTHS
    dips = _without(transit_shape((time[:, None] - centres) / widths, 1) / sigma[:, None], unbound)
    leading, most = None, min(MODE_COUNTS[-1], len(time) // 2)
    for count in MODE_COUNTS:
        own = max(min(count, most), unbound.shape[1])
        room = max(0, min(own + oscillating.shape[1], most) - unbound.shape[1])
        shapes = method.shapes(time, own)
        if shapes is None:
            modes, spread = leading = leading or _principal(red)
        else:
            span = _orthonormal(_without(_orthonormal(shapes / sigma[:, None]), unbound), 1.0)
            if oscillating.size:
                span = _orthonormal(np.hstack([span, oscillating]))
            rotation, spread = _principal(span.T @ red)
            modes = span @ rotation
        modes, spread = modes[:, :room], spread[:room]
        leftover = _leftover(dips, modes, spread, red)
        if leftover <= TOLERANCE:
            break
    spread = np.concatenate([np.full(unbound.shape[1], FREE), spread])
    return TrendPrior(sigma, np.hstack([unbound, modes]), spread, leftover)


def posterior_weights(basis: Floats, residual: Floats, sigma: Floats, use: Mask) -> Floats:
    """The mean of w, given residual = basis @ w + noise at the points in `use`."""
    design = basis[use] / sigma[use, None]
    precision = np.eye(basis.shape[1]) + design.T @ design
    return np.asarray(np.linalg.solve(precision, design.T @ (residual[use] / sigma[use])))


def strongest_dip(
    time: Floats, residual: Floats, prior: TrendPrior, use: Mask, duration: float
) -> tuple[Mask, float]:
    """The points of the most significant transit-shaped dip among those in `use`, and its S/N."""
    centres = np.arange(time[0] - duration / 2, time[-1] + duration / 2, duration / 8)
    sigma = prior.sigma[use]
    dips = -transit_shape(time[use, None] - centres, duration) / sigma[:, None]
    design = (prior.modes * prior.spread)[use]
    precision = np.eye(design.shape[1]) + design.T @ design
    filters = dips - design @ np.linalg.solve(precision, design.T @ dips)
    information = np.maximum(np.sum(filters * dips, axis=0), 1e-12)
    snr = (residual[use] / sigma) @ filters / np.sqrt(information)
    return np.abs(time - centres[snr.argmax()]) < 0.65 * duration, float(snr.max())


def _leftover(dips: Floats, modes: Floats, spread: Floats, red: Floats) -> float:
    absorbed = spread**2 / (1 + spread**2)
    filters = dips - modes @ (absorbed[:, None] * (modes.T @ dips))
    claimed = np.sum(filters * dips)
    true = np.sum(filters**2) + np.sum((red.T @ filters) ** 2)
    return float(true / claimed) if claimed > 0 else 1.0


def _principal(columns: Floats) -> tuple[Floats, Floats]:
    if not columns.size:
        return np.empty((len(columns), 0)), np.empty(0)
    modes, spread, _ = np.linalg.svd(columns, full_matrices=False)
    return modes[:, spread > NEGLIGIBLE], spread[spread > NEGLIGIBLE]


def _orthonormal(columns: Floats, scale: float | None = None) -> Floats:
    modes, size, _ = np.linalg.svd(columns, full_matrices=False)
    return modes[:, size > 1e-7 * (scale or size[0])]


def _without(columns: Floats, modes: Floats) -> Floats:
    return columns - modes @ (modes.T @ columns)
