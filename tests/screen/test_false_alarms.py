"""Moonless copies hold the star's noise, and not the moon."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from pandora_survey.limits import screening
from pandora_survey.records import FalseAlarm, LightCurve
from pandora_survey.screen.false_alarms import count, false_alarm
from pandora_survey.vetting.checks.false_alarm import check
from tests.support.screened_planets import CADENCE, TARGET, simulated_planet

HOST = simulated_planet(np.random.default_rng(4), transits=(4, 4))


def curve_of(data, around=None):
    """The windows alone, or with `around(time)` added to white noise for 20 d on either side."""
    parts = [(w.time, w.flux, w.flux_err) for w in data.windows]
    steps, rng = CADENCE * np.arange(1, 1000), np.random.default_rng(3)
    for window in data.windows if around else ():
        for time in (window.time[0] - steps, window.time[-1] + steps):
            errors = np.full(len(time), window.flux_err[0])
            parts.append((time, rng.normal(1 + around(time), errors), errors))
    columns = np.hstack(parts)
    zeros = np.zeros(columns.shape[1], np.int64)
    return LightCurve(*columns[:, columns[0].argsort()], zeros, zeros, data.datasets)


@pytest.fixture(scope="module")
def with_moon():
    rng = np.random.default_rng(2)
    data = HOST.observed(rng, moon := HOST.moon(2.5, rng, (3, 8)))
    return data, screening.screen(TARGET, data), HOST.planet | moon


def test_a_real_moon_does_not_feed_its_own_copies(with_moon):
    data, screen, moon = with_moon
    found = false_alarm(TARGET, curve_of(data), data, screen.conditions, moon, 4.6)
    assert screen.ln_bayes_plain > 20
    assert found == FalseAlarm(1 / 201, 200, 0, 0, found.ln_bayes_inverted)
    assert found.ln_bayes_inverted < 1


@pytest.mark.parametrize("timing", ["linear", "free"])
def test_copies_differ_and_have_the_noise_of_the_data(with_moon, timing):
    data, screen, moon = with_moon
    conditions, rng = replace(screen.conditions, timing=timing), np.random.default_rng(0)
    curve = curve_of(data, lambda time: 1e-4 * (time % 1000) / 1000)
    moons, trials = count.moonless_trials(TARGET, curve, data, conditions, moon, rng)
    whitened = moons.planet.profile.points.whiten((trials.residuals - trials.residuals.mean(0)).T).T
    assert trials.out_of_transit == 100
    assert [half.std() for half in np.split(whitened, 2)] == pytest.approx([1, 1], abs=0.08)
    assert len(np.unique(whitened.round(3), axis=0)) == 200


def test_a_star_that_dips_at_other_phases_fakes_a_weak_signal(with_moon, monkeypatch):
    data, screen, moon = with_moon
    monkeypatch.setattr(count, "TRIALS", 60)
    noise, duration = data.windows[0].flux_err[0], data.system.planet.duration
    curve = curve_of(data, lambda time: -2.5 * noise * (time % (5 * duration) < duration))
    given = TARGET.model_copy(update={"fit": TARGET.fit.model_copy(update={"noise": "given"})})
    assert false_alarm(given, curve, data, screen.conditions, moon, 4.6).probability > 0.05


@pytest.mark.parametrize(("reached", "passed"), [(0, True), (1, True), (2, False)])
def test_a_candidate_needs_one_percent_or_less(reached, passed):
    result = check(SimpleNamespace(false_alarm=FalseAlarm((reached + 1) / 201, 200, reached, 0, 0)))
    assert result.passed == passed
    assert ("at most" in result.explanation) == (reached == 0)
