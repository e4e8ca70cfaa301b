"""The leading modes of a celerite2 process: granulation plus a damped oscillator for spots."""

from typing import Any

import numpy as np

from pandora_survey.data.detrend.methods.base import Method, legendre
from pandora_survey.data.detrend.variability import STEADY, Stretch, Variability
from pandora_survey.records import Floats

APART = 300  # stretch lengths between stretches, over which the process forgets itself


class GaussianProcess(Method):
    def measure(self, stretches: list[Stretch], resolution: float, degree: int) -> Variability:
        import celerite2
        from scipy.optimize import minimize

        length = max(stretch.time[-1] for stretch in stretches)
        time = np.concatenate([s.time + n * APART * length for n, s in enumerate(stretches)])
        flux = np.concatenate([stretch.flux for stretch in stretches])
        errors = np.concatenate([stretch.flux_err for stretch in stretches])
        unit = float(np.median(errors))
        if flux.std() < 1e-2 * unit:
            return STEADY
        polynomials = np.vstack([legendre(stretch.time, degree) for stretch in stretches])
        columns = np.column_stack([polynomials, flux / unit])
        starts = np.cumsum([0] + [len(stretch.time) for stretch in stretches[:-1]])

        def cost(logs: Floats) -> float:
            """Minus ln L a point, with each stretch's polynomial marginalised."""
            process = celerite2.GaussianProcess(_kernel(logs, 1.0))
            process.compute(time, yerr=np.exp(logs[0]) * errors / unit, quiet=True)
            normalisation = process.log_likelihood(np.zeros(len(time)))
            if not np.isfinite(normalisation):
                return 1e10
            products = columns[:, :, None] * process.apply_inverse(columns)[:, None, :]
            blocks = np.add.reduceat(products, starts)
            normal, moment = blocks[:, :-1, :-1], blocks[:, :-1, -1:]
            chi2 = blocks[:, -1, -1].sum() - np.sum(moment * np.linalg.solve(normal, moment))
            return ((chi2 + np.linalg.slogdet(normal)[1].sum()) / 2 - normalisation) / len(time)

        swing = max(flux.std() / unit, 1.0)
        start = [1.0, 0.5, 8 * resolution, swing, length, 1.0]
        bounds = [
            (0.03, 1e3),
            (1e-3, 10 * swing),
            (4 * resolution, max(length, 8 * resolution)),
            (1e-3, 100 * swing),
            (8 * resolution, 10 * length),
            (0.51, 5.0),
        ]
        best = minimize(
            cost,
            np.log(start),
            method="L-BFGS-B",
            bounds=np.log(bounds),
            tol=1e-7,
            options={"eps": 1e-5},
        ).x
        return Variability(float(np.exp(best[0])), _kernel(best, unit).get_value)


def _kernel(logs: Floats, unit: float) -> Any:
    from celerite2.terms import SHOTerm

    _, fast_sigma, fast_period, slow_sigma, slow_period, quality = np.exp(logs)
    granulation = SHOTerm(sigma=fast_sigma * unit, rho=fast_period, Q=2**-0.5)
    return granulation + SHOTerm(sigma=slow_sigma * unit, rho=slow_period, Q=quality)
