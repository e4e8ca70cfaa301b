"""The sum over sets of effects against a plain one, and the settings that choose the sets."""

from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp

from pandora_survey.config.fit import EFFECTS, FitSection
from pandora_survey.problem.average import Table, sets_for
from pandora_survey.problem.effects import PARTS
from pandora_survey.problem.effects.base import everywhere
from tests.support.mock_planets import Mock

KINDS, CELLS = ("dilution", "drift", "oblateness"), 16
MOCK = Mock(
    b_bary=0.6, durations=0.8, fit={"effects": list(KINDS)}, priors={"jitter": {"fixed": 0}}
)
OTHERS = set(EFFECTS) - {"ttv"}


def summed_plainly(planet, modes, residual):
    """ln of the prior times the evidence, on a grid with one axis a part. Its cell 0 is absence."""
    sizes, ln_priors = [], []
    for part in map(PARTS.get, KINDS):
        middles = np.geomspace(*part.sizes(planet.profile), 2 * CELLS + 1)[1::2]
        sizes.append([0.0, *middles])
        ln_priors.append(
            np.log([1 - part.prior_probability, *[part.prior_probability / CELLS] * CELLS])
        )
    columns, counts = [planet.best.changes, *modes], [m.shape[1] for m in modes]
    whitened, left = np.hstack(columns) / MOCK.noise, residual / MOCK.noise
    spreads = np.repeat(list(product([1.0], *sizes)), [columns[0].shape[1], *counts], axis=1)
    precision = (
        np.eye(len(whitened.T)) + spreads[..., None] * (whitened.T @ whitened) * spreads[:, None]
    )
    overlap = spreads * (left @ whitened)
    fitted = np.sum(overlap * np.linalg.solve(precision, overlap[..., None])[..., 0], axis=1)
    ln_norm = -len(left) * np.log(2 * np.pi * MOCK.noise**2) / 2
    ln_z = ln_norm - (left @ left - fitted + np.linalg.slogdet(precision)[1]) / 2
    return (ln_z + np.sum(list(product(*ln_priors)), axis=1)).reshape([CELLS + 1] * len(KINDS))


@pytest.mark.parametrize(
    "snrs", [(0, 0, 0), (4, 0, 0), (0, 3.5, 3.5), (12, 0, 0), (8, 8, 0), (5, 5, 5)], ids=str
)
def test_the_average_is_the_sum_over_all_sets_and_sizes(snrs):
    planet, rng = MOCK.planet, np.random.default_rng(1)
    modes = [PARTS[kind].common(planet.profile, everywhere(kind, planet.profile)) for kind in KINDS]
    signals = [own @ rng.normal(size=own.shape[1]) for own in modes]
    residual = planet.residual + MOCK.noise * sum(
        snr * signal / np.linalg.norm(signal) for snr, signal in zip(snrs, signals, strict=True)
    )
    average = planet.linearised.average(residual[:, None])
    ln_joint = summed_plainly(planet, modes, residual)
    assert average.ln_evidence() == pytest.approx(logsumexp(ln_joint), abs=0.3)
    for axis, kind in enumerate(KINDS):
        absent = np.exp(logsumexp(ln_joint.take(0, axis)) - logsumexp(ln_joint))
        assert average.probabilities[kind] == pytest.approx(1 - absent, abs=0.1)


@pytest.mark.parametrize(
    ("settings", "ttv", "others"),
    [
        ({}, "possible", OTHERS),
        ({"effects": []}, "absent", set()),
        ({"effects": ["ttv", "dilution"]}, "possible", {"dilution"}),
        ({"effects": ["spots"]}, "absent", {"spots"}),
        ({"effects": ["spots"], "timing": "free"}, "certain", {"spots"}),
        ({"timing": "linear"}, "absent", OTHERS),
        ({"timing": "free"}, "certain", OTHERS),
        ({"noise": "given"}, "possible", set()),
        ({"jitter": False}, "possible", set()),
        ({"effects": ["ttv", "spots"], "timing": "linear", "noise": "given"}, "absent", set()),
    ],
)
def test_the_settings_choose_the_effects(settings, ttv, others):
    section = FitSection(**settings)
    assert set(section.allowed_effects) - {"ttv"} == others
    sets = sets_for(section)
    prior = Table(sets, np.zeros(len(sets.numbers)))
    assert prior.ln_evidence() == pytest.approx(0, abs=1e-9)
    chances = prior.probabilities
    assert chances.pop("ttv") == pytest.approx(
        {"absent": 0, "possible": 1 - 0.85**2, "certain": 1}[ttv]
    )
    # Oscillations are modelled while detrending, and so are in no set.
    assert {name for name, chance in chances.items() if chance} == others - {"oscillations"}
