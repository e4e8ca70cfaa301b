import numpy as np
import pytest

from tests.support.slow_model import paper_system


def worst_error(system, minutes, epochs=12):
    exposure = minutes / 1440
    centres = system.t0_bary + system.per_bary * np.arange(epochs)
    time = (centres[:, None] + np.linspace(-0.6, 0.6, 307)).ravel()
    instants = time[:, None] + exposure * (np.arange(600) - 299.5) / 600
    averaged, dense = system.light_curve(time, exposure), system.light_curve(instants)
    return max(
        abs(ours - all.mean(axis=1)).max() for ours, all in zip(averaged, dense, strict=True)
    )


@pytest.mark.parametrize("minutes", [2, 30, 120])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"i_moon": 90, "Omega_moon": 0},
        {"r_moon": 0, "M_moon": 0},
        {"r_planet": 0.03, "r_moon": 0.01, "per_moon": 0.4, "M_planet": 1e26, "M_moon": 1e25},
        {"per_moon": 30, "ecc_moon": 0.5, "ecc_bary": 0.4, "w_bary": 100},
        {"b_bary": 0.95},
        {"per_bary": 1.3, "a_bary": 5.5, "r_planet": 0.15, "per_moon": 0.25},
    ],
    ids=["paper", "edge-on", "alone", "small", "eccentric", "grazing", "hot"],
)
def test_exposure_is_within_2_ppm_of_a_dense_average(changes, minutes):
    error = worst_error(paper_system(**changes), minutes)
    print(f"{error * 1e6:.2f} ppm")
    assert error < 2e-6
