"""A telescope's file. Those in `telescopes/` come with the package."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from pandora_survey.choices import TELESCOPES
from pandora_survey.config.base import Name, Section
from pandora_survey.config.system import Band, Magnitude
from pandora_survey.config.yaml_io import read_yaml, validate
from pandora_survey.errors import InputError

_BUILT_IN = Path(__file__).with_name("telescopes")
_Ppm = Annotated[float, Field(ge=0.01, le=1e6)]
_Fraction = Annotated[float, Field(ge=0.01, le=1)]


def _for_any_star(written: Any) -> Any:
    return written if isinstance(written, dict) else {None: written}


class Visits(Section):
    """A telescope that points at one transit at a time."""

    trend: Literal["linear", "quadratic"] = "linear"
    """The trend that is left free in each visit."""
    orbit_minutes: float | None = Field(default=None, ge=30)
    """The period of a low orbit. It adds three free harmonics to the trend."""
    efficiency: float = Field(default=1, ge=0.1, le=1)
    """The fraction of each orbit in which the star is observed."""

    @model_validator(mode="after")
    def _gaps_need_an_orbit(self) -> Self:
        if self.efficiency < 1 and not self.orbit_minutes:
            raise ValueError("efficiency is a fraction of each orbit; add orbit_minutes")
        return self


class Telescope(Section):
    name: Name
    """The telescope's name; by default the file's."""
    band: Band = "V"
    """The band of the magnitudes in `white_ppm_per_hour` and `saturation`."""
    wavelength_um: float = Field(default=0.64, ge=0.2, le=30)
    """The wavelength, which sets the stellar noise and the limb darkening."""
    saturation: Magnitude | None = None
    """The magnitude of the brightest star that can be observed."""
    cadence_seconds: float = Field(ge=0.01, le=86_400)
    """The time between points."""
    exposure_seconds: PositiveFloat | None = None
    """The exposure time; by default the cadence."""
    years: float | None = Field(default=None, gt=0, le=100)
    """The length of a survey."""
    duty_cycle: _Fraction = 1
    """The fraction of that time in which the star is observed."""
    visits: Visits | None = None
    """For a telescope that is pointed at one transit at a time."""
    # Magnitude -> noise. A bare number holds for any star, and has the key None.
    white_ppm_per_hour: Annotated[
        dict[Magnitude | None, _Ppm], BeforeValidator(_for_any_star), Field(min_length=1)
    ]
    """The white noise in one hour: one number for any star, or values by magnitude, as in `{8: 15,
    11: 66}`, which are interpolated in the logarithm."""
    floor_ppm: float = Field(default=0, ge=0, le=1e5)
    """The standard deviation of correlated noise with an exponential kernel."""
    floor_minutes: float = Field(default=60, ge=0.1, le=1e5)
    """The correlation time of that noise."""
    drift_ppm: float = Field(default=0, ge=0, le=1e5)
    """The standard deviation of a slow drift, modelled as a damped oscillator."""
    drift_hours: float = Field(default=20, ge=0.1, le=1e4)
    """The undamped period of that drift."""
    stellar_noise: bool = True
    """Add the star's granulation, oscillations and activity."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.exposure > self.cadence_seconds:
            raise ValueError("exposure_seconds is longer than cadence_seconds; shorten it")
        if None in self.white_ppm_per_hour and len(self.white_ppm_per_hour) > 1:
            raise ValueError("white_ppm_per_hour: give every noise its magnitude")
        return self

    @property
    def exposure(self) -> float:
        return self.exposure_seconds or self.cadence_seconds

    def with_cadence(self, seconds: float) -> "Telescope":
        """The same fraction of the time is exposed, and the noise of an hour stays."""
        exposure = self.exposure * (seconds / self.cadence_seconds)
        return self.model_copy(update={"cadence_seconds": seconds, "exposure_seconds": exposure})

    def with_noise(self, ppm: float) -> "Telescope":
        """`ppm` is all the noise of one point, and white."""
        hourly = {None: ppm * (self.cadence_seconds / 3600) ** 0.5}
        others = {"floor_ppm": 0.0, "drift_ppm": 0.0, "stellar_noise": False, "saturation": None}
        return self.model_copy(update={"white_ppm_per_hour": hourly} | others)


def _built_in(name: Any) -> dict[str, Any] | None:
    key = str(name).strip().lower()
    return read_yaml(_BUILT_IN / f"{key}.yaml") if key in TELESCOPES else None


def telescope_from(written: dict[str, Any], name: str, origin: str) -> Telescope:
    """`like` names a built-in telescope, whose keys stand where none are written."""
    keys = {key: value for key, value in written.items() if key != "like"}
    base = {} if written.get("like") is None else _built_in(written["like"])
    if base is None:
        raise InputError(f"{origin}: like: choose from {', '.join(TELESCOPES)}")
    if "cadence_seconds" in keys:
        base.pop("exposure_seconds", None)
    if isinstance(keys.get("visits"), dict):
        keys["visits"] = base.get("visits", {}) | keys["visits"]
    return validate(Telescope, base | keys | {"name": keys.get("name") or name}, origin)


def load_telescope(name: str | Path, base: Path = Path()) -> Telescope:
    """A built-in one, or that of a file whose path starts at `base`."""
    if keys := _built_in(name):
        return validate(Telescope, keys, str(name))
    path = base / os.path.expanduser(name)  # noqa: PTH111
    if path.suffix.lower() not in (".yaml", ".yml") and not os.path.isfile(path):  # noqa: PTH113
        raise InputError(
            f"'{name}' is no telescope; choose from {', '.join(TELESCOPES)}, or give a YAML file"
        )
    return telescope_from(read_yaml(path), path.stem, str(path))
