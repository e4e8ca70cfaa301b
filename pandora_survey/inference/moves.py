"""Which moves the step sampler makes, and how often."""

from collections.abc import Collection, Sequence

import numpy as np

from pandora_survey.inference.priors import ALIAS, MOON_ONLY
from pandora_survey.inference.walk import JUMP, MIRROR, SLICE, Moves

Plan = list[tuple[int, Collection[int], int]]  # kind, axes, weight

# A light curve hardly changes when the moon's orbit is mirrored in the barycentre's track, or,
# if the moon is slow, when it runs backwards through the same places at each transit.
_MIRRORS = (
    ("Omega_moon", "i_moon"),
    ("Omega_moon",),
    ("i_moon",),
    ("i_moon", "tau_moon", ALIAS),
    ("Omega_moon", "tau_moon", ALIAS),
)


def general_plan(dimensions: int) -> Plan:
    everything = range(dimensions)
    singles: Plan = [(SLICE, [axis], 1) for axis in everything]
    return [(SLICE, everything, dimensions), (JUMP, everything, 1 + dimensions // 8), *singles]


def transit_plan(axes: Sequence[str]) -> Plan:
    plan = general_plan(len(axes))
    moon = [index for index, name in enumerate(axes) if name in MOON_ONLY or name == ALIAS]
    if moon:
        plan.append((SLICE, moon, len(moon)))
    for names in _MIRRORS:
        if set(names) <= set(axes):
            plan.append((MIRROR, [axes.index(name) for name in names], 1))
    return plan


def moves_of(plan: Plan, periodic: Sequence[bool]) -> Moves:
    dimensions = len(periodic)
    return Moves(
        kinds=np.array([kind for kind, _, _ in plan], dtype=np.int64),
        axes=np.array([[axis in axes for axis in range(dimensions)] for _, axes, _ in plan], float),
        schedule=np.repeat(np.arange(len(plan)), [weight for _, _, weight in plan]),
        periodic=np.array(periodic, dtype=float),
        scales=np.full(len(plan), 2.0),
        tally=np.zeros((len(plan), 2), dtype=np.int64),
        points=np.zeros((3, dimensions)),
    )
