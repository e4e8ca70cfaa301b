"""`forecast`, and what it returns."""

import math
import os
from collections.abc import Mapping
from contextlib import closing
from numbers import Real
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from pandora_survey.api.keys import plain_keys
from pandora_survey.api.request import request_of
from pandora_survey.api.results import Results
from pandora_survey.api.session import Reporter, results_folder
from pandora_survey.config.survey import SURVEY_KEYS, ClusterSection, load_survey
from pandora_survey.config.telescope import load_telescope, telescope_from
from pandora_survey.config.yaml_io import read_yaml
from pandora_survey.errors import InputError
from pandora_survey.forecasting.plan import Plan, plan_of
from pandora_survey.model.units import has_unit, in_unit
from pandora_survey.report import forecast_table
from pandora_survey.results.forecasts import PlanetForecast
from pandora_survey.results.quantities import meaning_of
from pandora_survey.stages.forecast import forecast_stored, forecast_target, stored_target
from pandora_survey.stages.job import tell
from pandora_survey.survey.forecasts import forecast_all
from pandora_survey.survey.roster import roster

if TYPE_CHECKING:
    from astropy.table import Table
    from matplotlib.figure import Figure

_UNITS = {"transits": "", "years": "yr", "hours": "h", "noise_ppm": "1e-6", "cadence": "s"}


class Forecast:
    """What `forecast` returns.

    Attributes
    ----------
    summary
        The list that `pandora forecast --json` prints: a dict for each planet, starting with the
        one whose detection limit is lowest.
    """

    def __init__(self, name: str, forecasts: list[PlanetForecast]) -> None:
        self._name, self._forecasts = name, forecasts
        self.summary = [one.as_json() for one in forecasts if not one.is_left_out]

    def __repr__(self) -> str:
        tally = forecast_table.tally_of(self._forecasts)
        return f"<Forecast of {self._name} with {self._forecasts[0].telescope}: {tally}>"

    def table(self) -> "Table":
        """The columns of the CSV file, with units. Planets that are left out come last."""
        from astropy.table import MaskedColumn, Table

        rows, table = forecast_table.rows_of(self._forecasts), Table()
        for name in forecast_table.COLUMNS:
            cells, (unit, description) = [getattr(row, name) for row in rows], meaning_of(name)
            filler = next((cell for cell in cells if cell is not None), math.nan)
            table[name] = MaskedColumn(
                [filler if cell is None else cell for cell in cells],
                mask=[cell is None for cell in cells],
                unit=unit or None,
                description=description or None,
            )
        return table

    def plot(self) -> "Figure":
        """The detection limit against a / R_p and, for a survey, against period."""
        from pandora_survey.report.plots.forecast import forecast_figure

        return forecast_figure(self._forecasts)

    def save(self, out: Path | str) -> Path:
        """Write the command's files into the folder `out`, and return the page's path."""
        from pandora_survey.report.forecast_files import write_forecast

        return write_forecast(self._name, self._forecasts, results_folder(out))


def _amount(name: str, value: Any) -> Any:
    value = float(in_unit(name, value, _UNITS[name])) if has_unit(value) else value
    if not isinstance(value, Real) or isinstance(value, bool) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} is {value!r}; it must be a number above 0, or a Quantity.")
    if name == "transits" and float(value) % 1:
        raise InputError(f"transits is {value!r}; it must be a whole number.")
    return int(float(value)) if name == "transits" else float(value)


def _plan(telescope: Any, amounts: dict[str, Any]) -> Plan:
    if isinstance(telescope, Mapping):
        telescope = telescope_from(plain_keys(telescope, ("telescope",)), "telescope", "telescope")
    elif telescope is not None:
        telescope = load_telescope(str(telescope))
    given = {name: _amount(name, value) for name, value in amounts.items() if value is not None}
    return plan_of(telescope, **given)


def _of_survey(path: Path, keys: dict[str, Any], plan: Plan, offline: bool) -> Forecast:
    survey = load_survey(path)
    members = roster(survey, path, keys, offline=offline)
    here = ClusterSection().model_copy(update={"workers": 0})  # workers would rerun a script
    with closing(Reporter(survey.name)) as reporter, TemporaryDirectory() as logs:
        forecasts = forecast_all(members, plan, here, Path(logs), reporter, offline=offline)
    return Forecast(survey.name, forecasts)


def forecast(
    target: Any = None,
    telescope: Any = None,
    *,
    transits: int | None = None,
    years: float | None = None,
    hours: float | None = None,
    noise_ppm: float | None = None,
    cadence: float | None = None,
    offline: bool = False,
    **keys: Any,
) -> Forecast:
    """A telescope's detection limit for moons, as `pandora forecast` gives it.

    That is the moon's radius at 50 % completeness, against a / R_p. It needs no light curve.

    Parameters
    ----------
    target
        A planet's name, a target file, or a survey file, whose planets are ranked. With `Results`
        or their folder, the forecast is for their data and the further transits together. `None`
        takes the planet from `keys` alone.
    telescope
        "kepler", "tess", "plato", "cheops", "jwst" or "roman"; a YAML file; or a dict of its keys.
    transits, years
        How many transits are observed, or for how long. By default the mission's own length, or
        one visit.
    hours
        The length of each visit, centred on the transit.
    noise_ppm, cadence
        The white noise of one point, which replaces all other noise, and the seconds between
        points. Together they need no telescope.
    offline
        Use only the catalogues that are already downloaded.
    **keys
        Those of a target file, as for `search`. `star={"magnitudes": {"J": 9.6}}` gives the
        star's brightness.

    Returns
    -------
    Forecast
        With `summary`, `table()`, `plot()` and `save(out)`.

    Raises
    ------
    ValueError
        If a key is wrong, or a single planet lacks a value, with the cause.

    Examples
    --------
    >>> found = forecast("Kepler-167 e", "jwst", transits=2, hours=60)  # doctest: +SKIP
    >>> found.summary[0]["r_moon_earth_detectable"]  # doctest: +SKIP
    """
    amounts = dict(zip(_UNITS, (transits, years, hours, noise_ppm, cadence), strict=True))
    plan, stored = _plan(telescope, amounts), None
    if isinstance(target, Results):
        stored = target._stored
    elif isinstance(target, str | os.PathLike):
        path = Path(target).expanduser()
        if path.suffix.lower() in (".yaml", ".yml") and SURVEY_KEYS & read_yaml(path).keys():
            return _of_survey(path, plain_keys(keys), plan, offline)
        stored = stored_target(path)
    elif target is not None:
        raise InputError(
            f"target is of type {type(target).__name__}, and a forecast takes no light curve; give "
            "one planet's name, a target or survey file, or the result of `search`."
        )
    with closing(Reporter("forecast")) as reporter:
        if stored:
            found = forecast_stored(stored, plain_keys(keys), plan, reporter, offline=offline)
        else:
            unnamed = {"name": "planet"} if target is None else {}
            described = request_of(target, unnamed | keys, "forecast").target
            found = forecast_target(described, plan, reporter, offline=offline)
        tell(reporter, found.notes)
    return Forecast(found.target, [found])
