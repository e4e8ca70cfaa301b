"""The reference as Markdown, from the commands, the configuration and the docstrings."""

import ast
import inspect
import re
from itertools import pairwise
from typing import Literal, get_args, get_origin

import typer
from pydantic import BaseModel

import pandora_survey
from pandora_survey import compat
from pandora_survey.cli.app import application
from pandora_survey.cli.help import _row
from pandora_survey.config.base import parts_of
from pandora_survey.config.data import DataEntry
from pandora_survey.config.priors import Prior
from pandora_survey.config.simulation import Observation
from pandora_survey.config.telescope import Telescope

_RETURNED = ("api.planning.Forecast", "fit.sampling_problem.SamplingProblem")


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)


def _with_flags_as_code(text):
    return re.sub(r"(?<!`)--[\w-]+", r"`\g<0>`", text)


def _flags(command):
    for parameter in command.params:
        typed, text, default = _row(parameter)
        default = default.removeprefix("[default: ").removesuffix("]")
        yield f"`{typed}`", _with_flags_as_code(text), _with_flags_as_code(default)


def commands():
    parts = []
    for name, command in typer.main.get_command(application()).commands.items():
        parts += [
            f"## pandora {name}",
            _with_flags_as_code(command.help.strip()),
            f"```sh\n{command.epilog.removeprefix('Example:').strip()}\n```",
            _table(("argument or flag", "meaning", "default"), _flags(command)),
        ]
    return "\n\n".join(parts)


def _descriptions(section):
    """The string under each key. Pydantic could read them too, but would at every start-up."""
    body = ast.parse(inspect.getsource(section)).body[0].body
    return {
        key.target.id: " ".join(text.value.value.split())
        for key, text in pairwise(body)
        if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def _choices(field):
    literals = [part for part in parts_of(field.annotation) if get_origin(part) is Literal]
    words = ", ".join(f"`{word}`" for part in literals for word in get_args(part))
    return f" Choices: {words}." if words else ""


def _default(field):
    value = field.default
    if field.is_required():
        return "required"
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    if isinstance(value, float | int):
        return f"`{value:g}`"
    if isinstance(value, list):
        return "all"
    if value and isinstance(value, str | tuple):
        return f"`{value if isinstance(value, str) else list(value)}`"
    return ""


def _subsections(section):
    """Priors, a telescope and a simulation's times are described elsewhere."""
    elsewhere = {Prior, Telescope, DataEntry} if section is Observation else {Prior}
    for name, field in section.model_fields.items():
        for part in set(filter(inspect.isclass, parts_of(field.annotation))) - elsewhere:
            if get_origin(part) is None and issubclass(part, BaseModel):
                yield name, part


def keys(section, path=()):
    """A table for a file's top level, and one for each section in it."""
    described = _descriptions(section)
    rows = []
    for name, field in section.model_fields.items():
        if name not in described:
            raise ValueError(f"{section.__name__}.{name} has no description; put a string under it")
        default = "" if name == "name" else _default(field)  # a file's own name stands in
        rows.append((f"`{name}`", described[name] + _choices(field), default))
    heading = [f"### `{'.'.join(path)}`"] if path else []
    inner = [keys(part, (*path, name)) for name, part in _subsections(section)]
    return "\n\n".join([*heading, _table(("key", "meaning", "default"), rows), *inner])


def _autodoc(name, thing):
    if inspect.isclass(thing):
        return f".. autoclass:: {name}\n   :members:"
    if inspect.ismodule(thing):
        return f".. automodule:: {name}\n   :members:"
    return f".. autofunction:: {name}"


def _documented(module):
    things = {name: getattr(module, name) for name in module.__all__}
    calls = [name for name in things if callable(things[name])]
    calls.sort(key=lambda name: (name != "search", name.istitle()))
    modules = [name for name in things if inspect.ismodule(things[name])]
    return [_autodoc(f"{module.__name__}.{name}", things[name]) for name in calls + modules]


def _rst(directives):
    return "```{eval-rst}\n" + "\n\n".join(directives) + "\n```"


def api():
    parameters = ", ".join(f"`{name}`" for name in pandora_survey.PARAMETERS)
    returned = [f".. autoclass:: pandora_survey.{name}()\n   :members:" for name in _RETURNED]
    return "\n\n".join(
        [
            "## pandora_survey",
            inspect.getdoc(pandora_survey).partition("\n\n")[2] + f" The order is {parameters}.",
            _rst(_documented(pandora_survey) + returned),
            "## pandora_survey.compat",
            inspect.getdoc(compat),
            _rst(_documented(compat)),
        ]
    )
