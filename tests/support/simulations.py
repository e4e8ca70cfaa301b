"""Small simulation files."""

import yaml

from pandora_survey.config.yaml_io import merged

SYSTEM = {
    "R_star": 6.957e8, "u1": 0.4, "u2": 0.25, "per_bary": 365.25, "t0_bary": 11.0, "a_bary": 215.0,
    "b_bary": 0.3, "r_planet": 0.1, "M_planet": 1.9e27, "r_moon": 0.035, "M_moon": 1e26,
    "per_moon": 1.28, "tau_moon": 0.4, "Omega_moon": 20.0, "i_moon": 80.0,
}  # fmt: skip
PLANET_ALONE = dict.fromkeys(name for name in SYSTEM if name.endswith("_moon"))


def write_simulation(folder, **changes):
    """A section that is given as None is left out."""
    base = {"name": "mock", "system": SYSTEM, "observation": {"cadence": "30 min"}}
    kept = {key: value for key, value in base.items() if changes.get(key, True) is not None}
    path = folder / "simulation.yaml"
    path.write_text(yaml.safe_dump(merged(kept, changes)))
    return path
