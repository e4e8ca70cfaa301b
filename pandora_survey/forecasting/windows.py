"""Windows without noise, but with its covariance and the trend's modes. See `layout_of`."""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.config.target import Target
from pandora_survey.data.detrend.basis import FREE
from pandora_survey.data.detrend.binning import BINS_IN_INGRESS, LONGEST_DEFAULT_SECONDS
from pandora_survey.data.detrend.methods.base import legendre
from pandora_survey.data.detrend.windows import BASELINE_CADENCES, BASELINE_DURATIONS
from pandora_survey.data.observing.noise import Noise
from pandora_survey.data.observing.visit import default_visit, is_visible, systematics
from pandora_survey.errors import InputError
from pandora_survey.forecasting.host import Host
from pandora_survey.forecasting.plan import Plan
from pandora_survey.model.parameters import SECONDS_PER_DAY
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import DataSet, Floats, Window

_NAME = "forecast"  # of its data set and its band
_BINS_IN_TRANSIT, _BINS_IN_WINDOW, _BINS_IN_ORBIT = 12, 160, 14
_GROWTH = 0.3  # of a bin's width with its distance from the planet's ingress or egress
# Of correlated noise. A trend has about so many; a visit needs more, or a longer one would lose.
_MODES_OF_A_TREND, _MODES_OF_A_VISIT = 21, 93
_FAINT = 0.05  # a mode's variance, over the white noise's
_FEWEST_POINTS = 8


class Layout(NamedTuple):
    """What all windows have in common."""

    dataset: DataSet
    since: Floats  # mid-transit
    errors: Floats
    basis: Floats
    step: float  # the narrowest bin

    def window(self, epoch: int, dataset: int, centre: float, weight: float = 1.0) -> Window:
        """It stands for `weight` transits. Like real ones, each meets the clock at a new phase."""
        time = centre + self.since + self.step * ((0.618 * epoch + 0.5) % 1 - 0.5)
        ones, scale = np.ones(len(time)), weight**-0.5
        return Window(epoch, dataset, time, ones, scale * self.errors, ones, scale * self.basis)


def window_days(target: Target, host: Host, plan: Plan) -> float:
    """As detrending would cut it from unbroken data."""
    planet, hours = host.system.planet, target.detrend.baseline_hours
    cadences = BASELINE_CADENCES * plan.telescope.cadence_seconds / SECONDS_PER_DAY
    side = hours / 24 if hours else max(BASELINE_DURATIONS * planet.duration, cadences)
    return min(planet.duration + 2 * (moon_reach(target, host.system) + side), planet.period)


def visit_days(target: Target, host: Host, plan: Plan) -> float:
    whole = window_days(target, host, plan)
    if plan.hours or not plan.telescope.visits:
        return min((plan.hours or math.inf) / 24, whole)
    widest = target.fit.hill_fraction * host.hill_days
    return min(default_visit(host.system.planet.duration, widest), whole)


def _edges(duration: float, ingress: float, length: float, fine: float, coarse: float) -> Floats:
    """Bins are narrow only where a close moon changes the planet's own ingress and egress."""
    edges = [0.0]
    while edges[-1] < length / 2:
        distance = abs(edges[-1] - (duration - ingress) / 2) - ingress
        edges.append(edges[-1] + min(max(_GROWTH * distance, fine), coarse))
    half = np.array(edges) * (length / 2 / edges[-1])
    return np.concatenate([-half[:0:-1], half])


def _as_modes(covariance: Floats, errors: Floats, free: Floats, most: int) -> tuple[Floats, Floats]:
    """Errors and a basis. As in detrending, noise too fast for the modes raises the errors."""
    unbound = np.linalg.qr(free / errors[:, None])[0]
    others = np.eye(len(errors)) - unbound @ unbound.T
    variances, modes = np.linalg.eigh(others @ (covariance / np.outer(errors, errors)) @ others)
    variances, modes = variances[::-1].clip(0), modes[:, ::-1]
    count = min(most, (len(errors) - free.shape[1]) // 2)
    rest = float(variances[count : 2 * count].mean())
    above = variances[:count] - rest
    kept = np.flatnonzero(above > _FAINT * (1 + rest))
    whitened = np.hstack(
        [FREE * math.sqrt(1 + rest) * unbound, modes[:, kept] * above[kept] ** 0.5]
    )
    return errors * math.sqrt(1 + rest), errors[:, None] * whitened


def layout_of(target: Target, host: Host, plan: Plan, noise: Noise, length: float) -> Layout:
    telescope, visits, duration = plan.telescope, plan.telescope.visits, host.system.planet.duration
    cadence = telescope.cadence_seconds / SECONDS_PER_DAY
    ingress = duration * host.radius_ratio / (1 + host.radius_ratio)
    binned = min(LONGEST_DEFAULT_SECONDS / SECONDS_PER_DAY, ingress / BINS_IN_INGRESS)
    coarse = max(min(duration, length / 2) / _BINS_IN_TRANSIT, length / _BINS_IN_WINDOW)
    if visits and visits.orbit_minutes:
        coarse = min(coarse, max(visits.orbit_minutes / 1440 / _BINS_IN_ORBIT, coarse / 4))
    fine = max(cadence, min(binned, coarse))
    edges = _edges(duration, ingress, length, fine, max(coarse, fine))
    since = (edges[1:] + edges[:-1]) / 2
    seen = is_visible(visits, since)
    since, errors = since[seen], noise.white_in(np.diff(edges))[seen]
    free = np.empty((len(since), 0))
    if len(since) >= _FEWEST_POINTS and (visits or target.detrend.method != "none"):
        free = systematics(visits, since) if visits else legendre(since, 1)
    if len(since) < free.shape[1] + _FEWEST_POINTS:
        raise InputError(
            f"{24 * length:.3g} h hold too few points for a transit and its trend; choose a longer "
            "visit or a shorter cadence"
        )
    most = _MODES_OF_A_VISIT if visits else _MODES_OF_A_TREND
    errors, basis = _as_modes(noise.covariance(edges)[np.ix_(seen, seen)], errors, free, most)
    exposure = telescope.exposure / SECONDS_PER_DAY
    dataset = DataSet(_NAME, _NAME, math.sqrt(fine**2 - cadence**2 + exposure**2))
    return Layout(dataset, since, errors, basis, fine)
