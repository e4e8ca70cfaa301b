"""One target's result and a survey's ranking, for the terminal."""

from rich.cells import cell_len
from rich.console import Console

from pandora_survey.records import NOT_TESTED
from pandora_survey.report import findings, screen_findings
from pandora_survey.report.console import (
    GAP,
    STYLES,
    TOP_ROWS,
    aligned,
    print_heading,
    print_line,
    print_table,
    say,
    shown,
)
from pandora_survey.report.findings import Quantity, Summary
from pandora_survey.report.moons import moon_sentences, tide_sentences
from pandora_survey.report.ranking import Row, tally
from pandora_survey.report.screen_terminal import print_conditions, print_data
from pandora_survey.report.text import (
    cause_for,
    counted,
    number,
    with_error,
    wrapped,
)

_BRIEF = ("Moon", "Planet radius", "Planet mass", "Planet period")
_SHORT_UNITS = {"Earth radii": "R_earth", "Jupiter radii": "R_jup"}
_SHORT_UNITS |= {"Earth masses": "M_earth", "Jupiter masses": "M_jup"}


def _evidences(summary: Summary, console: Console) -> list[str]:
    rows = [
        (
            findings.MODEL_NAMES[model],
            with_error(fit["ln_z"], fit["ln_z_err"]),
            number(fit["max_ln_l"], ".2f"),
            str(len(fit["runs"])),
            number(fit["seconds"], ".0f"),
        )
        for model, fit in summary["models"].items()
    ]
    return aligned([("model", "ln Z", "best ln L", "runs", "CPU s"), *rows], console, left={0})


def _with_unit(quantity: Quantity) -> str:
    unit = _SHORT_UNITS.get(quantity.unit, quantity.unit)
    return f"{quantity.value} {unit}".rstrip() + " (fixed)" * quantity.fixed


def _parameters(summary: Summary, console: Console, verbose: bool) -> list[str]:
    """A second unit stands beside the first where there is room, and else below it."""
    model = findings.shown_model(summary)
    # Stellar radii come third, so they appear only where the star's size is unknown.
    values = {
        name: [_with_unit(quantity) for quantity in group[:2]]
        for name, group in findings.by_name(summary).items()
        if verbose or name.startswith(_BRIEF)
    }
    room = console.width - max(map(len, [findings.MODEL_NAMES[model], *values])) - len(GAP)
    first = max((len(units[0]) for units in values.values() if units[1:]), default=0)
    rows = [(findings.MODEL_NAMES[model], "median and 68 % interval")]
    for name, (one, *other) in values.items():
        if len(both := GAP.join([one.ljust(first), *other])) <= room:
            rows.append((name, both))
        else:
            rows += [(name, one), *(("", value) for value in other)]
    return aligned(rows, console, left={0, 1})


def print_summary(summary: Summary, console: Console, *, verbose: bool = False) -> None:
    """`verbose` adds the tests that passed, the limits' small print and the planet's orbit."""
    verdict = summary["verdict"]
    print_data(summary, console)
    print_table(_evidences(summary, console), console)
    if verdict:
        say(console, f"ln B = {with_error(summary['ln_bayes'], summary['ln_bayes_err'])}", "bold")
    print_conditions(summary, console)
    word = verdict or "none"
    say(console, f"Verdict: {word}. {findings.meaning(summary)}", STYLES.get(word, "bold"), word)
    for check in summary["checks"]:
        sentence = f"{check['name']}: {check['explanation']}"
        if not check["passed"]:
            say(console, f"  flag {sentence}", "yellow", check["name"])
        elif verbose or check["explanation"].startswith(NOT_TESTED) * (verdict == "candidate"):
            say(console, f"  {sentence}", "dim")
    if note := screen_findings.moon_by_timing(summary):
        say(console, note)
    if summary["limits"]:
        say(console, (findings.limit_sentence if verbose else findings.brief_limit)(summary) or "")
        if verbose:
            say(console, f"  {summary['limits']['explanation']}", "dim")
    for sentence in moon_sentences(summary):
        say(console, sentence)
    print_table(_parameters(summary, console, verbose), console)
    for sentence in tide_sentences(summary):
        say(console, sentence, "yellow")
    for warning in findings.convergence_warnings(summary):
        say(console, f"warning: {warning}", "yellow")


def _moon_radius(row: Row) -> str:
    if row.r_moon_earth is not None:
        return number(row.r_moon_earth, ".2f")
    return "" if row.r_moon_earth_limit is None else f"< {row.r_moon_earth_limit:.2f}"


def _print_ranks(rows: list[Row], console: Console, verbose: bool) -> None:
    """Flags, and the rest of a long name, go below their row."""
    heading = ("rank", "target", "verdict", "ln B ", "control", "timing", "moon R_earth")
    figures = [
        (
            row.outcome,
            with_error(row.ln_bayes, row.ln_bayes_err) + ("*" if row.converged is False else " "),
            "" if row.ln_bayes_inverted is None else number(row.ln_bayes_inverted, "z.1f"),
            screen_findings.BRIEF_TIMINGS.get(row.timing or "", ""),
            _moon_radius(row),
        )
        for row in rows
    ]
    indent = " " * len(f"{heading[0]}{GAP}")
    taken = len(indent + GAP + aligned([heading[2:], *figures], console, left={0})[0])
    room = max(console.width - taken, len(heading[1]))
    names = [wrapped(shown(row.target, console), room, hang=0).split("\n") for row in rows]
    # A single word that is too long has the line below to itself.
    names = [name if cell_len(name[0]) <= room else ["", *name] for name in names]
    cells = [(str(r.rank), n[0], *f) for r, n, f in zip(rows, names, figures, strict=True)]
    lines = aligned([heading, *cells], console, left={1, 2, 5})
    print_heading(lines, console)
    for row, name, line in zip(rows, names, lines[1:], strict=True):
        print_line(console, line, STYLES.get(row.outcome, ""), row.outcome)
        for rest in name[1:]:
            print_line(console, indent + rest)
        if row.flags:
            flags = shown(f"{indent}{GAP}flags: {', '.join(row.flags.split())}", console)
            print_line(console, wrapped(flags, console.width, hang=len("flags: ")), "yellow")
        remarks = [
            row.doubts,
            row.timing_reason if verbose else None,
            row.effects and f"effects: {row.effects}",
        ]
        for remark in filter(None, remarks):
            words = shown(f"{indent}{GAP}{remark}", console)
            print_line(console, wrapped(words, console.width, hang=0), "dim")
    console.print()
    if any(row.ln_bayes_inverted is not None for row in rows):
        say(
            console,
            "control: ln B for a moon of negative radius; near ln B itself, it means noise.",
        )
    if any(row.stage == "screen" for row in rows):
        say(console, "passed_screen, screened_out: screened, not fitted; ln B is an estimate.")


def print_ranking(rows: list[Row], console: Console, *, verbose: bool = False) -> None:
    """The top of the ranking with every candidate, and the targets that have no verdict."""
    counts, most = tally(rows), len(rows) if verbose else TOP_ROWS
    outcomes = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
    say(console, f"{counted(len(rows), 'target')}: {outcomes}")
    top = [row for row in rows if row.rank][: max(most, counts.get("candidate", 0))]
    if top:
        _print_ranks(top, console, verbose)
    if any(row.converged is False for row in top):
        say(console, "* Not converged; try --preset thorough.")
    if single := sum(row.runs == 1 for row in rows if row.rank):
        advice = "confirm with --preset standard"
        say(console, f"{counted(single, 'target')} had one run a model; {advice}.")
    unranked = [row for row in rows if not row.rank]
    unranked = sorted(unranked, key=lambda row: row.state != "failed")[:most]
    for row in unranked:
        cause = f": {cause_for(row.target, row.error)}" if row.error else ""
        say(console, f"{row.outcome}: {row.target}{cause}", STYLES.get(row.outcome, ""))
    if more := len(rows) - len(top) - len(unranked):
        say(console, f"{counted(more, 'more target')} in ranking.csv and the report.")
