"""What a moonless planet can do makes no moon, and allowing for it loses few true ones."""

import time
from functools import partial

import numpy as np
import pytest

from pandora_survey.config.target import load_target
from pandora_survey.errors import InputError
from pandora_survey.fit import averaged, evidence
from pandora_survey.limits.screening import screen
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.false_alarms import false_alarm
from pandora_survey.screen.run import find
from pandora_survey.stages.fit import start_of
from pandora_survey.stages.job import Job
from pandora_survey.stages.one_target import process
from pandora_survey.vetting import assess
from tests.support.commands import kept
from tests.support.drawn_systems import for_each_system, kept_result
from tests.support.moonless_trials import moon_trial, trial
from tests.support.stand_ins import Heard

pytestmark = pytest.mark.validation
THRESHOLD = 4.6
FIRST_SEED = 70_000  # lower ones were used in making the model
CAUSES = {
    "delta_scuti": ["oscillations"],
    "diluted": ["dilution"],
    "duration_drift": ["drift"],
    "hi_oblate": ["oblateness"],
    "hi_ringed": ["oblateness", "shape"],
    "ringed_100ppm": ["oblateness", "shape"],
    "rotator": ["oscillations"],
}


def screened(path, tmp_path):
    job = Job(load_target(path), tmp_path / path.stem, "screen", offline=True, plots=False)
    return process(job, 1, Heard()).screen_summary


def test_each_impostor_is_named(cases, tmp_path):
    for path in sorted((cases.folder / "moonless").glob("*.yaml")):
        found = screened(path, tmp_path)
        likely = [name for name, own in found["effects"].items() if own["planet"] > 0.9]
        print(
            f"\n{path.stem}: {found['ln_bayes']:.1f}, plain {found['ln_bayes_plain']:.0f}", likely
        )
        assert found["ln_bayes"] <= 3
        assert path.stem not in CAUSES or set(CAUSES[path.stem]) & set(likely)


@pytest.mark.parametrize("name", ["middling_keplerian", "wide_keplerian"])
def test_a_clear_moon_does_not_lift_its_control(cases, tmp_path, name):
    found = screened(cases.folder / "rebound" / f"{name}.yaml", tmp_path)
    print(f"\n{name}: {found['ln_bayes']:.1f}, control {found['ln_bayes_inverted']:.1f}")
    assert found["ln_bayes_inverted"] < found["ln_bayes"] / 5


def moonless_evidence(number):
    made = trial(FIRST_SEED + number)
    try:
        found = find(made.target, made.detrended(), np.random.default_rng([number, 2]))
    except InputError:
        return None
    plain = found.ln_bayes_plain(np.random.default_rng([number, 3]))
    return {"ln_bayes": found.ln_bayes(MOON), "plain": plain, "effects": made.effects}


def test_moonless_planets_in_real_flux(reference, tmp_path):
    each = partial(kept_result, moonless_evidence, kept(tmp_path, "moonless"))
    trials = [one for one in for_each_system(each, 1000) if one]
    above = {key: sum(one[key] > THRESHOLD for one in trials) for key in ("ln_bayes", "plain")}
    print(f"\nof {len(trials)}, above the threshold: {above}")
    assert len(trials) > 990
    assert above["ln_bayes"] <= 0.005 * len(trials)


def fitted(target, data, model):
    runs = range(evidence.run_count(target.fit, model))
    fits = [averaged.run(target, data, model, n, start_of(target, data, model, n)) for n in runs]
    return evidence.combine(fits, target.fit.seed)


def verdict_on_a_moon(number):
    started = time.process_time()
    made = moon_trial(FIRST_SEED + number, np.random.default_rng(number).uniform(15, 20))
    target = made.target
    try:
        data = made.detrended()
    except InputError:
        return {"verdict": "refused"}
    found, planet, moon = (
        screen(target, data),
        *(fitted(target, data, m) for m in ("planet", "moon")),
    )
    ln_bayes, alarm = moon.ln_z - planet.ln_z, None
    if ln_bayes > THRESHOLD:
        drawn = {name: float(values[0]) for name, values in moon.samples.items()}
        alarm = false_alarm(target, made.curve, data, moon.conditions, drawn, ln_bayes)
    assessment = assess(target, made.curve, data, found, planet, moon, alarm)
    return {
        "verdict": assessment.verdict,
        "flags": assessment.flags,
        "ln_bayes": ln_bayes,
        "screen": found.ln_bayes,
        "passed": found.passes(target.screen.threshold),
        "ratio": made.values["r_moon"] / made.values["r_planet"],
        "seconds": time.process_time() - started,
    }


def test_clear_moons_in_real_flux_are_candidates(reference, tmp_path):
    trials = for_each_system(partial(kept_result, verdict_on_a_moon, kept(tmp_path, "clear")), 60)
    others = [one for one in trials if one["verdict"] != "candidate"]
    print(f"\n{len(others)} of {len(trials)} are no candidates:", *others, sep="\n")
    assert len(others) <= 0.15 * len(trials)


def recall_of_a_faint_moon(number):
    """Only one that the screen dismisses is fitted."""
    made = moon_trial(2 * FIRST_SEED + number, np.random.default_rng(number).uniform(12, 16))
    try:
        target, data = made.target, made.detrended()
    except InputError:
        return {"passed": False, "ln_bayes": 0.0}
    found = screen(target, data)
    if passed := found.passes(target.screen.threshold):
        return {"passed": passed, "ln_bayes": found.ln_bayes}
    planet, moon = (fitted(target, data, model) for model in ("planet", "moon"))
    return {"passed": passed, "ln_bayes": moon.ln_z - planet.ln_z, "screen": found.ln_bayes}


def test_the_screen_passes_what_a_fit_would_find(reference, tmp_path):
    each = partial(kept_result, recall_of_a_faint_moon, kept(tmp_path, "recall"))
    found = [one for one in for_each_system(each, 280) if one["ln_bayes"] >= 8]
    missed = [one for one in found if not one["passed"]]
    print(f"\nof {len(found)} with ln B of 8 or more, dismissed: {missed}")
    assert len(missed) <= 0.01 * len(found)
