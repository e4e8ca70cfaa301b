"""What one target says of moons in each range of radii, for the occurrence rate."""

import numpy as np

from pandora_survey.limits.completeness import Orbits
from pandora_survey.limits.moons import Moons
from pandora_survey.model import parameters as p
from pandora_survey.problem.sums import ln_sum
from pandora_survey.records import RADIUS_RANGES, Floats, RadiusRange

_FEWEST_DRAWS = 10  # of the prior's, for a range to be judged
_LOWEST = -30.0
_RADII, _STARS = 24, 100


def _ln_mean(ln_weights: Floats, prior_share: float) -> float:
    return float(ln_sum(np.append(ln_weights - np.log(prior_share), _LOWEST)))


def radius_ranges(orbits: Orbits, prior: Moons, posterior: Moons) -> tuple[RadiusRange, ...]:
    """The posterior's weights add up to B, and the prior's are those given the transit's depth.

    So the depth itself counts for nothing, as it must: the prior's radii were chosen from it.
    The part of a range that the prior leaves out counts as unseen: its Bayes factor is 1.
    """
    if not orbits.star:
        return ()
    drawn, sampled = prior.column("r_moon_earth"), posterior.column("r_moon_earth")
    stars = prior.column("R_star")[:_STARS, None] / p.R_EARTH
    smallest, largest = (prior.quantile("r_moon", level) * stars for level in (0.0, 1.0))
    ranges, weights = [], np.exp(prior.ln_weights) / len(drawn)
    for low, high in RADIUS_RANGES:
        radii = low + (high - low) * (np.arange(_RADII) + 0.5) / _RADII
        allowed = ((radii >= smallest) & (radii <= largest)).mean(axis=0)
        inside = (sampled >= low) & (sampled < high)
        in_prior = (drawn >= low) & (drawn < high)
        if in_prior.sum() < _FEWEST_DRAWS or not allowed.any():
            ranges.append(RadiusRange(low, high, 0.0, 0.0, 0.0))
            continue
        covered, share = allowed.mean(), weights[in_prior].sum()
        own = np.log(covered) + _ln_mean(posterior.ln_weights[inside], share)
        rest = weights[~in_prior].sum()
        other = _ln_mean(posterior.ln_weights[~inside], rest) if rest else 0.0
        found = orbits.fractions(radii * p.R_EARTH / orbits.star)
        ln_bayes = float(np.logaddexp(own, np.log(max(1 - covered, 1e-30))))
        ranges.append(RadiusRange(low, high, ln_bayes, other, float(np.mean(found * allowed))))
    return tuple(ranges)
