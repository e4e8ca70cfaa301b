"""What TARGET on the command line stands for: a YAML file, a name, light curves or results."""

import glob
import os
import re
from pathlib import Path
from typing import Any

from pandora_survey.cli.options import Settings, TargetFlags, overrides
from pandora_survey.config.assignments import with_entry_keys
from pandora_survey.config.survey import SURVEY_KEYS
from pandora_survey.config.target import Target, target_from
from pandora_survey.config.yaml_io import read_yaml
from pandora_survey.errors import InputError
from pandora_survey.results.status import saved_target_file
from pandora_survey.stages.given_target import looks_like_path, target_in_file, target_in_results

_EPHEMERIS_FLAGS = ("period", "t0", "duration_hours")
_DATA_FLAGS = ("time_system", "exposure_seconds")


def _flags(names: list[str]) -> str:
    return ", ".join("--" + name.replace("_", "-") for name in names)


def _given(flags: TargetFlags, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(flags, name) for name in names if getattr(flags, name) is not None}


def _yaml_file(words: list[str]) -> Path | None:
    if len(words) == 1 and (saved := saved_target_file(Path(words[0]))):
        return saved
    files = [word for word in words if word.lower().endswith((".yaml", ".yml"))]
    if files and len(words) > 1:
        raise InputError(
            f"{files[0]} must be the only TARGET; list several targets in a survey file"
        )
    return Path(files[0]) if files else None


def _ephemeris_in(given: dict[str, Any]) -> list[str]:
    planet = given.get("planet")
    return [key for key in _EPHEMERIS_FLAGS if isinstance(planet, dict) and key in planet]


def survey_overrides(path: Path, settings: Settings) -> dict[str, Any]:
    """The keys that the flags give to every target of a survey."""
    given = overrides(settings)
    single: list[str] = [key for key in ("name", "data") if key in given]
    if single := single + [f"planet.{key}" for key in _ephemeris_in(given)]:
        raise InputError(
            f"{path} is a survey, and --set {single[0]} can describe only one target; "
            "set it in the file instead"
        )
    target_from({"name": "any"} | given, Path.cwd(), "--set")  # once, and not for every target
    return given


def survey_file(words: list[str], flags: TargetFlags) -> Path | None:
    """TARGET, if it is a survey file."""
    path = _yaml_file(words)
    if path is None or not SURVEY_KEYS & read_yaml(path).keys():
        return None
    if single := _given(flags, ("name", "t0_system", *_EPHEMERIS_FLAGS, *_DATA_FLAGS)):
        raise InputError(
            f"{path} is a survey, and {_flags(list(single))} can describe only one target; "
            "set it in the file instead"
        )
    return path


def _are_files(words: list[str], given: dict[str, Any]) -> bool:
    # A folder that merely shares a planet's name is not taken for its data.
    exists = os.path.exists if "name" in given or _ephemeris_in(given) else os.path.isfile
    return any(exists(word) or looks_like_path(word) for word in words)


def _from_files(words: list[str], given: dict[str, Any]) -> Target:
    for word in words:
        if not (Path(word).expanduser().exists() or glob.glob(word)):  # noqa: PTH207
            raise InputError(f"{word}: no such file; check the path")
    needed = ("t0", "duration_hours")  # a single transit needs no period
    lacking = [flag for flag in _EPHEMERIS_FLAGS if flag not in _ephemeris_in(given)]
    if set(lacking) & set(needed) and "name" not in given:
        raise InputError(
            f"{words[0]}: light-curve files need {_flags(lacking)}, "
            "or the --name of a planet in the catalogue"
        )
    first = Path(min(words)).absolute()
    name = first.parent.name if re.search(r"[*?]", first.name) else first.stem
    mapping = {"name": name, "data": sorted(words)} | given
    return target_from(mapping, Path.cwd(), "the command line")


def target_of(words: list[str], flags: TargetFlags, settings: Settings) -> Target:
    """The one target that TARGET and the flags describe."""
    given = overrides(flags, settings)
    of_entries = given.pop("data") if isinstance(given.get("data"), dict) else {}
    if path := _yaml_file(words):
        target = target_in_file(path, given)
    elif len(words) == 1 and (stored := target_in_results(words[0], given)):
        target = stored
    elif _are_files(words, given):
        target = _from_files(words, given)
    elif "name" in given:
        raise InputError(f"{words[0]}: no such file; --name goes with light-curve files")
    else:
        name = " ".join(" ".join(words).split())
        target = target_from({"name": name} | given, Path.cwd(), "the command line")
    of_data = _given(flags, _DATA_FLAGS)
    if of_data and not target.data:
        raise InputError(
            f"{_flags(list(of_data))} describes light-curve files, and {target.name} has none; "
            "leave it out (--t0-system gives the time system of --t0)"
        )
    data = tuple(entry.model_copy(update=of_data) for entry in target.data)
    target = target.model_copy(update={"data": data})
    return with_entry_keys(target, of_entries) if of_entries else target
