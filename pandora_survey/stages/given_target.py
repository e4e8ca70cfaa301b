"""What a word or a file that is given as the target stands for, to the commands and the library."""

import re
from pathlib import Path
from typing import Any

from pandora_survey.config.survey import SURVEY_KEYS
from pandora_survey.config.target import Target, load_target, target_from, with_absolute_paths
from pandora_survey.config.yaml_io import merged, read_yaml
from pandora_survey.errors import InputError
from pandora_survey.results.status import target_folders

_PATH_LIKE = re.compile(r"[/\\*?]|\.[A-Za-z][A-Za-z0-9]{1,6}$")
_SIMULATION_KEYS = {"system", "population", "observation"}
_IDENTITY = {"name", "period", "t0", "duration_hours"}  # under `planet:`


def looks_like_path(word: str) -> bool:
    return bool(_PATH_LIKE.search(word))


def looks_like_name(word: str) -> bool:
    """A planet's name has a digit or a space."""
    return bool(re.search(r"[\d ]", word)) and not looks_like_path(word)


def target_in_file(path: Path, given: dict[str, Any]) -> Target:
    """Another kind of file is named as such, and not refused key by key."""
    keys = read_yaml(path).keys()
    if keys & _SIMULATION_KEYS:
        raise InputError(
            f"{path} is a simulation; run `pandora simulate` on it, and then give the target file "
            "that this writes"
        )
    if keys & SURVEY_KEYS:
        raise InputError(f"{path} is a survey; run `pandora survey` on it, or give one target")
    return load_target(path, given)


def target_in_results(word: str | Path, given: dict[str, Any]) -> Target | None:
    """The settings of stored results, with `given` laid over them. None for any other word.

    Where `given` says which planet is meant, a folder stands for its light curves instead.
    """
    path, planet = Path(word).expanduser(), given.get("planet")
    if "name" in given or (isinstance(planet, dict) and _IDENTITY & planet.keys()):
        return None
    if (isinstance(word, str) and looks_like_name(word)) or not path.is_dir():
        return None
    if not (folders := target_folders(path)):
        return None
    if len(folders) > 1:
        raise InputError(
            f"{path} holds the results of {len(folders):,} targets; give their survey file, or "
            f"the folder of one, such as {folders[0]}"
        )
    from pandora_survey.results.folder import TargetResults

    results = TargetResults(folders[0])
    if results.stage not in ("screen", "compare"):
        raise InputError(
            f"{folders[0]} holds no screen or fit to go on from; give the target's name or file"
        )
    stored = results.target.model_dump(mode="json", exclude_defaults=True)
    keys = merged(stored, with_absolute_paths(given, Path.cwd()))
    return target_from(keys, folders[0].absolute(), str(folders[0]))
