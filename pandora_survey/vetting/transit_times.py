"""The measured time of each transit, and what the two models make of it."""

import numpy as np

from pandora_survey.problem.conditions import profile_of
from pandora_survey.problem.o_minus_c import measured_times
from pandora_survey.problem.timing import conjunctions, crossings, linear_fit
from pandora_survey.records import TransitTime
from pandora_survey.vetting.case import Case


def transit_times(case: Case) -> tuple[TransitTime, ...]:
    """A moon's dip biases a measured time, so the moon model is measured just as the data are.

    The models' times are without any TTVs from other planets.
    """
    points, moon = case.points, case.moon.best
    planet = profile_of(points, case.times)
    beside = points.curve(moon, points.delays_for(moon, planet.centres)).total
    bias = linear_fit(points, points.whiten(planet.slope), points.whiten(beside - planet.flux))[0]
    columns = (
        *measured_times(planet, min(case.times.errors)),
        conjunctions(points, case.planet.best),
        crossings(points, moon) + bias,
    )
    return tuple(
        TransitTime(epoch, *row)
        for epoch, row in zip(
            points.epochs.tolist(), np.column_stack(columns).tolist(), strict=True
        )
        if epoch in case.detrended.transit_times
    )
