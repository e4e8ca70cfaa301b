"""`pandora report`."""

from pathlib import Path
from typing import Annotated

from pandora_survey.cli.display import say, working
from pandora_survey.cli.options import Output, argument


def rank(results: Path, output: Output) -> list[dict]:
    """Write the report and, unless JSON is wanted, print the ranking. Returns its rows."""
    from rich.console import Console

    from pandora_survey.report.build import write_report
    from pandora_survey.report.occurrence import read_occurrence
    from pandora_survey.report.terminal import print_ranking

    with working(output):
        rows = write_report(results)
    if not output.json:
        print_ranking(rows, Console(), verbose=output.verbose)
        occurrence = read_occurrence(results / "report")
        if occurrence["counted"] > 1:
            say(" ".join(filter(None, (occurrence["sentence"], occurrence["caveat"]))))
        say(f"Report: {results / 'report' / 'index.html'}")
    return [vars(row) for row in rows]


def report(
    output: Output,
    folder: Annotated[Path, argument("DIR", Path, "A folder of results.")] = Path("results"),
) -> int:
    """Rank the targets of a results folder, as tables and as web pages.

    Example: pandora report results
    """
    from pandora_survey.report.occurrence import read_occurrence
    from pandora_survey.results.json_file import strict_json

    rows = rank(folder.expanduser(), output)
    if output.json:
        occurrence = read_occurrence(folder.expanduser() / "report")
        print(strict_json({"targets": rows, "occurrence": occurrence["rates"]}))
    return 0
