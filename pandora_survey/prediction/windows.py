"""The shortest interval that holds a whole event with a given probability."""

import math

import numpy as np

from pandora_survey.records import Floats


def shortest_window(starts: Floats, ends: Floats, probability: float) -> tuple[float, float]:
    """For samples of an event's start and end.

    A new event takes any rank among them, and both edges are chosen to fit, so two more are held.
    """
    order = np.argsort(starts)
    starts, ends = starts[order], ends[order]
    held = min(math.ceil(probability * len(starts)) + 2, len(starts))
    options = [
        (float(starts[first]), float(np.partition(ends[first:], held - 1)[held - 1]))
        for first in range(len(starts) - held + 1)
    ]
    return min(options, key=lambda option: option[1] - option[0])
