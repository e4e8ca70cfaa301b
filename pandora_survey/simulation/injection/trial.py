"""One injection: small enough to send to a worker, which makes its light curve."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pandora_survey.data.detrend.pieces import subset, within
from pandora_survey.model.system import System
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.records import Floats, LightCurve, PlanetarySystem
from pandora_survey.simulation.injection.blemishes import brightness_under_planet


@dataclass(frozen=True)
class Trial:
    system: PlanetarySystem  # with the injected planet's ephemeris
    values: dict[str, float]  # named as in `Fit.best`
    span: tuple[float, float]  # the times that the trial uses
    real_transits: Floats
    clearance: float  # days either side of a real transit that are left out
    snr: float = 0.0  # of the moon's dip, less what the planet can take up
    whole_snr: float = 0.0
    delays: Floats | None = None  # of each transit from the first
    spots: Floats | None = None  # as `crossed_spots` gives them

    def quiet(self, raw: LightCurve) -> LightCurve:
        """The other planets stay in, for the pipeline to mask as it does for the real one."""
        in_span = (raw.time >= self.span[0]) & (raw.time <= self.span[1])
        return subset(raw, in_span & ~within(raw.time, self.real_transits, self.clearance))

    def _delays_at(self, time: Floats) -> Floats:
        if self.delays is None:
            return np.zeros(len(time))
        epochs = np.rint((time - self.values["t0_bary"]) / self.values["per_bary"])
        return self.delays.take(epochs.astype(int), mode="clip")

    def _system_for(self, delay: float) -> System:
        """A TTV delays the barycentre, and leaves the moon's phase as it is."""
        if "per_moon" not in self.values:
            return system_of(self.values)
        phase = self.values["tau_moon"] - delay / self.values["per_moon"]
        return system_of(self.values | {"tau_moon": phase})

    def light_curve(self, raw: LightCurve) -> LightCurve:
        curve = self.quiet(raw)
        delays = self._delays_at(curve.time)
        for (number, dataset), delay in product(enumerate(curve.datasets), np.unique(delays)):
            own = (curve.dataset == number) & (delays == delay)
            time = curve.time[own] - delay
            model = self._system_for(delay).light_curve(time, dataset.exposure)
            flux, crossing = model.total.copy(), model.planet < 1
            if self.spots is not None:
                under = brightness_under_planet(time[crossing], self.spots)
                flux[crossing] += (1 - model.planet[crossing]) * (1 - under)
            curve.flux[own] *= flux
        return curve
