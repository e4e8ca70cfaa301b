"""The flags that commands share, in groups. A command takes a group as one parameter."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from pandora_survey.choices import DETREND_METHODS
from pandora_survey.cli import values
from pandora_survey.cli.values import Parser
from pandora_survey.errors import InputError

PRESETS = ("quick", "standard", "thorough")
MODELS = ("planet", "moon")
TIME_SYSTEMS = ("bjd", "rjd", "mjd", "bkjd", "btjd")
TIMINGS = ("auto", "linear", "free")
# Flag -> the key of a target file that it overrides.
_KEYS = {
    "name": "name",
    "catalog": "catalog",
    "period": "planet.period",
    "t0": "planet.t0",
    "t0_system": "planet.time_system",
    "duration_hours": "planet.duration_hours",
    "detrend": "detrend.method",
    "seed": "fit.seed",
    "preset": "fit.preset",
    "timing": "fit.timing",
}


@dataclass(frozen=True)
class Panel:
    """Makes the flags of one panel of the help. `default` puts a default of None into words."""

    title: str | None = None

    def value(
        self, metavar: str, parser: Parser, text: str, default: str | None = None, **more: Any
    ) -> Any:
        more |= {"show_default": default or True, "rich_help_panel": self.title}
        return typer.Option(metavar=metavar, parser=parser, help=text, **more)

    def choice(self, names: Collection[str], text: str, default: str | None = None) -> Any:
        text = f"{text}: {values.listed(names)}."
        return self.value("WORD", text=text, default=default, **values.one_of(names))

    def time_system(self, text: str, default: str) -> Any:
        text = f"{text}: {', '.join(TIME_SYSTEMS)}, or an offset from BJD."
        return self.value(
            "SYSTEM", text=text, default=default, **values.name_or_offset(TIME_SYSTEMS)
        )

    def switch(self, flag: str, text: str) -> Any:
        return typer.Option(flag, help=text, rich_help_panel=self.title)


def argument(metavar: str, parser: Parser, text: str, **more: Any) -> Any:
    return typer.Argument(metavar=metavar, parser=parser, help=text, **more)


OWN = Panel()  # the flags of a single command
_TARGET, _SETTINGS = Panel("Describing one target"), Panel("Settings, which override the file's")
_WORK, _FAN_OUT, _OUTPUT = Panel("Doing the work"), Panel("Surveys"), Panel("Output")
_LOOKED_UP = "looked up"
CLUSTER_HELP = "'local', a scheduler's address, or a YAML file with a cluster section."


@dataclass(frozen=True)
class TargetFlags:
    name: Annotated[
        str | None,
        _TARGET.value(
            "TEXT", str, "The planet's name. Without an ephemeris, it is looked up.", "the file's"
        ),
    ] = None
    period: Annotated[
        float | None, _TARGET.value("DAYS", values.positive, "The planet's period.", _LOOKED_UP)
    ] = None
    t0: Annotated[
        float | None,
        _TARGET.value("DAYS", values.finite, "The mid-time of any one transit.", _LOOKED_UP),
    ] = None
    duration_hours: Annotated[
        float | None,
        _TARGET.value(
            "HOURS",
            values.positive,
            "The transit duration, from first to fourth contact.",
            _LOOKED_UP,
        ),
    ] = None
    t0_system: Annotated[
        str | None, _TARGET.time_system("The time system of --t0", "inferred from the data")
    ] = None
    time_system: Annotated[
        str | None, _TARGET.time_system("The light curves' time system", "inferred from the files")
    ] = None
    exposure_seconds: Annotated[
        float | None,
        _TARGET.value(
            "S",
            values.not_negative,
            "The exposure time of each point.",
            "the header's, or the cadence",
        ),
    ] = None


def _assignment(text: str) -> str:
    if not re.match(r"\s*\w+(\.\w+)*\s*=", text):
        raise typer.BadParameter(f"{text!r} is not KEY=VALUE, as in detrend.method=gp")
    return text


_CATALOG = _SETTINGS.value("FILE", str, "A local table of planets.", "the NASA Exoplanet Archive")
_SET = _SETTINGS.value(
    "KEY=VALUE",
    _assignment,
    "Any key of a target file, as in detrend.method=gp. The value is YAML. Repeatable.",
    "none",
)
_OFFLINE = _WORK.switch("--offline", "Use only what is already downloaded.")


@dataclass(frozen=True)
class Settings:
    preset: Annotated[str | None, _SETTINGS.choice(PRESETS, "The sampler's effort", "standard")] = (
        None
    )
    seed: Annotated[int | None, _SETTINGS.value("N", values.whole, "The sampler's seed.", "1")] = (
        None
    )
    timing: Annotated[
        str | None,
        _SETTINGS.choice(TIMINGS, "Whether TTVs are averaged over, left out or assumed", "auto"),
    ] = None
    detrend: Annotated[
        str | None, _SETTINGS.choice(DETREND_METHODS, "The detrending method", "cofiam")
    ] = None
    catalog: Annotated[str | None, _CATALOG] = None
    set: Annotated[list[str] | None, _SET] = None


@dataclass(frozen=True)
class Lookup:
    """The flags of a command that needs a planet's description, but no light curve."""

    catalog: Annotated[str | None, _CATALOG] = None
    set: Annotated[list[str] | None, _SET] = None
    offline: Annotated[bool, _OFFLINE] = False

    @property
    def settings(self) -> Settings:
        return Settings(catalog=self.catalog, set=self.set)


@dataclass(frozen=True)
class Work:
    out: Annotated[Path, _WORK.value("DIR", Path, "The folder of results.")] = Path("results")
    workers: Annotated[
        int | None, _WORK.value("N", values.count, "How many processes.", "one for each core")
    ] = None
    offline: Annotated[bool, _OFFLINE] = False
    force: Annotated[
        bool, _WORK.switch("--force", "Redo this command's work even if it is current.")
    ] = False


@dataclass(frozen=True)
class Shard:
    index: int  # from 1; 0 is the same as `count`, so that job arrays may count from either
    count: int


def _shard(text: str) -> Shard:
    match = re.fullmatch(r"([0-9]+)/([1-9][0-9]*)", text)
    if not match or int(match[1]) > int(match[2]):
        raise typer.BadParameter(f"{text!r} is not I/N with I from 1 to N, as in 3/10")
    return Shard(int(match[1]), int(match[2]))


@dataclass(frozen=True)
class FanOut:
    shard: Annotated[
        Shard | None,
        _FAN_OUT.value("I/N", _shard, "Only every Nth target, starting at the Ith.", "all"),
    ] = None
    cluster: Annotated[
        str | None, _FAN_OUT.value("WHERE", str, CLUSTER_HELP, "the survey file's, or local")
    ] = None


@dataclass(frozen=True)
class Plots:
    plots: Annotated[
        bool, _WORK.switch("--plots", "Draw all plots even for targets that are only screened.")
    ] = False

    @property
    def of_unfitted(self) -> tuple[str, ...]:
        return ("detrend", "screen") if self.plots else ()


@dataclass(frozen=True)
class Screening(Plots):
    screen: Annotated[
        bool | None,
        _WORK.switch(
            "--screen/--no-screen",
            "Fit only what passes the screen. --no-screen fits all, whatever a survey file says.",
        ),
    ] = None

    @property
    def settings(self) -> dict[str, Any]:
        """Those of a job. What no flag decides is left to the survey file."""
        decided = {} if self.screen is None else {"only_if_passed": self.screen}
        return decided | {"unfitted_plots": self.of_unfitted}


@dataclass(frozen=True)
class Volume:
    quiet: Annotated[bool, _OUTPUT.switch("--quiet", "Show only results, warnings and errors.")] = (
        False
    )
    verbose: Annotated[
        bool, _OUTPUT.switch("--verbose", "Show the details too, and an error's traceback.")
    ] = False

    def __post_init__(self) -> None:
        if self.quiet and self.verbose:
            raise typer.BadParameter("--quiet and --verbose contradict each other; drop one")


@dataclass(frozen=True)
class Output(Volume):
    json: Annotated[bool, _OUTPUT.switch("--json", "Print the result as JSON.")] = False


@dataclass(frozen=True)
class SurveyFlags:
    """The flags of a command that may work on many targets."""

    settings: Settings
    work: Work
    fan_out: FanOut
    output: Output


@dataclass(frozen=True)
class StageFlags:
    """TARGET and the flags of a command that runs stages, for one target or a survey."""

    target: Annotated[
        list[str],
        argument(
            "TARGET...",
            str,
            'A target file, a survey file, a planet\'s name such as "Kepler-11 g", light-curve '
            "files, or a target's folder of results to go on from.",
        ),
    ]
    described: TargetFlags
    shared: SurveyFlags


def overrides(*groups: TargetFlags | Settings) -> dict[str, Any]:
    """The flags that were given, as the keys of a target file."""
    from pandora_survey.config.assignments import assigned

    flags = {flag: value for group in groups for flag, value in vars(group).items()}
    result = assigned(flags.get("set") or ())
    for flag, value in flags.items():
        if flag in _KEYS and value is not None:
            section, _, name = _KEYS[flag].rpartition(".")
            keys = result.setdefault(section, {}) if section else result
            if not isinstance(keys, dict) or keys.setdefault(name, value) != value:
                raise InputError(
                    f"--{flag.replace('_', '-')} and --set both give {_KEYS[flag]}; drop one"
                )
    return result
