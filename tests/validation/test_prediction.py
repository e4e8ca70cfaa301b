"""Whether the next transit falls where `pandora predict` says, as often as it says."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from pandora_survey.config.target import Target
from pandora_survey.prediction.from_fit import Request, predict_from_fit
from pandora_survey.problem.likelihood.predict import system_of
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.records import LightCurve
from pandora_survey.results.folder import TargetResults
from tests.support.commands import kept
from tests.support.fitting import observed
from tests.support.visits import PLANET, work

pytestmark = pytest.mark.validation
NOISE = 3e-4


def next_transit(folder, target, data, flux_of, model, rng):
    """Fit that model to `flux_of(epoch, time)` at the data's times, and predict the next one."""
    time = np.concatenate([window.time for window in data.windows])
    flux = np.concatenate([flux_of(window.epoch, window.time) for window in data.windows])
    zeros = np.zeros(len(time), dtype=np.int64)
    curve = LightCurve(time, rng.normal(flux, NOISE), zeros + NOISE, zeros, zeros, data.datasets)
    system = replace(data.system, time_system="rjd")
    work(target, folder, models=(model,), source=lambda: (curve, system))
    middle = PLANET.t0_bary + len(data.windows) * PLANET.per_bary
    date, margin = datetime(1858, 11, 17, tzinfo=UTC) + timedelta(middle), timedelta(20)
    found = predict_from_fit(TargetResults(folder), Request(date - margin, date + margin))
    (transit,) = found.outlook.transits
    return transit, found.fit


def test_the_moons_dip_falls_in_its_window(tmp_path):
    """Of 50 moons that cross the star, 40 to 49 are inside: 98.5 % of a binomial's weight."""
    root, data = kept(tmp_path, "predicted-moons"), observed(PLANET, range(4), points=96)
    priors = {"r_moon": {"uniform": [0.02, 0.035]}, "b_bary": {"uniform": [0, 0.7]}}
    priors |= {"r_planet": {"uniform": [0.07, 0.09]}, "a_bary": {"uniform": [105, 125]}}
    priors |= {"t0_bary": {"normal": [60_000, 0.02]}, "per_bary": {"normal": [150, 0.005]}}
    settings = {"preset": "quick", "jitter": False, "timing": "linear"}
    target = Target(name="drawn", priors=priors, fit=settings, detrend={"method": "none"})
    prior, rng = Prior(target, data, "moon"), np.random.default_rng(18)
    time = PLANET.t0_bary + 4 * PLANET.per_bary + np.linspace(-4, 4, 40_001)
    inside, on_time, hours, widest, clear = [], [], [], [], []
    while len(inside) < 50:
        if (values := prior.values(rng.random(len(prior.priors.axes)))) is None:
            continue
        truth = system_of(values)
        curve = truth.light_curve(time)
        dip, planet = time[curve.moon < 1], time[curve.planet < 1]
        if not (len(dip) and len(planet)):
            continue
        transit, _ = next_transit(
            root / str(len(inside)),
            target,
            data,
            lambda _, at, truth=truth: truth.light_curve(at).total,
            "moon",
            rng,
        )
        start, end = transit.dip.window if transit.dip else (np.inf, np.inf)
        inside.append(start <= dip[0] and dip[-1] <= end)
        middle = transit.contacts["middle"]
        on_time.append(middle.p16 < (planet[0] + planet[-1]) / 2 < middle.p84)
        if transit.dip:
            hours.append(24 * (end - start))
            clear.append((transit.dip.chance_clear, dip[0] > planet[-1] or dip[-1] < planet[0]))
        widest.append(24 * np.ptp(transit.stable_window))
    print(f"\n{sum(inside)} dips in the window; {sum(on_time)} middles in the 68 % interval")
    print(f"windows of {np.median(hours):.1f} h, against {np.median(widest):.1f} h for any orbit")
    print("clear dips expected and found:", np.sum(clear, axis=0).round(1))
    assert 40 <= sum(inside) <= 49
    assert 26 <= sum(on_time) <= 42


def test_a_pulled_planets_errors_hold_its_next_transit(tmp_path):
    """Of 50 planets with eight transits and free times, 26 to 42 are in the 68 % interval."""
    root, data = kept(tmp_path, "predicted-pulls"), observed(PLANET, range(8), points=60)
    settings = {"preset": "quick", "jitter": False, "timing": "free"}
    target = Target(name="pulled", fit=settings, detrend={"method": "none"})
    rng, errors = np.random.default_rng(19), []
    for number in range(50):
        angles = 2 * np.pi * (np.arange(9) / np.exp(rng.uniform(1, 3.4)) + rng.random())
        delays = rng.uniform(0.005, 0.04) * np.sin(angles) + rng.normal(0, 0.003, 9)
        transit, _ = next_transit(
            root / str(number),
            target,
            data,
            lambda epoch, at, delays=delays: PLANET.light_curve(at - delays[epoch]).total,
            "planet",
            rng,
        )
        middle = transit.contacts["middle"]
        late = PLANET.t0_bary + 8 * PLANET.per_bary + delays[8] - middle.median
        errors.append(late / abs((middle.p84 if late > 0 else middle.p16) - middle.median))
    counts = [int(np.sum(np.abs(errors) < sigmas)) for sigmas in (1, 2, 3)]
    print("\nwithin one, two and three errors:", counts)
    assert 26 <= counts[0] <= 42
