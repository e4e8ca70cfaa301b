"""The plots of each stage, drawn again only when what they show changes."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from pandora_survey.records import Assessment, Detrended, Fit, Screen
from pandora_survey.results.folder import (
    DETRENDED,
    RESULT,
    SCREEN,
    Stored,
    TargetResults,
    read_assessment,
    read_detrended,
    read_screen,
)
from pandora_survey.results.hashing import digest, plain
from pandora_survey.results.json_file import write_json
from pandora_survey.results.provenance import provenance_of
from pandora_survey.stages.job import Job
from pandora_survey.stages.reuse import discard_plots, plot_list, read_plot_list, usable


def _refresh(
    job: Job, stage: str, inputs: str, data_hash: str, draw: Callable[[Path], list[Path]]
) -> None:
    listing = plot_list(job.folder, stage)
    plots, before = listing.parent, usable(read_plot_list, listing)
    unchanged = before and before["inputs_hash"] == inputs
    if before and unchanged and all((plots / name).exists() for name in before["files"]):
        return
    discard_plots(job.folder, stage)
    if not job.plots:
        return
    plots.mkdir(exist_ok=True)
    import matplotlib.style

    # A report's plots do not depend on the style of whoever ran the search.
    with (
        TemporaryDirectory(prefix=".partial-", dir=plots) as scratch,
        matplotlib.style.context("default"),
    ):
        drawn = draw(Path(scratch))
        # Listed before they appear, so that a kill leaves no plot that is never discarded.
        provenance = plain(provenance_of(job.target, inputs, data_hash))
        write_json(listing, {"files": [path.name for path in drawn]} | provenance)
        for path in drawn:
            path.replace(plots / path.name)


def draw_detrending(job: Job, detrended: Stored[Detrended]) -> None:
    def draw(folder: Path) -> list[Path]:
        from pandora_survey.report.plots.detrending import plot_detrending
        from pandora_survey.report.plots.systematics import plot_systematics

        return plot_detrending(detrended.record, folder) + plot_systematics(
            detrended.record, folder
        )

    provenance = detrended.provenance
    _refresh(job, "detrend", provenance.inputs_hash, provenance.data_hash, draw)


def draw_screen(job: Job, detrended: Detrended, screened: Stored[Screen]) -> None:
    def draw(folder: Path) -> list[Path]:
        from pandora_survey.report.plots.moon_map import plot_moon_map

        star_is_known = bool(detrended.system.star.radius) or "R_star" in job.target.priors
        return [plot_moon_map(job.target, screened.record, star_is_known, folder)]

    inputs = digest(screened.provenance.inputs_hash, job.target.truth)
    _refresh(job, "screen", inputs, screened.provenance.data_hash, draw)


def draw_fits(
    job: Job, detrended: Detrended, fits: dict[str, Fit], compared: Stored[Assessment | None]
) -> None:
    def draw(folder: Path) -> list[Path]:
        from pandora_survey.report.plots.fit import plot_fit

        return plot_fit(detrended, fits, compared.record, job.target.truth, folder)

    inputs = digest(compared.provenance.inputs_hash, job.target.truth)
    _refresh(job, "fit", inputs, compared.provenance.data_hash, draw)


def draw_stored(job: Job, stage: str) -> None:
    """What the command that ends with `stage` draws, from the files in the job's folder."""
    if stage == "fetch":
        return
    detrended = read_detrended(job.folder / DETRENDED)
    if stage == "screen":
        draw_screen(job, detrended.record, read_screen(job.folder / SCREEN))
    else:
        draw_detrending(job, detrended)
    if stage == "compare":
        fits = TargetResults(job.folder).fits
        draw_fits(job, detrended.record, fits, read_assessment(job.folder / RESULT))
