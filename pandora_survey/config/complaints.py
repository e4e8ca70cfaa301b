"""Pydantic's findings, reworded for the person who wrote the YAML."""

import re
import reprlib
from collections.abc import Sequence
from typing import Any, get_origin

from pydantic import BaseModel, ValidationError

from pandora_survey.config.base import parts_of
from pandora_survey.config.suggestion import nearest

_MOST_SHOWN = 3
_WANTED = {
    "model_type": "should hold keys, as in {key: value}",
    "dict_type": "should hold keys, as in {key: value}",
    "tuple_type": "should be a list, as in [a, b]",
    "list_type": "should be a list, as in [a, b]",
    "float_parsing": "should be a number, with a decimal point and no unit",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "int_from_float": "should be a whole number",
    "bool_parsing": "should be true or false",
    "path_type": "should be a path",
    "string_type": "should be text",
}


def _sections_in(annotation: Any) -> list[type[BaseModel]]:
    return [
        part
        for part in parts_of(annotation)
        if get_origin(part) is None and isinstance(part, type) and issubclass(part, BaseModel)
    ]


def _section_at(model: type[BaseModel], location: Sequence[str | int]) -> type[BaseModel]:
    for step in location:
        if isinstance(step, str) and step in model.model_fields:
            model = next(iter(_sections_in(model.model_fields[step].annotation)), model)
    return model


def _unknown_key(model: type[BaseModel], location: Sequence[str | int], value: Any) -> str:
    key, section = str(location[-1]), _section_at(model, location[:-1])
    unknown, meant = f"unknown key {reprlib.repr(key)}", nearest(key, section.model_fields)
    if value is None and key[:1].isdigit():
        return f"{unknown}; write numbers with a decimal point, and no commas"
    if value is None and ":" in key:
        return f"{unknown}; put a space after the colon"
    for name, field in model.model_fields.items():
        if any(key in home.model_fields for home in _sections_in(field.annotation)):
            return f"{unknown}; did you mean '{meant}', or does it belong under '{name}:'?"
    return f"{unknown}; did you mean '{meant}'?"


def _sentence(model: type[BaseModel], finding: Any) -> str:
    kind, location = finding["type"], finding["loc"]
    if kind in ("extra_forbidden", "invalid_key"):
        cause, location = _unknown_key(model, location, finding["input"]), location[:-1]
        if kind == "invalid_key":
            cause = f"unknown key {finding['input']}; write numbers with a decimal point"
    elif kind == "value_error":
        cause = str(finding["ctx"]["error"])
    elif kind == "missing":
        cause = "is missing; add it"
    else:
        wanted = _WANTED.get(kind) or re.sub(
            r"^\w+ (?=should)| after validation", "", finding["msg"]
        )
        cause = f"{wanted}, but is {reprlib.repr(finding['input'])}"
    place = "".join(f" (item {s + 1})" if isinstance(s, int) else f".{s}" for s in location)
    place = place.removeprefix(".").replace(").", ") ")
    return f"{place}: {cause}" if place else cause


def complaint(model: type[BaseModel], error: ValidationError) -> str:
    """The first few faults, a line each."""
    # A misspelt key comes first: it is often the reason why another is missing.
    findings = sorted(error.errors(), key=lambda finding: finding["type"] != "extra_forbidden")
    lines = [_sentence(model, finding) for finding in findings[:_MOST_SHOWN]]
    if len(findings) > _MOST_SHOWN:
        lines.append(f"and {len(findings) - _MOST_SHOWN} more")
    return "\n  ".join(lines)
