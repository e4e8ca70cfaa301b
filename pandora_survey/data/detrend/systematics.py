"""One visit's declared systematics as modes with Gaussian priors. See `Visit.window`.

Arrays called whitened have each row divided by that point's white noise.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from pandora_survey.data.detrend.basis import DOMINANT, FREE, NEGLIGIBLE
from pandora_survey.data.detrend.methods.base import legendre
from pandora_survey.data.detrend.pieces import robust_scatter, scatter_ratio, transit_shape
from pandora_survey.data.light_curves.noise import calmed
from pandora_survey.records import Floats, Planet, Trend, Window

TIME_SCALES = np.geomspace(1 / 50, 10, 96)  # of the exponential, in lengths of the visit
# The S/N by which an unmodelled moon may mislead the choice of a time scale.
MISLEADING_SNR = 20.0
_ROOM = 1.5  # the prior's spread over the size of the exponential that the data show
_UNSEEN_SNR = 3.0  # of an exponential that noise may hide
_UNKNOWN_DEPTH = 0.05
_CLIP_SIGMA = 5.0
_MOST_TRIALS = 400
_OFF_EPHEMERIS_CHI2 = 25.0


def _span(columns: Floats, beyond: Floats | None = None) -> Floats:
    """Orthonormal columns for what these add to those `beyond`, in whatever unit each is."""
    norms = np.linalg.norm(columns, axis=0)
    columns = columns[:, norms > 0] / norms[norms > 0]
    if beyond is not None:
        columns = _without(columns, beyond)
    modes, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return modes[:, sizes > 1e-7]


def _without(columns: Floats, modes: Floats) -> Floats:
    return columns - modes @ (modes.T @ columns)


@dataclass(frozen=True)
class Visit:
    """An unbroken stretch of one data set. The planet's transit is only roughly modelled here."""

    time: Floats
    flux: Floats
    flux_err: Floats
    regressors: Floats  # (points, any): the file's columns, the steps and the hook
    planet: Planet

    @cached_property
    def _level(self) -> float:
        return float(np.median(self.flux))

    @cached_property
    def _sigma(self) -> Floats:
        ratio = scatter_ratio(calmed(self.flux, self.regressors), self.flux_err)
        return self.flux_err / self._level * max(1.0, ratio)

    @cached_property
    def _whitened(self) -> Floats:
        return (self.flux / self._level - 1) / self._sigma

    @cached_property
    def _fixed(self) -> Floats:
        """The modes that every trend shares: the level, and then the regressors."""
        level = _span(1 / self._sigma[:, None])
        centred = self.regressors - np.median(self.regressors, axis=0)
        return np.hstack([level, _span(centred / self._sigma[:, None], level)])

    @cached_property
    def _across(self) -> Floats:
        return (self.time - self.time[0]) / np.ptp(self.time)

    def _polynomial(self, degree: int) -> Floats:
        return _span(legendre(self.time, degree)[:, 1:] / self._sigma[:, None], self._fixed)

    def _offset(self, centre: float) -> Floats:
        period = self.planet.period
        return (self.time - centre + period / 2) % period - period / 2

    def _transit(self, centre: float) -> tuple[Floats, Floats]:
        """The whitened transit that is expected, and the modes in which it may differ."""
        depth, offset = self.planet.depth or 0.0, self._offset(centre)
        duration, spread = self.planet.duration, depth or _UNKNOWN_DEPTH
        usual = transit_shape(offset, duration)
        others = [transit_shape(offset, factor * duration) for factor in (0.85, 1.15)]
        others += [transit_shape(offset + x * duration, duration) for x in (-0.04, 0.04)]
        others += [np.clip((0.5 - abs(offset) / duration) / x, 0, 1) for x in (0.05, 0.2)]
        modes = spread * np.column_stack([usual / 2, *(other - usual for other in others)])
        return -depth * usual / self._sigma, modes / self._sigma[:, None]

    def _weights(self, basis: Floats, centre: float) -> Floats:
        """The posterior mean of the whitened modes' weights, beside a transit and outliers."""
        expected, shapes = self._transit(centre)
        design, wanted = np.hstack([basis, shapes]), self._whitened - expected
        use = np.ones(len(wanted), dtype=bool)
        for _ in range(3):
            precision = np.eye(design.shape[1]) + design[use].T @ design[use]
            weights = np.linalg.solve(precision, design[use].T @ wanted[use])
            left = wanted - design @ weights
            use = abs(left - np.median(left)) <= _CLIP_SIGMA * max(robust_scatter(left), 1.0)
        return np.asarray(weights[: basis.shape[1]])

    def _exponential(self, centre: float) -> tuple[Floats, Floats]:
        """Modes and spreads: the principal ones of the decays that the data leave open."""
        decays = np.exp(-self._across[:, None] / TIME_SCALES) / self._sigma[:, None]
        whole = np.linalg.norm(_without(decays, self._fixed[:, :1]), axis=0)
        decays = _without(decays, self._fixed) / whole
        expected, shapes = self._transit(centre)
        modes, sizes, _ = np.linalg.svd(_without(shapes, self._fixed), full_matrices=False)
        filters = decays - modes @ ((sizes**2 / (1 + sizes**2))[:, None] * (modes.T @ decays))
        information = np.sum(filters * decays, axis=0) + FREE**-2
        amounts = (self._whitened - expected) @ filters / information
        posterior = softmax(amounts**2 * information / (2 * MISLEADING_SNR**2))
        posterior = np.convolve(
            posterior, [0.25, 0.5, 0.25], "same"
        )  # the truth lies between nodes
        size = _ROOM * np.sqrt(posterior * (amounts**2 + _UNSEEN_SNR**2 / information))
        modes, spread, _ = np.linalg.svd(decays * size, full_matrices=False)
        return modes[:, spread > NEGLIGIBLE], spread[spread > NEGLIGIBLE]

    def window(self, epoch: int, dataset: int, trend: Trend, centre: float) -> Window:
        """The modes that are free are divided out, and the fit can give that back."""
        if trend == "exponential":
            modes, spread = self._exponential(centre)
        else:
            modes = self._polynomial(1 if trend == "linear" else 2)
            spread = np.full(modes.shape[1], FREE)
        shared = self._fixed.shape[1]
        spread = np.concatenate([np.full(shared, FREE), spread])
        free = spread >= DOMINANT
        basis = np.hstack([self._fixed, modes]) * np.where(free, np.maximum(spread, FREE), spread)
        shape = 1 + self._sigma * (basis @ (self._weights(basis, centre) * free))
        divisor = self._level * shape
        return Window(
            epoch=epoch,
            dataset=dataset,
            time=self.time,
            flux=self.flux / divisor,
            flux_err=self.flux_err / divisor,
            trend=divisor,
            basis=(self._sigma / shape)[:, None] * basis,
            shared_modes=shared,
        )

    def _likeliest_centre(self, modes: Floats) -> float:
        planet, left = self.planet, _without(self._whitened.clip(max=1e3), modes)
        depth = planet.depth or 0.0
        precision = (depth / 2 or _UNKNOWN_DEPTH) ** -2

        def chi2_drop(centre: float) -> float:
            dip = -transit_shape(self._offset(centre), planet.duration) / self._sigma
            norm = dip @ dip - np.sum((dip @ modes) ** 2)
            signal = max(float(dip @ left) + depth * precision, 0.0)
            late = (centre - planet.t0 + planet.period / 2) % planet.period - planet.period / 2
            penalty = _OFF_EPHEMERIS_CHI2 * (abs(late) > planet.duration / 2)
            return float(signal**2 / (norm + precision) - penalty)

        length = min(np.ptp(self.time) + planet.duration, planet.period)
        step = max(planet.duration / 8, length / _MOST_TRIALS)
        rough = max(
            [planet.t0, *(self.time[0] - planet.duration / 2 + np.arange(0, length, step))],
            key=chi2_drop,
        )
        return float(max(rough + step * np.linspace(-1, 1, 17), key=chi2_drop))

    def first_guess(self) -> Floats:
        """The systematics before the transit is timed, alike for every declared trend."""
        modes = np.hstack([self._fixed, self._polynomial(2)])
        decays = np.exp(-self._across[:, None] / [0.03, 0.12]) / self._sigma[:, None]
        modes = np.hstack([modes, _span(decays, modes)])
        weights = self._weights(FREE * modes, self._likeliest_centre(modes))
        return self._level * (1 + self._sigma * (FREE * modes @ weights))

    def best_trend(self, basis: Floats, centre: float) -> Floats:
        """The posterior mean of the modes of a window that this visit's flux is that of."""
        return self._level * (1 + basis @ self._weights(basis / self._sigma[:, None], centre))

    def share_of_transit(self, centre: float) -> float:
        """Of the transit's S/N beside a level, the part that the regressors leave."""
        dip = transit_shape(self._offset(centre), self.planet.duration) / self._sigma
        whole, left = (np.linalg.norm(_without(dip, m)) for m in (self._fixed[:, :1], self._fixed))
        return float(left / whole) if whole > 1e-6 * np.linalg.norm(dip) else 1.0
