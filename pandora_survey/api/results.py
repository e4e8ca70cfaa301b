"""One target's results, for use in Python: `Results` and `load_results`."""

import io
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from astropy.table import QTable, Table

from pandora_survey.choices import SURVEY_FIGURES
from pandora_survey.errors import InputError, NoStableOrbit
from pandora_survey.records import Fit, Model
from pandora_survey.results import layout
from pandora_survey.results.folder import NO_STABLE_ORBIT, RESULT, SUMMARY, TargetResults
from pandora_survey.results.hashing import plain
from pandora_survey.results.names import slug
from pandora_survey.results.note_levels import warnings_among
from pandora_survey.results.status import read_status, target_folders
from pandora_survey.results.summary import describe_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pandora_survey.api.request import Request
    from pandora_survey.model.system import System

_MOST_LISTED = 8


def _summary_of(stored: TargetResults) -> dict[str, Any]:
    if stored.stage == "compare":
        return stored.summary
    if stored.stage == "screen" or (
        stored.stage == "detrend" and stored.status.state == NO_STABLE_ORBIT
    ):
        return stored.unfitted_summary
    curve, summary = stored.light_curve, {"target": stored.status.target}
    if stored.stage == "detrend":
        described = describe_target(stored.detrended, curve.notes + stored.detrended.notes)
    else:
        data = {"points": len(curve.time), "datasets": curve.datasets}
        described = {"data": data, "notes": curve.notes, "warnings": warnings_among(curve.notes)}
    return summary | plain(described | {"position": curve.position})


class Results:
    """One target's results, from `search` or `load_results`. A notebook shows them.

    Attributes
    ----------
    summary
        The content of summary.json, or of screen.json if the target is not `fitted`. Before the
        screen, it describes the data alone. Times are in days. Both have `ln_bayes`; a fit has a
        `verdict`, and a screen has `passed`.
    fitted
        Whether the models were fitted, and not only screened.
    folder
        Where the results are stored, or None.

    Examples
    --------
    >>> result = load_results("results", "Kepler-11 g")  # doctest: +SKIP
    >>> result.summary["verdict"], result.summary["ln_bayes"]  # doctest: +SKIP
    """

    def __init__(
        self,
        folder: Path | str | None,
        stored: TargetResults | None = None,
        request: "Request | None" = None,
    ) -> None:
        self.folder = None if folder is None else Path(folder).expanduser()
        self._request = request
        self._stored = stored or TargetResults(str(self.folder))
        self.fitted = self._stored.stage == "compare"
        self.summary = _summary_of(self._stored)
        self._name = str(folder or self.summary["target"])

    def __repr__(self) -> str:
        from pandora_survey.api.notebook import headline

        return f"<Results for {headline(self.summary)}>"

    def __str__(self) -> str:
        from pandora_survey.api.notebook import as_text

        return as_text(self.summary)

    def _repr_html_(self) -> str:
        from pandora_survey.api.notebook import as_html
        from pandora_survey.report.plots.figures import target_figure

        has_model = self._stored.stage in ("screen", "compare")
        folded = target_figure(self._stored, "folded")._repr_png_() if has_model else None
        return as_html(self.summary, folded)

    @property
    def screen(self) -> dict[str, Any]:
        """The content of screen.json, as in `result.screen["ln_bayes"]`."""
        return self._stored.screen_summary

    def screen_samples(self) -> Table:
        """The screen's approximate posterior of the moon: equal weights, in `System`'s units.

        Examples
        --------
        >>> result.screen_samples()["r_moon"].mean()  # doctest: +SKIP
        """
        return Table(self._stored.screen.samples)

    def _require_fit(self) -> None:
        if not self.fitted and (reason := self._stored.status.reason):
            raise NoStableOrbit(self.summary["target"], reason)
        if not self.fitted and self._stored.stage == "screen":
            raise InputError(
                f"{self._name} was screened, not fitted; use `screen` and `screen_samples()`, "
                "or run `pandora fit` on the target, or `search` without `until`."
            )
        if not self.fitted:
            raise InputError(f"{self._name} was not fitted; run `search` without `until`.")

    def _fit(self, model: Model) -> Fit:
        self._require_fit()
        if str(model) == "moons" and "moon" in self._stored.fits:
            return self._stored.shown_fits["moon"]
        if model not in self._stored.fits:
            raise InputError(
                f"{self._name} has no fit of the {model!r} model; choose from "
                f"{list(self._stored.fits)}, or run `pandora fit` for both."
            )
        return self._stored.fits[model]

    def posterior(self, model: Model = "moon") -> QTable:
        """Equally weighted posterior samples of the free and derived parameters, with `ln_l`.

        Columns have units and descriptions, and none is constant. Radii and distances without a
        unit are in stellar radii, except `a_moon`, in planetary radii. `meta` has the `free`
        columns, the `aliases` of the moon's period with their probabilities, and `bjd_offset`,
        which turns `t0_bary` into BJD_TDB when added to it.

        Parameters
        ----------
        model
            "moon", "planet" for the planet alone, or "moons" for all the moons that were found.

        Examples
        --------
        >>> table = result.posterior("moon")  # doctest: +SKIP
        >>> np.percentile(table["r_moon_earth"], 95).to("km")  # doctest: +SKIP
        >>> corner.corner(table.to_pandas())  # doctest: +SKIP
        """
        from pandora_survey.api.posterior import posterior_table

        fit, stored = self._fit(model), self._stored
        return posterior_table(fit, stored.detrended, self.summary["seed"], self._bjd_offset())

    def _bjd_offset(self) -> float | None:
        from pandora_survey.data.time_systems import offset_of

        stated = self._stored.detrended.system.time_system
        return self._stored.light_curve.offset if stated is None else offset_of(stated)

    def samples(self, model: Model = "moon") -> Table:
        """Equally weighted samples of every parameter, fixed or free, in the units of `System`.

        Parameters
        ----------
        model
            "moon", "planet" for the planet alone, or "moons" for all the moons that were found.

        Examples
        --------
        >>> result.samples("planet")["r_planet"].std()  # doctest: +SKIP
        """
        return Table(self._fit(model).samples)

    def best(
        self, model: Model = "moon", band: str | None = None, epoch: int | None = None
    ) -> "System":
        """The maximum-likelihood system.

        Parameters
        ----------
        model
            "moon", "planet" for the planet alone, or "moons" for all the moons that were found.
        band
            The band whose limb darkening it has; by default the first.
        epoch
            A transit's number, to include its TTV. By default the ephemeris is linear.

        Examples
        --------
        >>> result.best().light_curve(light_curve.time, exposure=30 / 1440).moon  # doctest: +SKIP
        """
        from pandora_survey.problem.likelihood.predict import system_at, system_of, with_ttvs

        bands = [dataset["band"] for dataset in self.summary["data"]["datasets"]]
        if band not in (None, *bands):
            raise InputError(f"{self._name} has no band {band!r}; choose from {bands}.")
        fit = self._fit(model)
        if epoch is None:
            return replace(system_of(fit.best, band), bjd_offset=self._bjd_offset())
        data = with_ttvs(self._stored.detrended, fit.conditions)
        if epoch not in (epochs := sorted({window.epoch for window in data.windows})):
            raise InputError(f"{self._name} has no data at epoch {epoch}; choose from {epochs}.")
        return replace(system_at(data, epoch, fit.best, band), bjd_offset=self._bjd_offset())

    def light_curve(self, stage: str = "compare") -> Table:
        """The light curve as a table, with `time` in days on the axis of the planet's `t0`.

        Parameters
        ----------
        stage
            "compare" for the fitted points, with each best model and its trend; "detrend"
            for the same without the models; "fetch" for every usable point.

        Examples
        --------
        >>> points = result.light_curve()  # doctest: +SKIP
        >>> points["flux"] - points["moon_model"] - points["moon_trend"]  # doctest: +SKIP
        """
        if stage == "fetch":
            return Table(layout.pack_light_curve(self._stored.light_curve).tables["lightcurve"])
        if stage == "detrend":
            return Table(layout.window_columns(self._stored.detrended.windows))
        if stage != "compare":
            raise InputError(f"stage is {stage!r}; choose from fetch, detrend and compare.")
        self._require_fit()
        content = io.BytesIO(self._stored.file(RESULT).read_bytes())
        table = Table.read(content, hdu="BEST_MODELS", format="fits")
        for column in table.itercols():
            column.unit = None  # plain numbers, as in the first release; `posterior` has units
        return table

    def plot(self, kind: str = "folded", **options: Any) -> "Figure":
        """A figure for a paper, 88 or 180 mm wide, in the matplotlib style that is in force.

        Parameters
        ----------
        kind
            "detrending", "folded", "transits", "timing", "corner", "moon_period", "screen" or
            "sensitivity"; or "ranking" or "occurrence", of all the targets stored beside this one.
        **options
            `epochs`, a list, for "detrending" and "transits"; `model`, and `parameters` as
            `posterior` names them, for "corner".

        Examples
        --------
        >>> result.plot("transits", epochs=[0, 1, 2]).savefig("transits.pdf")  # doctest: +SKIP
        """
        from pandora_survey.report.plots.figures import survey_figure, target_figure

        if kind not in SURVEY_FIGURES:
            return target_figure(self._stored, kind, **options)
        if self.folder is None or options:
            raise InputError(
                f"The {kind} figure takes no options, and needs stored results: give `out`."
            )
        return survey_figure(self.folder.absolute().parent, kind)

    def latex(self) -> str:
        """A LaTeX table of the medians and 68 % intervals, the limits and ln B, with their units.

        A target that was only screened has its planet's best-fitting values instead.

        Examples
        --------
        >>> Path("table.tex").write_text(result.latex())  # doctest: +SKIP
        """
        from pandora_survey.report.latex import latex_table

        if self._stored.stage != "screen":
            self._require_fit()
        return latex_table(self.summary)

    def save(self, out: Path | str) -> Path:
        """Write the target's folder, as the commands do, and return its path.

        It also has `target.yaml` and any data that came from memory, so that `pandora fit` takes
        the folder as its target, and refits nothing. Earlier results of that name are replaced.

        Parameters
        ----------
        out
            The folder of results, as `--out`.

        Examples
        --------
        >>> result.save("results")  # doctest: +SKIP
        """
        from pandora_survey.api.session import results_folder
        from pandora_survey.stages import saving

        stored = self._stored
        target, inputs = self._request or saving.with_own_inputs(stored.target, stored.folder)
        folder = results_folder(out) / slug(target.name)
        saving.save(stored, target, inputs, folder)
        return folder


def _named(folders: list[Path], target: str) -> list[Path]:
    """By the exact name if any has it, and else however it is spelt."""
    if exact := [path for path in folders if path.name == slug(target)]:
        return exact
    from pandora_survey.data.archive.names import name_key

    return [path for path in folders if name_key(read_status(path).target) == name_key(target)]


def load_results(folder: Path | str, target: str | None = None) -> Results:
    """Open stored results.

    Parameters
    ----------
    folder
        One target's folder, or the folder that `--out` named.
    target
        The target's name, needed where there are several. Case and spaces do not matter.

    Examples
    --------
    >>> load_results("results", "Kepler-11 g").summary["verdict"]  # doctest: +SKIP
    """
    found = target_folders(Path(folder).expanduser())
    if target is not None:
        found = _named(found, target)
    if not found:
        sought = "results" if target is None else f"results for {target!r}"
        raise InputError(f"{folder} holds no {sought}; `pandora status` lists what it has.")
    if len(found) > 1:
        names = ", ".join(repr(read_status(path).target) for path in found[:_MOST_LISTED])
        raise InputError(f"{folder} holds {len(found)} targets; name one, such as {names}.")
    status = read_status(found[0])
    # A target with one model fitted is pending, but has a summary.
    fitted = status.state in ("done", "pending") and (found[0] / SUMMARY).exists()
    if not fitted and status.state not in ("screened", "no_stable_orbit"):
        raise InputError(
            f"{found[0]} is not finished ({status.error or status.state}); run `pandora fit` again."
        )
    return Results(found[0])
