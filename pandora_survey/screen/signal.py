"""What a moon adds to its planet's fitted light curve, in compiled code. See `place_signal`.

The signal is the whole model F less the fitted planet f. That planet has taken up what it could
of a moon, so the one beside a moon differs from it by a step x in its `Shape` and its transit
times. The model is evaluated there, and the step's first order is taken off again, for the priors
on the planet and its TTVs to judge:

    s = F(x) - f - (df / dx) x
"""

from typing import NamedTuple

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.model.flux import shade
from pandora_survey.model.grid import Grid
from pandora_survey.model.jit import compiled, inlined, variable
from pandora_survey.model.lanes import WIDTH, Lanes, anywhere, load, spread, store, total
from pandora_survey.model.orbits import pair_of, position
from pandora_survey.screen.shape import Fitted, Shape, planet_with, shape_of

# Blocks in a row that belong to one data set.
RUN = np.dtype(
    [(name, np.int64) for name in ("first", "end")]
    + [(name, np.float64) for name in ("exposure", "tolerance", "fineness", "u1", "u2")]
)
# The rows of `Track.per_transit`. `SHARE` and `LEVER` give a line through the transits' times.
CENTRE, INFORMATION, SHARE, LEVER, FITTED_DELAY = range(5)
# These are scratch: the planet's own delay, the barycentre's, what the moon moves the planet by in
# stellar radii, and the overlap of F - f with df / d delay.
OWN_DELAY, DELAY, WOBBLE, OVERLAP, TRANSIT_ROWS = range(5, 10)
# The rows of `Track.per_point`, all over the errors.
WEIGHT, DIP, BY_DELAY, BY_DEPTH, BY_DURATION, BY_INGRESS = range(6)


class Track(NamedTuple):
    """The fitted planet's passage. Points lie in whole blocks, and transits in whole lanes."""

    planet: Fitted
    speed: float  # stellar radii a day
    duration: float
    conjunction: float  # t0_bary
    origin: float  # the time from which the moon's phase is counted
    has_ttvs: bool  # whether each transit has a time of its own, or all keep to a line
    grid: Grid
    runs: np.ndarray  # of `RUN`
    transit: np.ndarray  # of each block
    dimmed: np.ndarray  # the blocks that the planet dims, and then one past the last of all
    per_point: np.ndarray
    per_transit: np.ndarray
    row: np.ndarray  # scratch
    space: tuple  # scratch of `shade`
    active: np.ndarray  # scratch: the blocks that the signal touches
    signal: np.ndarray  # scratch: s over the error in those blocks, side by side


class MeanWobble(NamedTuple):
    """Of the planet, over the transits, in stellar radii."""

    across: float
    stretch: float  # along its track, from ingress to egress


@inlined
def start_moon(track: Track, moon: np.ndarray) -> MeanWobble:
    """`moon` is a row of `PARAMETERS` on the planet's track, with tau_moon at `track.origin`."""
    row, own = track.row, track.per_transit
    for index in range(len(row)):
        row[index] = moon[index]
    row[p.T0_BARY] = track.conjunction
    row[p.TAU_MOON] += (track.origin - track.conjunction) / row[p.PER_MOON]
    pair = pair_of(row)
    across = stretch = mean = trend = spread(0.0)
    for start in range(0, own.shape[1], WIDTH):
        # Ingress and egress fix a transit's shape, and a fast moon has moved on between them.
        x_in, y_in = position(pair.orbit, load(own[CENTRE], start) - track.duration / 2)
        x_out, y_out = position(pair.orbit, load(own[CENTRE], start) + track.duration / 2)
        wobble, share = (x_in + x_out) * (pair.planet_share / 2), load(own[SHARE], start)
        across, stretch = across + (y_in + y_out) * share, stretch + (x_out - x_in) * share
        mean += wobble * share
        trend += wobble * load(own[INFORMATION], start) * load(own[LEVER], start)
        store(own[WOBBLE], start, wobble)
        store(own[OWN_DELAY], start, load(own[FITTED_DELAY], start) * (1.0 * track.has_ttvs))
    for start in range(0, 0 if track.has_ttvs else own.shape[1], WIDTH):
        store(own[WOBBLE], start, total(mean) + total(trend) * load(own[LEVER], start))
    return MeanWobble(total(across) * pair.planet_share / 2, total(stretch) * pair.planet_share)


@inlined
def _keep(track: Track, found: int, block: int, blocked: Lanes) -> None:
    start, own = block * WIDTH, track.per_point
    store(track.signal, found * WIDTH, load(own[DIP], start) - blocked * load(own[WEIGHT], start))
    track.active[np.uint64(found)] = block


@inlined
def _difference(track: Track) -> int:
    """F - f, in the blocks that either of them dims."""
    work, shaded, blocked = track.space
    found = planets = variable(0)
    for number in range(len(track.runs)):
        run, row = track.runs[number], track.row
        row[p.U1], row[p.U2] = run.u1, run.u2
        accuracy = run.exposure, run.tolerance, run.fineness
        near = shade(row, track.grid, run.first, run.end, *accuracy, work, shaded, blocked)
        for index in range(near + 1):
            block = shaded[np.uint64(index)] if index < near else run.end
            while track.dimmed[np.uint64(planets)] < block:
                _keep(track, found, track.dimmed[np.uint64(planets)], spread(0.0))
                found, planets = found + 1, planets + 1
            if index < near:
                both = load(blocked[0], index * WIDTH) + load(blocked[1], index * WIDTH)
                is_planets = track.dimmed[np.uint64(planets)] == block
                _keep(track, found, block, both)
                found, planets = found + (is_planets | anywhere(both > 0.0)), planets + is_planets
    return found


@inlined
def _less_first_order(track: Track, found: int, shape: Shape) -> None:
    own, transits = track.per_point, track.per_transit
    for place in range(found):
        block = track.active[np.uint64(place)]
        start, transit = block * WIDTH, np.uint64(track.transit[np.uint64(block)])
        signal, slope = load(track.signal, place * WIDTH), load(own[BY_DELAY], start)
        if track.has_ttvs:
            transits[OVERLAP, transit] += total(signal * slope)
        signal -= (transits[DELAY, transit] - transits[FITTED_DELAY, transit]) * slope
        signal -= (shape.depth - 1) * load(own[BY_DEPTH], start)
        signal -= (shape.duration - 1) * load(own[BY_DURATION], start)
        signal -= (shape.ingress - 1) * load(own[BY_INGRESS], start)
        store(track.signal, place * WIDTH, signal)


@compiled
def place_signal(track: Track, a_bary: float, wobble: MeanWobble, shape: Shape) -> int:
    """Fill `track.active` and `track.signal`, after `start_moon`. Returns the number of blocks."""
    (radius, impact, faster), row, own = (
        planet_with(track.planet, shape),
        track.row,
        track.per_transit,
    )
    of_pair = max(faster + wobble.stretch / (track.speed * track.duration), faster / 4)
    row[p.R_PLANET], row[p.B_BARY], row[p.A_BARY] = radius, impact + wobble.across, a_bary * of_pair
    for start in range(0, own.shape[1], WIDTH):
        early = load(own[WOBBLE], start) * (1 / (track.speed * of_pair))
        store(own[DELAY], start, load(own[OWN_DELAY], start) - early)
        store(own[OVERLAP], start, spread(0.0))
    for block in range(len(track.transit)):
        track.grid.delay[block] = own[DELAY, np.uint64(track.transit[block])]
    found = _difference(track)
    _less_first_order(track, found, shape_of(track.planet, radius, impact, faster))
    return found
