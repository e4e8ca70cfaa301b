"""The Typer application, and the list of its commands.

A command is a typed function with the name of its module, which returns the exit status. Its
docstring is its help, and ends with an example. It leaves heavy imports to its body.
"""

import inspect
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib import import_module
from typing import Annotated

import typer

from pandora_survey.cli.display import say
from pandora_survey.cli.flag_groups import flattened
from pandora_survey.cli.help import Command, Group
from pandora_survey.version import __version__

# Panel of the help -> its commands.
COMMANDS = {
    "One target": ("fit", "screen", "fetch", "detrend", "compare", "inject", "plot"),
    "Many targets": ("survey", "status", "report"),
    "Planning observations": ("forecast", "predict"),
    "Mock data and starting files": ("simulate", "animate", "init"),
    "Help": ("doctor",),
}
_EPILOG = """Example: pandora fit "Kepler-11 g" --preset quick

Exit status: 0 done, 1 some work failed, 2 the command, config or input is wrong."""


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pandora {__version__}")
        raise typer.Exit


def _pandora(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Search Kepler and TESS light curves for exomoons."""


def application(wanted: str = "") -> typer.Typer:
    """With only the `wanted` command, if that is one: the others would take time to build."""
    is_command = any(wanted in names for names in COMMANDS.values())
    app = typer.Typer(
        cls=Group,
        callback=_pandora,
        epilog=_EPILOG,
        context_settings={"help_option_names": ["--help", "-h"]},
        rich_markup_mode=None,
    )
    for panel, names in COMMANDS.items():
        for name in (name for name in names if name == wanted or not is_command):
            function = getattr(import_module(f"{__package__}.{name}"), name)
            text, heading, example = inspect.cleandoc(function.__doc__).partition("Example:")
            add = app.command(
                name, cls=Command, help=text, epilog=heading + example, rich_help_panel=panel
            )
            add(flattened(function))
    return app


def _refuse(error: typer.TyperException) -> None:
    context = getattr(error, "ctx", None)
    name = context.command_path if context else "pandora"
    say(f"Try '{name} --help'.\n{name}: error: {error.format_message()}", sys.stderr)


def parse(words: list[str]) -> Callable[[], int] | None:
    """The command that `words` ask for, ready to run. Without words, None after the help."""
    group = typer.main.get_command(application(*words[:1]))
    asked = words or "_PANDORA_COMPLETE" in os.environ  # a shell sends its words in variables
    try:
        with redirect_stdout(sys.stdout if asked else sys.stderr):
            found = group.main(words or ["--help"], "pandora", standalone_mode=False)
    except typer.TyperException as error:
        _refuse(error)
        sys.exit(2)
    if words and not callable(found):
        sys.exit(found)
    return found if words else None
