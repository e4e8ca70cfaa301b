"""The model's parameters: their order in a row, their units and their valid ranges."""

from math import inf
from typing import NamedTuple

G = 6.6743e-11  # m3 / (kg s2)
SECONDS_PER_DAY = 86400.0
R_SUN, R_JUPITER, R_EARTH = 6.957e8, 7.1492e7, 6.3781e6  # m; IAU 2015 nominal values
M_SUN, M_JUPITER, M_EARTH = 1.98841e30, 1.89812e27, 5.97217e24  # kg
TEFF_SUN = 5772.0  # K


class Domain(NamedTuple):
    unit: str = ""
    low: float = -inf
    high: float = inf
    low_allowed: bool = True

    def describe(self) -> str:
        lower = f" {'at least' if self.low_allowed else 'above'} {self.low:g}"
        upper = f" and below {self.high:g}" if self.high < inf else ""
        return "a finite number" + (lower if self.low > -inf else "") + upper


DOMAINS = {
    "R_star": Domain("m", 0, low_allowed=False),
    "u1": Domain(),
    "u2": Domain(),
    "per_bary": Domain("d", 0, low_allowed=False),
    "t0_bary": Domain("d"),
    "a_bary": Domain("R_star", 0, low_allowed=False),
    "b_bary": Domain("R_star"),
    "ecc_bary": Domain("", 0, 1),
    "w_bary": Domain("deg"),
    "r_planet": Domain("R_star", 0),
    "r_moon": Domain("R_star", 0),
    "M_planet": Domain("kg", 0, low_allowed=False),
    "M_moon": Domain("kg", 0),
    "per_moon": Domain("d", 0, low_allowed=False),
    "tau_moon": Domain(),
    "Omega_moon": Domain("deg"),
    "i_moon": Domain("deg"),
    "ecc_moon": Domain("", 0, 1),
    "w_moon": Domain("deg"),
}
PARAMETERS = tuple(DOMAINS)

# Positions in a row, for compiled code.
(
    R_STAR, U1, U2, PER_BARY, T0_BARY, A_BARY, B_BARY, ECC_BARY, W_BARY, R_PLANET, R_MOON,
    M_PLANET, M_MOON, PER_MOON, TAU_MOON, OMEGA_MOON, I_MOON, ECC_MOON, W_MOON,
) = range(len(PARAMETERS))  # fmt: skip
