"""Do some transits, the later ones above all, speak against the moon that the others show?

If the moon is real, any other model beats it on given data by Δ ln L = x with a probability
below e^-x.
"""

import math

import numpy as np

from pandora_survey.records import Check
from pandora_survey.vetting.case import DECISIVE, Case

NAME = "contradicted"


def check(case: Case) -> Check:
    epochs, by_transit = case.points.epochs, case.delta_ln_l_by_transit
    if len(epochs) < 2:
        return Check(NAME, True, "Not tested: there is only one transit.")
    total = np.append(0.0, np.cumsum(by_transit))
    end = 1 + int(np.argmin(total[1:] - np.maximum.accumulate(total[:-1])))
    start = int(total[:end].argmax())
    worst, allowed = float(total[end] - total[start]), -DECISIVE - math.log(len(epochs))
    first, last = epochs[start], epochs[end - 1]
    where = f"epoch {first}" if first == last else f"epochs {first} to {last}"
    passed = worst > allowed
    words = (
        f"{'No transits' if passed else 'Some transits'} contradict the moon: its Δ ln L is "
        f"lowest at {where}, where it is {worst:.1f} (flagged below {allowed:.1f})."
    )
    figures = {"gain": worst, "first_epoch": float(first), "last_epoch": float(last)}
    return Check(NAME, passed, words, figures)
