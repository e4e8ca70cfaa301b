"""The prior that carries TTVs on to coming transits, as a mixture of normals.

The delays scatter normally, with even odds about a linear ephemeris or about that plus a sinusoid.
The scatter, and the sinusoid's amplitude and period, are log-uniform on grids.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pandora_survey.problem.timing import frequencies_for, ln_l_of_sinusoids
from pandora_survey.records import Floats, Integers, Pull

SIZES = 16
WAVES = 32  # terms that stand for all the sinusoids
NO_TTVS = (Pull(0.0, 0.0, 0.0, 0.0),)


class Normals(NamedTuple):
    """The terms of a mixture: ln p(d) = ln_norm - (sum W d^2 - sum over modes (V . d)^2) / 2."""

    ln_norm: Floats  # (terms,), with the term's weight
    weight: Floats  # (terms, transits): W
    modes: Floats  # (terms, transits, 4): V

    def ln_terms(self, delays: Floats) -> Floats:
        explained = np.sum((delays @ self.modes) ** 2, axis=1)
        return self.ln_norm - (self.weight @ delays**2 - explained) / 2


def normals_of(terms: Sequence[Pull], epochs: Integers, errors: Floats, line: Floats) -> Normals:
    """`line` (transits, 2) has the modes of an uncertain ephemeris."""
    scatter, amplitude, frequency, ln_weight = np.array(terms).reshape(-1, 4).T
    weight = 1 / (errors**2 + scatter[:, None] ** 2)
    angle = 2 * np.pi * frequency[:, None] * epochs
    modes = np.zeros((*weight.shape, 4))
    modes[..., 0], modes[..., 1] = amplitude[:, None] * [np.cos(angle), np.sin(angle)]
    modes[..., 2:] = line
    weighted = modes * weight[..., None]
    root = np.linalg.cholesky(np.eye(4) + modes.swapaxes(1, 2) @ weighted)
    ln_det = np.log(root.diagonal(axis1=1, axis2=2)).sum(axis=1)
    ln_norm = ln_weight + np.log(weight / (2 * np.pi)).sum(axis=1) / 2 - ln_det
    return Normals(ln_norm, weight, weighted @ np.linalg.inv(root).swapaxes(1, 2))


def ttv_terms(
    epochs: Integers, delays: Floats, errors: Floats, duration: float
) -> tuple[Pull, ...]:
    """Every plain scatter, and an importance sample of the sinusoids.

    Half are those that suit the measured delays, and half those that would suit a moon that
    leaves none. So the sum is the whole prior's for any sample that can matter.
    """
    widest = duration + abs(delays).max()
    sizes = np.geomspace(min(float(np.median(errors)), widest) / 2, widest, SIZES)
    frequencies, weights = frequencies_for(epochs)
    ln_l = np.array(
        [
            ln_l_of_sinusoids(epochs, d, errors, frequencies, sizes, sizes)
            for d in (delays, 0 * delays)
        ]
    ).reshape(2, -1)
    prior = np.repeat(weights, SIZES**2) / SIZES**2
    posterior = prior * np.exp((ln_l - ln_l.max(axis=1, keepdims=True)).clip(-100))
    posterior /= posterior.sum(axis=1, keepdims=True)
    places = (np.arange(WAVES // 2) + 0.5) / (WAVES // 2)
    chosen = np.concatenate([np.searchsorted(np.cumsum(half), places) for half in posterior])
    ln_weights = np.log(prior[chosen] / posterior[:, chosen].mean(axis=0) / WAVES / 2)
    frequency, scatter, amplitude = np.unravel_index(chosen, (len(weights), SIZES, SIZES))
    columns = sizes[scatter], sizes[amplitude], frequencies[frequency]
    plain = [Pull(size, 0.0, 0.0, -math.log(2 * SIZES)) for size in sizes.tolist()]
    return (*plain, *map(Pull._make, np.column_stack([*columns, ln_weights]).tolist()))
