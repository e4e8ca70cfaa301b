"""The posterior of the occurrence rate of moons in one range of radii, under a flat prior.

With B a target's Bayes factor for such a moon, the likelihood is prod(1 - share + share B). But a
clear moon of another size fits this range better than no moon does, and would count for it. So
the 1 stands for no moon or one outside the range, in a proportion that is marginalised. Unless
such moons show, that proportion is 0.
"""

from typing import NamedTuple

import numpy as np

from pandora_survey.records import Floats

_EDGES = np.sin(np.linspace(0, np.pi / 2, 401)) ** 2  # dense at the ends, where limits lie
_OTHERS = np.append(0.0, np.geomspace(0.003, 0.9, 6))
_LN_PRIOR_OF_OTHERS = np.log([0.9, *[0.1 / 6] * 6])
_INTERVAL = 0.68
_PILED_UP = 0.3  # in ln density, from one end of an interval to the other


class RateInterval(NamedTuple):
    median: float
    low: float
    high: float
    upper_95: float


def _ln_likelihood(shares: Floats, ln_bayes: Floats, ln_outside: Floats) -> Floats:
    scale = np.maximum(np.maximum(ln_bayes, ln_outside), 0.0)
    none, inside, outside = np.exp(np.array([0 * scale, ln_bayes, ln_outside]) - scale).clip(1e-300)
    each = [
        np.log(np.outer(1 - shares, none + g * (outside - none)) + np.outer(shares, inside)).sum(1)
        for g in _OTHERS
    ]
    return np.logaddexp.reduce(np.array(each) + _LN_PRIOR_OF_OTHERS[:, None])


def delta_ln_l_over_no_moons(ln_bayes: Floats, ln_outside: Floats) -> float:
    """By how much ln L is higher at the best share than at 0."""
    ln_l = _ln_likelihood(_EDGES, ln_bayes, ln_outside)
    return float(ln_l.max() - ln_l[0])


def rate_from(ln_bayes: Floats, ln_outside: Floats) -> RateInterval:
    """The interval is the central one, unless the posterior is so piled up at 0 or 1 that the
    shortest begins there: a central one could never hold a share of 0."""
    ln_l = _ln_likelihood((_EDGES[1:] + _EDGES[:-1]) / 2, ln_bayes, ln_outside)
    below = np.append(0.0, np.cumsum(np.exp(ln_l - ln_l.max()) * np.diff(_EDGES)))

    def at(quantile: float) -> float:
        return float(np.interp(quantile * below[-1], below, _EDGES))

    def beats(end: int, quantile: float) -> bool:
        return bool(ln_l[end] > np.interp(at(quantile), _EDGES[1:], ln_l) + _PILED_UP)

    low, high = at((1 - _INTERVAL) / 2), at((1 + _INTERVAL) / 2)
    if beats(0, _INTERVAL) and ln_l[0] > ln_l[-1]:
        low, high = 0.0, at(_INTERVAL)
    elif beats(-1, 1 - _INTERVAL):
        low, high = at(1 - _INTERVAL), 1.0
    return RateInterval(at(0.5), low, high, at(0.95))
