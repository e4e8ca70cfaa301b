"""The best point of a posterior, which a sampler's own points only come near."""

import numpy as np

from pandora_survey.fit.posterior import Posterior
from pandora_survey.fit.sampler.walk import LN_L, START, Live
from pandora_survey.records import Floats

_CLIMBERS, _MOST_ROUNDS = 48, 30
_LEVEL = 0.3  # in ln L, between the best climber and the median one


def maximum_likelihood(
    posterior: Posterior, cubes: Floats, ln_l: Floats, seed: int
) -> tuple[Floats, float]:
    """From the highest of `cubes`, whose `ln_l` is without the stretch's Jacobian."""
    highest = np.argsort(ln_l)[-_CLIMBERS:]
    cubes, ln_l, climbing = cubes[highest], ln_l[highest], posterior.without_jacobian()
    born = np.empty((len(cubes) // 2, cubes.shape[1] + 3))
    for number in range(_MOST_ROUNDS):
        lower = np.argsort(ln_l)[: len(born)]
        if ln_l.max() - ln_l[lower[-1]] < _LEVEL:
            break
        live = Live(cubes, ln_l, float(ln_l[lower[-1]]))
        climbing.walk(live, len(posterior.moves.kinds), (seed + number) % 2**32, born)
        cubes[lower], ln_l[lower] = born[:, :START], born[:, LN_L]
    return cubes[ln_l.argmax()], float(ln_l.max())
