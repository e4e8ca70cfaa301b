"""Light curves and the O-C diagram, from a target's stored data. Fluxes are in ppm."""

from dataclasses import replace

import numpy as np

from pandora_survey.data.detrend.binning import bin_means
from pandora_survey.problem.conditions import profile_of
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.problem.o_minus_c import o_minus_c
from pandora_survey.problem.points import Points, near_transits
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.timing import conjunctions
from pandora_survey.records import Floats, Screen
from pandora_survey.report.charts import scales
from pandora_survey.report.charts.chart import ACROSS, TOP, UP, Chart, Frame
from pandora_survey.report.text import counted, one_line
from pandora_survey.results.folder import TargetResults

_PPM, _MINUTES = 1e6, 1440
_REACH = 1.5  # durations on each side
_BINS, _CURVE_POINTS = 48, 120
_VAGUE = 5  # times the median error
_KEYS = {"dots data": "flux", "line alone": "planet alone", "line total": "planet + moon"}


def _light_curve(
    chart: Chart, hours: Floats, error: Floats, flux: Floats, residual: Floats, models: list[float]
) -> tuple[Frame, Frame]:
    """The binned flux, above its residuals. `models` are fluxes that are to stay in the frame."""
    bins = np.floor((hours - hours.min()) / (np.ptp(hours) or 1) * (_BINS - 1e-6)).astype(int)
    time, mean, spread = bin_means(bins, hours, flux, error)
    left = bin_means(bins, hours, residual, error)[1]
    x = scales.linear([hours.min(), hours.max()], ACROSS, steps=8)
    y = scales.linear([*mean, *models], (170, TOP), steps=6)
    upper = Frame(chart, x, y, None, "Flux \N{MINUS SIGN} 1 (ppm)")
    reach = max(abs(left).max(), np.median(spread))
    y = scales.linear((-reach, reach), (268, 190), steps=4)
    lower = Frame(chart, x, y, "Hours from mid-transit", "Residual")
    upper.measurements(time.tolist(), mean.tolist(), spread)
    lower.measurements(time.tolist(), left.tolist(), spread)
    lower.level("alone", 0)
    return upper, lower


def _folded_chart(points: Points, screen: Screen) -> Chart:
    """Of the data set that says most, since each has its own exposure and limb darkening."""
    data, has_ttvs = points.detrended, screen.conditions.timing == "free"
    if has_ttvs:
        planet = profile_of(points, screen.conditions.times)
    else:
        planet = Profile(points, screen.planet, conjunctions(points, screen.planet))
    number = np.bincount(points.dataset, (planet.dip / points.errors) ** 2).argmax()
    away = np.where(points.dataset == number, abs(planet.since), np.inf)
    near = away <= max(_REACH * data.system.planet.duration, away.min())
    residual = points.flux - planet.flux
    residual = _PPM * (residual - points.explained(residual))[near]
    dataset, hours = data.datasets[number], 24 * planet.since[near]
    fine = np.linspace(hours.min(), hours.max(), _CURVE_POINTS)
    system = system_of(planet.values, dataset.band)
    model = _PPM * (system.light_curve(system.t0_bary + fine / 24, dataset.exposure).total - 1)
    transits = counted(len(np.unique(points.transit[near & (planet.dip > 0)])), "transit")
    source = f" of {one_line(dataset.name)}" * (len(data.datasets) > 1)
    chart = Chart(
        "folded",
        "Folded transit" + ", with TTVs removed" * has_ttvs,
        f"{transits}{source}, detrended and binned, with the screen's best fit.",
    )
    flux, error = residual + _PPM * (planet.flux[near] - 1), _PPM * points.errors[near]
    upper, _ = _light_curve(chart, hours, error, flux, residual, model.tolist())
    upper.line("alone", fine, model)
    chart.add_legend(_KEYS)
    return chart


def _o_minus_c_chart(points: Points, screen: Screen) -> Chart | None:
    found = o_minus_c(points, screen.conditions, screen.planet)
    if not len(found.epochs):
        return None
    # The time of a transit that is mostly in a gap would set the scale and flatten the others.
    sharp = found.errors <= _VAGUE * np.median(found.errors)
    values, errors = _MINUTES * found.values[sharp], _MINUTES * found.errors[sharp]
    chart = Chart("o-c", "O\N{MINUS SIGN}C diagram")
    chart.caption = "Measured mid-transit times, less the screen's linear ephemeris."
    if len(points.detrended.transit_times) < 3:
        chart.caption += " With under three transits, that ephemeris absorbs any TTVs."
    if not sharp.all():
        chart.caption += f" Not shown: {counted(int(sum(~sharp)), 'poorly measured time')}."
    x = scales.linear(found.epochs.round(6), ACROSS, steps=7, least_step=1)
    y = scales.linear([0, *(values - errors), *(values + errors)], (UP[0] + 46, TOP), steps=7)
    frame = Frame(chart, x, y, "Epoch", "O \N{MINUS SIGN} C (min)")
    frame.level("alone", 0)
    frame.measurements(found.epochs[sharp].tolist(), values.tolist(), errors)
    each = f"{found.combined} transits together" if found.combined > 1 else "one transit"
    chart.add_legend({"dots data": f"{each}, 68 % interval", "line alone": "linear ephemeris"})
    return chart


def planet_charts(results: TargetResults) -> list[Chart]:
    """The folded transit and the O-C diagram, from the screen's planet."""
    screen, data = results.screen, results.detrended
    if data.method == "none":
        data = near_transits(results.target, data)
    times, epochs = screen.conditions.times, set(screen.conditions.times.epochs)
    windows = tuple(window for window in data.windows if window.epoch in epochs)
    points = Points(replace(data, windows=windows), times.shape)
    charts = _folded_chart(points, screen), _o_minus_c_chart(points, screen)
    return [chart for chart in charts if chart]


def signal_chart(results: TargetResults) -> Chart:
    """The transit where the two fitted models differ most."""
    from pandora_survey.report.plots import model_curves

    solutions = model_curves.solutions_of(results.detrended, results.shown_fits)
    transits = model_curves.transits_of(solutions)
    (transit,) = model_curves.most_telling(transits, 1)
    near = model_curves.near_dips(solutions["moon"], transit)
    hours, error = transit.hours[near], transit.error[near]
    fine = np.linspace(hours.min(), hours.max(), 2 * _CURVE_POINTS)
    alone, total = (
        solutions[model].curves(transit.window, transit.centre + fine / 24)["total"]
        for model in ("planet", "moon")
    )
    chart = Chart(
        "signal",
        f"The transit at epoch {transit.window.epoch}",
        "The two best fits differ most here. " * (len(transits) > 1)
        + "Below, the planet alone is subtracted from the binned flux and from the other model.",
    )
    # Both panels keep the moon model's trend, so that the lower is the upper less its dashed line.
    flux = transit.flux[near]
    own = solutions["planet"].curves(transit.window, transit.centre + hours / 24)["total"]
    upper, lower = _light_curve(chart, hours, error, flux, flux - own, [*alone, *total])
    upper.line("total", fine, total)
    upper.line("alone", fine, alone)
    lower.line("total", fine, np.clip(total - alone, *lower.y.ends))
    chart.add_legend(_KEYS)
    return chart
