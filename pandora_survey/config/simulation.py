"""The simulation file: one system or a population, and how it is observed."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from pandora_survey.config.base import Name, Section
from pandora_survey.config.data import DataEntry
from pandora_survey.config.quantities import number_in
from pandora_survey.config.suggestion import nearest
from pandora_survey.config.system import Magnitudes
from pandora_survey.config.target import with_absolute_paths
from pandora_survey.config.telescope import Telescope, load_telescope, telescope_from
from pandora_survey.config.yaml_io import read_yaml, validate
from pandora_survey.model.moon import MOON_PARAMETERS, Moon, numbered
from pandora_survey.model.parameters import DOMAINS, TEFF_SUN

# Seconds. Kepler summed 270 or 9 frames of 6.538753 s.
CADENCES = {
    "kepler": 1765.463,
    "kepler_short": 58.84877,
    "tess": 120.0,
    "tess_fast": 20.0,
    "tess_ffi": 200.0,
    "plato": 600.0,
    "plato_short": 25.0,
}
_PLANET = ("R_star", "u1", "u2", "per_bary", "t0_bary", "a_bary", "b_bary", "r_planet")
_MOON = ("r_moon", "M_moon", "per_moon", "tau_moon", "Omega_moon", "i_moon", "M_planet")


def _given(written: dict, known: Collection[str], needed: Collection[str]) -> dict[str, Any]:
    given = {str(name): value for name, value in written.items() if value is not None}
    for name in given:
        if name not in known:
            raise ValueError(f"unknown key '{name}'; did you mean '{nearest(name, known)}'?")
    if lacking := [name for name in needed if name not in given]:
        raise ValueError(f"add {', '.join(lacking)}")
    return given


def _in_units(given: dict[str, Any], star_radius: float) -> dict[str, float]:
    return {name: number_in(DOMAINS[name].unit, name, v, star_radius) for name, v in given.items()}


def _parse_moons(written: Any, star_radius: float) -> Iterator[Moon]:
    if not isinstance(written, list) or not all(isinstance(moon, dict) for moon in written):
        raise ValueError("more_moons is a list of moons; write [{r_moon: 0.01, per_moon: 7.1}]")
    for number, moon in enumerate(written):
        try:
            given = _given(moon, MOON_PARAMETERS, ("r_moon", "per_moon"))
            yield Moon(**_in_units(given, star_radius))
        except ValueError as error:
            raise ValueError(f"more_moons[{number}]: {error}") from None


def _parse_system(written: Any) -> Any:
    """Further moons come out numbered, as `r_moon_2` and so on."""
    if not isinstance(written, dict):
        return written
    given = _given(written, [*DOMAINS, "more_moons"], _PLANET)
    more = given.pop("more_moons", [])
    if more and not any(name.endswith("_moon") for name in given):
        raise ValueError(f"more_moons follow a first moon; add {', '.join(_MOON)} for that one")
    lacking = [name for name in _MOON if name not in given]
    if lacking and any(name.endswith("_moon") for name in given):
        raise ValueError(f"add {', '.join(lacking)}, or leave out every key that ends in _moon")
    radius = number_in("m", "R_star", given["R_star"])
    if radius < 1e6:
        raise ValueError(f"R_star is in metres, and {radius:g} m is no star; write, say, '1 R_sun'")
    return _in_units(given, radius) | numbered(_parse_moons(more, radius))


def cadence_seconds(written: Any) -> float:
    text = str(written).strip()
    if text.lower() in CADENCES:
        return CADENCES[text.lower()]
    try:
        if text[-1:].isalpha():  # a bare number could be seconds, minutes or days
            return number_in("s", "cadence", text)
    except ValueError:
        pass
    raise ValueError(
        f"cannot read '{text}'; write a time with its unit, such as '25 s' or '10 min', "
        f"or one of {', '.join(CADENCES)}"
    )


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("the bounds must not fall; write [low, high]")
    return bounds


Bounds = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_rising)]


class Variability(Section):
    amplitude_ppm: float = Field(gt=0, le=1e5)
    """The standard deviation."""
    timescale_days: PositiveFloat
    """The oscillator's undamped period."""


def _telescope(written: Any) -> Any:
    if isinstance(written, dict):
        return telescope_from(written, "the telescope", "its keys")
    return written if isinstance(written, Telescope) else load_telescope(str(written))


class Observation(Section):
    telescope: Annotated[Telescope, BeforeValidator(_telescope)] | None = None
    """A telescope's name, file or keys. It gives the cadence, the exposure, the gaps of a low
    orbit, and the white, stellar and correlated noise."""
    magnitudes: Magnitudes | None = None
    """The star's brightness for that telescope, as in `{V: 10}`."""
    cadence: Annotated[PositiveFloat, BeforeValidator(cadence_seconds)] | None = None
    """A time with its unit, such as `25 s` or `10 min`; or one of `kepler` (1765.463 s),
    `kepler_short` (58.84877 s), `tess` (120 s), `tess_fast` (20 s), `tess_ffi` (200 s), `plato`
    (600 s) and `plato_short` (25 s)."""
    transits: int = Field(default=3, ge=1, le=100_000)
    """The number of consecutive transits, starting at `t0_bary`."""
    window_days: PositiveFloat | None = None
    """The time observed round each transit. A whole period gives an unbroken series. By default it
    is 2.5 times the longest passage of both bodies, and longer with variability."""
    times: DataEntry | None = None
    """Time stamps to use in place of `cadence`, `transits` and `window_days`: a file with one time
    a line, or anything that a target's `data` entry takes. `t0_bary` is then on that file's time
    axis."""
    exposure_seconds: NonNegativeFloat | None = None
    """The time over which each flux is averaged; 0 is instantaneous. By default it is the cadence,
    or the file's exposure time."""
    noise_ppm: float = Field(default=100, ge=0, le=1e5)
    """The white noise of one point. If written, it replaces all of a telescope's noise. With 0,
    none is added and `flux_err` is 1 ppm."""
    variability: Variability | None = None
    """Stellar variability, as a damped harmonic oscillator with Q = 0.71."""

    @model_validator(mode="after")
    def _one_source_of_times(self) -> Self:
        regular = sorted({"cadence", "transits", "window_days"} & self.model_fields_set)
        if self.times and regular:
            raise ValueError(f"'times' gives every time stamp; remove {', '.join(regular)}")
        if not (self.times or self.cadence or self.telescope):
            raise ValueError(
                "add 'cadence', as in 'cadence: 10 min', or 'times' with a file, or a 'telescope'"
            )
        if self.magnitudes and not self.telescope:
            raise ValueError("magnitudes give a noise only with a telescope; add 'telescope'")
        return self

    @property
    def is_white(self) -> bool:
        """A `noise_ppm` that is written replaces all of a telescope's noise."""
        return not self.telescope or "noise_ppm" in self.model_fields_set


class Population(Section):
    planets: int = Field(ge=1, le=10_000)
    """The number of planets."""
    moon_fraction: float = Field(default=0.5, ge=0, le=1)
    """The fraction that have a moon, rounded to a whole number of planets."""
    period: Bounds = (100, 400)
    """The log-uniform range of the planets' periods, in days."""
    radius_earth: Bounds = (6, 12)
    """The log-uniform range of the planets' radii."""
    moon_radius_earth: Bounds = (1, 3)
    """The log-uniform range of the moons' radii."""


class Simulation(Section):
    name: Name
    """The name of the target and its files; by default the file's name."""
    seed: int = Field(default=1, ge=0)
    """The random seed of the noise, the variability and the population."""
    system: Annotated[dict[str, float], BeforeValidator(_parse_system)] | None = None
    """The model's parameters, as numbers or with astropy units (`R_star: 1 R_sun`). A planet needs
    `R_star`, `u1`, `u2`, `per_bary`, `t0_bary`, `a_bary`, `b_bary` and `r_planet`. A moon adds
    `r_moon`, `M_moon`, `M_planet`, `per_moon`, `tau_moon`, `Omega_moon` and `i_moon`. Further moons
    are a list, as in `more_moons: [{r_moon: 0.01, per_moon: 7.1}]`."""
    teff: float = Field(default=TEFF_SUN, ge=1000, le=100_000)
    """The star's effective temperature in K, for its colour and for the target file."""
    population: Population | None = None
    """Random systems, in place of `system`."""
    observation: Observation
    """How the system is observed. It needs `cadence`, `times` or `telescope`."""
    target: dict[str, Any] = Field(default_factory=dict)
    """Keys to add to each target file that is written, such as `fit: {preset: quick}`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.system is None) == (self.population is None):
            raise ValueError(
                "give either 'system' or 'population'; `pandora init simulation` writes an example"
            )
        if self.population and "teff" in self.model_fields_set:
            raise ValueError("a population draws its own stars; remove 'teff'")
        if own := sorted({"name", "data", "truth"} & self.target.keys()):
            raise ValueError(f"target: the simulation writes {', '.join(own)} itself; remove it")
        return self


def load_simulation(path: Path, seed: int | None = None) -> Simulation:
    """Read a simulation file, and make its paths absolute."""
    mapping, base = read_yaml(path), path.parent.resolve()
    if mapping.get("name") is None:
        mapping["name"] = path.stem
    if seed is not None:
        mapping["seed"] = seed
    if isinstance(mapping.get("target"), dict):
        mapping["target"] = with_absolute_paths(mapping["target"], base)
    observation = mapping.get("observation")
    if isinstance(observation, dict) and isinstance(observation.get("times"), str | dict):
        (observation["times"],) = with_absolute_paths({"data": observation["times"]}, base)["data"]
    if isinstance(observation, dict) and isinstance(name := observation.get("telescope"), str):
        observation["telescope"] = load_telescope(name, base)
    return validate(Simulation, mapping, str(path))
