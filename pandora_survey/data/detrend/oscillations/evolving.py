"""Oscillations whose amplitude and phase wander, as a Gaussian process. See `fit_evolving`.

The covariance is a sum of v exp(-lag^2 / 2 tau^2) cos(2 pi f lag), over a ladder of coherence
times tau for each frequency f. Frequency 0 stands for the star's other variability.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from pandora_survey.data.detrend.basis import NEGLIGIBLE, posterior_weights
from pandora_survey.data.detrend.oscillations.periodogram import LN_PRIOR_ODDS
from pandora_survey.data.detrend.pieces import groups, median
from pandora_survey.data.detrend.variability import Stretch, Variability, square_root
from pandora_survey.records import Floats, LightCurve, Mask

BINS = 160  # in a stretch
COHERENCE = 2.0 ** np.arange(-6, 4)  # in lengths of a stretch
STRETCHES, STEPS = 10, 20
_TICKS = 32  # to which times are rounded, in a bin


@dataclass(frozen=True)
class Evolving:
    frequency: Floats  # the first is 0
    variance: Floats  # (frequencies, `COHERENCE`)
    length: float  # of a stretch
    white: float  # the uncorrelated scatter over the stated errors
    noise: float  # that scatter in a bin
    ln_odds: float  # roughly: from the greatest likelihoods with and without the waves

    def _envelope(self, number: int, lag: Floats) -> Floats:
        return np.exp(-0.5 * (lag[:, None] / COHERENCE / self.length) ** 2) @ self.variance[number]

    def _roots(self, length: float) -> list[Callable[[Floats], Floats]]:
        resolution = max(self.length * COHERENCE[0] / 2, length / 128)
        stars = (Variability(1.0, partial(self._envelope, n)) for n in range(len(self.frequency)))
        faintest = (NEGLIGIBLE * self.noise) ** 2
        return [square_root(star, length, resolution, faintest) for star in stars]

    def _waves(self, roots: list[Callable[[Floats], Floats]], time: Floats) -> Floats:
        columns = []
        for frequency, root in zip(self.frequency[1:], roots[1:], strict=True):
            envelope, angle = root(time), 2 * np.pi * frequency * time[:, None]
            columns += [envelope * np.cos(angle), envelope * np.sin(angle)]
        return np.hstack(columns)

    def root(self, length: float) -> Callable[[Floats], Floats]:
        """A function from times in 0..`length` to F, where F @ F.T is the waves' covariance."""
        return partial(self._waves, self._roots(length))

    def flux(self, curve: LightCurve, use: Mask) -> Floats:
        """The waves' posterior mean at every point, given those in `use`."""
        roots, total = self._roots(self.length), np.zeros(len(curve.time))
        for piece in groups(curve.segment):
            time = curve.time[piece]
            count = max(1, int(np.ceil(2 * np.ptp(time) / self.length)))
            knots = np.linspace(time[0], time[-1] + 1e-9, count + 1)
            half = knots[1] - knots[0]
            for knot in knots:  # overlapping fits are blended, so that none leaves a step
                own = piece[slice(*np.searchsorted(time, [knot - half, knot + half]))]
                if use[own].any():
                    since = curve.time[own] - knot + half
                    waves = self._waves(roots, since)
                    basis = np.hstack([waves, roots[0](since), np.ones((len(own), 1))])
                    level = median(curve.flux[own[use[own]]])
                    sigma = self.white * curve.flux_err[own]
                    weights = posterior_weights(basis, curve.flux[own] - level, sigma, use[own])
                    taper = 1 - np.abs(since / half - 1)
                    total[own] += taper * (waves @ weights[: waves.shape[1]])
        return total


class _Sample:
    """Some stretches, with their likelihood under a covariance that is tabulated by lag."""

    def __init__(self, stretches: list[Stretch], resolution: float) -> None:
        chosen = np.unique(np.linspace(0, len(stretches) - 1, STRETCHES).round().astype(int))
        self.stretches = [stretches[number] for number in chosen]
        # Rounding times, and not lags, keeps the covariance positive.
        ticks = [np.rint(s.time * _TICKS / resolution).astype(np.int64) for s in self.stretches]
        self._apart = [np.abs(tick[:, None] - tick) for tick in ticks]
        self.lag = np.arange(max(apart.max() for apart in self._apart) + 1) * resolution / _TICKS

    def _factor(self, number: int, kernel: Floats, white: float) -> tuple[Floats, bool]:
        noise = white * self.stretches[number].flux_err ** 2 + 1e-11 * kernel[0]
        covariance = kernel[self._apart[number]] + np.diag(noise)
        return cho_factor(covariance, check_finite=False)

    def ln_likelihood(self, kernel: Floats, white: float) -> float:
        total = 0.0
        for number, stretch in enumerate(self.stretches):
            factor = self._factor(number, kernel, white)
            total -= stretch.flux @ cho_solve(factor, stretch.flux) / 2
            total -= np.log(factor[0].diagonal()).sum()
        return float(total)

    def _power_ratios(self, kernels: Floats, kernel: Floats, white: float) -> Floats:
        """Seen over expected power, along each of `kernels` and then white noise: 1 at best fit."""
        by_lag, in_white = np.zeros((2, len(self.lag))), np.zeros(2)
        for number, stretch in enumerate(self.stretches):
            inverse = cho_solve(self._factor(number, kernel, white), np.eye(len(stretch.time)))
            weighted_flux = inverse @ stretch.flux
            for row, matrix in enumerate((np.outer(weighted_flux, weighted_flux), inverse)):
                by_lag[row] += np.bincount(
                    self._apart[number].ravel(), matrix.ravel(), len(self.lag)
                )
                in_white[row] += matrix.diagonal() @ stretch.flux_err**2
        seen, expected = np.maximum(np.column_stack([by_lag @ kernels.T, in_white]), 1e-30)
        return np.asarray(seen / expected)

    def fit(self, kernels: Floats, allowed: Mask) -> tuple[Floats, float, float]:
        """The variance of each kernel and of the white noise, and their ln L."""
        variance = allowed * np.mean([stretch.flux.var() for stretch in self.stretches]) / 10
        white, listed = 1.0, kernels.reshape(-1, len(self.lag))
        for _ in range(STEPS):
            ratios = self._power_ratios(listed, variance.ravel() @ listed, white).clip(0.01, 10)
            variance = variance * ratios[:-1].reshape(variance.shape)
            white = max(white * ratios[-1], 0.01)
        return variance, white, self.ln_likelihood(variance.ravel() @ listed, white)


def fit_evolving(stretches: list[Stretch], frequency: Floats, resolution: float) -> Evolving | None:
    """The variances of greatest likelihood, for those frequencies that need any."""
    sample, length = _Sample(stretches, resolution), BINS * resolution
    frequency, times = np.append(0.0, frequency), COHERENCE * length
    envelopes = np.exp(-0.5 * np.minimum(sample.lag / times[:, None], 12) ** 2)
    kernels = np.cos(2 * np.pi * frequency[:, None, None] * sample.lag) * envelopes
    allowed = (frequency[:, None] == 0) | ((frequency[:, None] * times > 0.5) & (COHERENCE > 0.05))
    variance, white, best = sample.fit(kernels, allowed)
    parts = np.einsum("ij,ijk->ik", variance, kernels)
    without = [np.delete(parts, n, axis=0).sum(axis=0) for n in range(1, len(parts))]
    needed = [best - sample.ln_likelihood(kernel, white) > -LN_PRIOR_ODDS for kernel in without]
    if not any(needed):
        return None
    # The star's other variability might have made up for them, had it been refitted.
    ln_odds = best - sample.fit(kernels[:1], allowed[:1])[2] + LN_PRIOR_ODDS * sum(needed)
    if ln_odds < 0:
        return None
    kept = np.array([True, *needed])
    noise = white**0.5 * median(np.concatenate([stretch.flux_err for stretch in sample.stretches]))
    return Evolving(frequency[kept], variance[kept], length, white**0.5, noise, float(ln_odds))
