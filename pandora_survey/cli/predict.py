"""`pandora predict`."""

import os
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pandora_survey.cli import values
from pandora_survey.cli.display import Display, say, working
from pandora_survey.cli.options import MODELS, OWN, Lookup, Output, Panel, TargetFlags, argument
from pandora_survey.errors import InputError

if TYPE_CHECKING:
    from pandora_survey.prediction.from_fit import Request

_VISIT, _SKY = Panel("The visit, for the S/N"), Panel("Only where the results lack them")
_LONGEST_CADENCE = 86_400.0  # seconds


def moment_of(flag: str, text: str, time_of_day: time) -> datetime:
    from pandora_survey.prediction.calendar import YEARS

    if text.strip().lower() == "today":
        return datetime.combine(datetime.now(UTC).date(), time_of_day, UTC)
    try:
        try:
            moment = datetime.combine(date.fromisoformat(text.strip()), time_of_day)
        except ValueError:
            moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f"{flag} {text!r} is not an ISO 8601 date; write 2027-03-01, 2027-03-01T18:00 or today"
        ) from None
    if moment.year not in YEARS:
        raise InputError(f"{flag} {text}: choose a year from {YEARS[0]} to {YEARS[-1]}")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def cadence_of(text: str) -> float:
    from pandora_survey.config.simulation import cadence_seconds

    bare = text.strip().replace(".", "", 1).isdecimal()
    try:
        seconds = cadence_seconds(f"{text} s" if bare else text)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None
    if bare and seconds < 1:
        raise typer.BadParameter(f"{text!r} could be days or seconds; add the unit, as in '0.5 s'")
    if not 0 < seconds <= _LONGEST_CADENCE:
        raise typer.BadParameter(f"{text!r} is not a time above 0, up to a day")
    return seconds


def _date_flag(name: str, text: str) -> Any:
    return typer.Option(name, metavar="DATE", help=text, show_default=False)


@dataclass(frozen=True)
class Wanted:
    start: Annotated[
        str,
        _date_flag(
            "--from", "The first date, as in 2027-03-01 or today; UTC unless it has a zone."
        ),
    ]
    end: Annotated[str, _date_flag("--to", "The last date. Without a time, that day is included.")]
    model: Annotated[
        str | None, OWN.choice(MODELS, "Which fit to use", "moon, if one was detected")
    ] = None
    noise_ppm: Annotated[
        float | None, _VISIT.value("PPM", values.positive, "The white noise per point.", "no S/N")
    ] = None
    cadence: Annotated[
        float | None,
        _VISIT.value("TIME", cadence_of, "In seconds, or as in '5 min'.", "no S/N"),
    ] = None
    t0_system: Annotated[str | None, _SKY.time_system("The fit's time system", "its own")] = None
    ra: Annotated[
        str | None, _SKY.value("ANGLE", str, "Right ascension, in degrees or h:m:s.", "its own")
    ] = None
    dec: Annotated[
        str | None, _SKY.value("ANGLE", str, "Declination, in degrees or d:m:s.", "its own")
    ] = None


def _request(wanted: Wanted) -> "Request":
    from pandora_survey.data.sky import position_of
    from pandora_survey.model.parameters import SECONDS_PER_DAY
    from pandora_survey.prediction.from_fit import Request
    from pandora_survey.prediction.transits import Instrument

    start = moment_of("--from", wanted.start, time.min)
    end = moment_of("--to", wanted.end, time.max)
    if end <= start:
        raise InputError(f"--to {wanted.end} is not after --from {wanted.start}; swap them")
    instrument = None
    if wanted.noise_ppm and wanted.cadence:
        instrument = Instrument(1e-6 * wanted.noise_ppm, wanted.cadence / SECONDS_PER_DAY)
    elif wanted.noise_ppm or wanted.cadence:
        raise InputError("an S/N needs both --noise-ppm and --cadence; give the other too")
    position = position_of(wanted.ra, wanted.dec)
    if position is None and (wanted.ra or wanted.dec):
        raise InputError(
            "--ra and --dec are not valid coordinates; give both, as in --ra 295.429 --dec 39.887 "
            "or --ra 19:41:43 --dec +39:53:11"
        )
    return Request(start, end, instrument, wanted.model, wanted.t0_system, position)


def _from_fit(folder: Path, request: "Request", display: Display) -> tuple[dict, list[Path]]:
    from pandora_survey.prediction.from_fit import fitted_target, predict_from_fit
    from pandora_survey.prediction.summary import summarise_prediction
    from pandora_survey.stages.job import tell
    from pandora_survey.stages.predict import draw_prediction
    from pandora_survey.stages.warm_up import warm_up

    fitted = fitted_target(folder)
    warm_up(display.announce)
    found = predict_from_fit(fitted, request)
    prediction = summarise_prediction(found)
    tell(display, found.notes)
    try:
        return prediction, draw_prediction(found, prediction)
    except OSError as error:  # as in someone else's folder
        display.warn(f"The plots could not be written in {found.results.folder}: {error.strerror}.")
        return prediction, []


def _from_catalog(words: list[str], lookup: Lookup, request: "Request", display: Display) -> dict:
    from pandora_survey.cli.targets import target_of
    from pandora_survey.prediction.from_catalog import predict_from_catalog
    from pandora_survey.stages.job import tell

    target = target_of(words, TargetFlags(), lookup.settings)
    prediction = predict_from_catalog(target, request, offline=lookup.offline)
    tell(display, prediction["notes"])
    return prediction


def _is_a_folder(word: str) -> bool:
    """Or is meant for one."""
    from pandora_survey.stages.given_target import looks_like_name

    if word.lower().endswith((".yaml", ".yml")):
        return False
    return not looks_like_name(word) or os.path.exists(word)  # noqa: PTH110


def predict(
    target: Annotated[
        list[str],
        argument("TARGET", str, "A fitted target's results, a planet's name or a target file."),
    ],
    wanted: Wanted,
    lookup: Lookup,
    output: Output,
) -> int:
    """Predict coming transits, and when to observe for a moon.

    Example: pandora predict results --from 2027-01-01 --to 2028-12-31
    """
    with working(output) as display:
        request = _request(wanted)
        if len(target) > 1 or not _is_a_folder(target[0]):
            prediction, plots = _from_catalog(target, lookup, request, display), list[Path]()
        elif lookup.catalog or lookup.set:
            raise InputError(f"{target[0]}: a fit has its own ephemeris; drop --catalog and --set")
        else:
            prediction, plots = _from_fit(Path(target[0]).expanduser(), request, display)
    if output.json:
        from pandora_survey.results.json_file import strict_json

        print(strict_json(prediction | {"plots": [str(path) for path in plots]}))
        return 0
    from rich.console import Console

    from pandora_survey.report.prediction_terminal import print_prediction

    print_prediction(prediction, Console())
    if plots:
        say(f"Plots: {plots[0]}" + f" and {len(plots) - 1} more" * (len(plots) > 1))
    return 0
