"""The occurrence rate in each range of radii."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pandora_survey.occurrence.members import Member, each_planet_once
from pandora_survey.occurrence.posterior import delta_ln_l_over_no_moons, rate_from
from pandora_survey.records import RADIUS_RANGES, Floats, RadiusRange

# Below this completeness, a target's B differs from 1 by little but its own errors.
LEAST_COMPLETENESS = 0.01
_STRONG = 3.0  # in ln L, of the best rate over none
_FEW = 3.0  # effective targets, below which a rate is mostly its prior


@dataclass(frozen=True)
class Rate:
    """The columns of occurrence.csv."""

    r_moon_earth_min: float
    r_moon_earth_max: float
    median: float
    low: float
    high: float
    upper_95: float
    effective_targets: float

    @property
    def radii(self) -> str:
        return f"{self.r_moon_earth_min:g} to {self.r_moon_earth_max:g}"

    @property
    def is_mostly_prior(self) -> bool:
        return self.effective_targets < _FEW


@dataclass(frozen=True)
class Occurrence:
    rates: tuple[Rate, ...]
    counted: tuple[Member, ...]
    left_out: dict[str, list[Member]]  # by reason
    shows_moons: bool  # in the last range, which is the widest

    @property
    def unvetted(self) -> list[Member]:
        return [member for member in self.counted if member.is_unvetted]


def _evidences(targets: Sequence[RadiusRange]) -> Floats:
    """ln B inside the range and outside it, of the targets that can tell."""
    rows = [
        (one.ln_bayes, one.ln_bayes_outside) for one in targets if one.chance >= LEAST_COMPLETENESS
    ]
    return np.reshape(rows, (-1, 2)).T


def rate_of(radii: tuple[float, float], targets: Sequence[RadiusRange]) -> Rate:
    share = rate_from(*_evidences(targets))
    return Rate(*radii, *share, float(sum(target.chance for target in targets)))


def occurrence_of(members: Sequence[Member]) -> Occurrence:
    members = each_planet_once(members)
    kept = tuple(member for member in members if not member.left_out)
    left_out: dict[str, list[Member]] = {}
    for member in members:
        if member.left_out:
            left_out.setdefault(member.left_out, []).append(member)
    rates = (rate_of(radii, [m.ranges[n] for m in kept]) for n, radii in enumerate(RADIUS_RANGES))
    gain = delta_ln_l_over_no_moons(*_evidences([member.ranges[-1] for member in kept]))
    return Occurrence(tuple(rates), kept, left_out, gain >= _STRONG)
