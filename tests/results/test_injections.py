import pytest
from scipy.stats import binomtest

from pandora_survey.results.injections import Outcome, rate_of, summarise_injections


@pytest.mark.parametrize(("hits", "trials"), [(0, 60), (1, 60), (17, 21), (5, 5)])
def test_the_interval_is_exact(hits, trials):
    rate = rate_of(hits, trials)
    assert (rate["low"], rate["high"]) == pytest.approx(binomtest(hits, trials).proportion_ci())


def test_failed_trials_count_in_no_rate():
    def outcome(group, radius, verdict):
        return Outcome("trial", group, radius, None, 0.0, 0.0, None, verdict)

    content = summarise_injections(
        [outcome(None, 0, verdict) for verdict in ("candidate", "suspect", "no_moon", None)]
        + [outcome("large", 0.03, "candidate"), outcome("small", 0.01, "inconclusive")]
    )
    assert content["failed"] == 1
    assert content["false_positives"]["rate"] == pytest.approx(1 / 3)
    assert content["false_positives"]["suspects"] == 1
    assert [(row["r_moon"], row["rate"]) for row in content["recovery"]] == [(0.01, 0), (0.03, 1)]
