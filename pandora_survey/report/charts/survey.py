"""The index's figures: ln B against rank, and the occurrence rates."""

from pandora_survey.occurrence import Occurrence
from pandora_survey.report.charts import scales
from pandora_survey.report.charts.chart import ACROSS, TOP, UP, Chart, Frame, Link, Mark
from pandora_survey.report.ranking import OUTCOME_WORDS, VERDICTS, Row
from pandora_survey.report.text import counted, one_line

_CROWDED = 60  # targets, beyond which the first ranks need room of their own


def ranking_chart(rows: list[Row]) -> Chart | None:
    shown = [
        (row, row.rank, row.ln_bayes, row.ln_bayes_err or 0)
        for row in rows
        if row.rank and row.ln_bayes is not None
    ]
    if not shown:
        return None
    thresholds = {(row.stage, row.threshold) for row, *_ in shown if row.threshold is not None}
    values = [-1, 1, *(value for _, value in thresholds), *(value for _, _, value, _ in shown)]
    last = shown[-1][1]
    if last > _CROWDED:
        x = scales.logarithmic((1, last), ACROSS, room=34)
    else:
        x = scales.linear((0, last), ACROSS, steps=6, least_step=1)
    chart = Chart("ranking", "ln B for a moon, against rank", "Each point opens its target's page.")
    frame = Frame(chart, x, scales.of_ln_bayes(values, UP), "Rank", "ln B")
    keys = {f"dots {verdict}": OUTCOME_WORDS[verdict] for verdict in VERDICTS}
    for stage, words in (("fit", "vetting threshold"), ("screen", "screen threshold")):
        levels = sorted(value for own, value in thresholds if own == stage)
        for level in levels:
            frame.level(f"{stage}-threshold", level)
        keys[f"line {stage}-threshold"] = f"{words}, {' or '.join(f'{v:g}' for v in levels)}"
    bars = [frame.bar(rank, value, error) for _, rank, value, error in shown if rank <= _CROWDED]
    frame.draw("errors", "".join(bars))
    for row, rank, value, _ in reversed(shown):
        title = f"{one_line(row.target)}: {OUTCOME_WORDS[row.outcome]}, ln B = {value:.2f}"
        mark = Mark(f"dots {row.verdict}", f"M{frame.at(rank, value)}h0")
        chart.links.append(Link(mark, row.folder, title))
    chart.add_legend(keys)
    return chart


def occurrence_chart(occurrence: Occurrence) -> Chart:
    rates = occurrence.rates[::-1]
    title = f"Occurrence rates from {counted(len(occurrence.counted), 'planet')}"
    chart = Chart("occurrence", title + ", unvetted" * bool(occurrence.unvetted))
    x = scales.linear((0, *(100 * rate.upper_95 for rate in rates)), (84, ACROSS[1]))
    y = scales.of_cells(
        [rate.radii for rate in rates], (TOP + 36 * len(rates), TOP), at_edges=False
    )
    frame = Frame(chart, x, y, "Planets with such a moon (%)", "Moon radius (R⊕)")
    for row, rate in enumerate(rates):
        faint, middle = " faint" * rate.is_mostly_prior, row + 0.5
        frame.draw("line limit", f"M{frame.at(0, middle)}H{x.place(100 * rate.upper_95):g}m0-6v12")
        frame.line(f"interval{faint}", (100 * rate.low, 100 * rate.high), (middle, middle))
        frame.dots("median", [100 * rate.median], [middle])
    chart.add_legend(
        {
            "dots median": "median",
            "line interval": "68 % interval",
            "line limit": "95 % upper limit",
            "line interval faint": "68 % interval, set mostly by the prior",
        }
    )
    return chart
