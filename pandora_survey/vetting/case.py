"""One target's data and fits, with what several tests share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pandora_survey.config.fit import EFFECTS
from pandora_survey.config.target import Target
from pandora_survey.problem.best_fit import fit_planet
from pandora_survey.problem.conditions import without_ttvs
from pandora_survey.problem.points import Points, Values, near_transits
from pandora_survey.problem.refit import Freedom, Refit, gain
from pandora_survey.records import (
    Detrended,
    Effects,
    FalseAlarm,
    Fit,
    Floats,
    LightCurve,
    MeasuredTimes,
    Model,
    Screen,
)
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.run import find

DECISIVE = 4.6  # ln of odds of 100 to 1: the moon must beat every rival by this
# In sigma. The moon's orbit is free to fit the noise, which alone would often reach three.
SIGNIFICANT = 4.0


@dataclass(frozen=True)
class Case:
    """Δ ln L is under the moon fit's jitter and effects, since a worse model inflates its own."""

    target: Target
    curve: LightCurve
    detrended: Detrended
    screen: Screen
    planet: Fit
    moon: Fit
    false_alarm: FalseAlarm | None = None

    @property
    def ln_bayes(self) -> float:
        return self.moon.ln_z - self.planet.ln_z

    @cached_property
    def _with_all_effects(self) -> Target:
        settings = {"timing": "auto", "noise": "measured", "jitter": True, "effects": list(EFFECTS)}
        if self.target.fit.allowed_effects == EFFECTS:
            return self.target
        return self.target.model_copy(update={"fit": self.target.fit.model_copy(update=settings)})

    @cached_property
    def whole_model(self) -> tuple[float, dict[Model, Effects]]:
        """ln B and the effects with none left out: the fits' own, or else a screen's."""
        if self._with_all_effects is self.target and self.planet.effects and self.moon.effects:
            return self.ln_bayes, {"planet": self.planet.effects, "moon": self.moon.effects}
        rng = np.random.default_rng([self.target.fit.seed, 5])
        found = find(self._with_all_effects, self.detrended, rng, (MOON,))
        return found.ln_bayes(MOON), found.effects

    @cached_property
    def times(self) -> MeasuredTimes:
        """Of the planet alone, with whatever TTVs it has."""
        if "ttv" in self.target.fit.allowed_effects and self.planet.conditions:
            return self.planet.conditions.times
        return fit_planet(self._with_all_effects, self.detrended).conditions.times

    def under_effects(self, detrended: Detrended) -> Points:
        """Under the moon fit's, but for TTVs: those are refitted without a prior."""
        detrended = near_transits(self.target, without_ttvs(detrended, self.moon.conditions))
        windows = tuple(window for window in detrended.windows if window.epoch in self.times.epochs)
        return Points(replace(detrended, windows=windows), self.moon.best)

    @cached_property
    def points(self) -> Points:
        return self.under_effects(self.detrended)

    def _refit(self, values: Values, times: MeasuredTimes | None, freedom: Freedom) -> Refit:
        delays = None if times is None else self.points.delays_for(values, np.array(times.centres))
        return Refit(self.points, values, delays, freedom)

    def refits(self, freedom: Freedom) -> tuple[Refit, Refit]:
        """The planet alone and the moon model, each about its own transit times."""
        conditions = self.moon.conditions
        beside = conditions.times if conditions and conditions.timing == "free" else None
        return (
            self._refit(self.times.shape, self.times, freedom),
            self._refit(self.moon.best, beside, freedom),
        )

    @property
    def has_ttvs(self) -> bool:
        return any(own.probabilities["ttv"] > 0.5 for own in self.whole_model[1].values())

    @cached_property
    def rivals(self) -> tuple[Refit, Refit]:
        """With any TTVs refitted: they spread Δ ln L over every transit, and hide its source."""
        return self.refits("time" if self.has_ttvs else "nothing")

    @property
    def delta_ln_l(self) -> float:
        return gain(*self.rivals)

    @property
    def delta_ln_l_label(self) -> str:
        return f"the moon's Δ ln L{' beyond TTVs' * self.has_ttvs}"

    @property
    def is_all_timing(self) -> bool:
        return self.has_ttvs and self.delta_ln_l < SIGNIFICANT**2 / 2

    def ln_bayes_at(self, delta_ln_l: float) -> float:
        """The ln B that such a Δ ln L would leave, after the Occam penalty of the moon's fit."""
        penalty = float(np.clip(self.moon.max_ln_l - self.planet.max_ln_l - self.ln_bayes, 0, None))
        return (self.ln_bayes + penalty) * delta_ln_l / max(self.delta_ln_l, 1.0) - penalty

    @cached_property
    def delta_ln_l_by_point(self) -> Floats:
        planet, moon = self.rivals
        return (planet.residual**2 - moon.residual**2) / 2

    @cached_property
    def delta_ln_l_by_transit(self) -> Floats:
        return self.points.by_transit(self.delta_ln_l_by_point)

    def delta_ln_l_on(self, points: Points) -> float:
        """The planet is refitted, since an event that distorts its shape worsens every transit."""
        return gain(*(refit.on(points) for refit in self.rivals))
