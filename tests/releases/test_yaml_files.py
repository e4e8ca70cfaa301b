"""Every YAML key, choice and default of 0.1.0 and 0.2.0 keeps its meaning.

These tests pass on the source of 0.2.0 too, whose keys include those of 0.1.0.
"""

import pytest
import yaml

from pandora_survey.config.simulation import load_simulation
from pandora_survey.config.survey import load_survey
from pandora_survey.config.target import load_target

TARGET = """
name: every key
data:
  - path: /data/a.dat
    time_system: rjd
    exposure_seconds: 300
    band: wfc3
    columns: {time: 1, flux: f, flux_err: 3}
    flux_unit: ppm
    systematics: {trend: exponential, steps: [58055.7], regressors: [4, x], orbit_ramp: true}
catalog: /data/koi.csv
planet: {name: KOI-5084.01, period: 287.4, period_err: 0.01, t0: 1210.97, t0_err: 0.02,
  time_system: bkjd, duration_hours: 18.8, depth_ppm: 4000, mass_earth: [900, 300]}
star: {radius: [1.79, 0.26], mass: [1.08, 0.1], teff: 5500}
fetch: {mission: [kepler, tess], author: SPOC, cadence: short, flux: sap, quality: hard}
detrend: {method: gp, marginalise: false, baseline_hours: 30, bin_seconds: 600}
fit: {preset: thorough, seed: 4, jitter: false, timing: free, noise: given, hill_fraction: 0.4,
  runs: 3, live_points: 200, steps: 20}
screen: {threshold: 2}
vetting: {threshold: 6}
truth: {r_moon: 0.02}
"""
SURVEY = """
name: every key
catalog: /data/koi.csv
select: {period: [100, null], radius_earth: [6, 20], depth_ppm: [1, 2], duration_hours: [1, 2],
  snr: [30, null], magnitude: [null, 11], teff: [1, 2], star_radius: [1, 2]}
targets: [Kepler-167 e, a.yaml, {name: b}]
defaults: {fit: {preset: quick}}
screen: {threshold: 2}
budget_hours: 5
cluster: {kind: slurm, workers: 64, dashboard: true, cores: 8, memory_gb: 3, walltime_hours: 2,
  queue: long, account: mine, interface: ib0, directives: [--qos=long], setup: [ls], tls: false}
"""
SYSTEM = """
name: every key
seed: 3
teff: 5000
system: {R_star: 7.0e+8, u1: 0.4, u2: 0.2, per_bary: 200, t0_bary: 100, a_bary: 140, b_bary: 0.3,
  ecc_bary: 0.1, w_bary: 90, r_planet: 0.1, M_planet: 2.0e+27, r_moon: 0.03, M_moon: 6.0e+25,
  per_moon: 3.7, tau_moon: 0.1, Omega_moon: 15, i_moon: 85, ecc_moon: 0.1, w_moon: 10}
observation: {times: {path: /data/a.csv}, exposure_seconds: 0, noise_ppm: 200,
  variability: {amplitude_ppm: 300, timescale_days: 5}}
target: {fit: {preset: quick}}
"""
POPULATION = """
name: every key
population: {planets: 4, moon_fraction: 0.25, period: [100, 300], radius_earth: [8, 12],
  moon_radius_earth: [2, 3]}
observation: {cadence: 10 min, transits: 4, window_days: 2}
"""
CHOICES = [
    ("data: [{path: a, time_system: %s}]", "bjd rjd mjd bkjd btjd"),
    ("data: [{path: a, flux_unit: %s}]", "relative counts centered percent ppt ppm mag mmag"),
    ("data: [{path: a, systematics: {trend: %s}}]", "linear quadratic exponential"),
    ("planet: {time_system: %s}", "bjd rjd mjd bkjd btjd"),
    ("fetch: {mission: %s}", "kepler k2 tess"),
    ("fetch: {cadence: %s}", "long short fast"),
    ("fetch: {flux: %s}", "pdcsap sap"),
    ("fetch: {quality: %s}", "none default hard"),
    ("detrend: {method: %s}", "cofiam polynomial biweight gp none"),
    ("fit: {preset: %s}", "quick standard thorough"),
    ("fit: {timing: %s}", "auto linear free"),
    ("fit: {noise: %s}", "measured given"),
]


@pytest.fixture
def loaded(tmp_path):
    def loaded(load, text):
        (tmp_path / "a.yaml").write_text(text)
        return load(tmp_path / "a.yaml")

    return loaded


def only(model, wanted):
    """The model's values for the keys of `wanted`."""

    def part(value, like):
        if isinstance(like, dict):
            return {key: part(value[key], own) for key, own in like.items()}
        if isinstance(like, list):
            return [part(*pair) for pair in zip(value, like, strict=True)]
        return value

    return part(model.model_dump(mode="json"), wanted)


@pytest.mark.parametrize(
    ("load", "text"),
    [
        (load_target, TARGET),
        (load_survey, SURVEY),
        (load_survey, "targets: [a]\ncluster: {address: 'tcp://127.0.0.1:8786'}"),
        (load_simulation, SYSTEM),
        (load_simulation, POPULATION),
    ],
    ids=["target", "survey", "address", "system", "population"],
)
def test_every_key_is_read_as_written(loaded, load, text):
    written = yaml.safe_load(text.replace("10 min", "600"))
    assert only(loaded(load, text), written) == written


@pytest.mark.parametrize(("line", "words"), CHOICES)
def test_every_choice_is_taken_and_is_its_own(loaded, line, words):
    targets = {repr(loaded(load_target, f"name: a\n{line % word}")) for word in words.split()}
    assert len(targets) == len(words.split())


@pytest.mark.parametrize("kind", ["local", "slurm", "pbs", "sge", "lsf", "htcondor"])
def test_every_kind_of_cluster(loaded, kind):
    assert loaded(load_survey, f"targets: [a]\ncluster: {{kind: {kind}}}").cluster.kind == kind


@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("kepler", 1765.46),
        ("kepler_short", 58.85),
        ("tess", 120.0),
        ("tess_fast", 20.0),
        ("tess_ffi", 200.0),
        ("plato", 600.0),
        ("plato_short", 25.0),
    ],
)
def test_named_cadences(loaded, name, seconds):
    simulation = loaded(load_simulation, POPULATION.replace("10 min", name))
    assert simulation.observation.cadence == pytest.approx(seconds, rel=1e-4)


def test_priors_keep_their_forms_and_units(loaded):
    text = """
    name: a
    priors:
      r_moon: {uniform: [0, 0.05]}
      M_planet: {loguniform: [1e26, 1 M_jup]}
      per_moon: {fixed: 36 h}
      q1_wfc3: {normal: [0.3, 0.1]}
      jitter: {fixed: 0}
    """
    priors = loaded(load_target, text).priors
    assert {name: (prior.kind, prior.values) for name, prior in priors.items()} == {
        "r_moon": ("uniform", (0, 0.05)),
        "M_planet": ("loguniform", (1e26, pytest.approx(1.898e27, rel=1e-3))),
        "per_moon": ("fixed", (1.5,)),
        "q1_wfc3": ("normal", (0.3, 0.1)),
        "jitter": ("fixed", (0,)),
    }


@pytest.mark.parametrize(
    ("load", "text", "defaults"),
    [
        (
            load_target,
            "name: a",
            """
            fetch: {flux: pdcsap, quality: default}
            detrend: {method: cofiam, marginalise: true}
            fit: {preset: standard, seed: 1, jitter: true, timing: auto, noise: measured,
              hill_fraction: 0.5}
            screen: {threshold: 3}
            vetting: {threshold: 4.6}
            """,
        ),
        (
            load_survey,
            "targets: [a]",
            """
            screen: null
            budget_hours: 24
            cluster: {kind: local, cores: 1, memory_gb: 2, walltime_hours: 4, tls: true}
            """,
        ),
        (
            load_simulation,
            "population: {planets: 2}\nobservation: {cadence: tess}",
            """
            seed: 1
            teff: 5772
            population: {moon_fraction: 0.5, period: [100, 400], radius_earth: [6, 12],
              moon_radius_earth: [1, 3]}
            observation: {transits: 3, noise_ppm: 100}
            """,
        ),
    ],
    ids=["target", "survey", "simulation"],
)
def test_defaults(loaded, load, text, defaults):
    wanted = yaml.safe_load(defaults)
    assert only(loaded(load, text), wanted) == wanted
