"""Strict JSON files that carry a format version."""

import json
import math
from pathlib import Path
from typing import Any

from pandora_survey.results.provenance import FORMAT_VERSION, check_version, damaged, missing
from pandora_survey.storage import atomic_path


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def strict_json(content: Any) -> str:
    """ASCII text that any parser takes: NaN and infinity become null."""
    return json.dumps(_finite(content), indent=2, allow_nan=False)


def write_json(path: Path, content: dict[str, Any]) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(strict_json(content | {"format_version": FORMAT_VERSION}) + "\n")


def read_json(path: Path, keys: tuple[str, ...]) -> dict[str, Any]:
    """The content of a file that must have `keys`."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise missing(path) from None
    except ValueError:
        raise damaged(path) from None
    check_version(path, content.get("format_version") if isinstance(content, dict) else None)
    if any(key not in content for key in keys):
        raise damaged(path)
    return content
