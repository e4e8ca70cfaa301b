"""Upper limits and completeness against the moon's separation."""

import math

from pandora_survey.model.parameters import SECONDS_PER_DAY, G
from pandora_survey.report.charts import scales
from pandora_survey.report.charts.chart import ACROSS, BOTTOM, LEFT, UP, WIDTH, Chart, Frame
from pandora_survey.report.findings import Summary
from pandora_survey.report.sensitivity import MASS_RATIOS, RADII, radius_unit, separations
from pandora_survey.report.text import significant

SEPARATION = {"planetary radii": "Separation a / Rₚ", "Hill radii": "Separation (Hill radii)"}
_ROCK = 3000.0  # kg/m3
# Where a fluid moon of that density is torn apart, whatever the planet.
_ROCHE_PERIOD = math.sqrt(3 * math.pi * 2.44**3 / (G * _ROCK)) / SECONDS_PER_DAY
_BESIDE, _ABOVE = 68, 24  # room for names
_NAME_WIDTH = 66


def _frame(
    chart: Chart, summary: Summary, values: list[float], known: dict[str, float], label: str
) -> Frame:
    """With the Roche and Hill limits, and the Solar System's moons for scale."""
    curves, (distances, unit) = summary["sensitivity"], separations(summary)
    hill_fraction = summary["config"].get("fit", {}).get("hill_fraction", 0.5)
    hill = hill_fraction * distances[-1] / curves["hill_radii"][-1]
    roche = distances[0] * (_ROCHE_PERIOD / curves["per_moon"][0]) ** (2 / 3)
    x = scales.logarithmic([roche, hill, *distances], (LEFT, WIDTH - _BESIDE), room=30)
    y = scales.logarithmic([*values, *known.values()] or [0.01, 0.1], (BOTTOM, _ABOVE))
    frame = Frame(chart, x, y, SEPARATION[unit], label)
    for end, edge in zip(x.span, (roche, hill), strict=True):
        frame.draw("beyond", f"M{end} {frame.top}H{x.place(edge):g}V{frame.bottom}H{end}z")
    frame.write_above("Roche limit", roche)
    if abs(x.place(hill) - x.place(roche)) > _NAME_WIDTH:
        frame.write_above("Hill limit", hill)
    for name, value in known.items():
        frame.level("known", value)
        frame.write_beside(name, value)
    return frame


def _draw(
    chart: Chart, summary: Summary, keys: dict[str, str], known: dict[str, float], label: str
) -> None:
    """`keys` names the curve for each kind of line."""
    shown = {kind: [v or None for v in summary["sensitivity"][key]] for kind, key in keys.items()}
    prior = (summary.get("posterior_limits") or {}).get("prior", {}).get(keys["limit"])
    values = [value for curve in shown.values() for value in curve if value]
    frame = _frame(chart, summary, values + [prior] * bool(prior), known, label)
    if prior:
        frame.level("prior", prior)
    for kind, curve in reversed(shown.items()):
        frame.line(kind, separations(summary)[0], curve)
        frame.dots(kind, separations(summary)[0], curve)
    if not values:
        chart.caption = "The data set no limit at any separation."


def radius_chart(summary: Summary) -> Chart:
    stem, unit = radius_unit(summary)
    chart = Chart("radius-limits", "Limits on a moon's radius")
    keys = {"limit": stem, "visible": f"{stem}_in_view", "half": f"{stem}_detectable"}
    _draw(chart, summary, keys, RADII if unit == "Earth" else {}, f"Moon radius ({unit} radii)")
    chart.add_legend(
        {
            "line limit": "95 % upper limit",
            "line visible": "the same, if the dip is visible",
            "line half": "50 % completeness",
            "line prior": "the prior's 95th percentile",
        }
    )
    return chart


def mass_chart(summary: Summary) -> Chart:
    chart = Chart("mass-limits", "Limits on a moon's mass")
    keys = {"limit": "mass_ratio", "half": "mass_ratio_typical"}
    _draw(chart, summary, keys, MASS_RATIOS, "Mass ratio, moon / planet")
    chart.add_legend(
        {
            "line limit": "95 % upper limit",
            "line prior": "the prior's 95th percentile",
            "line half": "50 % completeness, from TTVs and TDVs alone",
        }
    )
    return chart


def completeness_chart(summary: Summary) -> Chart:
    (stem, unit), grid = radius_unit(summary), summary["completeness"]
    chart = Chart(
        "completeness",
        "Completeness (%)",
        "The fraction of the prior's orbits on which such a moon would pass the screen.",
    )
    x = scales.of_cells(
        [significant(a, 2) for a in grid["a_moon"]], ACROSS, at_edges=False, room=28
    )
    y = scales.of_cells([significant(r, 2) for r in grid[stem]], UP, at_edges=False, room=14)
    frame = Frame(chart, x, y, SEPARATION["planetary radii"], f"Moon radius ({unit} radii)")
    for column, fractions in enumerate(grid["fraction"]):
        for row, fraction in enumerate(fractions):
            fill = "#{:02x}{:02x}{:02x}".format(*(round(250 - fraction * n) for n in (20, 90, 160)))
            frame.cell(column, row, fill, f"{100 * fraction:.0f}")
    return chart
