"""Whether a moon needs the trend that was declared for a visit."""

from typing import NamedTuple

from pandora_survey.data.detrend.visits import TRENDS, declared_trends, with_trend
from pandora_survey.problem.refit import Refit, gain
from pandora_survey.records import Detrended
from pandora_survey.vetting.case import DECISIVE, Case


class Rival(NamedTuple):
    trend: str
    delta_ln_l: float  # of the best moon over the planet alone
    ln_bayes: float
    is_rejected: bool  # a planet alone fits decisively worse with it than with the declared one


def rival_trends(case: Case) -> list[Rival]:
    def refits(data: Detrended) -> list[Refit]:
        points = case.under_effects(data)
        return [refit.on(points) for refit in case.rivals]

    plain = case.detrended
    declared, rivals = refits(plain)[0], []
    for trend in (trend for trend in TRENDS if {trend} != declared_trends(plain)):
        planet, moon = refits(with_trend(plain, trend))
        ln_bayes = case.ln_bayes_at(gain(planet, moon))
        if screened := case.screen.trends.get(trend):
            # What the screen misses of the fit's ln B, it misses under every trend.
            ln_bayes = screened.value + max(case.ln_bayes - case.screen.ln_bayes, 0.0)
        rivals.append(Rival(trend, gain(planet, moon), ln_bayes, gain(planet, declared) > DECISIVE))
    return rivals
