"""One test a module. Each has `check(case)`, and its flag has the module's name."""

from pandora_survey.vetting.checks import (
    contradicted,
    convergence,
    detrending,
    few_points,
    flux_step,
    gap_edge,
    moon_dip,
    one_transit,
    other_planet,
    plausibility,
    red_noise,
    residual_timing,
    spot_crossing,
    stellar_density,
    timing_alone,
)

__all__ = ["COSTLY", "convergence"]

COSTLY = (
    timing_alone.check,
    residual_timing.check,
    moon_dip.check,
    plausibility.check,
    one_transit.check,
    few_points.check,
    gap_edge.check,
    other_planet.check,
    contradicted.check,
    detrending.check,
    red_noise.check,
    spot_crossing.check,
    flux_step.check,
    stellar_density.check,
)
