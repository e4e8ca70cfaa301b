"""Each orbit's S/N for a moon of any radius and mass, from three evaluations.

The Δ ln L of a signal's two signs add up to minus its squared S/N, after everything that could
absorb it. A signal is nearly linear in the moon's area and in its share of the pair's mass, so
that square is a quadratic form in the two.
"""

from typing import NamedTuple

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.records import Floats
from pandora_survey.screen.delta_ln_l import squared_snr
from pandora_survey.screen.trial_moons import TrialMoons

_LIGHTEST_SHARE = 1e-4


class Response(NamedTuple):
    """The squared S/N's terms for each orbit, at a radius and a share of the mass of 1."""

    of_dip: Floats
    of_both: Floats
    of_wobble: Floats

    def snr(self, radius: Floats | float, share: Floats | float) -> Floats:
        area = np.square(radius)
        squared = area**2 * self.of_dip + area * share * self.of_both + share**2 * self.of_wobble
        return np.sqrt(squared.clip(0))


def response_of(moons: TrialMoons, rows: Floats, radius: Floats, share: Floats) -> Response:
    """Exact at that radius and share of the mass, which each orbit of `rows` has one of."""
    share, mass = share.clip(_LIGHTEST_SHARE), rows[:, p.M_PLANET] + rows[:, p.M_MOON]
    linear = moons.linear_in_wobble()

    def squared(r_moon: Floats | float, own_share: Floats | float) -> Floats:
        own = rows.copy()
        own[:, p.R_MOON], own[:, p.M_MOON] = r_moon, mass * own_share
        own[:, p.M_PLANET] = mass - own[:, p.M_MOON]
        return squared_snr(linear.deltas_of(own)).clip(0)

    dip, wobble = squared(radius, 0.0), squared(0.0, share)
    most = 2 * np.sqrt(dip * wobble)
    both = (squared(radius, share) - dip - wobble).clip(-most, most)
    return Response(dip / radius**4, both / (radius**2 * share), wobble / share**2)
