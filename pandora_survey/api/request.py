"""From the `data` and the keys of a call to a target."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pandora_survey.api.keys import plain_keys
from pandora_survey.api.light_curves import are_arrays, as_parquet, is_table
from pandora_survey.config.target import Target, target_from
from pandora_survey.data.catalogs.lookup import has_ephemeris
from pandora_survey.errors import InputError
from pandora_survey.results.status import saved_target_file
from pandora_survey.stages.given_target import looks_like_path, target_in_file, target_in_results
from pandora_survey.stages.saving import Inputs, input_path, with_own_inputs

_UNNAMED = "target"


class Request(NamedTuple):
    target: Target
    inputs: Inputs  # the data that came from memory, to be written into the target's folder


def _is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def _each_light_curve(data: Any) -> Iterator[dict[str, Any]]:
    """As entries under `data:`, whose `path` may be data in memory."""
    if isinstance(data, Mapping) and {"data", "path"} & data.keys():
        keys = {key: value for key, value in data.items() if key not in ("data", "path")}
        for entry in _each_light_curve(data.get("data", data.get("path"))):
            yield plain_keys(keys, ("data",)) | entry
    elif _is_path(data):
        yield {"path": os.fspath(data)}
    elif type(data).__name__ == "LightCurveCollection" or isinstance(data, Iterator):
        yield from _each_light_curve(list(data))
    elif isinstance(data, list | tuple) and not are_arrays(data):
        for item in data:
            yield from _each_light_curve(item)
    else:
        yield {"path": data}


def _entries(data: Any) -> tuple[list[dict[str, Any]], Inputs]:
    entries, inputs = list(_each_light_curve(data)), {}
    if not entries:
        raise InputError("data is empty; give a light curve, or data=None to download one.")
    if all(entry.keys() == {"path"} and isinstance(entry["path"], str) for entry in entries):
        entries.sort(key=lambda entry: entry["path"])  # as the commands do
    for number, entry in enumerate(entries, 1):
        if not isinstance(given := entry["path"], str):
            stem = "arrays" if not is_table(given) else type(given).__name__
            name = f"{stem}_{number}.parquet" if len(entries) > 1 else f"{stem}.parquet"
            content = as_parquet(given)
            entry["path"] = input_path(name, content)
            inputs[entry["path"]] = content
    return entries, inputs


def _target_file(data: Any) -> Path | None:
    if not _is_path(data):
        return None
    path = Path(data).expanduser()
    return path if path.suffix.lower() in (".yaml", ".yml") else saved_target_file(path)


def _is_a_name(data: Any, keys: dict[str, Any]) -> bool:
    """A folder that merely shares a planet's name is not taken for its data."""
    if not isinstance(data, str) or "name" in keys or looks_like_path(data):
        return False
    return not (os.path.exists if "planet" in keys else os.path.isfile)(data)


def request_of(data: Any, keys: Mapping[str, Any], origin: str) -> Request:
    """`origin` names the caller in messages."""
    given = plain_keys(keys)
    if path := _target_file(data):
        return Request(*with_own_inputs(target_in_file(path, given), Path.cwd()))
    if _is_path(data) and (stored := target_in_results(data, given)):
        return Request(stored, {})
    if _is_a_name(data, given):
        data, given["name"] = None, data
    if data is None:
        if "name" not in given:
            raise InputError(f"{origin}: give a light curve, or the name of a planet to download.")
        return Request(target_from(given, Path.cwd(), origin), {})
    entries, inputs = _entries(data)
    first = entries[0]["path"]
    name = _UNNAMED if first in inputs or "*" in first else Path(first).stem or _UNNAMED
    target = target_from({"name": name} | given | {"data": entries}, Path.cwd(), origin)
    if not ("name" in given or target.planet.name or has_ephemeris(target)):
        raise InputError(
            f"{origin}: the planet is not described; give its name in the catalogue, or "
            "planet={'period': ..., 't0': ..., 'duration_hours': ...}."
        )
    anchored = [
        entry.model_copy(update={"path": own["path"]}) if own["path"] in inputs else entry
        for entry, own in zip(target.data, entries, strict=True)
    ]
    return Request(target.model_copy(update={"data": tuple(anchored)}), inputs)
