"""Which figures a target's page has, and which of them gives the answer."""

from pathlib import Path
from typing import NamedTuple

from pandora_survey.report.charts.chart import Chart
from pandora_survey.report.charts.limits import completeness_chart, mass_chart, radius_chart
from pandora_survey.report.charts.moon_map import moon_map_chart
from pandora_survey.report.findings import DETECTIONS, Summary
from pandora_survey.results.folder import DETRENDED, TargetResults, is_screen, read_detrended
from pandora_survey.results.provenance import UnusableResult


class TargetCharts(NamedTuple):
    top: Chart | None
    planet: list[Chart]
    maps: list[Chart]
    limits: list[Chart]
    problem: str | None  # why the light curve cannot be drawn


def _from_the_data(folder: Path, summary: Summary, has_plots: bool) -> tuple[Chart | None, list]:
    """A detection's signal, and the planet's figures where no fit has drawn fuller ones."""
    results = TargetResults(folder)
    is_detection = summary.get("verdict") in DETECTIONS
    needs_planet = results.has_screen and not has_plots
    if not (is_detection or needs_planet):
        return None, []
    if (
        needs_planet
        and read_detrended(folder / DETRENDED).provenance.data_hash
        != results.screen_summary["data_hash"]
    ):
        raise UnusableResult("the data have changed since the screen; run `pandora screen` again")
    from pandora_survey.report.charts.transits import planet_charts, signal_chart  # loads numba

    signal = signal_chart(results) if is_detection else None
    return signal, planet_charts(results) if needs_planet else []


def charts_of(folder: Path, summary: Summary, plots: list[str]) -> TargetCharts:
    maps, limits, problem = [], [], None
    if is_screen(summary):
        maps = [moon_map_chart(summary), moon_map_chart(summary, "inverted")]
    if summary.get("sensitivity"):
        limits = [radius_chart(summary), mass_chart(summary)]
        limits += [completeness_chart(summary)] if summary.get("completeness") else []
    try:
        has_plots = not is_screen(summary) and "transits_001.png" in plots
        top, planet = _from_the_data(folder, summary, has_plots)
    except (OSError, ValueError, LookupError) as error:  # a missing figure costs no target its rank
        top, planet, problem = None, [], str(error).replace(f"{folder}/", "")
    if summary.get("passed"):
        top = maps[0]
    elif limits and summary["limits"] and summary.get("verdict") not in DETECTIONS:
        top = limits.pop(0)
    return TargetCharts(top, planet, maps, limits, problem)
