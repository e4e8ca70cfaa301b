"""`pandora compare`."""

import argparse

from pandora_survey.cli import stage

add_arguments = stage.add_arguments


def run(args: argparse.Namespace) -> int:
    return stage.run_stage(args, stage.show_summary, ("compare",))
