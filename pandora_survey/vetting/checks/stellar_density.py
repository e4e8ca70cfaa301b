"""Does the transit's duration suit the star? If not, it may be a blend's, or another star's."""

import math

import numpy as np

from pandora_survey.model.parameters import M_SUN, R_SUN, SECONDS_PER_DAY, G
from pandora_survey.problem.priors.limits import sphere_volume
from pandora_survey.records import Check
from pandora_survey.vetting.case import Case

NAME = "stellar_density"
ECCENTRICITY = 0.867, 3.03  # the beta distribution of Kipping (2013)
# The least errors that are believed: catalogues made before Gaia took subgiants for dwarfs.
RADIUS_ERROR, MASS_ERROR = 0.25, 0.1
RARE = 0.005  # on either side
_DRAWS = 20_000


def check(case: Case) -> Check:
    star, samples = case.detrended.system.star, case.moon.samples
    if not (star.radius and star.mass):
        return Check(NAME, True, "Not tested: give star.radius and star.mass for its density.")
    rng = np.random.default_rng(case.target.fit.seed)
    seconds = samples["per_bary"] * SECONDS_PER_DAY
    transit = 3 * math.pi * samples["a_bary"] ** 3 / (G * seconds**2)
    catalogue = star.mass.value * M_SUN / sphere_volume(star.radius.value * R_SUN)
    error = math.hypot(
        3 * max(star.radius.sigma / star.radius.value, RADIUS_ERROR),
        max(star.mass.sigma / star.mass.value, MASS_ERROR),
    )
    expected, weight = catalogue * rng.lognormal(0, error, _DRAWS), np.ones(_DRAWS)
    if not samples["ecc_bary"].any():  # a circular fit takes a faster planet for a denser star
        ecc, sin_w = rng.beta(*ECCENTRICITY, _DRAWS), np.sin(rng.uniform(0, 2 * math.pi, _DRAWS))
        expected *= ((1 + ecc * sin_w) / np.sqrt(1 - ecc**2)) ** 3
        weight = (1 + ecc * sin_w) / (1 - ecc**2)  # the transit probability
    lower = float(np.average(rng.choice(transit, _DRAWS) < expected, weights=weight))
    probability = min(lower, 1 - lower)
    figures = {"transit": float(np.median(transit)) / 1000, "star": catalogue / 1000}
    passed = probability > RARE
    words = (
        f"The stellar density from the transit, {figures['transit']:.2g} g/cm3, "
        f"{'agrees' if passed else 'disagrees'} with the {figures['star']:.2g} from the star's "
        f"mass and radius: eccentricity and errors give so extreme a ratio {probability:.1%} of "
        f"the time ({RARE:.1%} needed)."
    )
    return Check(NAME, passed, words, {**figures, "chance": probability})
