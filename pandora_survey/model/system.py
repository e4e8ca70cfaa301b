"""A star, a planet and its moons, and what they look like from here."""

from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pandora_survey.errors import InputError
from pandora_survey.model.flux import fill_blocked_light, fill_coordinates
from pandora_survey.model.grid import grid_of, in_blocks
from pandora_survey.model.lanes import WIDTH
from pandora_survey.model.moon import MOON_PARAMETERS, Moon
from pandora_survey.model.parameters import DOMAINS, M_JUPITER, PARAMETERS, R_SUN
from pandora_survey.model.scratch import scratch_space
from pandora_survey.model.several_moons import Bodies
from pandora_survey.model.units import (
    days_of_time,
    days_on_axis,
    has_unit,
    in_unit,
    is_time,
    offset_of_time,
)
from pandora_survey.model.validation import check_row, checked_exposure, finite_array

# What stands in for the parameters that do not matter to a planet alone.
NO_MOON = {"R_star": R_SUN, "M_planet": M_JUPITER, "per_moon": 1.0, "r_moon": 0.0, "M_moon": 0.0}
NO_MOON |= {"tau_moon": 0.0, "Omega_moon": 0.0, "i_moon": 90.0}
_ANOTHER_AXIS = 1e6  # days; a full Julian date lies this far from any reduced one


class Curve(NamedTuple):
    """Relative fluxes. `moon` is all moons' dips, less what the planet hides, so the two add up."""

    total: np.ndarray
    planet: np.ndarray
    moon: np.ndarray


class _NotGiven(float):
    """A default of `NO_MOON`. `dataclasses.replace` hands it on, so it never describes a moon."""


_DEFAULTS = {name: _NotGiven(value) for name, value in NO_MOON.items()}


@dataclass(frozen=True, kw_only=True)
class System:
    """The photodynamical model of Hippke & Heller (2022), validated and immutable.

    Each parameter is a number in the unit below, or an astropy Quantity, and is kept as a number.
    `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    u1, u2
        The star's quadratic limb darkening.
    per_bary, t0_bary
        The barycentre's period and time of conjunction, in days. `t0_bary` may be a `Time`.
    a_bary, b_bary, r_planet
        Its semi-major axis and impact parameter, and the planet's radius, in stellar radii.
    ecc_bary, w_bary
        Its eccentricity, and its argument of periastron in degrees.
    R_star, M_planet
        The star's radius in metres, and the planet's mass in kg. Only a moon needs them.
    r_moon, M_moon, per_moon
        The moon's radius in stellar radii, its mass in kg and its period in days. For a planet
        alone, leave out all of the moon's parameters.
    tau_moon
        The moon's time of periapsis after `t0_bary`, in its periods.
    Omega_moon, i_moon, ecc_moon, w_moon
        Its ascending node, inclination, eccentricity and argument of periapsis; angles in degrees.
    more_moons
        Further moons, each a `Moon`, in any order. `dataclasses.asdict` leaves them out.
    bjd_offset
        BJD_TDB minus `t0_bary`, in days, which lets the methods take a `Time`. A `t0_bary` that
        is a `Time` sets it, and keeps its value in its own format: JD, MJD, BKJD or BTJD.

    Examples
    --------
    >>> from astropy import units as u
    >>> planet = System(
    ...     u1=0, u2=0, per_bary=1 * u.yr, t0_bary=11, a_bary=215, b_bary=0.3, r_planet=0.1
    ... )
    >>> planet.light_curve([10, 11]).total.round(4)
    array([1.  , 0.99])
    """

    R_star: float = _DEFAULTS["R_star"]
    u1: float
    u2: float
    per_bary: float
    t0_bary: float
    a_bary: float
    b_bary: float
    ecc_bary: float = 0.0
    w_bary: float = 0.0
    r_planet: float
    r_moon: float = _DEFAULTS["r_moon"]
    M_planet: float = _DEFAULTS["M_planet"]
    M_moon: float = _DEFAULTS["M_moon"]
    per_moon: float = _DEFAULTS["per_moon"]
    tau_moon: float = _DEFAULTS["tau_moon"]
    Omega_moon: float = _DEFAULTS["Omega_moon"]
    i_moon: float = _DEFAULTS["i_moon"]
    ecc_moon: float = 0.0
    w_moon: float = 0.0
    # Not fields, since the fields are `PARAMETERS`.
    bjd_offset: InitVar[float | None] = None
    more_moons: InitVar[Sequence[Moon]] = ()

    def __post_init__(self, bjd_offset: float | None, more_moons: Sequence[Moon]) -> None:
        if bjd_offset is not None:
            bjd_offset = self._number("bjd_offset", bjd_offset, "d")
        if is_time(self.t0_bary):
            own = offset_of_time(self.t0_bary)
            bjd_offset = own if own is None or bjd_offset is None else bjd_offset
            object.__setattr__(self, "t0_bary", days_of_time(self.t0_bary, bjd_offset)[()])
        object.__setattr__(self, "bjd_offset", bjd_offset)
        for name, domain in DOMAINS.items():
            if type(value := getattr(self, name)) not in (float, _NotGiven):
                object.__setattr__(self, name, self._number(name, value, domain.unit))
        self._check_moon_is_whole()
        check_row(self._row())
        object.__setattr__(self, "more_moons", self._checked_moons(more_moons))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        return np.array_equal(self._rows(), other._rows())

    def __repr__(self) -> str:
        names = [*PARAMETERS, "more_moons"] if self._further else PARAMETERS
        return f"System({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def _further(self) -> tuple[Moon, ...]:
        return vars(self)["more_moons"]

    @property
    def moons(self) -> tuple[Moon, ...]:
        """The moon of `r_moon` and `per_moon`, which may have no size, and then `more_moons`."""
        return Moon(**{name: getattr(self, name) for name in MOON_PARAMETERS}), *self._further

    def _checked_moons(self, moons: Any) -> tuple[Moon, ...]:
        if not isinstance(moons, list | tuple) or not all(isinstance(m, Moon) for m in moons):
            raise InputError("more_moons must be a list of moons, as in [Moon(r_moon=..., ...)].")
        lacking = [n for n in ("R_star", "M_planet") if isinstance(getattr(self, n), _NotGiven)]
        if moons and lacking:
            raise InputError(f"more_moons needs {' and '.join(lacking)}; give that too.")
        checked = []
        for number, moon in enumerate(moons):
            where = f"more_moons[{number}]."
            values = {
                name: self._number(where + name, getattr(moon, name), DOMAINS[name].unit)
                for name in MOON_PARAMETERS
            }
            checked.append(Moon(**values))
            check_row(self._row(checked[-1]), where)
        return tuple(checked)

    def _number(self, name: str, value: Any, unit: str) -> float:
        if has_unit(value) and unit != "R_star":
            value = in_unit(name, value, unit)
        elif has_unit(value) and getattr(value, "unit", None) == "":
            value = value.value
        elif has_unit(value):
            if isinstance(self.R_star, _NotGiven):
                raise InputError(f"{name} has a unit, so R_star is needed; give that too.")
            value = in_unit(name, value, "m") / self.R_star
        if not isinstance(value, Real):
            raise InputError(f"{name} is {value!r}; it must be one number or Quantity.")
        return float(value)

    def _check_moon_is_whole(self) -> None:
        lacking = [name for name in NO_MOON if isinstance(getattr(self, name), _NotGiven)]
        only_an_orbit = "r_moon" in lacking and "per_moon" not in lacking
        if lacking and (self.r_moon or self.M_moon or only_an_orbit):
            raise InputError(
                f"A moon needs {', '.join(lacking)} too; give them, or leave out all of the "
                "moon's parameters for a planet alone."
            )

    def _days(self, time: ArrayLike) -> np.ndarray:
        offset = vars(self)["bjd_offset"]
        if is_time(time):
            time = days_on_axis("time", time, offset, self.t0_bary)
        days = finite_array("time", time, "d")
        if offset is not None and days.size and abs(days.flat[0] - self.t0_bary) > _ANOTHER_AXIS:
            raise InputError(
                f"time starts at {days.flat[0]:.10g}, on another axis than t0_bary = "
                f"{self.t0_bary:.10g}; give a Time, or BJD less {offset:.10g}."
            )
        return days

    def _row(self, moon: Moon | None = None) -> np.ndarray:
        values = vars(self) | vars(moon) if moon else vars(self)
        return np.array([values[name] for name in PARAMETERS])

    def _rows(self) -> np.ndarray:
        return np.array([self._row(moon) for moon in self.moons])

    def light_curve(self, time: ArrayLike, exposure: float = 0.0) -> Curve:
        """The relative fluxes `total`, `planet` and `moon`, each in the shape of `time`.

        Parameters
        ----------
        time
            Days on the axis of `t0_bary`, a Quantity, or a barycentric `Time`; in any order.
        exposure
            The fluxes are averaged over so many days about each time. May be a Quantity.

        Examples
        --------
        >>> system.light_curve(lc.time, exposure=30 * u.min).total  # doctest: +SKIP
        """
        time, exposure = self._days(time), checked_exposure(exposure)
        if self._further:
            light = Bodies(self._rows()).blocked_light(time.ravel(), exposure)
        else:
            grid = grid_of([time.ravel()])
            light = np.zeros((2, len(grid.time)))
            space = scratch_space(len(grid.time) // WIDTH)
            fill_blocked_light(self._row(), grid, exposure, space, light)
        planet, moon = light[:, : time.size].reshape(2, *time.shape)
        return Curve(1 - planet - moon, 1 - planet, 1 - moon)

    def coordinates(self, time: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The planet's x and y and the first moon's, in stellar radii from the star's centre.

        Parameters
        ----------
        time
            As for `light_curve`.

        Examples
        --------
        >>> planet_x, planet_y, moon_x, moon_y = system.coordinates([11.0])  # doctest: +SKIP
        """
        if self._further:
            (planet_x, planet_y), (moon_x, moon_y) = self.positions(time)[:2]
            return planet_x, planet_y, moon_x, moon_y
        time = self._days(time)
        padded = in_blocks([time.ravel()])
        values = np.empty((4, len(padded)))
        fill_coordinates(self._row(), padded, values)
        planet_x, planet_y, moon_x, moon_y = values[:, : time.size].reshape(4, *time.shape)
        return planet_x, planet_y, moon_x, moon_y

    def positions(self, time: ArrayLike) -> np.ndarray:
        """As `coordinates`, for the planet and each of `moons`: shape `(bodies, 2, *time.shape)`.

        Parameters
        ----------
        time
            As for `light_curve`.

        Examples
        --------
        >>> x, y = system.positions([11.0])[2]  # of more_moons[0]  # doctest: +SKIP
        """
        time = self._days(time)
        centres, _ = Bodies(self._rows()).positions(time.ravel())
        return np.stack([centres.real, centres.imag], axis=1).reshape(len(centres), 2, *time.shape)
