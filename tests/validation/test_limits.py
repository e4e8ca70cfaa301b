"""Limits, completeness and occurrence rates, against screens and fits of known moons."""

from dataclasses import asdict, replace
from functools import cache, partial

import numpy as np
import pytest
from scipy.stats import binom

from pandora_survey.config.priors import Prior as Written
from pandora_survey.config.target import Target
from pandora_survey.errors import InputError
from pandora_survey.fit import averaged
from pandora_survey.limits.detection import THRESHOLD
from pandora_survey.limits.measure import measure
from pandora_survey.limits.posterior import limits_of_fit
from pandora_survey.model.parameters import R_EARTH, R_SUN
from pandora_survey.occurrence.rates import rate_of
from pandora_survey.problem.priors.draws import Prior
from pandora_survey.records import RADIUS_RANGES, RadiusRange
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.run import find
from pandora_survey.simulation.injection import Blemishes, Size
from pandora_survey.stages.fit import start_of
from tests.support.commands import kept
from tests.support.drawn_systems import for_each_system, kept_result
from tests.support.real_hosts import detrended_trial, real_host
from tests.support.screened_planets import TARGET, simulated_planet

pytestmark = pytest.mark.validation
QUICK = Target(name="simulated", fit={"preset": "quick"})
STARS = "Kepler-22 b", "KOI-94.03", "Kepler-90 g"
SMALL_PLANETS = "Kepler-22 b", "Kepler-11 g", "Kepler-20 d"
PLACES, TRIALS = 10, 100  # of the planet in a star's flux; in a cell
POOL, PLANETS, RATE, REPEATS = 150, 50, 0.4, 200


def results(tmp_path, name, function, count):
    return for_each_system(partial(kept_result, function, kept(tmp_path.parent, name)), count)


def measured(data, rng):
    return measure(TARGET, find(TARGET, data, rng, (MOON,)))


def moon_from_prior(data, planet, rng, **fixed):
    """None if the prior has none with those values."""
    fixed |= {name: planet[name] for name in ("r_planet", "per_bary")}
    priors = {name: Written(kind="fixed", values=(value,)) for name, value in fixed.items()}
    prior = Prior(TARGET.model_copy(update={"priors": priors}), data, "moon", 256)
    each = filter(None, map(prior.values, rng.random((5000, len(prior.priors.axes)))))
    return {n: v for n, v in next(each).items() if n.endswith(("_moon", "_star", "M_planet"))}


def drawn(noise, number):
    """A giant with a moon from the prior. Its own transits have an S/N of about 200 / `noise`."""
    rng = np.random.default_rng([260, number + 1000 * (noise - 1)])
    host = simulated_planet(rng, transits=(3, 8))
    windows = tuple(replace(w, flux_err=noise * w.flux_err) for w in host.empty.windows)
    host = host._replace(empty=replace(host.empty, windows=windows))
    moon = moon_from_prior(host.empty, host.planet, rng)
    data = host.observed(rng, moon)
    return moon, data, find(TARGET, data, rng, (MOON,))


def over_limits(moon, limits):
    radius = moon["r_moon"] * moon["R_star"] / R_EARTH / limits.r_moon_earth
    return radius, moon["M_moon"] / moon["M_planet"] / limits.mass_ratio


def under_its_limits(noise, number):
    moon, _, found = drawn(noise, number)
    return *over_limits(moon, measure(TARGET, found).posterior_limits), found.ln_bayes(MOON)


def screen_and_fit(noise, number):
    """Only where the screen's limit would be the last word."""
    moon, data, found = drawn(noise, number)
    if found.ln_bayes(MOON) > THRESHOLD:
        return None
    fit = averaged.run(QUICK, data, "moon", 0, start_of(QUICK, data, "moon", 0))
    both = measure(TARGET, found).posterior_limits, limits_of_fit(QUICK, data, fit)[0]
    return [over_limits(moon, limits) for limits in both]


@pytest.mark.parametrize("noise", [1, 5])
def test_the_screens_limits_are_the_fits(tmp_path, noise):
    found = results(tmp_path, f"fits {noise}", partial(screen_and_fit, noise), 60)
    screened, fitted = np.array(list(filter(None, found))).swapaxes(0, 1)
    ratios = fitted / screened
    print(f"\nof {len(ratios)}, under the fit's limits: {np.mean(fitted <= 1, axis=0)}")
    print(f"screen over fit, 16, 50 and 84 %: {np.percentile(ratios, [16, 50, 84], axis=0).T}")
    assert np.median(abs(ratios - 1), axis=0).max() < 0.15


@pytest.mark.parametrize("noise", [1, 5])
def test_95_percent_of_the_priors_moons_lie_under_their_limits(tmp_path, noise):
    found = np.array(results(tmp_path, f"coverage {noise}", partial(under_its_limits, noise), 400))
    under, shows = found[:, :2] <= 1, found[:, 2] > THRESHOLD
    print(f"\nunder in radius and mass ratio: {under.mean(axis=0)}")
    print(f"{shows.sum()} detected: {under[shows].mean(axis=0)}; {under[~shows].mean(axis=0)} else")
    assert np.all((under.mean(axis=0) >= 0.92) & (under.mean(axis=0) <= 0.98))


@cache
def cells_of(star):
    """At an inner and an outer separation, the radii that are nearest to 25 and 75 % complete."""
    host, rng = real_host(star), np.random.default_rng(241)
    maps = [
        measured(detrended_trial(host, host.trial(None, n)), rng).completeness
        for n in range(PLACES)
    ]
    radii, cells = np.array(maps[0].r_moon_earth), []
    for band in (2, 7):
        each = [np.interp(radii, one.r_moon_earth, one.fraction[band]) for one in maps]
        claimed, distance = np.mean(each, axis=0), np.median([one.a_moon[band] for one in maps])
        for column in {int(abs(claimed - level).argmin()) for level in (0.25, 0.75)}:
            cells.append((float(distance), float(radii[column]), float(claimed[column])))
    return sorted(cells)


def recovered(star, number):
    """For each cell, its claim and whether a moon in the raw flux passes the screen."""
    host, rng, rows = real_host(star), np.random.default_rng([262, number]), []
    radius = host.detrended.system.star.radius.value * R_SUN
    for cell, (distance, earths, claimed) in enumerate(cells_of(star)):
        trial = host.trial(None, PLACES + 4 * number + cell)
        fixed = {"a_moon": distance, "r_moon": earths * R_EARTH / radius, "R_star": radius}
        moon = moon_from_prior(host.detrended, trial.values, rng, **fixed)
        try:
            data = detrended_trial(host, replace(trial, values=trial.values | moon))
            ln_bayes = find(TARGET, data, rng, (MOON,)).ln_bayes(MOON)
        except InputError:  # the planet itself was lost, and its moon with it
            ln_bayes = 0.0
        rows.append((distance, earths, claimed, ln_bayes))
    return rows


@pytest.mark.usefixtures("reference")
def test_completeness_is_that_of_injection_and_recovery(tmp_path):
    errors = []
    for star in STARS:
        found = np.array(results(tmp_path, f"recovery {star}", partial(recovered, star), TRIALS))
        for cell, rate in zip(found[0], (found[..., 3] > THRESHOLD).mean(axis=0), strict=True):
            print(f"\n{star}, {cell[0]:.1f} R_p, {cell[1]:.2f} R_earth: {cell[2]:.2f}, {rate:.2f}")
            errors.append(rate - cell[2])
    assert np.mean(np.abs(errors) <= 0.1) >= 0.9


def giant(radii, number):
    rng = np.random.default_rng([263, round(sum(radii)), number])
    host = simulated_planet(rng, transits=(3, 8))
    earths = rng.uniform(*radii) if radii else np.inf
    largest = np.sqrt(host.empty.system.planet.depth / 2) * R_SUN / R_EARTH
    moon = host.moon(earths, rng) if earths < largest else None  # or else it counts as unseen
    if radii and not moon:
        return giant(radii, number + 10**6)
    return [asdict(one) for one in measured(host.observed(rng, moon), rng).radius_ranges]


def small_planet(radii, number):
    """With TTVs and spot crossings, in real flux."""
    rng = np.random.default_rng([264, round(sum(radii)), number])
    host = real_host(SMALL_PLANETS[number % len(SMALL_PLANETS)])
    star = host.detrended.system.star.radius.value * R_SUN
    size = Size("r_moon", rng.uniform(*radii) * R_EARTH / star) if radii else None
    trial = host.trial(size, number, Blemishes(off_time=True, spotted=True))
    try:
        data = detrended_trial(host, trial)
    except InputError:  # no transit is usable, so a survey would leave it out
        return None
    return [asdict(one) for one in measured(data, rng).radius_ranges]


@pytest.mark.usefixtures("reference")
@pytest.mark.parametrize(("planet", "place"), [(giant, 1), (giant, 2), (small_planet, 1)])
def test_intervals_hold_the_true_rate_as_often_as_they_claim(tmp_path, planet, place):
    """Samples are drawn from two pools, which hold six independent ones' worth of planets.

    So the limits are the 1 % tails of six repeats, and the pools' own rate is tested beside them.
    """
    radii, rng = RADIUS_RANGES[place], np.random.default_rng(245)
    moons, none = (
        [
            RadiusRange(**one[place])
            for one in results(tmp_path, f"{planet.__name__} {own}", partial(planet, own), POOL)
            if one
        ]
        for own in (radii, ())
    )
    rates = [
        rate_of(radii, [*rng.choice(moons, count), *rng.choice(none, PLANETS - count)])
        for count in rng.binomial(PLANETS, RATE, REPEATS)
    ]
    inside = np.mean([rate.low <= RATE <= rate.high for rate in rates])
    below = np.mean([rate.upper_95 >= RATE for rate in rates])
    whole = rate_of(radii, [*moons, *none])
    print(
        f"\n{planet.__name__} {radii}: mean median {np.mean([r.median for r in rates]):.2f}, "
        f"in the 68 % interval {inside:.0%}, under the 95 % limit {below:.0%}; both pools {whole}"
    )
    independent = 2 * POOL // PLANETS
    assert inside >= binom.ppf(0.01, independent, 0.68) / independent
    assert below >= binom.ppf(0.01, independent, 0.95) / independent
    assert abs(whole.median - 0.5) < whole.high - whole.low
