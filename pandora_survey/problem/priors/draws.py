"""A model's prior as a map from the unit cube to named parameters."""

import numpy as np

from pandora_survey.config.priors import is_of_moon
from pandora_survey.config.target import Target
from pandora_survey.errors import InputError, NoMoonPossible, NoStableOrbit
from pandora_survey.model.jit import entry
from pandora_survey.problem.priors import limits
from pandora_survey.problem.priors.table import priors_of
from pandora_survey.problem.priors.transform import Coordinates, fill_values
from pandora_survey.records import Detrended, Floats, Model

LEAST_POSSIBLE_SHARE = 0.002
QUICK_DRAWS = 4096  # for the possible share, where a few per cent in it will do
_SHARE_DRAWS, _BATCH = 2**17, 2**13


@entry
def fill_rows(coordinates: Coordinates, cubes: np.ndarray, rows: np.ndarray) -> None:
    """Rows of impossible systems start with NaN."""
    for index in range(len(cubes)):
        if not fill_values(coordinates, cubes[index], rows[index]):
            rows[index, 0] = np.nan


class Prior:
    """`possible_share` of the cube holds a possible system, as found from at most `draws`."""

    def __init__(
        self, target: Target, detrended: Detrended, model: Model, draws: int = _SHARE_DRAWS
    ) -> None:
        self.priors = priors_of(target, detrended, model)
        self.possible_share = self._possible_share(draws)
        if self.possible_share < 4 * LEAST_POSSIBLE_SHARE and draws < _SHARE_DRAWS:
            self.possible_share = self._possible_share(_SHARE_DRAWS)  # so that all callers agree
        if self.possible_share < LEAST_POSSIBLE_SHARE:
            raise _nothing_possible(target, detrended, model)

    def _possible_share(self, draws: int) -> float:
        rng, shares, batch = np.random.default_rng(0), [], min(draws, _BATCH)
        for _ in range(draws // batch):
            rows = self.rows(rng.random((batch, len(self.priors.axes))))
            shares.append(np.isfinite(rows[:, 0]).mean())
            if shares[0] == 1:
                break
        return float(np.mean(shares))

    def rows(self, cubes: Floats) -> Floats:
        cubes = np.ascontiguousarray(cubes if cubes.shape[1] else np.zeros((len(cubes), 1)), float)
        rows = np.zeros((len(cubes), len(self.priors.coordinates.slots)))
        fill_rows(self.priors.coordinates, cubes, rows)
        return rows

    def parameters(self, cubes: Floats) -> dict[str, Floats]:
        rows = self.rows(cubes)
        return {name: rows[:, place].copy() for name, place in self.priors.reported.items()}

    def values(self, cube: Floats) -> dict[str, float] | None:
        """At one point; None if no system is possible there."""
        row = self.rows(cube[None])[0].tolist()
        if np.isnan(row[0]):
            return None
        return {name: row[place] for name, place in self.priors.reported.items()}


def _nothing_possible(target: Target, detrended: Detrended, model: Model) -> InputError:
    if model == "planet":
        return InputError(
            f"{target.name}: the priors allow no valid transit. Keep b_bary below a_bary, and "
            "u1/3 + u2/6 below 1."
        )
    period, fraction = detrended.system.planet.period, target.fit.hill_fraction
    longest = limits.longest_period(period, fraction, 0.0, 0.0)
    others = {n: prior for n, prior in target.priors.items() if not is_of_moon(n)}
    if len(others) == len(target.priors):
        Prior(target, detrended, "planet")  # raises if the fault lies there
        return NoStableOrbit(
            target.name,
            f"At a period of {period:.4g} d, {fraction:g} Hill radii (fit.hill_fraction) hold only "
            f"orbits shorter than {24 * longest:.2g} h, where a moon would be inside its Roche "
            "limit or touch the planet.",
        )
    try:
        Prior(target.model_copy(update={"priors": others}), detrended, "moon")
    except NoStableOrbit as with_any_priors:
        return with_any_priors
    return NoMoonPossible(
        f"{target.name}: the priors allow no moon that is no larger or heavier than its planet, "
        f"clear of it, and within {fraction:g} Hill radii, where its period is {longest:.3g} d. "
        "Widen the priors on per_moon (in days) or a_moon (in planetary radii), r_moon (in stellar "
        "radii) and the masses (in kg), raise fit.hill_fraction, or fit the planet alone with "
        "--model planet."
    )
