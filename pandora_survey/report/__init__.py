"""Plots, tables, HTML and video."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandora_survey.report.ranking import Row


def write_report(results: Path) -> list["Row"]:
    """Bring `results`/report up to date, and return every target in the order of the ranking."""
    from pandora_survey.report.build import build_report

    return build_report(results)
