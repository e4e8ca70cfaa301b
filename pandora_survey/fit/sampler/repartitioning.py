"""A stretch of each axis of the unit cube toward where the posterior is expected.

The sampler draws evenly in the stretched cube, and the likelihood is multiplied by the stretch's
Jacobian, so the evidence is the same whatever the guess (posterior repartitioning; Chen et al.
2019). A good guess saves the e-folds that would go to finding the planet again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pandora_survey.model.jit import inlined
from pandora_survey.records import Floats

PIECES = 1024
_KERNELS = 64
_NEIGHBOURS = 10  # a kernel is as wide as this many others are near it


class Warp(NamedTuple):
    """Piecewise linear. Without rows, it leaves the cube as it is."""

    knots: np.ndarray  # (axes, PIECES + 1)
    ln_slopes: np.ndarray  # (axes, PIECES)

    def cubes(self, stretched: Floats) -> Floats:
        if not len(self.knots):
            return stretched
        pieces, axes = (
            np.minimum(stretched * PIECES, PIECES - 1).astype(int),
            range(len(self.knots)),
        )
        low, high = self.knots[axes, pieces], self.knots[axes, pieces + 1]
        return low + (stretched * PIECES - pieces) * (high - low)

    def ln_jacobian(self, stretched: Floats) -> Floats:
        if not len(self.knots):
            return np.zeros(len(stretched))
        pieces = np.minimum(stretched * PIECES, PIECES - 1).astype(int)
        return self.ln_slopes[range(len(self.knots)), pieces].sum(axis=1)


NO_WARP = Warp(np.zeros((0, PIECES + 1)), np.zeros((0, PIECES)))


@inlined
def unstretch(warp: Warp, stretched: np.ndarray, cube: np.ndarray) -> float:
    """The compiled twin of both methods: it fills `cube`, and returns ln of the Jacobian."""
    ln_jacobian = 0.0
    for axis in range(len(cube)):
        cube[axis] = stretched[axis]
    for axis in range(len(warp.knots)):
        place = stretched[axis] * PIECES
        piece = min(int(place), PIECES - 1)
        low = warp.knots[axis, piece]
        cube[axis] = low + (place - piece) * (warp.knots[axis, piece + 1] - low)
        ln_jacobian += warp.ln_slopes[axis, piece]
    return ln_jacobian


class Stretch(NamedTuple):
    """How far to trust the guess along one axis."""

    widening: float  # of the kernels
    plain_share: float  # of the points that stay spread as the prior has them
    periodic: bool
    symmetric: bool  # so that a mirror move stays one


def _knots(guesses: Floats, stretch: Stretch) -> Floats:
    """Of a sum of Student's t with two degrees of freedom, whose tails forgive a wrong guess."""
    centres = np.quantile(guesses, (np.arange(_KERNELS) + 0.5) / _KERNELS, method="nearest")
    near = np.sort(abs(centres[:, None] - centres), axis=1)[:, _NEIGHBOURS]
    widths = stretch.widening * np.maximum(near, np.median(near)) + 1e-9
    if stretch.symmetric:
        centres, widths = np.append(centres, 1 - centres), np.tile(widths, 2)
    reach = np.sinh(np.linspace(-9, 9, 37))
    grid = centres[::4, None] + widths[::4, None] * reach
    grid = np.unique(np.append(grid % 1, np.linspace(0, 1, 65)))
    images = (centres - 1, centres + 1) if stretch.periodic else (-centres, 2 - centres)
    t = (grid[:, None] - np.concatenate([centres, *images])) / np.tile(widths, 3)
    share = np.sum(t / np.sqrt(2 + t * t), axis=1)
    share = (share - share[0]) / (share[-1] - share[0])
    share += stretch.plain_share * (grid - share)
    return np.interp(np.linspace(0, 1, PIECES + 1), share, grid)


def warp_toward(guesses: Floats, stretches: Sequence[Stretch]) -> Warp:
    """`guesses` (points, axes) are about as widely spread as the posterior."""
    knots = np.array([_knots(*pair) for pair in zip(guesses.T, stretches, strict=True)])
    return Warp(knots, np.log(np.diff(knots, axis=1) * PIECES))
