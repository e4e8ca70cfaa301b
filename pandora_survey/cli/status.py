"""`pandora status`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

from pandora_survey.cli.display import say
from pandora_survey.cli.options import Output, argument
from pandora_survey.errors import InputError
from pandora_survey.report.text import cause_for

if TYPE_CHECKING:
    from pandora_survey.results.status import Status

Found = list[tuple[Path, "Status"]]
_SCREEN_KEYS = (
    "ln_bayes", "ln_bayes_err", "timing", "ln_bayes_inverted", "passed", "doubts", "seconds",
)  # fmt: skip


def _counts(found: Found) -> dict[str, int]:
    from pandora_survey.results.status import State

    counted = Counter(status.state for _, status in found)
    states = [state for state in get_args(State) if counted[state] or state != "no_stable_orbit"]
    return {state: counted[state] for state in states}


def _row(folder: Path, status: "Status") -> dict[str, Any]:
    from pandora_survey.results.folder import current_summary, verdict_of
    from pandora_survey.stages.reuse import usable

    summary = usable(lambda path: current_summary(path, status), folder)
    row = {"target": status.target, "state": status.state, "error": status.error}
    row |= {"reason": status.reason} if status.reason else {}
    result = {key: summary and summary[key] for key in ("ln_bayes", "ln_bayes_err")}
    return row | {"verdict": summary and verdict_of(summary)} | result | {"folder": str(folder)}


def _screen_row(folder: Path, status: "Status") -> dict[str, Any]:
    """With the screen's figures, even where the target has a fit as well."""
    from pandora_survey.results.folder import SCREEN_SUMMARY, read_screen_summary
    from pandora_survey.stages.reuse import usable

    screen = None if status.error else usable(read_screen_summary, folder / SCREEN_SUMMARY)
    return _row(folder, status) | {key: screen and screen[key] for key in _SCREEN_KEYS}


def screen_rows(found: Found) -> list[dict[str, Any]]:
    return [_screen_row(*pair) for pair in found]


def print_json(found: Found, rows: list[dict[str, Any]] | None = None) -> None:
    from pandora_survey.results.json_file import strict_json

    rows = rows or [_row(*pair) for pair in found]
    print(strict_json({"counts": _counts(found), "targets": rows}))


def print_failures(failures: list[tuple[str, str]]) -> None:
    for name, error in failures:
        say(f"failed: {name}: {cause_for(name, error)}")


def status(
    output: Output,
    results: Annotated[Path, argument("DIR", Path, "A folder of results.")] = Path("results"),
) -> int:
    """Show how far a results folder has got, and what failed.

    Example: pandora status results
    """
    from pandora_survey.results.folder import PASSED_SCREEN
    from pandora_survey.results.status import read_status, target_folders

    results = results.expanduser()
    found = [(folder, read_status(folder)) for folder in target_folders(results)]
    if not found:
        raise InputError(f"{results} holds no results; give the folder that --out named")
    if output.json:
        print_json(found)
        return 0
    counted = _counts(found).items()
    counts = ", ".join(f"{n} {state}" for state, n in counted if n or state != "screened")
    say(f"{len(found)} target{'s' * (len(found) > 1)}: {counts}")
    if verdicts := [_row(*pair)["verdict"] for pair in found if pair[1].state == "screened"]:
        say(f"Of those screened and not fitted, {verdicts.count(PASSED_SCREEN)} passed.")
    for _, status in found:
        if status.state in ("running", "interrupted") or (output.verbose and not status.error):
            say(f"{status.state}: {status.target}")
    print_failures([(status.target, status.error) for _, status in found if status.error])
    return 0
