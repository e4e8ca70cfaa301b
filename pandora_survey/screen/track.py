"""A fitted planet's passage, laid out for `signal`."""

import math

import numpy as np

from pandora_survey.model.eclipses import fineness_for
from pandora_survey.model.grid import grid_of, in_blocks
from pandora_survey.model.lanes import WIDTH, aligned_zeros
from pandora_survey.model.parameters import PARAMETERS
from pandora_survey.model.scratch import scratch_space
from pandora_survey.problem.likelihood.packing import tolerance_for
from pandora_survey.problem.profile import Profile
from pandora_survey.records import Floats, Integers
from pandora_survey.screen.shape import Fitted, Shape, planet_with
from pandora_survey.screen.signal import DIP, RUN, TRANSIT_ROWS, Track

_STEP = 1e-3
_MODEL_ERROR = 0.1  # in sigma, over all points: noise then moves ln L by as much


def _runs(planet: Profile, counts: Integers) -> np.ndarray:
    """`counts` are each window's blocks."""
    windows, datasets = planet.points.detrended.windows, planet.points.detrended.datasets
    numbers, ends = np.array([window.dataset for window in windows]), np.cumsum(counts)
    present, kinds = np.unique(numbers).tolist(), np.zeros(len(datasets), RUN)
    for number in present:
        own, exposure = [w for w in windows if w.dataset == number], datasets[number].exposure
        tolerance = tolerance_for(own, exposure, _MODEL_ERROR / math.sqrt(len(present)))
        accuracy = exposure, tolerance, fineness_for(tolerance)
        kinds[number] = (0, 0, *accuracy, *planet.limb(datasets[number]))
    last = np.flatnonzero(np.diff(numbers, append=-1))
    runs = kinds[numbers[last]]
    runs["first"], runs["end"] = np.append(0, ends[last[:-1]]), ends[last]
    return runs


def _by_shape(planet: Profile, fitted: Fitted) -> Floats:
    """The flux's derivative by each part of the `Shape`."""
    changes = []
    for steps in np.diag([-_STEP, _STEP, _STEP]):  # so that a central planet can follow each
        radius, impact, speed = planet_with(fitted, Shape(*(1 + steps)))
        moved = {"r_planet": radius, "b_bary": impact, "a_bary": speed * planet.values["a_bary"]}
        flux = planet.points.curve(planet.values | moved, planet.delays).total
        changes.append((flux - planet.flux) / steps.sum())
    return np.array(changes)


def _per_transit(planet: Profile, errors: Floats) -> Floats:
    points = planet.points
    information = points.by_transit((planet.slope / errors) ** 2) + planet.duration**-2
    lever = points.epochs - np.average(points.epochs, weights=information)
    lever /= math.sqrt(information @ lever**2) or 1.0
    rows = [planet.centres, information, information / information.sum(), lever, planet.delays]
    return in_blocks(rows + [0 * lever] * (TRANSIT_ROWS - len(rows))).reshape(TRANSIT_ROWS, -1)


def track_of(planet: Profile, errors: Floats, origin: float, *, has_ttvs: bool) -> Track:
    """The moon's phase is counted from the time `origin`."""
    points = planet.points
    counts = np.array([-(-(own.stop - own.start) // WIDTH) for own in points.of_window])
    place = np.flatnonzero(in_blocks([np.ones(own.stop - own.start) for own in points.of_window]))
    fitted = Fitted(*(planet.values[name] for name in ("r_planet", "b_bary", "u1", "u2")))
    changes = planet.slope, *_by_shape(planet, fitted)
    rows = np.array([np.ones(len(errors)), 1 - planet.flux, *changes])
    per_point = aligned_zeros(len(rows), counts.sum() * WIDTH)
    per_point[:, place] = rows / errors
    dimmed = np.flatnonzero(per_point[DIP:].any(axis=0).reshape(-1, WIDTH).any(axis=1))
    return Track(
        planet=fitted,
        speed=planet.speed,
        duration=planet.duration / (1 + planet.values["r_planet"]),
        conjunction=planet.values["t0_bary"],
        origin=origin,
        has_ttvs=has_ttvs,
        grid=grid_of([points.time[own] for own in points.of_window]),
        runs=_runs(planet, counts),
        transit=np.repeat(points.transit_of_window, counts),
        dimmed=np.append(dimmed, counts.sum()),
        per_point=per_point,
        per_transit=_per_transit(planet, errors),
        row=np.zeros(len(PARAMETERS)),
        space=scratch_space(counts.sum()),
        active=np.zeros(counts.sum() + 1, np.int64),
        signal=aligned_zeros((counts.sum() + 1) * WIDTH),
    )
