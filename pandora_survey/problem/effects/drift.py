"""A steady change of the impact parameter, as nodal precession makes. Sizes are per year."""

import numpy as np

from pandora_survey.problem.effects.base import Everywhere, Measured
from pandora_survey.problem.profile import Profile
from pandora_survey.records import Floats, NoiseTerm

_YEAR = 365.25
_OFFSETS = np.linspace(-0.1, 0.1, 7)  # of b_bary, from the first transit to the last


def _modes(profile: Profile, term: NoiseTerm) -> Floats:
    """The derivative, and the even and odd parts of what it misses of a drift through `_OFFSETS`.

    Such a drift moves the contacts of an off-centre transit by more than its ingress lasts.
    """
    points, values = profile.points, profile.values
    years = (points.time - (term.start + term.end) / 2) / _YEAR
    half_span, tangent = max(float(abs(years).max()), 1e-9), profile.by_impact * years
    moved = (values | {"b_bary": values["b_bary"] + offset} for offset in _OFFSETS)
    changes = np.array([points.curve(own, profile.delays).total - profile.flux for own in moved])
    places = (years / half_span + 1) * (len(_OFFSETS) - 1) / 2
    weights = (1 - abs(places - np.arange(len(_OFFSETS))[:, None])).clip(0)
    rate = _OFFSETS[-1] / half_span
    rising, falling = (np.sum(own * changes, axis=0) / rate for own in (weights, weights[::-1]))
    return np.column_stack([tangent, (rising + falling) / 2, (rising - falling) / 2 - tangent])


def _words(found: Measured) -> str:
    return f"the impact parameter drifts by {found.size:+.2g} ± {found.error:.1g} a year"


PARTS = (Everywhere("drift", "drift", 0.1, lambda _: (1e-4, 1.0), _words, _modes, amplitudes=1),)
