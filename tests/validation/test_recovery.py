"""Whole fits with default priors, of simulated and of real data."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from pandora_survey import load_problem, load_results
from tests.support.commands import fit, kept, pandora

pytestmark = pytest.mark.validation
PAPER_SYSTEM = Path(__file__).parents[2] / "configs/paper_system.yaml"


def covers(folder, truth):
    """Whether each true value is within the central 99.7 % of its posterior."""
    samples = load_results(folder).samples()
    ranges = {name: np.percentile(samples[name], [0.15, 16, 50, 84, 99.85]) for name in truth}
    print(*(f"\n{name}: true {truth[name]:g}, {ranges[name][1:4].round(5)}" for name in truth))
    return all(ranges[name][0] < truth[name] < ranges[name][-1] for name in truth)


def fit_with_default_priors(reference, case, out):
    flags = "--period 365.25 --t0 11 --duration-hours 13.6 --detrend none --exposure-seconds 0"
    result = fit(reference / f"cases/{case}.csv", *flags.split(), "--out", out)
    print(f"\n{case}: ln B {result['ln_bayes']:.1f} +- {result['ln_bayes_err']:.1f}")
    return result


def test_the_papers_system_with_default_priors(reference, tmp_path):
    out = kept(tmp_path, "default-paper")
    assert fit_with_default_priors(reference, "paper", out)["verdict"] == "candidate"
    assert covers(out, {"r_moon": 0.03526, "per_moon": 1.28})


def test_no_moon_with_default_priors(reference, tmp_path):
    assert fit_with_default_priors(reference, "no_moon", kept(tmp_path, "default"))["ln_bayes"] < 0


@pytest.mark.parametrize(
    ("changes", "priors"),
    [
        ({"ecc_moon": 0.3, "w_moon": 60, "per_moon": 2.2}, {}),
        # The star's density is what tells an eccentric planet from a closer one.
        ({"ecc_bary": 0.4, "w_bary": 70}, {"a_bary": {"normal": [215, 3]}}),
    ],
    ids=["moon", "planet"],
)
def test_an_eccentric_orbit_is_recovered(tmp_path, changes, priors):
    simulation = yaml.safe_load(PAPER_SYSTEM.read_text())
    simulation["system"] |= changes
    simulation["observation"] |= {"cadence": "30 min", "noise_ppm": 150}
    name = next(iter(changes))
    out = kept(tmp_path, name)
    (out / "simulation.yml").write_text(yaml.safe_dump(simulation))
    pandora("simulate", out / "simulation.yml", "--out", out / "mock")
    target = yaml.safe_load((out / "mock/paper.yaml").read_text())
    target["priors"] |= priors
    (out / "mock/mine.yaml").write_text(yaml.safe_dump(target))
    result = fit(out / "mock/mine.yaml", "--out", out)
    assert result["ln_bayes"] > 100
    assert covers(out, {name: changes[name], "r_moon": 0.03526})
    assert np.percentile(load_results(out).samples()[name], 2.5) > changes[name] / 2


def test_dynesty_gives_the_planets_evidence(reference):
    import dynesty

    problem = load_problem(reference / "cases/kepler_like.yaml", "planet")
    sampler = dynesty.NestedSampler(
        problem.log_likelihood,
        problem.prior_transform,
        len(problem.names),
        sample="rwalk",
        rstate=np.random.default_rng(1),
    )
    sampler.run_nested(print_progress=False)
    expected = yaml.safe_load((reference / "cases/expected.json").read_text())["kepler_like"]
    print(f"\ndynesty: ln Z {sampler.results.logz[-1]:.2f} +- {sampler.results.logzerr[-1]:.2f}")
    assert sampler.results.logz[-1] == pytest.approx(expected["planet"]["ln_z"], abs=0.7)
