"""The plots of a fitted target."""

from collections.abc import Mapping
from pathlib import Path

from pandora_survey.records import Assessment, Detrended, Fit, with_all_moons
from pandora_survey.report.plots.aliases import plot_moon_period
from pandora_survey.report.plots.model_curves import solutions_of
from pandora_survey.report.plots.posterior import in_order_of, plot_corner
from pandora_survey.report.plots.timing import plot_timing
from pandora_survey.report.plots.transits import plot_transits


def plot_fit(
    detrended: Detrended,
    fits: dict[str, Fit],
    assessment: Assessment | None,
    truth: Mapping[str, float],
    folder: Path,
) -> list[Path]:
    """Write every plot that these fits allow into `folder`, and return their paths.

    `detrended` is as stored: each fit brings its own conditions.
    """
    fits = with_all_moons(fits, assessment)
    name, fullest = detrended.system.planet.name, fits.get("moon") or fits["planet"]
    solutions, truth = solutions_of(detrended, fits), in_order_of(fullest, truth)
    paths = plot_transits(solutions, folder) + plot_corner(name, fullest, truth, folder)
    if "per_moon" in fullest.free:
        paths.append(plot_moon_period(detrended, fullest, truth.get("per_moon"), folder))
    if assessment:
        has_ttvs = bool(solutions["moon"].data.free_times)
        paths += plot_timing(name, assessment.transit_times, folder, has_ttvs=has_ttvs)
    return paths
