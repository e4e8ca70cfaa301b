"""A star, a planet and its moon, and what they look like from here."""

from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pandora_survey.errors import InputError
from pandora_survey.model.flux import fill_blocked_light, fill_coordinates
from pandora_survey.model.grid import grid_of, in_blocks
from pandora_survey.model.lanes import WIDTH
from pandora_survey.model.parameters import M_JUPITER, PARAMETERS, R_SUN
from pandora_survey.model.scratch import scratch_space
from pandora_survey.model.validation import check_row, checked_exposure, finite_array

# What stands in for the parameters that do not matter to a planet alone.
NO_MOON = {"R_star": R_SUN, "M_planet": M_JUPITER, "per_moon": 1.0, "r_moon": 0.0, "M_moon": 0.0}
NO_MOON |= {"tau_moon": 0.0, "Omega_moon": 0.0, "i_moon": 90.0}


class Curve(NamedTuple):
    """Relative fluxes. Light behind both bodies counts as the planet's, so the dips add up."""

    total: np.ndarray
    planet: np.ndarray
    moon: np.ndarray


@dataclass(frozen=True, kw_only=True)
class System:
    """The photodynamical model of Hippke & Heller (2022), validated and immutable.

    Lengths are in stellar radii except `R_star` (m), times in days, masses in kg and angles in
    degrees. `r_moon=0, M_moon=0` is a planet alone. `dataclasses.replace` makes a changed copy.
    """

    R_star: float
    u1: float
    u2: float
    per_bary: float
    t0_bary: float
    a_bary: float
    b_bary: float
    ecc_bary: float = 0.0
    w_bary: float = 0.0
    r_planet: float
    r_moon: float
    M_planet: float
    M_moon: float
    per_moon: float
    tau_moon: float
    Omega_moon: float
    i_moon: float
    ecc_moon: float = 0.0
    w_moon: float = 0.0

    def __post_init__(self) -> None:
        for name in PARAMETERS:
            value = getattr(self, name)
            if not isinstance(value, Real):
                raise InputError(f"{name} is {value!r}; it must be a plain number.")
            object.__setattr__(self, name, float(value))
        check_row(self._row())

    def _row(self) -> np.ndarray:
        return np.array([getattr(self, name) for name in PARAMETERS])

    def light_curve(self, time: ArrayLike, exposure: float = 0.0) -> Curve:
        """The fluxes at `time`, of any shape and order, averaged over `exposure` days about it."""
        time, exposure = finite_array("time", time), checked_exposure(exposure)
        grid = grid_of([time.ravel()])
        light = np.zeros((2, len(grid.time)))
        space = scratch_space(len(grid.time) // WIDTH)
        fill_blocked_light(self._row(), grid, exposure, space, light)
        planet, moon = light[:, : time.size].reshape(2, *time.shape)
        return Curve(1 - planet - moon, 1 - planet, 1 - moon)

    def coordinates(self, time: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The planet's x and y and the moon's, in stellar radii from the star's centre."""
        time = finite_array("time", time)
        padded = in_blocks([time.ravel()])
        values = np.empty((4, len(padded)))
        fill_coordinates(self._row(), padded, values)
        planet_x, planet_y, moon_x, moon_y = values[:, : time.size].reshape(4, *time.shape)
        return planet_x, planet_y, moon_x, moon_y
