"""Trials with a stated moon and without, in a star's flux or in a target's residuals."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np

from pandora_survey.config.moon_file import Stated, StatedMoons
from pandora_survey.config.priors import Prior as Written
from pandora_survey.config.priors import is_of_moon, overridden
from pandora_survey.config.target import Target
from pandora_survey.data.detrend import detrend
from pandora_survey.errors import InputError
from pandora_survey.model.moon import MOON_PARAMETERS, Moon, numbered
from pandora_survey.model.parameters import PARAMETERS, R_SUN
from pandora_survey.problem.best_fit import BestFit, fit_planet
from pandora_survey.problem.likelihood.predict import window_curves
from pandora_survey.problem.priors.checks import check_priors
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import Detrended, Screen
from pandora_survey.screen.false_alarms.count import without_moon
from pandora_survey.screen.false_alarms.null_trials import bootstrapped_noise
from pandora_survey.simulation.injection.host import Host

Values = dict[str, float]
_OF_THE_PLANET = "per_bary", "t0_bary", "a_bary", "b_bary", "ecc_bary", "w_bary", "r_planet"
_DRAWS = 4096


def _fixed(values: Values, names: tuple[str, ...]) -> Stated:
    return {name: Written(kind="fixed", values=(values[name],)) for name in names if name in values}


class Moons(NamedTuple):
    """The stated moons of one target. What they leave out is drawn from its priors."""

    origin: str
    stated: StatedMoons
    target: Target
    detrended: Detrended

    def _with(self, priors: Stated) -> Target:
        # A stated moon may lie beyond the orbits that the search allows.
        is_placed = bool({"per_moon", "a_moon"} & priors.keys())
        fit = self.target.fit.model_copy(update={"hill_fraction": 1.0} if is_placed else {})
        own = {n: v for n, v in self.target.priors.items() if is_of_moon(n) or n[0] in "MR"}
        return self.target.model_copy(update={"priors": overridden(own, priors), "fit": fit})

    def warnings(self) -> list[str]:
        """Raises `InputError` for values that cannot be meant, as in another unit."""
        named = {"name": self.origin}
        each = (self.stated.first, *self.stated.more)
        alone = [self.target.model_copy(update=named | {"priors": own}) for own in each]
        try:
            found = [text for one in alone for text in check_priors(one, self.detrended)]
        except InputError as error:
            raise InputError(str(error).replace("priors.", "")) from None
        return [f"{self.origin}: {text.replace('priors.', '')}" for text in found]

    def _drawn(self, priors: Stated, rng: np.random.Generator) -> Values:
        try:
            prior = Prior(self._with(priors), self.detrended, "moon", _DRAWS)
        except InputError:
            raise InputError(
                f"{self.origin}: no such moon can orbit {self.target.name}. It must be no larger "
                "or heavier than its planet, clear of it, and inside the Hill radius; check the "
                "units, and give M_planet if the planet is heavier than its radius suggests."
            ) from None
        cubes = rng.random((_DRAWS, len(prior.priors.axes)))
        return next(filter(None, map(prior.values, cubes)))

    def beside(self, planet: Values, rng: np.random.Generator) -> Values:
        """The planet, as far as the file does not say otherwise, with its moons."""
        known, first = _fixed(planet, _OF_THE_PLANET), self.stated.first
        if (radius := self.detrended.system.star.radius) and "R_star" not in self.target.priors:
            known |= _fixed({"R_star": radius.value * R_SUN}, ("R_star",))
        drawn = self._drawn(overridden(known, first), rng)
        shared = _fixed(drawn, (*_OF_THE_PLANET, "R_star", "M_planet"))
        more = (self._drawn(shared | own, rng) for own in self.stated.more)
        moons = [Moon(**{name: one[name] for name in MOON_PARAMETERS}) for one in more]
        values = planet | {n: drawn[n] for n in PARAMETERS if n in drawn and n[0] != "u"}
        if "u1" in first:
            values = {n: v for n, v in values.items() if n[0] != "u"}
            values |= {name: drawn[name] for name in ("u1", "u2")}
        return values | numbered(moons)


class Source(Protocol):
    """Where the trials' noise comes from."""

    @property
    def target(self) -> Target:
        """What screens them."""

    def trial(self, moons: Moons, number: int, *, has_moon: bool) -> tuple[Detrended, Values]:
        """The data and the truth. It depends on the seed and its arguments alone."""


def _values(moons: Moons, planet: Values, rng: np.random.Generator, has_moon: bool) -> Values:
    values = moons.beside(planet, rng)
    return values if has_moon else {n: v for n, v in values.items() if "_moon" not in n}


@dataclass(frozen=True)
class InFlux:
    """A planet like the target's, at other times of a raw light curve, which is detrended anew."""

    host: Host

    @property
    def target(self) -> Target:
        return self.host.trial_target

    def trial(self, moons: Moons, number: int, *, has_moon: bool) -> tuple[Detrended, Values]:
        trial = self.host.trial(None, number)
        rng = np.random.default_rng([self.target.fit.seed, number])
        values = _values(moons, self.host.planet, rng, has_moon)
        values |= {name: trial.values[name] for name in ("per_bary", "t0_bary")}
        curve, target = replace(trial, values=values).light_curve(self.host.curve), self.target
        reach, oscillations = partial(moon_reach, target), target.fit.models_oscillations
        return detrend(curve, trial.system, target.detrend, reach, oscillations), values


@dataclass(frozen=True)
class InResiduals:
    """The fitted planet, on a linear ephemeris, plus a residual bootstrap."""

    target: Target
    detrended: Detrended
    screen: Screen

    @cached_property
    def _planet(self) -> BestFit:
        """A moon that shows is taken out first, so that it does not feed the noise."""
        data, screen = self.detrended, self.screen
        if screen.ln_bayes > self.target.screen.threshold:
            drawn = {name: float(values[0]) for name, values in screen.samples.items()}
            data = without_moon(data, screen.conditions, drawn)
        return fit_planet(self.target, data)

    def trial(self, moons: Moons, number: int, *, has_moon: bool) -> tuple[Detrended, Values]:
        rng = np.random.default_rng([self.target.fit.seed, number])
        points = self._planet.profile.points
        noise = points.flux_for(bootstrapped_noise(self._planet, rng))
        values, data = _values(moons, self._planet.values, rng, has_moon), points.detrended
        model = np.concatenate([window_curves(data, w, values).total for w in data.windows])
        return points.with_flux(model + noise).detrended, values
