"""What a flag's value may be. Each complaint says what is wanted."""

import math
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import typer

from pandora_survey.errors import InputError

Parser = Callable[[str], Any]


def number(kind: type, wanted: str, allowed: Callable[[Any], bool]) -> Parser:
    def parse(text: str) -> Any:
        try:
            value = kind(text)
            if math.isfinite(value) and allowed(value):
                return value
        except (ValueError, OverflowError):
            pass
        remedy = "; write a decimal point, and spaces between several values" * ("," in str(text))
        raise typer.BadParameter(f"{text!r} is not {wanted}{remedy}")

    return parse


whole = number(int, "a whole number from 0", lambda value: value >= 0)
count = number(int, "a whole number from 1", lambda value: value >= 1)
finite = number(float, "a number", lambda value: True)
positive = number(float, "a number above 0", lambda value: value > 0)
not_negative = number(float, "a number from 0", lambda value: value >= 0)
fraction = number(float, "a fraction from 0 to 1", lambda value: 0 <= value <= 1)


def listed(names: Collection[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}"


def one_of(names: Collection[str]) -> dict[str, Any]:
    """Typer's settings for a choice in any letter case, which the shell can complete."""

    def parse(text: str) -> str:
        if text.lower() not in names:
            raise typer.BadParameter(f"{text!r} is not {listed(names)}")
        return text.lower()

    def complete(incomplete: str) -> list[str]:
        return list(names)  # Typer keeps those that match

    return {"parser": parse, "autocompletion": complete}


def name_or_offset(names: Collection[str]) -> dict[str, Any]:
    """Like `one_of`, but the number that was taken from BJD will do as well."""
    wanted = f"{', '.join(names)} or an offset from BJD, such as 2450000"
    offset = number(float, wanted, lambda value: value == 0 or 2.4e6 <= value < 2.5e6)
    return one_of(names) | {"parser": lambda t: t.lower() if t.lower() in names else offset(t)}


def results_folder(out: Path) -> Path:
    out = out.expanduser()
    existing = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"--out {out}: {existing} is a file; name a folder")
    return out
