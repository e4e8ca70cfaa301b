"""Could bodies of these masses and radii exist? Only what the posterior excludes is flagged."""

import numpy as np

from pandora_survey.model.moon import each_moon
from pandora_survey.problem.priors import limits
from pandora_survey.records import Check, Floats, Mask
from pandora_survey.vetting.case import Case

EXCLUDED = 0.01  # of the posterior; 2,000 samples cannot measure much less
# The Roche limit of a rigid moon over a fluid one's. No moon holds together inside it.
RIGID = 1.26 / limits.ROCHE


def _like_a_planet(mass: Floats, radius: Floats) -> Mask:
    lightest, heaviest = np.array([limits.planet_mass_range(size) for size in radius]).T
    return (lightest <= mass) & (mass <= heaviest)


def check(case: Case) -> Check:
    """Of several moons, the least plausible one decides."""
    return min(map(_of_one, each_moon(case.moon.samples)), key=lambda one: one.figures["share"])


def _of_one(samples: dict[str, Floats]) -> Check:
    mass = {body: samples[f"M_{body}"] for body in ("planet", "moon")}
    radius = {body: samples[f"r_{body}"] * samples["R_star"] for body in mass}
    unit = limits.sphere_volume(1.0)
    density = {body: mass[body] / (unit * radius[body].clip(1.0) ** 3) for body in mass}
    solid = (density["moon"] >= limits.LIGHTEST_MOON) & (density["moon"] <= limits.DENSEST_MOON)
    roche = np.array([limits.roche_period(max(rho, 1.0), 0.0) for rho in density["moon"]])
    closest = RIGID / (1 - samples["ecc_moon"])
    allowed = {
        "the planet's mass for its radius": _like_a_planet(mass["planet"], radius["planet"]),
        "the moon's density": solid | _like_a_planet(mass["moon"], radius["moon"]),
        "the moon's distance from its Roche limit": samples["per_moon"] > roche * closest**1.5,
    }
    fraction = float(np.all(list(allowed.values()), axis=0).mean())
    figures = {f"{body}_density": float(np.median(density[body])) / 1000 for body in mass}
    passed = fraction >= EXCLUDED
    worst = min(allowed, key=lambda name: allowed[name].sum())
    fault = "" if passed else f"; the least plausible is {worst}"
    words = (
        f"The planet and the moon, with densities of {figures['planet_density']:.2g} and "
        f"{figures['moon_density']:.2g} g/cm3, are physically possible in {fraction:.0%} of the "
        f"posterior ({EXCLUDED:.0%} needed){fault}."
    )
    return Check("plausibility", passed, words, {"share": fraction, **figures})
