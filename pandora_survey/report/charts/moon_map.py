"""The screen's ln B against a moon's separation and radius, and the same for its control."""

from pandora_survey.model.parameters import R_EARTH, R_SUN
from pandora_survey.report.charts import scales
from pandora_survey.report.charts.chart import ACROSS, BOTTOM, TOP, Chart, Frame
from pandora_survey.report.charts.limits import SEPARATION
from pandora_survey.report.findings import Summary
from pandora_survey.report.map_cells import cell_text, shade
from pandora_survey.report.sensitivity import planetary_radii_in_hill_radius
from pandora_survey.report.text import significant

_MAPS = {
    "ln_bayes": (
        "ln-b-map",
        "ln B for a moon of each radius and separation",
        "Orange favours a moon, blue disfavours one, and grey is outside the prior.",
    ),
    "inverted": (
        "control-map",
        "ln B for the negative-radius control",
        "A real moon's dip shows in the first map alone; noise shows in both.",
    ),
}


def moon_map_chart(screen: Summary, key: str = "ln_bayes") -> Chart:
    chart, grid, star = Chart(*_MAPS[key]), screen["map"], screen["star"]["radius"]
    scale, unit = (star[0] * R_SUN / R_EARTH, "Earth") if star else (1, "stellar")
    curves = screen["sensitivity"]
    hill = planetary_radii_in_hill_radius(curves.get("a_moon", ()), curves["hill_radii"])

    def separations(factor: float) -> scales.Scale:
        labels = [significant(factor * edge, 2) for edge in grid["hill_radii"]]
        return scales.of_cells(labels, ACROSS, at_edges=True, room=40)

    decimals = len(significant(scale * grid["r_moon"][-1], 3).partition(".")[2])
    radii = [f"{scale * edge:.{decimals}f}" for edge in grid["r_moon"]]
    y = scales.of_cells(radii, (BOTTOM, 40 if hill else TOP), at_edges=True)
    label = SEPARATION["planetary radii" if hill else "Hill radii"]
    frame = Frame(chart, separations(hill or 1), y, label, f"Moon radius ({unit} radii)")
    if hill:
        frame.write_above("Hill radii", frame.x.ends[1] / 2, lines_up=1)
        for words, edge in separations(1).ticks.items():
            frame.write_above(words, edge)
    for column, cells in enumerate(grid[key]):
        for row, value in enumerate(cells):
            if value is None:
                frame.cell(column, row, "#cccccc", "")
            else:
                frame.cell(column, row, shade(value, screen["ln_bayes"]), cell_text(value))
    return chart
