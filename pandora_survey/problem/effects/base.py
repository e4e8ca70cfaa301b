"""What a file in this folder defines: the parts of one effect, each a set of linear modes.

A part adds `size * modes @ w` to the flux, with w standard normal. It is present with its
`prior_probability`, and its size is log-uniform over `sizes`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pandora_survey.problem.profile import Profile
from pandora_survey.records import Floats, NoiseTerm

EVERY_DATASET = -1
BUMP_SPACING = 1.5  # in their own widths


class Residual(NamedTuple):
    """What the model leaves once the planet's shape and each transit's time are refitted."""

    whitened: Floats
    o_minus_c: Floats  # of each transit, in days
    information: Floats  # 1 / the variance of each


class Placed(NamedTuple):
    """The best of a part's possible places, such as a step's time or a sinusoid's period."""

    term: NoiseTerm
    ln_trials: Floats | float = 0.0  # for each size: the mean evidence of all places, over its own


class Measured(NamedTuple):
    """A part as the data have it. Sizes are in the unit of its `sizes`."""

    profile: Profile
    terms: tuple[NoiseTerm, ...]
    size: float
    error: float


class Everywhere(NamedTuple):
    """A part with one size for the whole light curve. Modes are (points, any)."""

    effect: str
    kind: str  # of its `NoiseTerm`
    prior_probability: float
    sizes: Callable[[Profile], tuple[float, float]]
    words: Callable[[Measured], str]
    common: Callable[[Profile, NoiseTerm], Floats] | None = None  # one w for all windows
    own: Callable[[Profile, NoiseTerm], Floats] | None = None  # a new w in each window
    place: Callable[[Profile, Residual, Floats], Placed] | None = None
    amplitudes: int = 0  # so many leading common modes make one amplitude, which is reported


class InSomeWindows(NamedTuple):
    """A part that a share of the windows hold, with sizes within a factor of 2 of a typical one."""

    effect: str
    kind: str
    prior_probability: float
    sizes: Callable[[Profile], tuple[float, float]]
    words: Callable[[Measured], str]
    # From a window's times and the planet's dip, at most 1. None: it scales the window's noise.
    modes: Callable[[Floats, Floats, NoiseTerm], Floats] | None
    span: Callable[[Profile, int], NoiseTerm | None] | None = None  # given the window's number
    place: Callable[[Profile, int, Residual, Floats], Placed] | None = None
    shares: tuple[float, ...] = (0.4, 1.0)  # as likely as that of one window in all


Part = Everywhere | InSomeWindows


def everywhere(kind: str, profile: Profile, length: float = 0.0) -> NoiseTerm:
    time = profile.points.time
    return NoiseTerm(kind, EVERY_DATASET, float(time.min()), float(time.max()), 1.0, length)


def over_window(kind: str, profile: Profile, number: int, length: float = 0.0) -> NoiseTerm:
    window = profile.points.detrended.windows[number]
    start, end = float(window.time[0]), float(window.time[-1])
    return NoiseTerm(kind, window.dataset, start, end, 1.0, length)


def over_transit(kind: str, profile: Profile, number: int, length: float = 0.0) -> NoiseTerm | None:
    points, own = profile.points, profile.points.of_window[number]
    inside = points.time[own][profile.dip[own] > 0]
    if len(inside) < 2 or inside[0] == inside[-1]:
        return None
    dataset = int(points.dataset[own.start])
    return NoiseTerm(kind, dataset, float(inside[0]), float(inside[-1]), 1.0, length)


def bumps(x: Floats, start: float, end: float, width: float) -> Floats:
    """Overlapping normal curves: a Gaussian process whose correlation length is about `width`."""
    count = 2 + int((end - start) / (BUMP_SPACING * width))
    middles = start + np.arange(count) * ((end - start) / (count - 1))
    return np.exp(-(np.minimum(abs(x[:, None] - middles) / width, 9.0) ** 2) / 2)


def ln_bayes_of_mode(norm2: Floats, overlap: Floats, sizes: Floats) -> Floats:
    """(sizes, modes): for each whitened mode alone, given its overlap with the residual."""
    variance = sizes[:, None] ** 2
    return (variance * overlap**2 / (1 + variance * norm2) - np.log1p(variance * norm2)) / 2


def in_windows(found: Measured, noun: str = "window") -> str:
    return f"{len(found.terms)} {noun}{'s' * (len(found.terms) != 1)}"


def rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def ppm(flux: float) -> str:
    return f"{rounded(flux * 1e6)} ppm"


def percent(share: float) -> str:
    return f"{rounded(share * 100)} %"
