"""Each effect, made by batman and a grid of pixels, is named with its size, and is no moon."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pytest

from pandora_survey.problem.effects import PARTS
from pandora_survey.problem.effects.base import everywhere
from pandora_survey.problem.points import Points
from pandora_survey.problem.profile import Profile
from pandora_survey.records import DataSet, LightCurve
from tests.support.mock_planets import MOON, Mock
from tests.support.pixel_transits import Body, Surface, loss

COUNT, NOISE, RADIUS, IMPACT = 9, 6e-5, 0.08, 0.55
STAR, DEPTH = Surface(0.42, 0.24), 1.1 * RADIUS**2
UNIT = np.array([0.9, -1.3, 0.4, 0.6, 1.5, -1.1, -1.2, 0.9, -0.7])  # an rms of 1, and no sinusoid
PLACES = 0.6 * np.sin(2.4 * np.arange(COUNT)) + 1j * IMPACT


@dataclass(frozen=True)
class OnPixels(Mock):
    """Exposures are instantaneous, and a quarter holds three transits."""

    transits: int = COUNT
    b_bary: float = IMPACT
    noise: float = NOISE
    cadence: float = 0.01
    durations: float = 1.2
    change: object = None  # from a transit's number to arguments of `transit`

    def transit(
        self, since, delay=0, speed=1, impact=None, scale=1, body=None, star=STAR, add=None
    ):
        x = (since - delay) * speed * 2 * np.pi * self.values["a_bary"] / self.period
        blocked = loss(x, impact or self.b_bary, body or Body(RADIUS), star)
        return 1 - scale * blocked + (add(since) if add else 0)

    @cached_property
    def curve(self):
        rng, reach = np.random.default_rng(self.seed), self.durations * self.duration
        since = np.arange(-reach, reach, self.cadence) + self.cadence * rng.random(
            (self.transits, 1)
        )
        flux = [self.transit(own, **self.change(n)) for n, own in enumerate(since)]
        epoch = np.repeat(np.arange(self.transits), since.shape[1])
        time, errors = 10 + epoch * self.period + since.ravel(), np.full(since.size, self.noise)
        flux, datasets = rng.normal(np.ravel(flux), errors), (DataSet("data", "band", 0.0),)
        return LightCurve(time, flux, errors, 0 * epoch, epoch // 3, datasets)


def spotted(place):
    return {"star": STAR._replace(spots=((place, 0.08, 0.1),))}


def in_one_window(add):
    return lambda n: {"add": add if n == 2 else None}


def correlated(number, since):
    kernel = np.exp(-(((since[:, None] - since) / 0.06) ** 2) / 2)
    noise = kernel @ np.random.default_rng(number).normal(size=len(since))
    return 1.2e-4 * noise / noise.std()


def white(since):
    return np.random.default_rng(1).normal(0, np.sqrt(8) * NOISE, len(since))


# The change to each transit, its size, and the factor within which that must be found.
CHANGES = {
    "ttv": (lambda n: {"delay": 0.005 * UNIT[n]}, 0.005, 2),
    "dilution": (lambda n: {"scale": 1 + 0.03 * UNIT[n // 3]}, 0.03, 2),
    "depths": (lambda n: {"scale": 1 + 0.03 * UNIT[n]}, 0.03 * DEPTH, 2),
    "durations": (lambda n: {"speed": 1 + 0.015 * UNIT[n]}, 0.015, 2),
    "drift": (lambda n: {"impact": IMPACT - 0.02 * (n - 4) * 120 / 365.25}, -0.02, 1.2),
    "oblateness": (lambda n: {"body": Body(RADIUS, 0.2, 0.7)}, 0.2, 1.3),
    "shape": (lambda n: {"star": STAR._replace(gravity_darkening=0.3, pole=0.8)}, 0.03, 3),
    "spots": (lambda n: spotted(PLACES[n]), 0.03 * DEPTH, 3),
    "red_noise": (lambda n: {"add": partial(correlated, n)}, 1.2e-4, 2),
    "steps": (in_one_window(lambda since: -5e-4 * (since > 0.25)), 5e-4, 2),
    "scatter": (in_one_window(white), 3, 1.3),
}


def test_every_effect_is_tried():
    assert set(CHANGES) == {part.effect for part in PARTS.values()}


@cache
def screened(effect):
    return OnPixels(change=CHANGES[effect][0]).screen


@pytest.mark.parametrize("effect", CHANGES)
def test_an_effect_is_named_with_its_size(effect):
    alone, (_, size, factor) = screened(effect).effects["planet"], CHANGES[effect]
    assert alone.probabilities[effect] > 0.9
    named = max((e for e in alone.explanations if e.effect == effect), key=lambda e: abs(e.size))
    assert 1 / factor < named.size / size < factor


@pytest.mark.parametrize("effect", CHANGES)
def test_an_effect_is_no_moon(effect):
    assert max(screened(effect).ln_bayes, screened(effect).ln_bayes_inverted) < 3


@pytest.mark.xfail(reason="`shape` is too smooth for this spot, and an eclipsed moon gets ln B 30")
def test_a_spot_that_every_transit_crosses_at_one_place_is_no_moon():
    assert OnPixels(change=lambda _: spotted(PLACES[1])).screen.ln_bayes < 3


def test_one_very_noisy_window_does_not_inflate_the_others_jitter():
    planet = OnPixels(3, change=in_one_window(lambda since: 2.5 * white(since))).planet
    assert [term.kind for term in planet.terms] == ["scatter"]
    assert planet.terms[0].size == pytest.approx(np.sqrt(51), rel=0.25)
    assert planet.values["jitter"] < 0.6 * NOISE


def test_an_outlier_is_found_where_it_is():
    mock = Mock(extra=lambda time: -1.2e-3 * (np.arange(len(time)) == 140))
    terms = [(term.kind, term.start) for term in mock.planet.terms]
    assert terms == [("outlier", mock.curve.time[140])]


def test_correlated_noise_in_one_window_stays_there():
    terms = Mock(extra=lambda time: 4e-4 * np.sin(time / 0.05) * (abs(time - 250) < 5)).planet.terms
    assert {round((term.start - 10) / 120) for term in terms if term.kind == "red noise"} == {2}


def test_clean_light_curves_need_no_effect():
    assert sum(bool(Mock(seed=seed).planet.terms) for seed in range(12)) <= 1


def test_noise_as_given_is_left_alone():
    found = OnPixels(change=CHANGES["depths"][0], fit={"noise": "given", "timing": "linear"}).screen
    assert found.conditions.noise == ()
    assert found.ln_bayes == pytest.approx(found.ln_bayes_plain)


@pytest.mark.parametrize(
    ("r_moon", "transits"), [(0.02, 6), pytest.param(0.055, 3, marks=pytest.mark.validation)]
)
def test_a_moon_is_not_taken_for_noise(r_moon, transits):
    found = Mock(transits, moon=MOON | {"r_moon": r_moon}).screen
    assert {one.effect for one in found.effects["moon"].explanations} <= {"scatter"}
    assert np.median(found.samples["r_moon"]) == pytest.approx(r_moon, rel=0.2)


@pytest.mark.parametrize(("impact", "tilt"), [(0.1, 0.0), (0.55, 0.7), (0.85, 2.0)])
def test_the_modes_of_oblateness_are_those_of_a_pixel_grid(impact, tilt):
    sphere = OnPixels(1, b_bary=impact, noise=1e-9, cadence=0.002, change=lambda _: {})
    oblate = replace(sphere, change=lambda _: {"body": Body(RADIUS, 0.1, tilt)})
    data = replace(sphere, noise=NOISE).detrended
    points, values = Points(data, {}), sphere.values | {"ecc_bary": 0.0, "w_bary": 0.0}
    profile = Profile(points, values, np.array([10.0]))
    modes = PARTS["oblateness"].common(profile, everywhere("oblateness", profile))
    change = np.interp(points.time, sphere.curve.time, oblate.curve.flux - sphere.curve.flux)
    expected = modes @ (-np.log(0.9) * np.array([np.cos(2 * tilt), np.sin(2 * tilt)]))
    assert np.linalg.norm(change - expected) < 0.1 * np.linalg.norm(change)


@pytest.mark.parametrize("drift", [0.12, -0.2, 0.28])
def test_the_modes_of_drift_hold_one_that_is_far_from_linear(drift):
    impacts = 0.75 + drift * np.linspace(-0.5, 0.5, COUNT)
    steady, drifting = (
        OnPixels(b_bary=0.75, change=lambda n, own=own: {"impact": own[n]})
        for own in (np.full(COUNT, 0.75), impacts)
    )
    profile, change = steady.planet.profile, drifting.curve.flux - steady.curve.flux
    modes = PARTS["drift"].common(profile, everywhere("drift", profile))
    linear, whole = (np.linalg.lstsq(own, change)[1][0] for own in (modes[:, :1], modes))
    assert whole < linear / 5
