"""The target file."""

import os
from pathlib import Path
from typing import Any

from pydantic import Field

from pandora_survey.config.base import Name, Section
from pandora_survey.config.data import DataEntry
from pandora_survey.config.detrend import DetrendSection
from pandora_survey.config.fetch import FetchSection
from pandora_survey.config.fit import FitSection
from pandora_survey.config.priors import Priors
from pandora_survey.config.screen import ScreenSection
from pandora_survey.config.system import PlanetSection, StarSection
from pandora_survey.config.vetting import VettingSection
from pandora_survey.config.yaml_io import merged, read_yaml, validate


class Target(Section):
    """A target with every path made absolute."""

    name: Name
    """The planet's name, which also names its folder of results; by default the file's name."""
    data: tuple[DataEntry, ...] = ()
    """A list of light curves, each a path or a set of keys. Without it they are downloaded."""
    catalog: Path | None = None
    """The table that gives the planet: a file, or one of `koi`, `toi`, `k2` and `ps` for the NASA
    Exoplanet Archive's tables. By default the planet's name decides."""
    planet: PlanetSection = PlanetSection()
    """The planet's values, which override the catalogue's."""
    star: StarSection = StarSection()
    """The star's values, which override the catalogue's. A radius or mass without a sigma, here or
    under `planet`, gets one of 10 %; write `[value, 0]` for an exact one."""
    fetch: FetchSection = FetchSection()
    """Which light curves to take from MAST or a mirror."""
    detrend: DetrendSection = DetrendSection()
    """How the windows round the transits are cut and detrended."""
    fit: FitSection = FitSection()
    """The statistical model and the sampler's settings."""
    priors: Priors = Field(default_factory=dict)
    """Priors by parameter, each `{uniform: [low, high]}`, `{loguniform: [low, high]}`, `{normal:
    [mean, sigma]}` or `{fixed: value}`."""
    screen: ScreenSection = ScreenSection()
    """The screen's threshold. In a target file, this key does not turn screening on."""
    vetting: VettingSection = VettingSection()
    """The threshold of a detection."""
    truth: dict[str, float] = Field(default_factory=dict)
    """True values by parameter, to mark on the plots. `pandora simulate` writes them."""

    @property
    def planet_name(self) -> str:
        """The name under which catalogues and MAST are asked."""
        return self.planet.name or self.name


def _absolute(written: Any, base: Path) -> Any:
    if not isinstance(written, str | Path):
        return written
    text = str(written).strip()
    if not text or "\0" in text:
        return None
    if "\\" in text and not os.path.lexists(base / text):
        text = text.replace("\\", "/")  # written on Windows
    # Unlike Path.expanduser, this leaves alone a file whose name starts with a tilde.
    return (base / os.path.expanduser(text)).absolute()  # noqa: PTH111


def with_absolute_paths(mapping: dict[str, Any], base: Path) -> dict[str, Any]:
    """Anchor the paths of target keys at `base`. A bare path under `data:` stands for an entry."""
    result = dict(mapping)
    if "catalog" in result:
        result["catalog"] = _absolute(result["catalog"], base)
    if isinstance(fetch := result.get("fetch"), dict) and "mirror" in fetch:
        result["fetch"] = fetch | {"mirror": _absolute(fetch["mirror"], base)}
    if (data := result.get("data")) is not None:
        listed = data if isinstance(data, list | tuple) else [data]
        entries = [{"path": entry} if isinstance(entry, str | Path) else entry for entry in listed]
        result["data"] = [
            entry | {"path": _absolute(entry.get("path"), base)}
            if isinstance(entry, dict)
            else entry
            for entry in entries
        ]
    return result


def target_from(mapping: dict[str, Any], base: Path, origin: str) -> Target:
    """A target whose relative paths start at `base`. `origin` names its source in messages."""
    return validate(Target, with_absolute_paths(mapping, base), origin)


def load_target(path: Path, overrides: dict[str, Any] | None = None) -> Target:
    """Read a target file. Relative paths in `overrides` start at the working directory."""
    path = Path(path)
    mapping = merged(read_yaml(path), with_absolute_paths(overrides or {}, Path.cwd()))
    if mapping.get("name") is None:
        mapping["name"] = path.stem
    return target_from(mapping, path.parent.resolve(), str(path))
