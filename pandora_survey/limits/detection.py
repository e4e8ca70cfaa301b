"""The probability that a screen detects a moon, from its S/N. See `detection_probability`.

A moon of S/N s is measured at z, which is normal about s with unit variance, and

    ln B = z^2 / 2 - (the Occam penalty).

The penalty is counted as by Schwarz's criterion: each parameter is measured to 1 / z of its range.
The period is measured more finely by the number of transits. An orbit wider than the star is, by
1 + a / R_star, in each parameter that places the moon along the track.
"""

import numpy as np
from numpy.typing import ArrayLike

from pandora_survey.records import Floats

THRESHOLD = 3.0  # ln B
# Parameters, and those among them that place the moon. Another planet's TTVs have three too.
_OF_A_MOON, _BEYOND_TTVS = (7, 3), (4, 2)


def _needed(parameters: int, ln_finer: Floats) -> Floats:
    """The z at which ln B reaches the threshold."""
    z = np.full_like(ln_finer, 5.0)
    for _ in range(4):
        z = np.sqrt(2 * (THRESHOLD + parameters * np.log(z) + ln_finer))
    return z


def detection_probability(
    snr: ArrayLike,
    transits: ArrayLike,
    separation: ArrayLike,
    snr_beyond_ttvs: ArrayLike | None = None,
) -> Floats:
    """The arguments broadcast. `separation` is the moon's semi-major axis in stellar radii.

    `snr` is of the moon's whole signal, less what the planet and the trend can take up. Where
    another planet may move the transits, what no transit times could give must show too.
    """
    from scipy.special import ndtr

    ln_width = np.log1p(np.asarray(separation, float))
    margin = np.asarray(snr, float) - _needed(
        _OF_A_MOON[0], _OF_A_MOON[1] * ln_width + np.log(transits)
    )
    if snr_beyond_ttvs is not None:
        needed = _needed(_BEYOND_TTVS[0], _BEYOND_TTVS[1] * ln_width)
        margin = np.minimum(margin, np.asarray(snr_beyond_ttvs, float) - needed)
    return ndtr(margin)
