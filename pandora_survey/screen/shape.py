"""A transit's depth, duration and ingress, in which its light curve is nearly linear.

With k the planet's radius and c half its chord, they are k^2 times the star's mean brightness on
the chord, c / a_bary, and (k / c^2)^2. A `Shape` holds each as a multiple of the fitted planet's.
"""

import math
from typing import NamedTuple

from pandora_survey.model.jit import also_compiled

_LEAST, _MOST = 0.3, 1.5  # of depth and duration: no good step leads beyond these


class Shape(NamedTuple):
    depth: float
    duration: float
    ingress: float  # its square


class Fitted(NamedTuple):
    radius: float
    impact: float
    u1: float
    u2: float


def half_chord(planet: Fitted, impact: float) -> float:
    """sqrt(1 - b^2), but for a planet that grazes."""
    inside = 1 - impact * impact
    return math.sqrt((inside + math.hypot(inside, planet.radius)) / 2)


def _brightness(planet: Fitted, chord: float) -> float:
    mu, mu2 = math.pi / 4 * chord, 2 / 3 * chord * chord
    return max(1 - planet.u1 * (1 - mu) - planet.u2 * (1 - 2 * mu + mu2), 0.01)


def shape_of(planet: Fitted, radius: float, impact: float, speed: float) -> Shape:
    """`speed` is a multiple of the fitted planet's."""
    chord, fitted = half_chord(planet, impact), half_chord(planet, planet.impact)
    area, longer = (radius / planet.radius) ** 2, chord / fitted
    brighter = _brightness(planet, chord) / _brightness(planet, fitted)
    return Shape(area * brighter, longer / speed, area / longer**4)


def planet_with(planet: Fitted, shape: Shape) -> tuple[float, float, float]:
    """The inverse of `shape_of`, or the nearest that a planet comes."""
    chord = fitted = half_chord(planet, planet.impact)
    longest, depth = half_chord(planet, 0.0), min(max(shape.depth, _LEAST), _MOST)
    for _ in range(4):
        area = depth * _brightness(planet, fitted) / _brightness(planet, chord)
        chord = min(fitted * math.sqrt(math.sqrt(area / max(shape.ingress, 1e-9))), longest)
    inside = chord * chord - (planet.radius / (2 * chord)) ** 2
    impact = math.copysign(math.sqrt(max(1 - inside, 0.0)), planet.impact)
    speed = chord / fitted / min(max(shape.duration, _LEAST), _MOST)
    return planet.radius * math.sqrt(area), impact, speed


also_compiled(half_chord, _brightness, shape_of, planet_with)
