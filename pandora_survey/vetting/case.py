"""One target's data and fits, with the refits that several tests share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.records import Detrended, Fit, Floats, LightCurve
from pandora_survey.vetting.free_times import (
    FreeTimes,
    fit_free_times,
    ln_occam_factor,
    measure_times,
)
from pandora_survey.vetting.points import Mask, Points
from pandora_survey.vetting.refit import Refit, gain

DECISIVE = 4.6  # ln of odds of 100 to 1: the moon must beat every rival by this
# In sigma. The moon's orbit is chosen to fit the noise, so three would come by chance.
SIGNIFICANT = 4.0
UNLIKELY = 1e-3  # a chance that a dozen tests together rarely meet on a real moon


@dataclass(frozen=True)
class Case:
    """All models are compared under the moon fit's noise: a worse model inflates its jitter."""

    target: Target
    curve: LightCurve
    detrended: Detrended
    planet: Fit
    moon: Fit

    @property
    def ln_bayes(self) -> float:
        return self.moon.ln_z - self.planet.ln_z

    @cached_property
    def points(self) -> Points:
        return Points(self.detrended, self.moon.best)

    @cached_property
    def planet_refit(self) -> Refit:
        return Refit(self.points, self.planet.best)

    @cached_property
    def moon_refit(self) -> Refit:
        return Refit(self.points, self.moon.best)

    @property
    def gain(self) -> float:
        return gain(self.planet_refit, self.moon_refit)

    def ln_bayes_at(self, ln_l_gain: float) -> float:
        """What ln B would be with that gain, if the moon paid as much for its parameters."""
        paid = self.moon.max_ln_l - self.planet.max_ln_l - self.ln_bayes
        return ln_l_gain - max(paid, 0.0)

    @cached_property
    def gain_by_point(self) -> Floats:
        return (self.planet_refit.residual**2 - self.moon_refit.residual**2) / 2

    @cached_property
    def gain_by_transit(self) -> Floats:
        return self.points.by_transit(self.gain_by_point)

    def gain_without(self, mask: Mask) -> float:
        """With the planet refitted, for an event that bends its shape worsens every transit."""
        rest = self.points.ignoring(mask)
        return gain(Refit(rest, self.planet.best), Refit(rest, self.moon.best))

    @cached_property
    def planet_times(self) -> FreeTimes:
        return fit_free_times(self.points, self.planet.best)

    @cached_property
    def moon_times(self) -> FreeTimes:
        """Of the barycentre: they are on time if the moon explains all of the timing."""
        return measure_times(self.points, self.moon.best, np.zeros(len(self.points.epochs)))

    @cached_property
    def timed_planet(self) -> Refit:
        return Refit(self.points, self.planet_times.values, self.planet_times.delays, "time")

    @cached_property
    def timed_moon(self) -> Refit:
        return Refit(self.points, self.moon.best, self.moon_times.delays, "time")

    @cached_property
    def ln_bayes_of_timing(self) -> float:
        """Of a planet with free times, over one that is on time."""
        occam = ln_occam_factor(self.planet_times, self.points.epochs)
        return gain(self.planet_refit, self.timed_planet) + occam
