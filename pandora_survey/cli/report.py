"""`pandora report`."""

import argparse
from pathlib import Path

from pandora_survey.cli.display import working
from pandora_survey.report.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder of results")
    parser.add_argument("--json", action="store_true", help="print the whole ranking as JSON")


def report(results: Path, *, show: bool) -> list[dict]:
    """Write the report and, if asked to, print the ranking. Returns its rows."""
    from rich.console import Console

    from pandora_survey.report.build import write_report
    from pandora_survey.report.terminal import print_ranking

    with working():
        rows = write_report(results)
    if show:
        print_ranking(rows, Console())
        print(printable(f"Report: {results / 'report' / 'index.html'}"))
    return [vars(row) for row in rows]


def run(args: argparse.Namespace) -> int:
    from pandora_survey.results.json_file import strict_json

    rows = report(args.folder.expanduser(), show=not args.json)
    if args.json:
        print(strict_json({"targets": rows}))
    return 0
