"""The moon's orbit in the conventions of `pandora_survey.compat`, from first principles."""

import numpy as np
from scipy.optimize import newton


def separation_on_sky(p, time):
    """From the planet to the moon, as x + iy."""
    mass, e = p.M_planet + p.M_moon, p.ecc_moon
    a = (6.67408e-11 * mass * (p.per_moon * 86400 / 2 / np.pi) ** 2) ** (1 / 3) / p.R_star
    mean = 2 * np.pi * ((time / p.per_moon - p.tau_moon) % 1)
    start = np.full_like(mean, np.pi)
    anomaly = newton(lambda E: E - e * np.sin(E) - mean, start, lambda E: 1 - e * np.cos(E))
    apart = a * (np.cos(anomaly) - e + 1j * np.sqrt(1 - e * e) * np.sin(anomaly))
    apart *= -np.exp(1j * np.radians(p.w_moon)) if e else 1
    apart = apart.real + 1j * apart.imag * np.cos(np.radians(p.i_moon))
    return apart * np.exp(1j * np.radians(p.Omega_moon))
