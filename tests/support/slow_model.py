"""The slow, obvious twin of the model: ring-by-ring light and bisected Kepler orbits."""

import itertools

import numpy as np
from scipy.optimize import brentq

from pandora_survey import System

PAPER = {
    "R_star": 6.96342e8, "u1": 0.4089, "u2": 0.2556, "per_bary": 365.25, "t0_bary": 11.0,
    "a_bary": 215.0, "b_bary": 0.3, "r_planet": 0.10049, "r_moon": 0.03526,
    "M_planet": 1.8986e27, "M_moon": 1.0243e26, "per_moon": 1.28, "tau_moon": 0.07,
    "Omega_moon": 20.0, "i_moon": 80.0,
}  # fmt: skip
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def paper_system(**changes):
    return System(**PAPER | changes)


def _hidden_angle(rho, discs):
    """How much of each ring lies behind either of two discs (x, y, radius)."""
    halves = []
    for x, y, k in discs:
        z = max(np.hypot(x, y), 1e-300)
        with np.errstate(over="ignore", divide="ignore"):
            halves.append(np.arccos(np.clip((rho**2 + z**2 - k**2) / (2 * rho * z), -1, 1)))
    apart = abs(np.angle(np.exp(1j * np.diff([np.arctan2(y, x) for x, y, _ in discs])[0])))
    first, second = halves
    twice = sum(
        np.clip(np.minimum(first, centre + second) - np.maximum(-first, centre - second), 0, None)
        for centre in (apart, apart - 2 * np.pi)
    )
    return 2 * first + 2 * second - twice


def ring_flux(u1, u2, planet, moon):
    """The flux with two discs (x, y, radius) in front, integrated between the rings with kinks."""
    kinks = {0.0, 1.0}
    for x, y, k in (planet, moon):
        kinks |= {abs(np.hypot(x, y) - k), np.hypot(x, y) + k}
    centre, axis = complex(*planet[:2]), complex(*moon[:2]) - complex(*planet[:2])
    if abs(planet[2] - moon[2]) < abs(axis) < planet[2] + moon[2]:
        along = (abs(axis) ** 2 + planet[2] ** 2 - moon[2] ** 2) / (2 * abs(axis))
        across = np.sqrt(max(planet[2] ** 2 - along**2, 0))
        kinks |= {abs(centre + (along + s * across) * axis / abs(axis)) for s in (1j, -1j)}
    blocked = 0.0
    for low, high in itertools.pairwise(sorted(kink for kink in kinks if kink <= 1)):
        angle = np.pi * (_NODES + 1) / 2
        rho = low + (high - low) * (1 - np.cos(angle)) / 2
        step = (high - low) * np.sin(angle) * np.pi / 4 * _WEIGHTS
        fade = 1 - np.sqrt(np.clip(1 - rho**2, 0, 1))
        brightness = 1 - u1 * fade - u2 * fade**2
        blocked += np.sum(brightness * _hidden_angle(rho, (planet, moon)) * rho * step)
    return 1 - blocked / (np.pi * (1 - u1 / 3 - u2 / 6))


def _orbit(mean, ecc):
    """Distance in semi-major axes, and true anomaly."""
    mean = mean % (2 * np.pi)
    anomaly = brentq(lambda e: e - ecc * np.sin(e) - mean, -1, 8, xtol=1e-15)
    x, y = np.cos(anomaly) - ecc, np.sqrt(1 - ecc**2) * np.sin(anomaly)
    return np.hypot(x, y), np.arctan2(y, x)


def slow_positions(s, time):
    """The planet's x and y, the moon's, and whether the pair is in front."""
    e, conjunction = s.ecc_bary, np.radians(90 - s.w_bary)
    anomaly = np.arctan2(np.sqrt(1 - e**2) * np.sin(conjunction), e + np.cos(conjunction))
    start = anomaly - e * np.sin(anomaly)
    r, true = _orbit(start + 2 * np.pi * (time - s.t0_bary) / s.per_bary, e)
    x = s.a_bary * r * np.sin(true - conjunction)
    y = s.b_bary * r / _orbit(start, e)[0] * np.cos(true - conjunction)

    mass = s.M_planet + s.M_moon
    a = (6.6743e-11 * mass * (s.per_moon * 86400 / (2 * np.pi)) ** 2) ** (1 / 3) / s.R_star
    r, u = _orbit(2 * np.pi * ((time - s.t0_bary) / s.per_moon - s.tau_moon), s.ecc_moon)
    u, node, tilt = u + np.radians(s.w_moon), np.radians(s.Omega_moon), np.cos(np.radians(s.i_moon))
    dx = a * r * (np.cos(node) * np.cos(u) - np.sin(node) * np.sin(u) * tilt)
    dy = a * r * (np.sin(node) * np.cos(u) + np.cos(node) * np.sin(u) * tilt)
    px, py = x - dx * s.M_moon / mass, y - dy * s.M_moon / mass
    return px, py, px + dx, py + dy, np.cos(true - conjunction) > 0


def slow_flux(s, time):
    px, py, mx, my, in_front = slow_positions(s, time)
    return ring_flux(s.u1, s.u2, (px, py, s.r_planet), (mx, my, s.r_moon)) if in_front else 1.0
