"""`pandora inject --moon`: the screen's ln B with a stated moon and without."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pandora_survey.config.data import DataEntry
from pandora_survey.config.detrend import DetrendSection
from pandora_survey.config.moon_file import MoonFile, stated_moons
from pandora_survey.config.survey import ClusterSection
from pandora_survey.data.light_curves import list_files
from pandora_survey.data.light_curves.load import load_star
from pandora_survey.errors import InputError
from pandora_survey.model.parameters import R_EARTH, R_SUN
from pandora_survey.problem.points import Points
from pandora_survey.records import Progress
from pandora_survey.results.folder import SCREEN, read_screen
from pandora_survey.results.hashing import digest, file_digest, plain
from pandora_survey.results.injections import STATED_MOON, Outcome, summarise_stated
from pandora_survey.results.json_file import write_json
from pandora_survey.results.provenance import provenance_of
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.moon_map import hill_radii
from pandora_survey.screen.run import find
from pandora_survey.simulation.injection import Blemishes, Host
from pandora_survey.simulation.injection.stated import InFlux, InResiduals, Moons, Source
from pandora_survey.simulation.injection.strength import distinct_snr, whole_snr
from pandora_survey.stages.job import Job, Listener
from pandora_survey.stages.one_target import process
from pandora_survey.stages.warm_up import warm_up
from pandora_survey.survey.injections.orders import Order, host_in
from pandora_survey.survey.injections.screened import logged_trials

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StatedRequest:
    moon: MoonFile
    moonless: int
    moons: int
    into: tuple[DataEntry, ...] = ()  # another star's light curve
    transits: int | None = None  # at most


class _Setting(NamedTuple):
    moons: Moons
    source: Source
    kind: str  # as `injected_into` has it


_settings: dict[str, _Setting] = {}  # the last one, by the hash of its inputs


def _in_another_star(own: Host, into: Sequence[DataEntry]) -> Host:
    """Nothing carries over that belongs to the target's own files."""
    target, system = own.target, replace(own.detrended.system, siblings=())
    priors = {name: prior for name, prior in target.priors.items() if name[:6] != "jitter"}
    detrend = DetrendSection() if target.detrend.method == "none" else target.detrend
    return Host(
        target.model_copy(update={"priors": priors, "detrend": detrend}),
        load_star(into, target.fetch),
        replace(own.detrended, system=system),
        own.most_transits,
        has_planet=False,
    )


def _setting(job: Job, request: StatedRequest) -> _Setting:
    host = host_in(job, request.transits)
    star = host.detrended.system.star.radius
    stated = stated_moons(request.moon, star and star.value * R_SUN)
    moons = Moons(request.moon.origin, stated, job.target, host.detrended)
    if request.into:
        return _Setting(moons, InFlux(_in_another_star(host, request.into)), "another star")
    if host.has_room:
        return _Setting(moons, InFlux(host), "flux")
    if request.transits:
        raise InputError(
            f"{job.target.name}: its data are cut-outs, whose residuals take the moon at every "
            "transit; leave out --transits, or give another star with --into"
        )
    screen = read_screen(job.folder / SCREEN).record
    return _Setting(moons, InResiduals(job.target, host.detrended, screen), "residuals")


def stated_trial(
    job: Job, request: StatedRequest, inputs: str, order: Order, _: Progress | None
) -> Outcome:
    warm_up(_log.info)
    if inputs not in _settings:
        _settings.clear()
        _settings[inputs] = _setting(job, request)
    moons, source, _kind = _settings[inputs]
    data, values = source.trial(moons, order.number, has_moon=bool(order.group))
    rng = np.random.default_rng([job.target.fit.seed, order.number, 2])
    ln_bayes = find(source.target, data, rng, (MOON,)).ln_bayes(MOON)
    radius, period, points = values.get("r_moon", 0.0), values.get("per_moon"), Points(data, {})
    return Outcome(
        order.name,
        order.group,
        radius,
        radius * values["R_star"] / R_EARTH if data.system.star.radius else None,
        distinct_snr(points, values) if period else 0.0,
        whole_snr(points, values) if period else 0.0,
        period,
        ln_bayes=ln_bayes,
        hill_radii=period and float(hill_radii(period, values["per_bary"])),
        passed=ln_bayes > job.target.screen.threshold,
        ln_bayes_screen=ln_bayes,
        transits=len(data.transit_times),
    )


def inject_stated(
    job: Job, request: StatedRequest, cluster: ClusterSection, listener: Listener
) -> dict[str, Any]:
    """Screen the target, and the trials that its folder lacks. `redo` is for those."""
    stated_moons(request.moon, R_SUN)  # a faulty file is refused before any work
    process(replace(job, last="screen", redo=()), 1, listener)
    if not (job.folder / SCREEN).exists():
        raise InputError(f"{job.target.name} has no stable orbit for a moon; choose another target")
    warm_up(listener.announce)
    job = replace(job, folder=job.folder.absolute())
    own, setting = read_screen(job.folder / SCREEN), _setting(job, request)
    for text in setting.moons.warnings():
        _log.warning(text)
    setting.source.trial(setting.moons, 0, has_moon=True)  # refused once, and not by every trial

    files: list[Path] = list(list_files(request.into))
    inputs = digest(
        own.provenance.inputs_hash,
        job.target.detrend,
        job.target.screen,
        (setting.moons.stated, request.transits, list(map(file_digest, files))),
        [entry.model_dump(mode="json", exclude={"path"}) for entry in request.into],
    )
    counts = ((None, request.moonless), ("moon", request.moons))
    orders = [Order(group, None, n, Blemishes()) for group, count in counts for n in range(count)]
    work = stated_trial, (job, request, inputs)
    outcomes = logged_trials(job, work, inputs, orders, cluster, listener)
    content = {
        "target": job.target.name,
        "moon": setting.moons.stated.first,
        "more_moons": setting.moons.stated.more,
        "injected_into": setting.kind,
        "into": [str(entry.path) for entry in request.into],
        "transits": len(setting.moons.detrended.transit_times),
        "threshold": job.target.screen.threshold,
        **summarise_stated(outcomes, own.record.evidence),
    }
    content = plain(content) | plain(provenance_of(job.target, inputs, own.provenance.data_hash))
    write_json(job.folder / STATED_MOON, content)
    return content
