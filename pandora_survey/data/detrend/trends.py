"""The trends of one data set's windows. Most readers want `TrendFitter.windows`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pandora_survey.data.detrend.basis import (
    DOMINANT,
    FREE,
    TOLERANCE,
    TrendPrior,
    choose_prior,
    posterior_weights,
    strongest_dip,
)
from pandora_survey.data.detrend.methods import Method
from pandora_survey.data.detrend.oscillations import OscillatingStar
from pandora_survey.data.detrend.pieces import cadence, median, scatter_ratio, subset
from pandora_survey.data.detrend.settling import is_continuous, ramps
from pandora_survey.data.detrend.spells import loudness
from pandora_survey.data.detrend.variability import (
    BINS,
    STEADY,
    sample_of,
    square_root,
    stretches_of,
)
from pandora_survey.data.detrend.windows import Cut
from pandora_survey.records import Floats, LightCurve, Mask, Window

ENOUGH_LENGTHS = 3  # window lengths of data that show how the star varies over one
MIN_STRETCH_CADENCES = 48
MOON_LIKE_SNR = 5.0

PriorOf = Callable[[Cut], TrendPrior]


@dataclass(frozen=True)
class TrendFitter:
    curve: LightCurve  # without the star's oscillations
    cuts: list[Cut]  # all of one data set
    in_transit: Mask
    in_reach: Mask  # where a moon could transit
    method: Method
    duration: float
    star: OscillatingStar

    def windows(self, marginalise: bool) -> tuple[list[Window], list[str]]:
        """The windows, and notes on what was assumed."""
        name = self.curve.datasets[self._dataset].name
        notes = []
        far = self._own & ~self.in_reach & ~self.in_transit
        if far.sum() * self._cadence >= ENOUGH_LENGTHS * self._length:
            prior_of = self._calibrate(far, degree=1)
        else:
            degree = 1 if len(self.cuts) >= ENOUGH_LENGTHS else 2
            prior_of = self._calibrate_on_windows(degree)
            notes.append(
                f"{name}: few data lie beyond a moon's reach, so the star's variability was "
                f"measured beside the transits{', under a free parabola' * (degree == 2)}."
            )
        priors = [prior_of(cut) for cut in self.cuts]
        scatter = max(
            1.0, scatter_ratio(self.curve.flux[self._own], self.curve.flux_err[self._own])
        )
        scales = [self._error_scale(*pair, scatter) for pair in zip(self.cuts, priors, strict=True)]
        if max(scales) > 1:
            notes.append(
                f"{name}: errors were raised by a factor of up to {max(scales):.2f}, for "
                "correlated noise that is too fast for the trend."
            )
        return [
            self._window(cut, prior, scale, marginalise)
            for cut, prior, scale in zip(self.cuts, priors, scales, strict=True)
        ], notes

    @cached_property
    def _dataset(self) -> int:
        return int(self.curve.dataset[self.cuts[0].index[0]])

    @cached_property
    def _own(self) -> Mask:
        return self.curve.dataset == self._dataset

    @cached_property
    def _cadence(self) -> float:
        return cadence(self.curve.time[self._own])

    @cached_property
    def _length(self) -> float:
        return max(float(np.ptp(self.curve.time[cut.index])) for cut in self.cuts)

    @cached_property
    def _settles(self) -> bool:
        """Whether a window soon after a gap may hold a ramp."""
        return is_continuous(subset(self.curve, self._own), self.in_transit[self._own])

    @cached_property
    def _waves_root(self) -> Callable[[Floats], Floats] | None:
        waves = self.star.waves.get(self._dataset)
        return waves.root(self._length) if waves else None

    def _relative(self, cut: Cut) -> tuple[Floats, Floats, float]:
        """A window's times, its flux over its level, and that level."""
        flux = self.curve.flux[cut.index]
        level = median(flux[~cut.in_transit])
        return self.curve.time[cut.index], flux / level, level

    @cached_property
    def _resumed(self) -> dict[int, float]:
        """When each unbroken piece began."""
        segments, firsts = np.unique(self.curve.segment, return_index=True)
        return dict(zip(segments.tolist(), self.curve.time[firsts].tolist(), strict=True))

    def _calibrate(self, quiet: Mask, degree: int) -> PriorOf:
        length = max(self._length, MIN_STRETCH_CADENCES * self._cadence)
        resolution = self._cadence * np.ceil(length / BINS / self._cadence)
        stretches = stretches_of(subset(self.curve, quiet), length, resolution)
        star = STEADY
        if stretches:
            star = self.method.measure(sample_of(stretches), resolution, degree)
        root = square_root(star, self._length, resolution)
        loudness_at = loudness(stretches, star)

        def prior_of(cut: Cut) -> TrendPrior:
            time, _, level = self._relative(cut)
            sigma = star.white * self.curve.flux_err[cut.index] / level
            red = root(time - time[0]) * np.sqrt(loudness_at(time.mean()))
            if self._settles:
                resumed = self._resumed[self.curve.segment[cut.index[0]]]
                red = np.hstack([red, ramps(time, resumed)])
            free = self.method.free_shapes(time, degree, self.duration)
            waves = self._waves_root(time) if self._waves_root else None
            return choose_prior(time, sigma, red, free, self.method, self.duration, waves)

        return prior_of

    def _calibrate_on_windows(self, degree: int) -> PriorOf:
        """Leave out each window's deepest dip if the rest cannot explain it: it may be a moon."""
        outside = self._own & ~self.in_transit
        steady = self._calibrate(np.zeros_like(outside), degree)
        suspects = [(cut, self._moon_like(cut, steady(cut))) for cut in self.cuts]
        suspects = [(cut, dip) for cut, dip in suspects if dip.any()]
        while True:
            quiet = outside.copy()
            for cut, dip in suspects:
                quiet[cut.index[dip]] = False
            prior_of = self._calibrate(quiet, degree)
            standing = [
                pair for pair in suspects if self._moon_like(pair[0], prior_of(pair[0])).any()
            ]
            if len(standing) == len(suspects):
                return prior_of
            suspects = standing

    def _moon_like(self, cut: Cut, prior: TrendPrior) -> Mask:
        time, flux, _ = self._relative(cut)
        found = np.zeros(len(time), dtype=bool)
        for _ in range(2):  # a fast moon can show on both sides of the planet
            use = ~cut.in_transit & ~found
            dip, snr = strongest_dip(time, flux - 1, prior, use, self.duration)
            if snr < MOON_LIKE_SNR:
                break
            found |= dip
        return found

    def _error_scale(self, cut: Cut, prior: TrendPrior, scatter: float) -> float:
        """The fit's jitter finds the point-to-point scatter, but no slower noise."""
        first = cut.index[0]
        white = prior.sigma[0] * self._relative(cut)[2] / self.curve.flux_err[first]
        needed = float(white * np.sqrt(prior.leftover))
        margin = 1.0 if prior.leftover > TOLERANCE else TOLERANCE
        return needed if needed > margin * scatter else 1.0

    def _window(self, cut: Cut, prior: TrendPrior, error_scale: float, marginalise: bool) -> Window:
        time, flux, level = self._relative(cut)
        use = ~cut.in_transit
        if not marginalise:
            beside = use & ~self._moon_like(cut, prior)
            use = beside if beside.sum() >= use.sum() / 3 else use
        smoothed = self.method.smooth(time, flux, use, self.duration)
        coherent = evolving = np.ones(len(time))
        if self._waves_root:
            # The evolving waves were fitted beside the transit, where a moon may be: they go back.
            coherent, evolving = self.star.coherent[cut.index], self.star.evolving[cut.index]
        flux, smoothed = flux * evolving, smoothed * evolving
        weights = posterior_weights(prior.basis, smoothed - 1, prior.sigma, use)
        if marginalise:
            # The fit above may have taken part of a moon. So only modes that are then set free
            # are divided out; the others stay in the flux, under a prior centred on zero.
            divided = prior.spread >= DOMINANT
            shape = 1 + prior.basis @ (weights * divided)
            spread = np.where(divided, np.maximum(prior.spread, FREE), prior.spread)
            basis = (prior.sigma / shape)[:, None] * prior.modes * spread
        else:
            shape, basis = 1 + prior.basis @ weights, np.empty((len(time), 0))
        trend = level * shape
        flux_err = error_scale * self.curve.flux_err[cut.index] * evolving / trend
        return Window(
            cut.epoch, self._dataset, time, flux / shape, flux_err, trend * coherent, basis
        )
