"""The averaged ln B, against quasi-Monte Carlo with every effect's switch and size as parameters.

Only the effects' priors and modes are shared with the fit. Here the modes are those of the true
planet, and their amplitudes are integrated out by the Woodbury identity. Plain UltraNest takes
too long over so many switches.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import qmc

from pandora_survey import System
from pandora_survey.model.system import NO_MOON
from pandora_survey.problem.effects import PARTS, ttv
from pandora_survey.problem.effects.base import InSomeWindows, everywhere
from pandora_survey.problem.points import Points
from pandora_survey.problem.profile import Profile
from pandora_survey.problem.timing import frequencies_for
from tests.support.mock_planets import MOON, Mock
from tests.support.pixel_transits import Body, Surface, loss

pytestmark = pytest.mark.validation
SYSTEMS, KEPT, PILOT, DRAWS = 2**15, 1500, 2**7, 2**13
NOISE, STAR = 2e-4, Surface(0.42, 0.24)
FAINT = MOON | {"r_moon": 0.012, "M_moon": 2e24, "per_moon": 1.3}
PLAIN = Mock(4, b_bary=0.6, noise=NOISE, durations=1.0, moon=FAINT)
FREE = {"planet": {"r_planet": (0.075, 0.085), "jitter": (0.0, NOISE)}}
FREE["moon"] = FREE["planet"] | {"r_moon": (0.005, 0.025), "tau_moon": (0.0, 1.0)}
PRIORS = {name: {"fixed": value} for name, value in PLAIN.values.items()}
PRIORS |= {name: {"uniform": list(ends)} for name, ends in FREE["moon"].items()}


def changed(dip):
    """What is added to the flux if transit n has the dip `dip(x, n)`, and not a plain planet's."""

    def extra(time):
        x = ((time + 50) % 120 - 60) * 2 * np.pi * PLAIN.values["a_bary"] / 120
        each = enumerate(np.split(x, PLAIN.transits))
        return np.concatenate([loss(own, 0.6, Body(0.08), STAR) - dip(own, n) for n, own in each])

    return extra


def diluted(x, n):
    return (1.015 - 0.01 * n) * loss(x, 0.6, Body(0.08), STAR)


def oblate_and_drifting(x, n):
    return loss(x, 0.6 + 0.004 * (n - 1.5), Body(0.08, 0.25, 0.7), STAR)


def spotted(x, n):
    return loss(x, 0.6, Body(0.08), STAR._replace(spots=((0.3 + 0.6j, 0.12, 0.1 * (n == 1)),)))


def case(effects, dip, **fields):
    return replace(PLAIN, priors=PRIORS, fit={"effects": effects}, extra=changed(dip), **fields)


CASES = {
    "TTVs and dilution": case(["ttv", "dilution"], diluted, delays=(1e-3, -2e-3, 2e-3, 0), seed=1),
    "drift and oblateness": case(["drift", "oblateness"], oblate_and_drifting, seed=2),
    "spots": case(["spots"], spotted, seed=3),
}


def log_uniform(unit, low, high):
    return low * (high / low) ** unit


class Everywhere:
    """Its axes are the switch, the size and, for a sinusoid, the frequency."""

    def __init__(self, part, profile):
        self.part, self._range, points = part, part.sizes(profile), profile.points
        terms, self._shares = [everywhere(part.kind, profile)], np.ones(1)
        if part.kind == ttv.SINUSOID:
            frequencies, self._shares = frequencies_for(points.epochs)
            terms = [everywhere(part.kind, profile, PLAIN.period / f) for f in frequencies]
        self.blocks = [part.common(profile, term) for term in terms]
        if part.kind == ttv.SCATTER:
            self.blocks = [profile.slope[:, None] * (points.transit[:, None] == points.epochs)]
        self.axes = 2 + (len(terms) > 1)

    def sizes(self, cubes):
        """(cubes, blocks)"""
        size = (cubes[:, 0] < 0.5) * log_uniform(cubes[:, 1], *self._range)
        chosen = np.searchsorted(np.cumsum(self._shares)[:-1], cubes[:, -1])
        return size[:, None] * (chosen[:, None] == np.arange(len(self.blocks)))


class InWindows:
    """The switch, the share of windows and the typical size; and each window's switch and size."""

    def __init__(self, part, profile):
        self.part, self._range, points = part, part.sizes(profile), profile.points
        self.blocks = [
            part.modes(points.time, profile.dip, part.span(profile, number))
            * (points.transit == number)[:, None]
            for number in range(len(points.of_window))
        ]
        self.axes = 3 + 2 * len(self.blocks)

    def sizes(self, cubes):
        shares = np.array([min(1 / len(self.blocks), 0.2), *self.part.shares])
        share = shares[(cubes[:, 1:2] * len(shares)).astype(int)]
        typical = log_uniform(cubes[:, 2:3], *self._range)
        low, high = np.clip([typical / 2, typical * 2], *self._range)
        held = (cubes[:, :1] < 0.5) & (cubes[:, 3::2] < share)
        return held * log_uniform(cubes[:, 4::2], low, high)


def stock_ln_z(mock, model):
    points, free = Points(mock.detrended, {}), FREE[model]
    truth = mock.values | (NO_MOON if model == "planet" else {})
    profile = Profile(points, truth | {"ecc_bary": 0.0, "w_bary": 0.0}, 10.0 + 120 * points.epochs)
    parts = [
        (InWindows if isinstance(part, InSomeWindows) else Everywhere)(part, profile)
        for part in PARTS.values()
        if part.effect in mock.fit["effects"]
    ]
    blocks = [block for part in parts for block in part.blocks]
    modes, ends = np.hstack(blocks), np.cumsum([1, *(part.axes for part in parts)])
    names = [name for name in free if name != "jitter"]
    cubes = qmc.Sobol(len(names), seed=0).random(SYSTEMS if model == "moon" else 256)
    rows = qmc.scale(cubes, *np.transpose([free[name] for name in names]))
    systems = (System(**truth | dict(zip(names, row, strict=True))) for row in rows)
    left = points.flux - [one.light_curve(points.time, mock.cadence).total for one in systems]
    products, overlaps, squares = modes.T @ modes, modes.T @ left.T, np.sum(left**2, axis=1)

    def each_draw(count, overlaps, squares):
        """ln L of all systems. Switches are on half of the time, and weighted by their prior."""
        jitters, *of_parts, _ = np.split(qmc.Sobol(ends[-1], seed=1).random(count), ends, axis=1)
        pairs = list(zip(parts, of_parts, strict=True))
        sizes = np.hstack([p.sizes(c) for p, c in pairs])
        spreads = np.repeat(sizes, [block.shape[1] for block in blocks], axis=1)
        chances = [
            np.where(c[:, 0] < 0.5, p.part.prior_probability, 1 - p.part.prior_probability)
            for p, c in pairs
        ]
        ln_weights = np.log(2 * np.array(chances)).sum(axis=0)
        variances = NOISE**2 + (free["jitter"][1] * jitters[:, 0]) ** 2
        for spread, variance, ln_weight in zip(spreads, variances, ln_weights, strict=True):
            held = np.flatnonzero(spread)
            precision = np.diag(spread[held] ** -2) + products[np.ix_(held, held)] / variance
            own = overlaps[held] / variance
            chi2 = squares / variance - np.sum(own * (np.linalg.inv(precision) @ own), axis=0)
            ln_det = np.linalg.slogdet(precision)[1] + 2 * np.log(spread[held]).sum()
            yield ln_weight - (chi2 + ln_det + len(points.time) * np.log(2 * np.pi * variance)) / 2

    # Most systems fit under no effect. Those that are dropped must hold none of the evidence.
    pilot = logsumexp(list(each_draw(PILOT, overlaps, squares)), axis=0)
    kept = np.argsort(-pilot)[:KEPT]
    assert logsumexp(pilot[kept]) > logsumexp(pilot) - 0.05
    ln_l = [np.logaddexp.reduce(one) for one in each_draw(DRAWS, overlaps[:, kept], squares[kept])]
    halves = logsumexp(np.reshape(ln_l, (2, -1)), axis=1)
    return logsumexp(halves) - np.log(DRAWS * len(rows)), np.ptp(halves) / 2


@pytest.mark.parametrize("name", CASES)
def test_ln_bayes_is_that_of_sampling_the_effects(name):
    mock = CASES[name]
    planet, moon = (mock.fitted(model) for model in FREE)
    stock, errors = np.transpose([stock_ln_z(mock, model) for model in FREE])
    ours, theirs = moon.ln_z - planet.ln_z, stock[1] - stock[0]
    print(
        f"\n{name}: ln B {ours:.2f} +- {np.hypot(moon.ln_z_err, planet.ln_z_err):.2f} against "
        f"{theirs:.2f} +- {np.hypot(*errors):.2f}; the two ln Z differ by "
        f"{([planet.ln_z, moon.ln_z] - stock).round(2)}. The screen has "
        f"{mock.screen.ln_bayes:.2f}, and {mock.screen.ln_bayes_plain:.2f} with no effect."
    )
    assert ours == pytest.approx(theirs, abs=0.5)
