"""Does a planet with free transit times, and no moon, explain the data as well?

Evidence alone would not do. With dozens of transits, a moon that mimics another planet's smooth
pull beats free times by its economy. So the moon must also fit better when both have free times.
"""

from scipy.special import chdtri

from pandora_survey.records import Check
from pandora_survey.vetting.case import DECISIVE, UNLIKELY, Case
from pandora_survey.vetting.refit import gain

MOON_PARAMETERS = 7  # radius, two masses, period, phase, node and inclination
BEYOND_CHANCE = float(chdtri(MOON_PARAMETERS, UNLIKELY)) / 2  # in ln L


def check(case: Case) -> Check:
    lead = case.ln_bayes_at(case.gain) - case.ln_bayes_of_timing
    beyond = gain(case.timed_planet, case.timed_moon)
    passed = lead > DECISIVE and beyond > BEYOND_CHANCE
    words = (
        f"A planet with free transit times {'does not explain' if passed else 'may explain'} the "
        f"data: the moon's ln B over it is {lead:.1f} ({DECISIVE} needed), and beyond timing the "
        f"moon gains {beyond:.1f} in ln L ({BEYOND_CHANCE:.1f} needed)."
    )
    return Check("timing_alone", passed, words, {"ln_bayes": lead, "gain": beyond})
