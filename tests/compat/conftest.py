import pytest

from pandora_survey import compat

EXAMPLE = {
    "R_star": 696342000.0, "u1": 0.4089, "u2": 0.2556, "per_bary": 365.25, "a_bary": 215.0,
    "r_planet": 0.1, "b_bary": 0.3, "t0_bary": 11.0, "t0_bary_offset": 0.0, "M_planet": 1.8986e27,
    "r_moon": 0.03, "per_moon": 1.3, "tau_moon": 0.07, "Omega_moon": 20.0, "i_moon": 80.0,
    "M_moon": 1e26, "epochs": 2, "epoch_duration": 2.0, "cadences_per_day": 48,
    "epoch_distance": 365.26,
}  # fmt: skip


@pytest.fixture
def params():
    def make(package=compat, **changes):
        made = package.model_params()
        for name, value in (EXAMPLE | changes).items():
            setattr(made, name, value)
        return made

    return make
