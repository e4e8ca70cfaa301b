"""The parameter object, the time grid and the model."""

import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pandora_survey.compat._conventions import Model, count, number, series
from pandora_survey.config.suggestion import nearest
from pandora_survey.errors import InputError
from pandora_survey.model.parameters import PARAMETERS

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation

_GRID = ("t0_bary", "epochs", "epoch_duration", "cadences_per_day", "epoch_distance")
_DEFAULTS = dict.fromkeys((*PARAMETERS, *_GRID, "t0_bary_offset", "time")) | {
    "w_bary": 0,
    "ecc_bary": 0,
    "ecc_moon": 0,
    "w_moon": 0,
    "supersampling_factor": 1,
    "occult_small_threshold": 0.01,
    "hill_sphere_threshold": 1.1,
    "numerical_grid": 25,
}
_MEANT = {"e_moon": "ecc_moon", "e_bary": "ecc_bary", "mass_ratio": "M_moon"}


class model_params:
    """Parameters, set one attribute at a time. An attribute that no model reads draws a warning.

    They are those of `System`, in its units; `t0_bary_offset`, in days; `supersampling_factor`;
    and for a grid, `epochs`, `cadences_per_day`, and `epoch_duration` and `epoch_distance` in days.

    >>> params = model_params()
    >>> params.r_moon = 0.03
    """

    def __init__(self) -> None:
        vars(self).update(_DEFAULTS)

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in _DEFAULTS:
            meant = _MEANT.get(name) or nearest(name, _DEFAULTS)
            warnings.warn(f"params.{name} does nothing; did you mean {meant}?", stacklevel=2)
        super().__setattr__(name, value)


class _Snapshot:
    """Takes the parameters' present values as its own attributes."""

    def __init__(self, params: model_params) -> None:
        vars(self).update({name: getattr(params, name, usual) for name, usual in _DEFAULTS.items()})


class time(_Snapshot):
    """The times, in days, that `params` asks for.

    >>> days = time(params).grid()  # doctest: +SKIP
    """

    def grid(self) -> np.ndarray:
        """`epochs` windows of `epoch_duration` days, ends included, `epoch_distance` apart."""
        values = vars(self)
        t0, _, length, rate, distance = (number(values, name) for name in _GRID)
        points = rate * count(values, "supersampling_factor") * length
        if not (length > 0 and 1 <= points < math.inf):
            raise InputError("the grid is empty; raise epoch_duration or cadences_per_day.")
        centres = t0 + distance * np.arange(count(values, "epochs"))
        return np.linspace(centres - length / 2, centres + length / 2, int(points), axis=1).ravel()


class moon_model(_Snapshot):
    """The model with the present values of `params`. Its methods take `time` in days.

    >>> flux_total, flux_planet, flux_moon = moon_model(params).light_curve(days)  # doctest: +SKIP
    """

    def light_curve(self, time: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """flux_total, flux_planet, flux_moon, each averaged down by `supersampling_factor`."""
        return Model(vars(self)).light_curve(time)

    def coordinates(self, time: ArrayLike) -> tuple[np.ndarray, ...]:
        """px, py, mx, my in stellar radii, at every time."""
        return Model(vars(self)).coordinates(time)

    def video(
        self,
        time: ArrayLike,
        limb_darkening: bool = True,
        teff: float = 6000,
        planet_color: str = "black",
        moon_color: str = "black",
        ld_circles: int = 100,
    ) -> "FuncAnimation":
        """An animation with one frame a time. Its `save` writes GIF or MP4.

        The star has the colour of `teff`, in K, and with `limb_darkening` is `ld_circles` rings.
        `planet_color` and `moon_color` are matplotlib's colours.
        """
        from pandora_survey.report.video import Footage, Style, film

        model, time = Model(vars(self)), series(time)
        if not len(time):
            raise InputError("time is empty; pass one time for each frame.")
        system = model.system if limb_darkening else replace(model.system, u1=0.0, u2=0.0)
        rings = count({"ld_circles": ld_circles}, "ld_circles")
        conjunctions = model.conjunctions(time)
        hours = 24 * (time - conjunctions)
        hours[1:][np.diff(conjunctions) != 0] = np.nan  # epochs are overlaid, and not joined
        drawn = 1 + np.arange(len(time))
        footage = Footage(
            system, "", drawn, model.coordinates(time), hours, model.instantaneous(time)
        )
        return film(footage, Style(teff, planet_color, moon_color, rings=rings))
