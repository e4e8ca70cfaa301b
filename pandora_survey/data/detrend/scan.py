"""A sliding fit of one transit-shaped dip on a local baseline: how deep, and how well known."""

from dataclasses import dataclass, replace

import numpy as np

from pandora_survey.data.detrend.pieces import groups, median, robust_scatter, transit_shape, within
from pandora_survey.records import Floats, Integers, LightCurve, Planet

STEPS = 10  # trial times in a duration
SIDE = 16  # steps fitted on each side of a trial time
CURVED_ABOVE = 2.0  # red-noise factor above which a parabola is tried as the baseline


@dataclass(frozen=True)
class Scan:
    """The best depth of a dip at each time `origin + node * step` that the data constrain."""

    origin: float
    step: float
    node: Integers
    depth: Floats
    weight: Floats  # 1 / variance of the depth
    redness: float = 1.0  # by which the depths' errors exceed those of white noise

    @property
    def time(self) -> Floats:
        return self.origin + self.node * self.step

    @property
    def snr(self) -> Floats:
        return self.depth * np.sqrt(self.weight)

    def at(self, time: Floats) -> tuple[Floats, Floats]:
        """Depth and weight at the nearest nodes; both 0 where there are no data."""
        if not len(self.node):
            return np.zeros(time.shape), np.zeros(time.shape)
        node = np.rint((time - self.origin) / self.step).astype(np.int64)
        index = np.minimum(np.searchsorted(self.node, node), len(self.node) - 1)
        present = self.node[index] == node
        return self.depth[index] * present, self.weight[index] * present

    def peaks(self, min_snr: float) -> tuple[Floats, Floats, Floats]:
        """Time, depth and S/N of each dip that is the strongest within half a duration."""
        snr = self.snr
        index = np.flatnonzero(snr >= min_snr)
        time = self.time[index]
        depth, weight = self.at(time[:, None] + np.arange(-STEPS // 2, STEPS // 2 + 1) * self.step)
        around = depth * np.sqrt(weight)
        top = around.argmax(axis=1) == STEPS // 2
        left, middle, right = around[top, STEPS // 2 - 1 : STEPS // 2 + 2].T
        shift = 0.5 * (right - left) / np.maximum(2 * middle - left - right, 1e-12)
        return time[top] + shift * self.step, self.depth[index[top]], middle


def scan_for(planet: Planet, curve: LightCurve) -> Scan:
    """Scan for dips of the planet's duration, with weights that allow for red noise."""
    straight = _calibrated(_slide(planet, curve, degree=1), planet)
    if straight.redness < CURVED_ABOVE:
        return straight
    curved = _calibrated(_slide(planet, curve, degree=2), planet)
    return curved if curved.weight.sum() > straight.weight.sum() else straight


def _slide(planet: Planet, curve: LightCurve, degree: int) -> Scan:
    step = planet.duration / STEPS
    if not len(curve.time):
        return Scan(planet.t0, step, np.empty(0, np.int64), np.empty(0), np.empty(0))
    node, weight, weighted_dip = _lay_out(curve, planet.t0, step)
    offset = np.arange(-SIDE, SIDE + 1) / STEPS
    shapes = [offset**power for power in range(degree + 1)] + [transit_shape(offset, 1.0)]
    last = len(shapes) - 1
    # Normal equations of every trial time at once; the baseline's terms are eliminated in turn.
    pairs = [(i, j) for i in range(last + 1) for j in range(i, last + 1)]
    products = np.array([shapes[i] * shapes[j] for i, j in pairs])
    normal = dict(zip(pairs, _correlated(weight, products), strict=True))
    moment = _correlated(weighted_dip, np.array(shapes))
    in_dip = normal[last, last].copy()
    ridge = 1e-9 * normal[0, 0] + 1e-30
    for pivot in range(last):
        for i in range(pivot + 1, last + 1):
            factor = normal[pivot, i] / (normal[pivot, pivot] + ridge)
            moment[i] -= factor * moment[pivot]
            for j in range(i, last + 1):
                normal[i, j] -= factor * normal[pivot, j]
    known = (normal[last, last] > 0.03 * in_dip) & (in_dip > 0.02 * normal[0, 0])
    nodes, index = np.unique(node[known], return_inverse=True)
    total = np.bincount(index, normal[last, last][known]).astype(np.float64)
    return Scan(planet.t0, step, nodes, np.bincount(index, moment[last][known]) / total, total)


def _correlated(values: Floats, kernels: Floats) -> Floats:
    """`np.correlate(values, kernel, "same")` for each kernel, as far faster matrix products."""
    rows = -(-len(values) // SIDE)
    padded = np.pad(values, (SIDE, (rows + 1) * SIDE - len(values))).reshape(-1, SIDE)
    stretches = np.hstack([padded[:-2], padded[1:-1], padded[2:]])
    banded = np.zeros((len(kernels), 3 * SIDE, SIDE))
    for place in range(SIDE):
        banded[:, place : place + 2 * SIDE + 1, place] = kernels
    return (stretches @ banded).reshape(len(kernels), -1)[:, : len(values)]


def _lay_out(curve: LightCurve, origin: float, step: float) -> tuple[Integers, Floats, Floats]:
    """Put the pieces end to end on a regular grid, too far apart to share a baseline."""
    pieces = groups(curve.segment)
    order, counts = np.concatenate(pieces), np.array([len(own) for own in pieces])
    position, flux = (curve.time[order] - origin) / step, curve.flux[order]
    below, ends = np.floor(position).astype(np.int64), np.cumsum(counts)
    first = below[ends - counts] - SIDE
    sizes = below[ends - 1] - first + SIDE + 2
    moved, total = np.cumsum(sizes) - sizes - first, sizes.sum()
    index, fraction = below + np.repeat(moved, counts), position - below

    def on_grid(values: Floats) -> Floats:
        """Sharing a point between two nodes keeps its time."""
        later = fraction * values
        summed = np.bincount(index, values - later, total) + np.bincount(index + 1, later, total)
        return np.asarray(summed, np.float64)

    weight = 1 / curve.flux_err[order] ** 2
    dip = np.repeat([median(curve.flux[own]) for own in pieces], counts) - flux
    return np.arange(total) - np.repeat(moved, sizes), on_grid(weight), on_grid(weight * dip)


def _calibrated(scan: Scan, planet: Planet) -> Scan:
    """Scale the weights to the scatter of depths away from each period's strongest dip."""
    time, snr = scan.time, scan.snr
    epoch = np.rint((time - planet.t0) / planet.period).astype(np.int64)
    strongest = np.array([own[snr[own].argmax()] for own in groups(epoch)], dtype=np.int64)
    disturbed = (SIDE / STEPS + 0.5) * planet.duration
    quiet = ~within(time, time[strongest[snr[strongest] > 6]], disturbed)
    if quiet.sum() < 8 * STEPS:
        return scan
    redness = max(1.0, robust_scatter(snr[quiet]))
    return replace(scan, weight=scan.weight / redness**2, redness=redness)
