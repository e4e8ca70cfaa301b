"""Is the moon's own dip seen, apart from anything that the planet's transits could do?

Each transit gets its own time, duration and depth, which other planets, precession, spots and
the light of neighbouring stars can all change.
"""

import math

import numpy as np

from pandora_survey.problem.refit import Freedom, gain
from pandora_survey.records import Check
from pandora_survey.vetting.case import SIGNIFICANT, Case

FREEDOM: Freedom = "time, duration and depth"


def check(case: Case) -> Check:
    points = case.points
    planet, moon = case.refits(FREEDOM)
    dip = moon.remainder(points.whiten(moon.curve.moon - 1))
    expected = float(np.linalg.norm(dip))
    measured = expected + float(dip @ moon.residual) / expected if expected else 0.0
    # A large moon is no small change to its planet, so a planet alone must also fit that badly.
    sigma = min(measured, math.sqrt(max(2 * gain(planet, moon), 0.0)))
    passed = sigma >= SIGNIFICANT
    words = (
        f"The moon's own transit is {'detected' if passed else 'not detected'}: it has "
        f"{sigma:.1f} sigma ({SIGNIFICANT:g} needed) when each of the planet's transits is fitted "
        f"with its own {FREEDOM}."
    )
    return Check("moon_dip", passed, words, {"sigma": sigma, "expected_sigma": expected})
