"""Targets whose real fits take a fraction of a second."""

import json

import numpy as np
import yaml

from pandora_survey import System

TRUTH = {
    "R_star": 6.957e8,
    "u1": 0.4,
    "u2": 0.25,
    "per_bary": 200.0,
    "t0_bary": 10.0,
    "a_bary": 140.0,
    "b_bary": 0.3,
    "r_planet": 0.1,
    "r_moon": 0.0,
    "M_planet": 1.9e27,
    "M_moon": 1e24,
    "per_moon": 3.0,
    "tau_moon": 0.2,
    "Omega_moon": 0.0,
    "i_moon": 90.0,
}
FREE = {
    "r_planet": {"uniform": [0.09, 0.11]},
    "b_bary": {"uniform": [0.2, 0.4]},
    "r_moon": {"uniform": [0, 0.04]},
    "tau_moon": {"uniform": [0, 1]},
}
BROKEN = {"garbled.yaml": "not valid YAML", "no file": "no such file", "misspelt": "preset"}


def write_target(folder, name="tiny", noise_seed=0, **sections):
    """Two moonless transits. Returns the path of the target file."""
    folder.mkdir(parents=True, exist_ok=True)
    time = np.concatenate([middle + np.linspace(-0.6, 0.6, 40) for middle in (10, 210)])
    noise = np.random.default_rng(noise_seed).normal(0, 3e-4, len(time))
    rows = np.c_[time, System(**TRUTH).light_curve(time).total + noise, np.full(len(time), 3e-4)]
    np.savetxt(folder / f"{name}.csv", rows, "%.8f", ",", header="time,flux,flux_err", comments="")
    target = {
        "name": name,
        "data": [{"path": f"{name}.csv", "exposure_seconds": 0}],
        "planet": {"period": 200, "t0": 10, "duration_hours": 11.5},
        "star": {"radius": [1, 0.05], "mass": [1, 0.05]},
        "detrend": {"method": "none"},
        "fit": {"preset": "quick", "live_points": 64, "steps": 8, "jitter": False},
        "priors": {key: {"fixed": value} for key, value in TRUTH.items()} | FREE,
    }
    for key, section in sections.items():
        target[key] = target.get(key, {}) | section if isinstance(section, dict) else section
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(target))
    return path


def write_survey(folder, sound, **keys):
    """A survey of `sound` good targets, with the three of `BROKEN` among them."""
    targets = [write_target(folder, f"t{number}", number).name for number in range(sound)]
    (folder / "garbled.yaml").write_text("name: [unclosed")
    ephemeris = {"period": 200, "t0": 10, "duration_hours": 11}
    targets[1:1] = [
        "garbled.yaml",
        {"name": "no file", "data": "absent.csv", "planet": ephemeris},
        {"name": "misspelt", "fit": {"prest": "quick"}},
    ]
    path = folder / "survey.yaml"
    path.write_text(yaml.safe_dump({"targets": targets} | keys))
    return path


def ln_bayes(results):
    """Target -> ln B, for every summary in a results folder."""
    summaries = [json.loads(path.read_text()) for path in results.glob("*/summary.json")]
    return {summary["target"]: summary["ln_bayes"] for summary in summaries}
