"""The `standard` preset against the reference evidences, over seeds."""

import json

import numpy as np
import pytest
from scipy import stats

from tests.support.commands import fit, kept

pytestmark = pytest.mark.validation
SEEDS = {"paper": 3, "kepler_like": 10, "faint": 10, "no_moon": 3, "kepler1625": 10}


@pytest.mark.parametrize("case", SEEDS)
def test_ln_bayes_repeats_and_is_right(reference, tmp_path, case):
    expected = json.loads((reference / "cases/expected.json").read_text())[case]
    results = [
        fit(
            reference / f"cases/{case}.yaml", "--seed", seed, "--out", kept(tmp_path, f"seed{seed}")
        )
        for seed in range(1, SEEDS[case] + 1)
    ]
    ln_b, errors = (np.array([r[key] for r in results]) for key in ("ln_bayes", "ln_bayes_err"))
    moons = [result["models"]["moon"] for result in results]
    shortfall = expected["moon"]["max_ln_l"] - min(moon["max_ln_l"] for moon in moons)
    print(
        f"\n{case}: expected {expected['ln_bayes']}, seeds 1-3 {ln_b[:3].round(2)}, mean "
        f"{ln_b.mean():.2f}, scatter {ln_b.std(ddof=1):.2f}, reported error {errors.mean():.2f}, "
        f"best ln L at most {shortfall:.1f} short, "
        f"{sum(moon['converged'] for moon in moons)} of {len(moons)} converged"
    )
    assert abs(ln_b[:3] - expected["ln_bayes"]).max() < 1.5
    assert stats.chi2.sf((((ln_b - ln_b.mean()) / errors) ** 2).sum(), len(ln_b) - 1) > 0.005
    if expected["ln_bayes"] > 10:
        assert shortfall < 3
    if len(ln_b) == 10:
        assert ln_b.std(ddof=1) <= 0.5
        assert abs(ln_b.mean() - expected["ln_bayes"]) < 0.7
