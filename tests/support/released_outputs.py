"""What the releases printed and tabulated, which users' scripts may read."""

from pathlib import Path

import yaml

RELEASED = yaml.safe_load((Path(__file__).parents[1] / "releases" / "outputs.yaml").read_text())


def _paths(value, path):
    if isinstance(value, list) and path == "checks":
        value = {check["name"]: check for check in value}
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, path)
    elif isinstance(value, dict):
        for key, own in value.items():
            yield (longer := f"{path}.{key}".lstrip("."))
            yield from _paths(own, longer)


def lost_keys(command, content):
    """The keys of a command's released JSON that `content` lacks."""
    released = RELEASED[command].items()
    wanted = {f"{path}.{key}".lstrip(".") for path, keys in released for key in keys.split()}
    return sorted(wanted - set(_paths(content, "")))
