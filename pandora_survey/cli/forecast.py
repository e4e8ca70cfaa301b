"""`pandora forecast`."""

from dataclasses import dataclass
from datetime import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pandora_survey.choices import TELESCOPES
from pandora_survey.cli import values
from pandora_survey.cli.display import Display, say, working
from pandora_survey.cli.options import (
    CLUSTER_HELP,
    OWN,
    Lookup,
    Output,
    Panel,
    TargetFlags,
    argument,
    overrides,
)
from pandora_survey.cli.predict import cadence_of, moment_of

if TYPE_CHECKING:
    from pandora_survey.forecasting.plan import Plan
    from pandora_survey.results.forecasts import PlanetForecast

_OBSERVING, _SURVEYS = Panel("The observations"), Panel("Surveys")
_OWN = "the telescope's"
_MOST_NAMED = 10  # of the planets that are left out


@dataclass(frozen=True)
class Observing:
    telescope: Annotated[
        str | None,
        _OBSERVING.value("NAME", str, f"{', '.join(TELESCOPES)}, or a YAML file.", "none"),
    ] = None
    transits: Annotated[
        int | None,
        _OBSERVING.value("N", values.count, "How many transits are observed.", "by --years, or 1"),
    ] = None
    years: Annotated[
        float | None,
        _OBSERVING.value("Y", values.positive, "Years on the star, gaps included.", _OWN),
    ] = None
    hours: Annotated[
        float | None,
        _OBSERVING.value(
            "H", values.positive, "The length of each visit.", "enough for any moon, up to 48"
        ),
    ] = None
    noise_ppm: Annotated[
        float | None,
        _OBSERVING.value(
            "PPM", values.positive, "The white noise per point; replaces all other noise.", _OWN
        ),
    ] = None
    cadence: Annotated[
        float | None,
        _OBSERVING.value("TIME", cadence_of, "In seconds, or as in '5 min'.", _OWN),
    ] = None
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="DATE",
            help="List the next transits after this date.",
            show_default="today",
            rich_help_panel=_OBSERVING.title,
        ),
    ] = None


@dataclass(frozen=True)
class Workers:
    workers: Annotated[
        int | None, _SURVEYS.value("N", values.count, "How many processes.", "one for each core")
    ] = None
    cluster: Annotated[
        str | None, _SURVEYS.value("WHERE", str, CLUSTER_HELP, "the survey file's, or local")
    ] = None


def _plan(flags: Observing) -> "Plan":
    from pandora_survey.config.telescope import load_telescope
    from pandora_survey.forecasting.plan import plan_of

    telescope = None if flags.telescope is None else load_telescope(flags.telescope)
    start = moment_of("--from", flags.start, time.min) if flags.start else None
    amounts = {key: own for key, own in vars(flags).items() if key not in ("telescope", "start")}
    return plan_of(telescope, start=start, **amounts)


def _of_survey(
    path: Path, plan: "Plan", lookup: Lookup, workers: Workers, out: Path, display: Display
) -> tuple[str, list["PlanetForecast"]]:
    from pandora_survey.cli.survey import cluster_of
    from pandora_survey.cli.targets import survey_overrides
    from pandora_survey.config.survey import load_survey
    from pandora_survey.survey.forecasts import forecast_all
    from pandora_survey.survey.roster import roster

    survey, offline = load_survey(path), lookup.offline
    cluster = cluster_of(survey.cluster, workers.cluster, workers.workers)
    members = roster(survey, path, survey_overrides(path, lookup.settings), offline=offline)
    forecasts = forecast_all(members, plan, cluster, out / "logs", display, offline=offline)
    left_out = [one for one in forecasts if one.is_left_out]
    for one in left_out[:_MOST_NAMED]:
        display.warn(f"{one.target} is left out: {one.reason}")
    if len(left_out) > _MOST_NAMED:
        display.warn(f"{len(left_out) - _MOST_NAMED:,} more are left out; the table says why.")
    if noted := sum(bool(one.notes) for one in forecasts):
        first = next(one for one in forecasts if one.notes)
        display.note(f"The table has notes on {noted:,}, as on {first.target}: {first.notes[0]}")
    return survey.name, forecasts


def _of_one(words: list[str], plan: "Plan", lookup: Lookup, display: Display) -> "PlanetForecast":
    from pandora_survey.cli.targets import target_of
    from pandora_survey.stages.forecast import forecast_stored, forecast_target, stored_target
    from pandora_survey.stages.job import tell

    if len(words) == 1 and (stored := stored_target(Path(words[0]).expanduser())):
        keys = overrides(lookup.settings)
        found = forecast_stored(stored, keys, plan, display, offline=lookup.offline)
    else:
        target = target_of(words, TargetFlags(), lookup.settings)
        found = forecast_target(target, plan, display, offline=lookup.offline)
    tell(display, found.notes)
    return found


def forecast(
    target: Annotated[
        list[str],
        argument(
            "TARGET",
            str,
            "A planet's name, a target file, a survey file to rank, or results to add to.",
        ),
    ],
    observing: Observing,
    lookup: Lookup,
    workers: Workers,
    output: Output,
    out: Annotated[
        Path, OWN.value("DIR", Path, "The folder for the table, figure and page.")
    ] = Path("forecast"),
) -> int:
    """Forecast a telescope's detection limit for moons, and rank planets by it.

    Example: pandora forecast "Kepler-167 e" --telescope jwst --transits 2
    """
    from pandora_survey.cli.targets import survey_file

    out = values.results_folder(out)
    with working(output) as display:
        plan = _plan(observing)
        if survey := survey_file(target, TargetFlags()):
            name, forecasts = _of_survey(survey, plan, lookup, workers, out, display)
        else:
            forecasts = [_of_one(target, plan, lookup, display)]
            name = forecasts[0].target + " added" * bool(forecasts[0].before)

        from pandora_survey.report.forecast_files import write_forecast

        page = write_forecast(name, forecasts, out)
    if output.json:
        from pandora_survey.results.json_file import strict_json

        print(strict_json([one.as_json() for one in forecasts if not one.is_left_out]))
        return 0
    from rich.console import Console

    from pandora_survey.report.forecast_terminal import print_forecast, print_ranking

    if survey:
        print_ranking(name, forecasts, Console())
    else:
        print_forecast(forecasts[0], Console())
    say(f"Page: {page}, beside its .csv, .fits, .png and .pdf")
    return 0
