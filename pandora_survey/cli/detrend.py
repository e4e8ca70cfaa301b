"""`pandora detrend`."""

import argparse
from typing import TYPE_CHECKING

from pandora_survey.cli import stage
from pandora_survey.cli.display import print_result

if TYPE_CHECKING:
    from pandora_survey.results.folder import TargetResults

add_arguments = stage.add_arguments


def _show(results: "TargetResults", name: str, as_json: bool) -> None:
    from pandora_survey.results.folder import DETRENDED
    from pandora_survey.results.summary import describe_data

    detrended, path = results.detrended, results.folder / DETRENDED
    data = describe_data(detrended)
    notes = results.light_curve.notes + detrended.notes
    sentence = (
        f"{name}: {data['transits']} transits kept and {len(detrended.dropped)} dropped, "
        f"{data['points']:,} points, method {detrended.method}, in {path}"
    )
    content = {"target": name, "file": str(path), **data, "notes": notes}
    print_result(content, sentence, as_json)


def run(args: argparse.Namespace) -> int:
    return stage.run_stage(args, _show, ("detrend",), last="detrend")
