"""A target's limits and completeness against separation: their units, and a sentence."""

from collections.abc import Sequence
from statistics import median

from pandora_survey.report.findings import Summary

RADII = {"Moon": 0.2724, "Ganymede": 0.413, "Earth": 1.0}  # in Earth radii
MASS_RATIOS = {"Moon / Earth": 0.0123, "Ganymede / Jupiter": 7.8e-5}


def separations(summary: Summary) -> tuple[list[float], str]:
    """Of the curves, and their unit. Release 0.2.0 has them in Hill radii alone."""
    curves = summary["sensitivity"]
    if curves.get("a_moon"):
        return curves["a_moon"], "planetary radii"
    return curves["hill_radii"], "Hill radii"


def planetary_radii_in_hill_radius(a_moon: Sequence[float], hill: Sequence[float]) -> float | None:
    """From the curves' two scales. It is rough, since it rests on the planet's mass."""
    return median(a / h for a, h in zip(a_moon, hill, strict=True)) if a_moon else None


def radius_unit(summary: Summary) -> tuple[str, str]:
    """The start of the radii's keys, and their unit."""
    return ("r_moon_earth", "Earth") if summary["radius_ranges"] else ("r_moon", "stellar")


def smallest_moon(summary: Summary, stem: str = "r_moon_earth") -> tuple[float, float] | None:
    """The least radius at 50 % completeness, and its separation."""
    if not (curves := summary.get("sensitivity")):
        return None
    pairs = zip(curves[f"{stem}_detectable"], separations(summary)[0], strict=True)
    return min(((float(radius), at) for radius, at in pairs if radius), default=None)


def sentence(summary: Summary) -> str:
    stem, unit = radius_unit(summary)
    if not (smallest := smallest_moon(summary, stem)):
        return "The completeness is under 50 % for every moon that the prior allows."
    radius, distance = (f"{float(f'{value:.2g}'):g}" for value in smallest)
    return (
        f"The completeness reaches 50 % for moons of {radius} {unit} radii (at {distance} "
        f"{separations(summary)[1]})."
    )
