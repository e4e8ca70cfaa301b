"""One screened trial, as a worker does it. Only one that passes touches the disk."""

import logging
import shutil
from dataclasses import replace
from functools import partial

from pandora_survey.data.detrend import detrend
from pandora_survey.limits.screening import screen
from pandora_survey.problem.priors.reach import moon_reach
from pandora_survey.records import Progress
from pandora_survey.results.injections import DISMISSED, Outcome
from pandora_survey.simulation.injection import Host
from pandora_survey.stages import sequence
from pandora_survey.stages.job import Job
from pandora_survey.stages.warm_up import warm_up
from pandora_survey.survey.injections.orders import Order, host_in, job_for, made, with_verdict

_log = logging.getLogger(__name__)
_hosts: dict[str, Host] = {}  # the last one, by the hash of its inputs


def _host(job: Job, transits: int | None, inputs: str) -> Host:
    if inputs not in _hosts:
        _hosts.clear()
        _hosts[inputs] = host_in(job, transits)
    return _hosts[inputs]


def screened_trial(
    job: Job, transits: int | None, inputs: str, order: Order, progress: Progress | None
) -> Outcome:
    """A false alarm's folder is kept for inspection."""
    warm_up(_log.info)
    host = _host(job, transits, inputs)
    outcome, trial = made(host, order)
    own = job_for(job, host, f"screened-{order.name}", trial)
    target, curve = own.target, trial.light_curve(host.curve)
    reach, oscillations = partial(moon_reach, target), target.fit.models_oscillations
    found = screen(target, detrend(curve, trial.system, target.detrend, reach, oscillations))
    passed = found.passes(target.screen.threshold)
    outcome = replace(outcome, passed=passed, ln_bayes_screen=found.ln_bayes)
    if not passed:
        return replace(outcome, verdict=DISMISSED, ln_bayes=found.ln_bayes)
    own.folder.mkdir(parents=True, exist_ok=True)
    sequence.complete(own, sequence.prepare(own), progress)
    outcome = with_verdict(outcome, own.folder)
    if order.size or outcome.verdict != "candidate":
        shutil.rmtree(own.folder, ignore_errors=True)
    return outcome
