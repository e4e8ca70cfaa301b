"""From a simulation, a simulated target or a fit to the footage of one transit."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from pandora_survey.config.simulation import load_simulation
from pandora_survey.config.target import load_target
from pandora_survey.config.yaml_io import read_yaml
from pandora_survey.errors import InputError
from pandora_survey.model.parameters import TEFF_SUN
from pandora_survey.model.system import System
from pandora_survey.problem.likelihood.predict import (
    residual_trend,
    system_at,
    system_of,
    with_ttvs,
)
from pandora_survey.problem.priors.defaults import observed_epochs
from pandora_survey.records import Floats
from pandora_survey.report.video import Footage
from pandora_survey.results.folder import SUMMARY, TargetResults
from pandora_survey.simulation import geometry

MARGIN = 0.08  # of the transit's length, before it and after


class Subject(NamedTuple):
    name: str
    system: System
    teff: float
    # The transits that a fit's data cover, each with its own delay and its conjunction, and the
    # fit's points. A simulation has every transit.
    transits: list[tuple[System, float]] | None = None
    observed: tuple[Floats, Floats] | None = None


def _system(values: dict[str, float], origin: Path) -> System:
    try:
        return system_of(values)
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    except (KeyError, TypeError):
        raise InputError(
            f"{origin} has no complete `truth:`; give a simulation file, or fit the target and "
            "give its folder of results"
        ) from None


def _simulated(path: Path) -> Subject:
    keys = read_yaml(path).keys()
    if keys & {"population", "targets", "select"}:
        raise InputError(f"{path} holds many planets; give the target file or results of one")
    if keys & {"system", "observation"}:
        simulation = load_simulation(path)
        return Subject(simulation.name, _system(simulation.system or {}, path), simulation.teff)
    target = load_target(path)
    return Subject(target.name, _system(target.truth, path), target.star.teff or TEFF_SUN)


def _fitted(folder: Path, model: str | None) -> Subject:
    if not (folder / SUMMARY).exists():
        found = sorted(path.parent for path in folder.glob(f"*/{SUMMARY}"))
        if len(found) != 1:
            remedy = f"give one target's, such as {found[0]}" if found else "run `pandora fit`"
            raise InputError(f"{folder} is not the results of one fit; {remedy}")
        folder = found[0]
    results = TargetResults(folder)
    model = model or ("moon" if "moon" in results.fits else "planet")
    if model not in results.fits:
        raise InputError(f"{folder} has no {model} fit; run `pandora fit --model {model}` first")
    fit = results.shown_fits[model]
    best, detrended = fit.best, with_ttvs(results.detrended, fit.conditions)
    system, planet = system_of(best), detrended.system.planet
    time = np.concatenate([window.time for window in detrended.windows])
    flux = np.concatenate([w.flux - residual_trend(detrended, w, best) for w in detrended.windows])
    epochs = observed_epochs(detrended)
    turns = np.rint((planet.t0 + epochs * planet.period - system.t0_bary) / system.per_bary)
    systems = [system_at(detrended, epoch, best) for epoch in epochs.tolist()]
    return Subject(
        results.target.name,
        system,
        detrended.system.star.teff or TEFF_SUN,
        [(own, own.t0_bary + n * own.per_bary) for own, n in zip(systems, turns, strict=True)],
        (time, flux),
    )


def subject_of(source: Path, model: str | None) -> Subject:
    if source.is_dir():
        return _fitted(source, model)
    if model:
        raise InputError(f"--model chooses between fits, and {source} is not a folder of results")
    return _simulated(source)


def footage_of(subject: Subject, transit: int, frames: int) -> Footage:
    """`transit` counts from 1."""
    system, covered = subject.system, subject.transits
    if covered and transit > len(covered):
        raise InputError(f"the fit covers {len(covered)} transits; lower --transit")
    centre = system.t0_bary + (transit - 1) * system.per_bary
    if covered:
        system, centre = covered[transit - 1]
    search = geometry.passage(system) * np.linspace(-0.5, 0.5, 4001)
    dimmed = search[system.light_curve(centre + search).total < 1]
    first, last = dimmed[[0, -1]] if len(dimmed) > 1 else search[[0, -1]]
    start, end = first - MARGIN * (last - first), last + MARGIN * (last - first)
    shots, dense = np.linspace(start, end, frames), np.linspace(start, end, 1500)
    observed = None
    if subject.observed:
        days, flux = subject.observed[0] - centre, subject.observed[1]
        inside = (start <= days) & (days <= end)
        observed = 24 * days[inside], flux[inside]
    return Footage(
        system,
        subject.name,
        np.searchsorted(dense, shots, side="right"),
        tuple(system.positions(centre + shots).reshape(-1, frames)),
        24 * dense,
        system.light_curve(centre + dense),
        observed,
    )
