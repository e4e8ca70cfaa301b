"""One target's result and a survey's ranking, for the terminal."""

from itertools import groupby

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from pandora_survey.report import findings
from pandora_survey.report.findings import Summary
from pandora_survey.report.text import counted, number, one_line, with_error

_STYLES = {"candidate": "bold green", "suspect": "bold yellow", "failed": "red"}
_BRIEF = ("Moon", "Planet radius", "Planet mass", "Planet period")


def _text(text: str, style: str = "") -> Text:
    """rich reads markup and emoji codes in a plain string, but not in a `Text`."""
    return Text(one_line(text), style)


def _table(*headings: str, left: tuple[int, ...] = (0,)) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, heading in enumerate(headings):
        table.add_column(heading, justify="left" if column in left else "right", overflow="fold")
    return table


def _evidences(summary: Summary) -> Table:
    table = _table("model", "ln Z", "best ln L", "runs", "CPU s")
    for model, fit in summary["models"].items():
        table.add_row(
            findings.MODEL_NAMES[model],
            with_error(fit["ln_z"], fit["ln_z_err"]),
            number(fit["max_ln_l"], ".2f"),
            str(len(fit["runs"])),
            number(fit["seconds"], ".0f"),
        )
    return table


def _parameters(summary: Summary) -> Table:
    model = findings.shown_model(summary)
    table = _table(findings.MODEL_NAMES[model], "median and 68 % interval", "", left=(0, 1, 2))
    shown = [q for q in findings.quantities(summary["models"][model]) if q.name.startswith(_BRIEF)]
    for name, group in groupby(shown, lambda quantity: quantity.name):
        # Stellar radii come third, so they appear only where the star's size is unknown.
        cells = [f"{q.value} {q.unit}{' (fixed)' * q.fixed}" for q in group][:2]
        table.add_row(name, *cells)
    return table


def print_summary(summary: Summary, console: Console) -> None:
    def say(*parts: Text | str) -> None:
        console.print(Text.assemble(*parts), soft_wrap=True)

    data, verdict = summary["data"], summary["verdict"]
    amount = f"{counted(data['transits'], 'transit')}, {counted(data['points'], 'point')}"
    say(_text(summary["target"], "bold"), f": {amount}, detrending {data['method']}")
    console.print(Padding(_evidences(summary), (1, 0), expand=False))
    if verdict:
        say(_text(f"ln B = {with_error(summary['ln_bayes'], summary['ln_bayes_err'])}", "bold"))
    verdict_text = _text(verdict or "none", _STYLES.get(verdict, "bold"))
    say("Verdict: ", verdict_text, f". {findings.meaning(summary)}")
    for check in summary["checks"]:
        if not check["passed"]:
            say("  flag ", _text(check["name"], "yellow"), ": ", _text(check["explanation"]))
    if limits := findings.limit_sentence(summary):
        say(limits, " ", _text(summary["limits"]["explanation"]))
    console.print(Padding(_parameters(summary), (1, 0), expand=False))
    for warning in findings.convergence_warnings(summary):
        say(_text("Warning: ", "bold yellow"), warning)
