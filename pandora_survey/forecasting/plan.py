"""What is to be observed: the telescope, and for how long."""

from dataclasses import dataclass
from datetime import UTC, datetime

from pandora_survey.config.telescope import Telescope
from pandora_survey.errors import InputError

_UNIX_EPOCH_JD = 2_440_587.5
_YEAR = 365.25
_MOST_TRANSITS, _MOST_YEARS = 100_000, 100


@dataclass(frozen=True)
class Plan:
    telescope: Telescope
    transits: int | None
    years: float | None
    hours: float | None  # of each visit, centred on the transit
    start: float  # the Julian date from which the next transits are counted

    def count(self, period: float) -> tuple[int, list[str]]:
        """How many transits are observed, and a warning where even one is unlikely."""
        years = self.years or self.telescope.years
        if self.transits or not years:
            return self.transits or 1, []
        expected = years * _YEAR * self.telescope.duty_cycle / period
        warning = (
            f"In {years:g} years, {self.telescope.name} observes a transit with a probability of "
            f"{100 * expected:.0f} %. The forecast assumes that it does."
        )
        return max(round(expected), 1), [warning] * (expected < 1)


def plan_of(
    telescope: Telescope | None,
    *,
    transits: int | None = None,
    years: float | None = None,
    hours: float | None = None,
    noise_ppm: float | None = None,
    cadence: float | None = None,
    start: datetime | None = None,
) -> Plan:
    """`noise_ppm` is that of one point, and `cadence` is in seconds."""
    if transits and years:
        raise InputError("give the number of transits or of years, and not both")
    if (transits or 0) > _MOST_TRANSITS or (years or 0) > _MOST_YEARS:
        raise InputError(f"ask for at most {_MOST_TRANSITS:,} transits, or {_MOST_YEARS} years")
    if noise_ppm and not 0.01 <= noise_ppm <= 1e6:
        raise InputError(
            f"a noise of {noise_ppm:g} ppm is implausible; give it in ppm, from 0.01 to 1e6"
        )
    if telescope is None:
        if not (noise_ppm and cadence):
            raise InputError(
                "name a telescope, as in --telescope plato, or give both --noise-ppm and --cadence"
            )
        name = f"{noise_ppm:g} ppm every {cadence:g} s"
        keys = {"name": name, "cadence_seconds": 1, "white_ppm_per_hour": 1}
        telescope = Telescope.model_validate(keys)
    if cadence:
        telescope = telescope.with_cadence(cadence)
    if noise_ppm:
        telescope = telescope.with_noise(noise_ppm)
    date = _UNIX_EPOCH_JD + (start or datetime.now(UTC)).timestamp() / 86_400
    return Plan(telescope, transits, years, hours, date)
