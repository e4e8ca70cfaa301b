"""One target's screen and a survey's screens, for the terminal."""

from typing import Any

from rich.console import Console

from pandora_survey.report import screen_findings, sensitivity
from pandora_survey.report.console import TOP_ROWS, aligned, print_table, say, shown
from pandora_survey.report.findings import Summary, brief_limit
from pandora_survey.report.moons import moon_sentences, tide_sentences
from pandora_survey.report.text import counted, number, with_error

_LONGEST_NAME = 30


def print_data(summary: Summary, console: Console) -> None:
    data, name = summary["data"], summary["target"]
    amount = f"{counted(data['transits'], 'transit')}, {counted(data['points'], 'point')}"
    say(console, f"{name}: {amount}, detrending {data['method']}", "bold", shown(name, console))


def print_conditions(summary: Summary, console: Console) -> None:
    """What ln B is to be read with."""
    control = None if summary["ln_bayes"] is None else screen_findings.control_sentence(summary)
    explained = screen_findings.explanation_sentences(summary)
    timing = None if summary.get("effects") else screen_findings.timing_sentence(summary)
    for sentence in filter(
        None, (*explained, screen_findings.plain_sentence(summary), control, timing)
    ):
        say(console, sentence)
    if trends := summary.get("ln_bayes_trends"):
        listed = (f"{trend} {number(found['ln_bayes'], 'z.1f')}" for trend, found in trends.items())
        say(console, f"The screen's ln B under each trend: {', '.join(listed)}.")


def print_screen(screen: Summary, console: Console, *, fitted: bool = False) -> None:
    print_data(screen, console)
    rows = [
        (
            screen_findings.TIMINGS[timing],
            with_error(found["ln_bayes"], found["ln_bayes_err"]),
            with_error(found["ln_bayes_inverted"], found["ln_bayes_inverted_err"]),
            "likelier" * (timing == screen["timing"]),
        )
        for timing, found in screen["evidences"].items()
    ]
    print_table(aligned([("planet", "ln B", "control", ""), *rows], console, {0, 3}), console)
    say(console, f"ln B = {with_error(screen['ln_bayes'], screen['ln_bayes_err'])}", "bold")
    print_conditions(screen, console)
    word = "Passed" if screen["passed"] else "Not passed"
    say(console, f"{word}. {screen_findings.meaning(screen)}", "bold", word)
    for doubt in screen["doubts"]:
        say(console, f"  doubt: {doubt}", "yellow", "doubt")
    moons = screen_findings.moon_sentence(screen), screen_findings.moon_by_timing(screen)
    further = [*moon_sentences(screen), *tide_sentences(screen)] if moons[0] else []
    limit = brief_limit(screen) if screen["limits"] and not screen["passed"] else None
    for sentence in filter(None, (*moons, *further, limit, sensitivity.sentence(screen))):
        say(console, sentence)
    if fitted:
        say(console, "This is the screen's estimate. The target has a fit too, in summary.json.")
    else:
        say(console, "Screened, not fitted: only `pandora fit` gives a verdict.")


def print_screens(rows: list[dict[str, Any]], console: Console, *, verbose: bool = False) -> None:
    """Those that passed come first, and then by ln B."""
    ordered = sorted(rows, key=lambda row: (not row["passed"], -(row["ln_bayes"] or 0)))
    top = ordered if verbose else ordered[:TOP_ROWS]
    cells = [
        (
            row["target"],
            with_error(row["ln_bayes"], row["ln_bayes_err"]),
            number(row["ln_bayes_inverted"], "z.1f"),
            screen_findings.BRIEF_TIMINGS.get(row["timing"], ""),
            "in doubt" if row["doubts"] else "yes" if row["passed"] else "no",
        )
        for row in top
    ]
    heading = ("target", "ln B", "control", "timing", "passed")
    order = (0, 1, 2, 3, 4)
    if any(len(row["target"]) > _LONGEST_NAME for row in top):
        order = (1, 2, 3, 4, 0)  # a long name then runs on, and moves no figure
    left = {order.index(column) for column in (0, 3, 4)}
    if top:
        table = [[row[column] for column in order] for row in (heading, *cells)]
        print_table(aligned(table, console, left), console)
    if more := len(rows) - len(top):
        say(console, f"{counted(more, 'more target')} with --verbose.")
