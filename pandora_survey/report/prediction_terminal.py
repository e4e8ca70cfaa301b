"""Coming transits, for the terminal: a short table for each."""

from rich.console import Console

from pandora_survey.report.console import aligned, print_heading, print_line, say, shown
from pandora_survey.report.findings import Summary
from pandora_survey.report.text import counted, wrapped


def _paragraph(console: Console, text: str, style: str = "") -> None:
    """Even in a file, to keep to the tables' width."""
    print_line(console, wrapped(shown(text, console), min(console.width, 80), hang=0), style)


def _row(label: str, moment: Summary) -> tuple[str, ...]:
    errors = moment.get("earlier_minutes"), moment.get("later_minutes")
    minutes = ("" if e is None else f"{e:.{2 if e < 1 else 1 if e < 100 else 0}f}" for e in errors)
    return label, f"{moment['bjd']:.5f}", moment["utc"][:-1].replace("T", " "), *minutes


def _edges(name: str, window: Summary) -> list[tuple[str, ...]]:
    return [_row(f"{name} opens", window["start"]), _row(f"{name} closes", window["end"])]


def _percent(probability: float) -> str:
    """A few thousand samples prove nothing certain."""
    if not 0.01 <= probability <= 0.99:
        return "over 99 %" if probability > 0.99 else "under 1 %"
    return f"{100 * probability:.0f} %"


def _range(spread: Summary) -> str:
    digits = 0 if spread["median"] >= 20 else 1
    return "{:.{n}f} ({:.{n}f} to {:.{n}f})".format(
        spread["median"], spread["p16"], spread["p84"], n=digits
    )


def _figures(transit: Summary, has_moon: bool) -> list[tuple[str, str]]:
    if (moon := transit["moon"]) is None:
        rows = [("window's length, h", f"{transit['stable_window']['hours']:.1f}")]
        rows += [("the moon", "all but surely misses the star")] * has_moon
        snr = transit["snr_earth"]
        return rows + ([] if snr is None else [("S/N of an Earth-sized moon", f"{snr:.1f}")])
    rows = [
        ("window's length, h", f"{moon['window']['hours']:.1f}"),
        ("the moon crosses the star", _percent(moon["chance_transit"])),
        ("  clear of the planet's dip", _percent(moon["chance_clear"])),
        ("  ahead of the planet", _percent(moon["chance_before"])),
        ("  alone on the star, h", _range(moon["hours_alone"])),
        ("  depth, ppm", _range(moon["depth_ppm"])),
    ]
    if moon["snr"]:
        rows += [("  S/N", _range(moon["snr"])), ("  S/N, distinct", _range(moon["snr_distinct"]))]
    return rows


def _print_transit(transit: Summary, has_moon: bool, console: Console) -> None:
    rows = [_row(name.replace("_", " "), at) for name, at in transit["planet"].items() if at]
    if transit["moon"]:
        rows += _edges("moon's 90 % window", transit["moon"]["window"])
    else:
        rows += _edges("stable orbits' window", transit["stable_window"])
    heading = (f"Epoch {transit['epoch']}".ljust(28), "BJD (TDB)", "UTC", "- min", "+ min")
    lines = aligned([heading, *rows], console, left={0, 1, 2})
    print_heading(lines, console)
    lines += [f"{label:30}{value}" for label, value in _figures(transit, has_moon)]
    print_line(console, "\n".join(lines[1:]))


def print_prediction(prediction: Summary, console: Console) -> None:
    transits, has_moon = prediction["transits"], prediction["model"] == "moon"
    name, count = prediction["target"], counted(len(transits), "transit")
    dates = f"from {prediction['from'][:10]} to {prediction['to'][:10]}"
    say(console, f"{name}: {count} {dates}", "bold", shown(name, console))
    if not transits:
        return
    source = "From the fit with a moon" if has_moon else "From the fit of the planet alone"
    if prediction["model"] is None:
        source = "From the listed ephemeris and its errors, which allow for no TTVs"
    if prediction["verdict"]:
        source += f" ({prediction['verdict']}, ln B = {prediction['ln_bayes']:.1f})"
    _paragraph(console, f"{source}.")
    for transit in transits:
        _print_transit(transit, has_moon, console)
    console.print()
    place = "at the Earth's centre" if prediction["position"] else "without the light's travel time"
    key = f"UTC is {place}. Errors and ranges hold 68 %."
    if prediction["noise_ppm"]:
        key += (
            f" S/N is for {prediction['noise_ppm']:g} ppm every "
            f"{prediction['cadence_seconds']:g} s, with no gaps or systematics."
        )
        key += " The distinct part is what refitting the planet leaves." * has_moon
    _paragraph(console, key, "dim")
