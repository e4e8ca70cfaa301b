"""Where the barycentre, the planet and the moon are on the sky, in stellar radii."""

import math
from typing import NamedTuple

import numpy as np

from pandora_survey.model import parameters as p
from pandora_survey.model.elementary import cos_sin_of_half
from pandora_survey.model.jit import compiled, inlined
from pandora_survey.model.kepler import TURN, eccentric_anomaly, mean_anomaly
from pandora_survey.model.lanes import (
    WIDTH,
    Lanes,
    Mask,
    load,
    nearest,
    out_of_line,
    polynomial,
    select,
    store,
)

FAR = 1e6  # where the pair is put while it is behind the star
SERIES_TOLERANCE = 2e-8  # stellar radii: under 0.01 ppm for any body
DEGREE = math.pi / 180


class Ellipse(NamedTuple):
    """A Keplerian orbit as seen on the sky, with its focus at the origin."""

    epoch: float
    frequency: float  # turns a day
    phase: float  # the mean anomaly at `epoch`, in turns
    ecc: float
    major_x: float  # the semi-major axis, toward periapsis
    major_y: float
    minor_x: float  # the semi-minor axis, a quarter turn on
    minor_y: float
    speed: float  # a bound on the speed on the sky


class Barycentre(NamedTuple):
    orbit: Ellipse
    period: float
    reach: float  # no light is blocked longer than this from a conjunction
    major_depth: float  # the axes' components toward the observer, in any unit
    minor_depth: float
    has_series: bool  # whether the Taylor series about conjunction hold throughout `reach`
    x_series: tuple[float, float, float, float, float, float, float]
    y_series: tuple[float, float, float, float, float, float, float]
    is_cubic: bool  # whether their first four terms are enough


class Pair(NamedTuple):
    orbit: Ellipse  # of the moon about the planet
    planet_share: float  # of the separation, from the barycentre
    apoapsis: float


@inlined
def separation(row: np.ndarray) -> float:
    """The pair's semi-major axis, by Kepler's third law."""
    time = row[p.PER_MOON] * (p.SECONDS_PER_DAY / TURN)
    return np.cbrt(p.G * (row[p.M_PLANET] + row[p.M_MOON]) * time * time) / row[p.R_STAR]


@inlined
def distance_at_conjunction(row: np.ndarray) -> float:
    ecc = row[p.ECC_BARY]
    if ecc == 0.0:
        return row[p.A_BARY]
    return row[p.A_BARY] * (1 - ecc * ecc) / (1 + ecc * math.sin(row[p.W_BARY] * DEGREE))


@inlined
def pair_of(row: np.ndarray) -> Pair:
    a, ecc, frequency = separation(row), row[p.ECC_MOON], 1 / row[p.PER_MOON]
    node = row[p.OMEGA_MOON] * DEGREE
    node_x, node_y, tilt = math.cos(node), math.sin(node), math.cos(row[p.I_MOON] * DEGREE)
    cos_w, sin_w = 1.0, 0.0
    if row[p.W_MOON] != 0.0:
        cos_w, sin_w = math.cos(row[p.W_MOON] * DEGREE), math.sin(row[p.W_MOON] * DEGREE)
    minor = a * math.sqrt(1 - ecc * ecc)
    orbit = Ellipse(
        epoch=row[p.T0_BARY],
        frequency=frequency,
        phase=-row[p.TAU_MOON],
        ecc=ecc,
        major_x=a * (node_x * cos_w - node_y * sin_w * tilt),
        major_y=a * (node_y * cos_w + node_x * sin_w * tilt),
        minor_x=minor * (-node_x * sin_w - node_y * cos_w * tilt),
        minor_y=minor * (-node_y * sin_w + node_x * cos_w * tilt),
        speed=TURN * frequency * minor / (1 - ecc),
    )
    return Pair(orbit, row[p.M_MOON] / (row[p.M_PLANET] + row[p.M_MOON]), a * (1 + ecc))


@inlined
def barycentre_of(row: np.ndarray, extent: float, margin: float) -> Barycentre:
    """The orbit of bodies that block light out to `extent`, with `margin` days added to reach."""
    period, a, ecc = row[p.PER_BARY], row[p.A_BARY], row[p.ECC_BARY]
    anomaly, cos, sin, phase = 0.0, 1.0, 0.0, 0.0  # the true anomaly at conjunction
    if ecc > 0.0:
        anomaly = (90.0 - row[p.W_BARY]) * DEGREE
        cos, sin, phase = math.cos(anomaly), math.sin(anomaly), mean_anomaly(anomaly, ecc)
    minor = a * math.sqrt(1 - ecc * ecc)
    latus = a * (1 - ecc * ecc)
    distance = latus / (1 + ecc * cos)
    tilt = row[p.B_BARY] / distance
    mean_motion = TURN / period
    unit_speed = mean_motion * a * a / minor
    across, outward = unit_speed * (1 + ecc * cos), unit_speed * ecc * sin
    speed = max(across, unit_speed * ecc) + abs(tilt) * unit_speed * (1 + ecc)
    orbit = Ellipse(
        row[p.T0_BARY], 1 / period, phase, ecc,
        -a * sin, a * cos * tilt, minor * cos, minor * sin * tilt, speed,
    )  # fmt: skip

    # Beyond this angle from conjunction, |x| > extent, or the pair is behind the star.
    near = extent * (1 + ecc * cos)
    room = latus - math.sqrt(2.0) * ecc * extent
    angle = math.asin(near / room) if near < room else math.pi / 2
    turns = angle / TURN
    if ecc > 0.0:
        after, before = mean_anomaly(anomaly + angle, ecc), mean_anomaly(anomaly - angle, ecc)
        turns = max(after - phase, phase - before)
    reach = 1.000001 * turns * period + margin

    gravity = mean_motion**2 * (a / distance) ** 3
    f, g = _lagrange_series(
        gravity, outward / distance, (across**2 + outward**2) / distance**2 - gravity
    )
    swept = reach * math.sqrt(max(gravity, (across**2 + outward**2) / distance**2))
    omitted = distance * swept**7 * (1 / 5040 + 4 * ecc)
    past_cubic = distance * swept**4 * ((swept + abs(tilt)) * (1 / 24) + ecc)
    b, rise = row[p.B_BARY], tilt * outward
    return Barycentre(
        orbit, period, reach, a * cos, minor * sin,
        omitted < SERIES_TOLERANCE and swept < 0.5 and near < room,
        (0.0, across, 0.0, across * g[0], across * g[1], across * g[2], across * g[3]),
        (b, rise, b * f[0], b * f[1] + rise * g[0], b * f[2] + rise * g[1],
         b * f[3] + rise * g[2], b * f[4] + rise * g[3]),
        omitted + past_cubic < SERIES_TOLERANCE,
    )  # fmt: skip


@inlined
def _lagrange_series(u: float, s: float, q: float) -> tuple[tuple, tuple]:
    """Coefficients of f (t^2 to t^6) and g (t^3 to t^6) in r(t) = f r(0) + g v(0).

    The invariants are u = GM / r^3, s = (dr/dt) / r and q = v^2 / r^2 - u.
    """
    ss = s * s
    f = (
        -u / 2,
        u * s / 2,
        u * (u - 15 * ss + 3 * q) * (1 / 24),
        u * s * (7 * ss - u - 3 * q) / 8,
        u * (ss * (630 * q + 210 * u - 945 * ss) - q * (24 * u + 45 * q) - u * u) * (1 / 720),
    )
    g = (
        -u * (1 / 6),
        u * s / 4,
        u * (u - 45 * ss + 9 * q) * (1 / 120),
        u * s * (14 * ss - u - 6 * q) * (1 / 24),
    )
    return f, g


@inlined
def turns_at(orbit: Ellipse, time: Lanes) -> Lanes:
    """The mean anomaly."""
    return (time - orbit.epoch) * orbit.frequency + orbit.phase


@inlined
def _in_plane(orbit: Ellipse, turns: Lanes) -> tuple[Lanes, Lanes]:
    """The position in units of the two semi-axes."""
    cos, sin = eccentric_anomaly(turns, orbit.ecc)
    return cos - orbit.ecc, sin


@inlined
def _on_sky(orbit: Ellipse, major: Lanes, minor: Lanes) -> tuple[Lanes, Lanes]:
    return (
        orbit.major_x * major + orbit.minor_x * minor,
        orbit.major_y * major + orbit.minor_y * minor,
    )


@inlined
def position(orbit: Ellipse, time: Lanes) -> tuple[Lanes, Lanes]:
    major, minor = _in_plane(orbit, turns_at(orbit, time))
    return _on_sky(orbit, major, minor)


@compiled
def fill_positions(orbit: Ellipse, places: np.ndarray, first: int, end: int) -> None:
    """Turn the mean anomalies in row 0 into x, and put y in row 1."""
    out_of_line()
    x, y = places[0], places[1]
    if orbit.ecc == 0.0:  # a loop without a call keeps its constants in registers
        for start in range(first, end, WIDTH):
            cos, sin = cos_sin_of_half(load(x, start))
            both, sin2 = cos * sin, sin * sin
            store(x, start, orbit.major_x + 2 * orbit.minor_x * both - 2 * orbit.major_x * sin2)
            store(y, start, orbit.major_y + 2 * orbit.minor_y * both - 2 * orbit.major_y * sin2)
        return
    for start in range(first, end, WIDTH):
        major, minor = _in_plane(orbit, load(x, start))
        here = _on_sky(orbit, major, minor)
        store(x, start, here[0])
        store(y, start, here[1])


@inlined
def since_conjunction(barycentre: Barycentre, time: Lanes) -> Lanes:
    elapsed = time - barycentre.orbit.epoch
    return elapsed - barycentre.period * nearest(elapsed * barycentre.orbit.frequency)


@inlined
def within_reach(barycentre: Barycentre, time: Lanes) -> Lanes:
    """The time since conjunction, held to the range in which the series are good."""
    return max(min(since_conjunction(barycentre, time), barycentre.reach), -barycentre.reach)


@inlined
def series_position(barycentre: Barycentre, elapsed: Lanes) -> tuple[Lanes, Lanes]:
    x, y = barycentre.x_series, barycentre.y_series
    if barycentre.is_cubic:
        across = elapsed * (x[1] + x[3] * (elapsed * elapsed))
        return across, y[0] + elapsed * (y[1] + elapsed * (y[2] + elapsed * y[3]))
    return polynomial(elapsed, x), polynomial(elapsed, y)


@inlined
def transiting_position(barycentre: Barycentre, time: Lanes) -> tuple[Lanes, Lanes]:
    """The barycentre's position, or one out of reach at times when nothing can be blocked."""
    if not barycentre.has_series:
        major, minor = _in_plane(barycentre.orbit, turns_at(barycentre.orbit, time))
        x, y = _on_sky(barycentre.orbit, major, minor)
        in_front: Mask = barycentre.major_depth * major + barycentre.minor_depth * minor > 0.0
        return select(in_front, x, FAR), y
    return series_position(barycentre, within_reach(barycentre, time))


@inlined
def split(pair: Pair, time: Lanes, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The planet's and the moon's position, from the barycentre's."""
    apart_x, apart_y = position(pair.orbit, time)
    planet_x, planet_y = x - pair.planet_share * apart_x, y - pair.planet_share * apart_y
    return planet_x, planet_y, planet_x + apart_x, planet_y + apart_y
