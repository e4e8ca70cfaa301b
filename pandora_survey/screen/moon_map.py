"""The evidence for moons of each radius at each distance from the planet."""

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.records import Floats, MoonMap
from pandora_survey.screen.delta_ln_l import CONTROL, MOON
from pandora_survey.screen.evidence import Weighted
from pandora_survey.screen.search import Found

_DISTANCES, _RADII = 10, 8
_FEWEST_DRAWS = 5  # of the prior's, for a cell to have a value
_LOWEST = -20.0


def hill_radii(per_moon: Floats | float, per_bary: Floats | float) -> Floats:
    """The moon's semi-major axis over the Hill radius of a circular orbit. The masses cancel."""
    return np.cbrt(3 * (per_moon / per_bary) ** 2)


def _places(rows: Floats) -> tuple[Floats, Floats]:
    return hill_radii(rows[:, p.PER_MOON], rows[:, p.PER_BARY]), rows[:, p.R_MOON]


def map_of(found: Found, rng: np.random.Generator) -> MoonMap:
    drawn = found.moons.rows(found.prior_draws)
    distance, radius = _places(drawn[np.isfinite(drawn[:, 0])])
    edges = (
        np.geomspace(0.99 * np.percentile(distance, 0.5), 1.01 * distance.max(), _DISTANCES + 1),
        np.linspace(0.99 * radius.min(), 1.01 * radius.max() + 1e-9, _RADII + 1),
    )
    counts = np.histogram2d(distance, radius, edges)[0]

    def ln_bayes(samples: Weighted) -> tuple[tuple[float | None, ...], ...]:
        few = samples.thinned(rng)
        places = _places(found.moons.rows(few.cubes))
        summed = np.histogram2d(*places, edges, weights=few.shares)[0]
        with np.errstate(divide="ignore"):
            each = samples.ln_bayes + np.log(summed * len(radius) / counts.clip(1))
        known = np.where(counts >= _FEWEST_DRAWS, each.clip(_LOWEST), np.array(None))
        return tuple(map(tuple, known.tolist()))

    distances, radii = (tuple(own.tolist()) for own in edges)
    return MoonMap(
        distances, radii, ln_bayes(found.samples(MOON)), ln_bayes(found.samples(CONTROL))
    )
