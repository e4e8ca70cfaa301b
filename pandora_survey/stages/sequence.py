"""A target's work in three steps: `prepare`, each `run` in any order and process, `finish`.

The steps share nothing but the target's folder. Their caller holds its lock.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from pandora_survey.errors import NoMoonPossible, NoStableOrbit, PandoraError
from pandora_survey.records import Detrended, Progress, Screen
from pandora_survey.results.folder import (
    DETRENDED,
    LIGHT_CURVE,
    NO_STABLE_ORBIT_FILE,
    SCREEN,
    SUMMARY,
    Stored,
    read_detrended,
    read_light_curve,
    read_screen,
    read_summary,
)
from pandora_survey.stages.fetch import fetch
from pandora_survey.stages.job import Job, Plan, Run
from pandora_survey.stages.reuse import (
    current,
    discard_comparison,
    discard_screen_summary,
    sweep,
    usable,
)
from pandora_survey.stages.superseded import keep_superseded

if TYPE_CHECKING:
    from pandora_survey.stages.fit import Fitting

_EFFORT = ("preset", "runs", "live_points", "steps")


def prepare(job: Job) -> Plan:
    """Fetch, detrend and screen as far as the job goes, and list the runs that are left."""
    sweep(job.folder)
    superseded = keep_superseded(job)
    plan = _prepare(job)
    return plan._replace(warnings=superseded + plan.warnings)


def _prepare(job: Job) -> Plan:
    fetched = fetch(job.with_absolute_paths())
    curve = fetched.curve
    if job.last == "fetch":
        return Plan(curve.provenance.data_hash, notes=curve.record.notes)

    from pandora_survey.stages.detrend import detrend
    from pandora_survey.stages.plots import draw_detrending

    detrended = detrend(job, fetched)
    # detrended.fits keeps no position, and screen.json is to have it.
    system = replace(detrended.record.system, position=curve.record.position)
    detrended = detrended._replace(record=replace(detrended.record, system=system))
    if not job.may_end_with_screen:
        draw_detrending(job, detrended)
    notes = curve.record.notes + detrended.record.notes
    plan = Plan(detrended.provenance.data_hash, notes=notes)
    if not job.screens:
        return plan

    from pandora_survey.stages.screen import screen

    try:
        screened = screen(job, detrended, curve.record.notes)
    except NoMoonPossible as error:
        return _without_a_moon(job, detrended, plan, error)
    (job.folder / NO_STABLE_ORBIT_FILE).unlink(missing_ok=True)
    plan = plan._replace(
        screen_hash=screened.provenance.inputs_hash, notes=notes + screened.record.notes
    )
    passed = screened.record.passes(job.target.screen.threshold)
    if not job.fits_models:
        if _summary_is_outdated(job, detrended, screened):
            discard_comparison(job.folder)
        _draw_unfitted(job, detrended, screened, passed)
        return plan

    from pandora_survey.stages import fit

    fitting = fit.Fitting(job, detrended, screened)
    kept = {} if "fit" in job.redo else fitting.stored_fits()
    if job.only_if_passed and not passed and not set(job.models) <= set(kept):
        discard_comparison(job.folder)
        _draw_unfitted(job, detrended, screened, passed)
        return plan._replace(dismissed=True)
    if job.may_end_with_screen:
        draw_detrending(job, detrended)
    runs = tuple(fit.missing_runs(fitting, kept))
    return plan._replace(runs=runs, warnings=fit.release_warnings(kept))


def _without_a_moon(
    job: Job, detrended: Stored[Detrended], plan: Plan, error: NoMoonPossible
) -> Plan:
    """There is nothing to screen, but the planet alone can be fitted."""
    from pandora_survey.stages import fit, no_stable_orbit

    fitting = fit.Fitting(job, detrended, None)
    fits_planet = job.fits_models and "moon" not in job.models
    if not (fits_planet or isinstance(error, NoStableOrbit)):
        raise error
    discard_screen_summary(job.folder)
    if _summary_is_outdated(job, detrended, None):
        discard_comparison(job.folder)
    if isinstance(error, NoStableOrbit):
        no_stable_orbit.record(job, detrended, plan.notes, error.reason)
    if not fits_planet:
        return plan._replace(dismissed=True)
    kept = {} if "fit" in job.redo else fitting.stored_fits()
    return plan._replace(runs=tuple(fit.missing_runs(fitting, kept)))


def _summary_is_outdated(
    job: Job, detrended: Stored[Detrended], screened: Stored[Screen] | None
) -> bool:
    """Whether its fits belong to another screen. The sampler's effort is no concern of a screen."""
    if not (summary := usable(read_summary, job.folder / SUMMARY)):
        return False

    from pandora_survey.stages.fit import Fitting

    effort = {key: summary["config"]["fit"][key] for key in _EFFORT}
    target = job.target.model_copy(update={"fit": job.target.fit.model_copy(update=effort)})
    as_fitted = replace(job, target=target, models=tuple(summary["models"]))
    return not set(as_fitted.models) <= set(Fitting(as_fitted, detrended, screened).stored_fits())


def _draw_unfitted(
    job: Job, detrended: Stored[Detrended], screened: Stored[Screen], passed: bool
) -> None:
    from pandora_survey.stages.plots import draw_detrending, draw_screen

    if "detrend" in job.unfitted_plots:
        draw_detrending(job, detrended)
    if "screen" in job.unfitted_plots or passed:
        draw_screen(job, detrended.record, screened)


def _prepared(job: Job, plan: Plan) -> "Fitting":
    from pandora_survey.stages.detrend import with_priors_checked
    from pandora_survey.stages.fit import Fitting

    detrended = usable(read_detrended, job.folder / DETRENDED)
    screened = current(read_screen, job.folder / SCREEN, plan.screen_hash)
    has_screen = screened or not plan.screen_hash
    if not (detrended and has_screen and detrended.provenance.data_hash == plan.data_hash):
        raise PandoraError(
            f"{job.folder / (DETRENDED if has_screen else SCREEN)} was changed by something else "
            "during the fit; run the command again, and give each set of settings its own --out"
        )
    return Fitting(job, with_priors_checked(job, detrended), screened)


def run(job: Job, plan: Plan, which: Run, progress: Progress | None) -> None:
    from pandora_survey.stages.fit import do_run

    do_run(_prepared(job, plan), which, progress)


def finish(job: Job, plan: Plan) -> None:
    """Combine the runs, compare the models and draw them."""
    from pandora_survey.stages.compare import compare
    from pandora_survey.stages.fit import collect_fits
    from pandora_survey.stages.plots import draw_fits

    if plan.dismissed:
        return
    fitting = _prepared(job, plan)
    fits = collect_fits(fitting)
    compared = compare(fitting, read_light_curve(job.folder / LIGHT_CURVE).record, fits)
    records = {model: fit.record for model, fit in fits.items()}
    draw_fits(job, fitting.detrended.record, records, compared)


def complete(job: Job, plan: Plan, progress: Progress | None) -> None:
    """Every run in turn, and then `finish`."""
    for which in plan.runs:
        run(job, plan, which, progress)
    finish(job, plan)
