"""`pandora fetch`."""

import argparse
from typing import TYPE_CHECKING

from pandora_survey.cli import stage
from pandora_survey.cli.display import print_result

if TYPE_CHECKING:
    from pandora_survey.results.folder import TargetResults

add_arguments = stage.add_arguments


def _show(results: "TargetResults", name: str, as_json: bool) -> None:
    from pandora_survey.results.folder import LIGHT_CURVE

    curve, path = results.light_curve, results.folder / LIGHT_CURVE
    content = {
        "target": name,
        "file": str(path),
        "points": len(curve.time),
        "datasets": [dataset.name for dataset in curve.datasets],
        "notes": curve.notes,
    }
    span = curve.time[-1] - curve.time[0]
    sentence = f"{name}: {len(curve.time):,} points over {span:,.1f} days, in {path}"
    print_result(content, sentence, as_json)


def run(args: argparse.Namespace) -> int:
    return stage.run_stage(args, _show, ("fetch",), last="fetch")
