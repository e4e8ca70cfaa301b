"""A target's result as a table for a paper. It needs no LaTeX package."""

from pandora_survey.report import findings
from pandora_survey.report.findings import Summary
from pandora_survey.report.text import latex_text, number
from pandora_survey.results.folder import is_screen, verdict_of

_LIMITS = {
    "r_moon_earth": ("Moon radius", r"$R_\oplus$"),
    "r_moon": ("Moon radius", r"$R_\star$"),
    "M_moon_earth": ("Moon mass", r"$M_\oplus$"),
    "mass_ratio": ("Moon-to-planet mass ratio", ""),
}


def _limit_rows(summary: Summary) -> list[tuple[str, str, str]]:
    limits, percentiles = summary["limits"], summary.get("posterior_limits") or {}
    if not limits or summary.get("passed") or not (percentiles or limits.get("constraining", True)):
        return []
    limits, weak = limits | percentiles, percentiles.get("prior_dominated", ())
    unused = ("r_moon",) if findings.star_is_known(summary) else ("r_moon_earth", "M_moon_earth")
    return [
        (
            rf"{name} (95\,\%{', prior-dominated' * (key in weak)})",
            f"$< {findings.limit_text(limits[key])}$",
            unit,
        )
        for key, (name, unit) in _LIMITS.items()
        if key not in unused and limits.get(key) is not None
    ]


def latex_table(summary: Summary) -> str:
    """`summary` is a fit's or a screen's."""
    rows = [
        (f"{q.name}, ${q.symbol}$", q.value.latex + " (fixed)" * q.fixed, q.latex_unit)
        for q in findings.shown_quantities(summary)
    ]
    rows += (limits := _limit_rows(summary))
    kind = "best-fit values" if is_screen(summary) else r"medians and 68\,\% intervals"
    model = findings.MODEL_NAMES[findings.shown_model(summary)]
    if findings.has_several_moons(summary) and summary.get("verdict") == "candidate":
        model = rf"planet + {len(summary['moons'])} moons; $\ln B$ is for one moon"
    caption = f"{latex_text(summary['target'])}: {kind} ({model})."
    caption += f" Times are {latex_text(findings.time_axis(summary))}."
    if verdict := verdict_of(summary):
        value, error = (number(summary[key], ".2f") for key in ("ln_bayes", "ln_bayes_err"))
        rows.append((r"$\ln B$", rf"${value} \pm {error}$", ""))
        words = "no evidence for a moon" if verdict == "no_moon" else verdict
        caption += " Screened, not fitted." if is_screen(summary) else f" Verdict: {words}."
    if limits:
        caption += rf" The limits are at 95\,\%. {latex_text(summary['limits']['explanation'])}"
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{caption}}}",
        r"\begin{tabular}{lll}",
        r"\hline",
        r"Parameter & Value & Unit \\",
        r"\hline",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines)
