"""What TARGET on the command line stands for: a file of settings, a name or light curves."""

import argparse
import glob
import os
import re
from pathlib import Path
from typing import Any

from pandora_survey.cli.options import overrides
from pandora_survey.config.survey import SURVEY_KEYS
from pandora_survey.config.target import Target, load_target, target_from
from pandora_survey.config.yaml_io import read_yaml
from pandora_survey.errors import InputError

_EPHEMERIS_FLAGS = ("period", "t0", "duration_hours")
_DATA_FLAGS = ("time_system", "exposure_seconds")
_PATH_LIKE = re.compile(r"[/\\*?]|\.[A-Za-z][A-Za-z0-9]{1,4}$")


def _flags(names: list[str]) -> str:
    return ", ".join("--" + name.replace("_", "-") for name in names)


def _given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _yaml_file(args: argparse.Namespace) -> Path | None:
    files = [word for word in args.target if word.lower().endswith((".yaml", ".yml"))]
    if files and len(args.target) > 1:
        raise InputError(
            f"{files[0]} must be the only TARGET; list several targets in a survey file"
        )
    return Path(files[0]) if files else None


def survey_file(args: argparse.Namespace) -> Path | None:
    """TARGET, if it is a survey file."""
    path = _yaml_file(args)
    if path is None or not SURVEY_KEYS & read_yaml(path).keys():
        return None
    if single := _given(args, ("name", "t0_system", *_EPHEMERIS_FLAGS, *_DATA_FLAGS)):
        raise InputError(
            f"{path} is a survey, and {_flags(list(single))} can describe only one target; "
            "set it in the file instead"
        )
    return path


def _are_files(args: argparse.Namespace) -> bool:
    # A folder that merely shares a planet's name is not taken for its data.
    exists = os.path.exists if args.name or _given(args, _EPHEMERIS_FLAGS) else os.path.isfile
    return any(exists(word) or _PATH_LIKE.search(word) for word in args.target)


def _from_files(args: argparse.Namespace) -> Target:
    for word in args.target:
        if not (Path(word).expanduser().exists() or glob.glob(word)):  # noqa: PTH207
            raise InputError(f"{word}: no such file; check the path")
    lacking = [flag for flag in _EPHEMERIS_FLAGS if getattr(args, flag) is None]
    if lacking and not args.name:
        raise InputError(
            f"{args.target[0]}: light-curve files need {_flags(lacking)}, "
            "or the --name of a planet in the catalogue"
        )
    first = Path(min(args.target)).absolute()
    name = first.parent.name if re.search(r"[*?]", first.name) else first.stem
    mapping = {"name": name, "data": sorted(args.target)} | overrides(args)
    return target_from(mapping, Path.cwd(), "the command line")


def target_of(args: argparse.Namespace) -> Target:
    """The one target that the arguments of `options.add_target` describe."""
    if path := _yaml_file(args):
        target = load_target(path, overrides(args))
    elif _are_files(args):
        target = _from_files(args)
    elif args.name:
        raise InputError(f"{args.target[0]}: no such file; --name goes with light-curve files")
    else:
        name = " ".join(" ".join(args.target).split())
        target = target_from({"name": name} | overrides(args), Path.cwd(), "the command line")
    settings = _given(args, _DATA_FLAGS)
    if settings and not target.data:
        raise InputError(
            f"{_flags(list(settings))} describes light-curve files, and {target.name} has none; "
            "leave it out (--t0-system gives the time system of --t0)"
        )
    data = tuple(entry.model_copy(update=settings) for entry in target.data)
    return target.model_copy(update={"data": data})
