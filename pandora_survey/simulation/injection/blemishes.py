"""What makes real transits differ from a model's: TTVs from other planets, and starspots."""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.records import Floats

_TTV_AMPLITUDES = 2 / 1440, 60 / 1440  # days
_LARGEST_TTV = 0.25  # of the duration
_CYCLES = 2.5, 30.0  # the TTVs' period, in transits
_SCATTER = 0.2  # of the amplitude
_CONTRASTS = 0.03, 0.3  # the fraction of the planet's dip that a spot takes away
_WIDTHS = 0.03, 0.12  # of the duration


class Blemishes(NamedTuple):
    off_time: bool = False  # has TTVs; named as in injections.json
    spotted: bool = False


class Fractions(NamedTuple):
    """Of the trials."""

    off_time: float = 0.0
    spotted: float = 0.0

    def of_trial(self, number: int) -> Blemishes:
        """Spread evenly, so that any first so many trials have those fractions."""
        off_time = math.floor((number + 1) * self.off_time) > math.floor(number * self.off_time)
        golden = (number + 1) * (math.sqrt(5) - 1) / 2 % 1  # keeps the two kinds independent
        return Blemishes(off_time, golden < self.spotted)


def _log_uniform(ends: tuple[float, float], rng: np.random.Generator, count: int = 1) -> Floats:
    return np.exp(rng.uniform(math.log(ends[0]), math.log(ends[1]), count))


def random_ttvs(transits: int, duration: float, rng: np.random.Generator) -> Floats:
    """A sinusoid with some scatter, in days, for each transit from the first."""
    amplitude = np.minimum(_log_uniform(_TTV_AMPLITUDES, rng), _LARGEST_TTV * duration)
    turns = np.arange(transits) / _log_uniform(_CYCLES, rng) + rng.random()
    return amplitude * (np.sin(2 * np.pi * turns) + rng.normal(0, _SCATTER, transits))


def crossed_spots(middles: Floats, duration: float, rng: np.random.Generator) -> Floats:
    """Rows of time, width and contrast: one spot a transit on average, and at least one."""
    count = max(rng.poisson(len(middles)), 1)
    times = rng.choice(middles, count) + duration * rng.uniform(-0.4, 0.4, count)
    widths, contrasts = (_log_uniform(ends, rng, count) for ends in (_WIDTHS, _CONTRASTS))
    return np.column_stack([times, duration * widths, contrasts])


def brightness_under_planet(time: Floats, spots: Floats) -> Floats:
    """Over that of a star without spots."""
    middles, widths, contrasts = spots.T
    dimming = np.exp(-(np.minimum(abs(time[:, None] - middles) / widths, 9.0) ** 2) / 2)
    return np.prod(1 - contrasts * dimming, axis=1)
