"""From a system to the columns of a mock light curve."""

import logging
import math
from typing import NamedTuple

import numpy as np

from pandora_survey.config.fetch import FetchSection
from pandora_survey.config.simulation import Observation, Variability
from pandora_survey.data.observing.noise import Noise, noise_of
from pandora_survey.data.observing.star import Photosphere
from pandora_survey.data.observing.visit import default_visit, is_visible
from pandora_survey.errors import InputError
from pandora_survey.model.parameters import M_SUN, R_SUN, SECONDS_PER_DAY, TEFF_SUN
from pandora_survey.model.system import System
from pandora_survey.records import Floats, Planet, PlanetarySystem
from pandora_survey.simulation import geometry

MAX_POINTS = 5_000_000
NOISELESS_ERROR = 1e-6  # a likelihood needs errors above 0

_log = logging.getLogger(__name__)


class Mock(NamedTuple):
    columns: dict[str, Floats]
    exposure_seconds: float


def _default_window(system: System, observation: Observation) -> float:
    if not (observation.variability or observation.telescope):
        return 2.5 * geometry.passage(system)
    # Detrending needs a baseline beyond the widest moon that the fit allows.
    widest = geometry.hill_radius(system) / 2 / geometry.speed(system)
    if observation.telescope and observation.telescope.visits:
        return default_visit(geometry.duration(system), widest)
    return 3 * max(geometry.passage(system), geometry.duration(system) + 2 * widest)


def _regular_times(system: System, observation: Observation, cadence: float) -> Floats:
    """One unbroken clock, as on a spacecraft, read during a window about each transit."""
    window = min(observation.window_days or _default_window(system, observation), system.per_bary)
    if (points := observation.transits * window / cadence) > MAX_POINTS:
        raise InputError(
            f"observation: {points:.3g} points are over the limit of {MAX_POINTS:,}; "
            "lengthen the cadence, or lower transits or window_days"
        )
    opening = np.arange(observation.transits) * system.per_bary
    # The allowance keeps rounding from adding a point to a window of whole cadences.
    edges = np.ceil(np.column_stack([opening, opening + window]) / cadence - 1e-6)
    ticks = np.unique(np.concatenate([np.arange(first, end) for first, end in edges]))
    return system.t0_bary - window / 2 + ticks * cadence


def _bare_times(observation: Observation) -> Floats | None:
    """The file's numbers, if it is nothing but a list of them under an optional heading."""
    assert observation.times
    try:
        with observation.times.path.open(encoding="utf-8-sig") as file:
            words = (word for line in file if (word := line.partition("#")[0].strip()))
            first = next(words)
            rest = [float(word) for word in words]
        return np.array(rest if first[0].isalpha() else [float(first), *rest])
    except (OSError, ValueError, StopIteration):
        return None


def _times_of_file(system: System, observation: Observation) -> tuple[Floats, float]:
    """The time stamps, and the exposure in days that the file suggests."""
    from pandora_survey.data.light_curves import load_light_curve

    entry = observation.times
    assert entry
    if (time := _bare_times(observation)) is not None:
        time = np.unique(time[np.isfinite(time)])
        if len(time) < 2:
            raise InputError(f"{entry.path} holds fewer than two times; list one a line")
        stated = entry.exposure_seconds
        return time, float(np.median(np.diff(time))) if stated is None else stated / SECONDS_PER_DAY
    planet = Planet("simulation", system.per_bary, system.t0_bary, geometry.duration(system))
    curve = load_light_curve([entry], PlanetarySystem(planet), FetchSection())
    exposures = [dataset.exposure for dataset in curve.datasets]
    if observation.exposure_seconds is None and max(exposures) > 1.01 * min(exposures):
        raise InputError(
            f"{entry.path} mixes exposure times; choose files of one cadence, "
            "or set observation.exposure_seconds"
        )
    return curve.time, exposures[0]


def _variability(time: Floats, settings: Variability, random: np.random.Generator) -> Floats:
    """A draw from a damped oscillator's Gaussian process, the usual model of granulation."""
    from celerite2 import GaussianProcess, terms

    sigma = settings.amplitude_ppm * 1e-6
    kernel = terms.SHOTerm(sigma=sigma, rho=settings.timescale_days, Q=math.sqrt(0.5))
    # A trace of white noise keeps the matrix factorisable however close the points are.
    process = GaussianProcess(kernel, t=time - time[0], diag=(1e-4 * sigma) ** 2)
    return process.dot_tril(random.standard_normal(len(time)))


def _noise(system: System, observation: Observation, teff: float) -> Noise:
    assert observation.telescope
    star = Photosphere(system.R_star / R_SUN, geometry.star_mass(system) / M_SUN, teff)
    magnitudes = observation.magnitudes or {}
    noise = noise_of(observation.telescope, star, magnitudes, "observation.magnitudes")
    for note in noise.notes:
        _log.warning(note)
    return noise


def observe(
    system: System, observation: Observation, random: np.random.Generator, teff: float = TEFF_SUN
) -> Mock:
    telescope = observation.telescope
    if observation.times:
        time, days = _times_of_file(system, observation)
        seconds, step = round(days * SECONDS_PER_DAY, 3), float(np.median(np.diff(time)))
    elif telescope:
        telescope = telescope.with_cadence(observation.cadence or telescope.cadence_seconds)
        seconds, step = telescope.exposure, telescope.cadence_seconds / SECONDS_PER_DAY
        time = _regular_times(system, observation, step)
        time = time[is_visible(telescope.visits, time)]
    else:
        assert observation.cadence
        seconds, step = observation.cadence, observation.cadence / SECONDS_PER_DAY
        time = _regular_times(system, observation, step)
    if observation.exposure_seconds is not None:
        seconds = observation.exposure_seconds
    curve = system.light_curve(time, seconds / SECONDS_PER_DAY)
    budget = None if observation.is_white else _noise(system, observation, teff)
    noise = float(budget.white_in(step)) if budget else observation.noise_ppm * 1e-6
    # Drawn first, so that switching variability on leaves the white noise as it was.
    white = noise * random.standard_normal(len(time))
    star = np.ones(len(time))
    if observation.variability:
        star += _variability(time, observation.variability, random)
    if budget:
        star += budget.draw_correlated(time, seconds / SECONDS_PER_DAY, random)
    columns = {
        "time": time,
        "flux": curve.total * star + white,
        "flux_err": np.full(len(time), noise or NOISELESS_ERROR),
        "flux_total": curve.total,
        "flux_planet": curve.planet,
        "flux_moon": curve.moon,
        "flux_star": star,
    }
    columns |= zip(("px", "py", "mx", "my"), system.coordinates(time), strict=True)
    for number, (x, y) in enumerate(system.positions(time)[2:] if system.moons[1:] else (), 2):
        columns |= {f"mx_{number}": x, f"my_{number}": y}
    return Mock(columns, seconds)
