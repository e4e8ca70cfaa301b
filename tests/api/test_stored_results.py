import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp

from pandora_survey import load_problem, load_results
from pandora_survey.problem.likelihood import packing
from pandora_survey.results.folder import TargetResults
from tests.support.tiny_targets import TRUTH, write_target

STORED = Path(__file__).parents[1] / "fixtures" / "results_v1"


@pytest.mark.parametrize("model", ["planet", "moon"])
def test_the_problem_has_the_likelihood_that_the_sampler_sees(tmp_path, monkeypatch, model):
    monkeypatch.setattr(packing, "MODEL_ERROR", 0.0)  # a fit's own model may be coarser
    path = write_target(tmp_path, priors=None, fit={"jitter": True})
    problem = load_problem(path, model)
    cubes = np.random.default_rng(0).random((50, len(problem.names)))
    values = problem.prior_transform(cubes)
    expected = problem._posterior.ln_l(cubes) + problem._ln_offset  # for the other sets of effects
    np.testing.assert_allclose(problem.log_likelihood(values), expected, rtol=1e-10)
    assert problem.log_likelihood(problem.prior_transform(cubes[3])) == pytest.approx(expected[3])
    assert ("alias" in problem.names) == (model == "moon") and "q1" in problem.names
    assert (abs(values[:, problem.names.index("t0_bary")] - TRUTH["t0_bary"]) < 1).all()


def test_the_impossible_part_of_a_prior_leaves_the_evidence_alone(tmp_path):
    def ln_z(lowest):
        priors = {"r_moon": {"fixed": 0.09}, "r_planet": {"uniform": [lowest, 0.11]}}
        priors |= {"b_bary": {"fixed": 0.3}, "tau_moon": {"fixed": 0.2}}
        problem = load_problem(write_target(tmp_path, priors=priors), fit={"effects": []})
        cubes = (np.arange(200_000)[:, None] + 0.5) / 200_000
        return logsumexp(problem.log_likelihood(problem.prior_transform(cubes)))

    assert ln_z(0.07) == pytest.approx(ln_z(0.09), abs=0.05)


def test_a_wrong_model_or_shape_is_explained(tmp_path):
    with pytest.raises(ValueError, match="'planet' or 'moon'"):
        load_problem(write_target(tmp_path), "ring")
    with pytest.raises(ValueError, match="r_planet"):
        load_problem(write_target(tmp_path), "planet").prior_transform([0.5])


def test_stored_results_open():
    results, stored = load_results(STORED), TargetResults(STORED / "tiny")
    assert results.summary == load_results(STORED / "tiny", "tiny").summary == stored.summary
    np.testing.assert_array_equal(
        results.samples()["r_moon"], stored.fits["moon"].samples["r_moon"]
    )
    points = results.light_curve()
    for model in ("planet", "moon"):
        curve = results.best(model).light_curve(points["time"])
        np.testing.assert_allclose(curve.total, points[f"{model}_model"], atol=1e-7)


def test_a_name_may_be_spelt_otherwise():
    assert load_results(STORED, " TINY").folder == STORED / "tiny"


def test_results_that_are_missing_or_ambiguous_are_explained(tmp_path):
    for name in ("tiny", "other"):
        shutil.copytree(STORED / "tiny", tmp_path / name)
    (tmp_path / "other/summary.json").unlink()
    for arguments, message in [
        ((), "2 targets"),
        (("b",), "no results"),
        (("other",), "not finished"),
    ]:
        with pytest.raises(ValueError, match=message):
            load_results(tmp_path, *arguments)
    with pytest.raises(ValueError, match="no band 'red'"):
        load_results(tmp_path, "tiny").best(band="red")
