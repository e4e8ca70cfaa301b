"""The fraction of moons that a screen would detect, against their radius. See `Orbits`."""

import math

import numpy as np

from pandora_survey.limits.detection import detection_probability
from pandora_survey.limits.moons import Moons, equally_weighted
from pandora_survey.limits.response import response_of
from pandora_survey.model import parameters as p
from pandora_survey.records import Floats, Integers, Mask
from pandora_survey.screen.trial_moons import TrialMoons

# Of the S/N of a moon that crosses the star in the open at every transit. The radius that can be
# seen on such an orbit is at most 1.7 times that on the best.
_IN_VIEW = 1 / 3
_ORBITS = 48  # a band
_MARGINAL = 10.0  # that S/N in the open, for a moon that is about as likely to be found as not
_SIZES, _FINEST = 64, 1e-5
_HEAVIEST_SHARE = 0.5  # a moon is no heavier than its planet


def size_at(level: float, sizes: Floats, fractions: Floats) -> float:
    """From which on the fraction stays above `level`. Infinite if it ends below."""
    floor = np.minimum.accumulate(fractions[::-1])[::-1]
    return math.exp(np.interp(level, floor, np.log(sizes))) if floor[-1] > level else math.inf


class Orbits:
    """Orbits from the prior in each band of separation, on which moons of any size are put.

    A radius is in units of `star`, and so a length, unless the star's radius is unknown.
    """

    def __init__(
        self,
        moons: TrialMoons,
        prior: Moons,
        bands: Integers,
        *,
        has_star: bool,
        has_ttvs: bool,
        transits: int | None = None,
    ) -> None:
        """`bands` has that of each moon of `prior`. With `has_ttvs`, the planet may have some.

        `transits` are those that the windows stand for, if not their own.
        """
        members = [np.flatnonzero(bands == band) for band in range(bands.max() + 1)]
        each = min(_ORBITS, *map(len, members))
        self._shape = len(members), each
        self._rows = rows = prior.rows[np.concatenate([own[:each] for own in members])]
        self.star = float(np.median(prior.column("R_star"))) if has_star else None
        self._scale = self.star / rows[:, p.R_STAR] if self.star else np.ones(len(rows))
        self._keeps_density = bool(moons.prior.priors.coordinates.slots[p.M_MOON]["is_default"])
        self._separation = equally_weighted(rows).column("a_moon") * rows[:, p.R_PLANET]

        profile, planet = moons.planet.profile, moons.planet.values["r_planet"]
        self._transits = transits or len(profile.centres)
        self._in_the_open = np.linalg.norm(profile.points.whiten(profile.flux - 1)) / planet**2
        # A dark moon's prior has no radii, and the planet's is then the bound.
        self.largest = float(prior.column("r_moon").max()) or planet
        self._marginal = min(math.sqrt(_MARGINAL / max(self._in_the_open, 1e-9)), self.largest)
        sized = self._sized(self._marginal)
        self._whole = response_of(moons, rows, *sized)
        self._beyond_ttvs = response_of(moons.with_any_ttvs(), rows, *sized) if has_ttvs else None

    def _sized(self, radius: Floats | float) -> tuple[Floats, Floats]:
        """r_moon and the moon's share of the mass, with the orbits on the last axis."""
        rows, r_moon = self._rows, np.multiply.outer(radius, self._scale)
        mass = rows[:, p.M_MOON]
        if self._keeps_density:
            mass = mass * (r_moon / rows[:, p.R_MOON]) ** 3
        return r_moon, np.minimum(mass / (mass + rows[:, p.M_PLANET]), _HEAVIEST_SHARE)

    def _by_band(self, values: Floats) -> Floats:
        """From (sizes, orbits) to means of (bands, sizes)."""
        return values.reshape(-1, *self._shape).mean(axis=2).T

    def fractions(self, radii: Floats) -> Floats:
        """The completeness, as (bands, radii)."""
        r_moon, share = self._sized(radii)
        # A mass that does not follow the radius would have a moon of any size found by its wobble.
        sized = r_moon, share * self._keeps_density
        beyond = self._beyond_ttvs and self._beyond_ttvs.snr(*sized)
        whole = self._whole.snr(*sized)
        return self._by_band(detection_probability(whole, self._transits, self._separation, beyond))

    def detectable_radii(self) -> list[float]:
        """For each band, the radius at which the completeness is a half."""
        radii = np.geomspace(self._marginal / 4, self.largest, _SIZES)
        return [size_at(0.5, radii, own) for own in self.fractions(radii)]

    def detectable_mass_ratios(self) -> list[float]:
        """The same for moons that cast no shadow, if no other planet could move the transits."""
        ratios = np.geomspace(_FINEST, 1.0, _SIZES)
        snr = self._whole.snr(0.0, (ratios / (1 + ratios))[:, None])
        found = self._by_band(detection_probability(snr, self._transits, self._separation))
        return [size_at(0.5, ratios, own) for own in found]

    def in_view(self, r_moon: Floats, snr: Floats) -> Mask:
        return snr >= _IN_VIEW * self._in_the_open * r_moon**2

    def shares_in_view(self) -> Floats:
        r_moon, share = self._sized(self._marginal)
        shown = self.in_view(r_moon, self._whole.snr(r_moon, share))
        return self._by_band(shown.astype(float))[:, 0]
