"""One likelihood here, beside `pandoramoon` and beside batman."""

from collections.abc import Iterator

import batman
import numba
import numpy as np
import pandoramoon

from benchmarks.common import PAPER, columns, microseconds, observe, prior_draws, rows_near
from pandora_survey import PARAMETERS, Likelihood

_pandora = pandoramoon.pandora
SUPERSAMPLING = 5  # what its documentation advises for 30 min


@numba.njit(fastmath=True)
def _their_ln_l(rows, time, flux, error, supersampling, cache):
    """In a compiled loop like ours, so that neither side pays for Python."""
    ln_l = np.empty(len(rows))
    for index in range(len(rows)):
        star, u1, u2, per, t0, a, b, ecc, w, r_planet, r_moon = rows[index, :11]
        m_planet, m_moon, per_moon, tau, node, tilt, ecc_moon, w_moon = rows[index, 11:]
        total = _pandora(
            u1, u2, star, per, a, r_planet, b, w, ecc, 11.0, t0 - 11.0, m_planet, r_moon, per_moon,
            tau + t0 / per_moon, node, tilt, ecc_moon, w_moon, m_moon, 365.25, supersampling, 0.01,
            1.1, 25, time, cache,
        )[2]  # fmt: skip
        chi2 = 0.0
        for point in range(len(flux)):
            chi2 += ((total[point] - flux[point]) / error[point]) ** 2
        ln_l[index] = -0.5 * chi2
    return ln_l


def _compare(changes=None, points=288, exposure=0.0, table=False, from_prior=False):
    values = PAPER | (changes or {})
    time, flux, error = columns(observe(values, points=points, exposure=exposure))
    count = max(4, min(200, 20_000 // points))
    rows = prior_draws(count) if from_prior else rows_near(values, count)
    factor = SUPERSAMPLING if exposure else 1
    fine = (time[:, None] + exposure * (np.arange(factor) - factor // 2) / factor).ravel()
    cache = pandoramoon.create_occult_cache(values["u1"], values["u2"], 300) if table else None
    ours, more = Likelihood(time, flux, error, exposure), np.tile(rows, (5, 1))
    return len(time), *microseconds(
        (lambda: ours(more), len(more)),
        (lambda: _their_ln_l(rows, fine, flux, error, factor, cache), len(rows)),
    )


def beside_pandoramoon() -> Iterator[tuple[str, int, float, float]]:
    """Case, points, and the microseconds here and there. The paper's system comes first."""
    yield "the paper's system", *_compare()
    yield "edge-on, many eclipses", *_compare({"i_moon": 90.0, "Omega_moon": 0.0, "per_moon": 0.7})
    yield "Earth-sized moon", *_compare({"r_moon": 0.00915, "M_moon": 5.97e24})
    yield "fixed limb darkening", *_compare(table=True)
    yield "eccentric moon", *_compare({"ecc_moon": 0.3, "w_moon": 40.0})
    yield "30 min exposures", *_compare(points=96, exposure=30 / 1440)
    yield "30 min exposures", *_compare(exposure=30 / 1440)
    yield "draws from the prior", *_compare(from_prior=True)
    for points in (25, 250, 2500, 25_000):
        yield "the paper's system", *_compare(points=points)


def beside_batman() -> tuple[float, float]:
    """Microseconds for the planet alone, here and there."""
    values = PAPER | {"r_moon": 0.0, "M_moon": 0.0}
    time, flux, error = columns(observe(values))
    rows, ours, params = (
        rows_near(values, 500),
        Likelihood(time, flux, error),
        batman.TransitParams(),
    )
    params.per, params.rp, params.a = values["per_bary"], values["r_planet"], values["a_bary"]
    params.t0, params.inc, params.ecc, params.w = 11.0, 90.0, 0.0, 90.0
    params.u, params.limb_dark = [values["u1"], values["u2"]], "quadratic"
    model = batman.TransitModel(params, time)
    t0 = rows[:100, PARAMETERS.index("t0_bary")]
    tilts = np.degrees(np.arccos(rows[:100, PARAMETERS.index("b_bary")] / params.a))

    def theirs():
        for params.t0, params.inc in zip(t0, tilts, strict=True):
            residual = (model.light_curve(params) - flux) / error
            residual @ residual

    return tuple(microseconds((lambda: ours(rows), len(rows)), (theirs, len(t0))))
