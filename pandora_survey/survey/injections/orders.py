"""The trials that a request asks for, and what is known of each before it runs."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pandora_survey.errors import InputError
from pandora_survey.model.parameters import R_EARTH, R_SUN
from pandora_survey.records import LightCurve, PlanetarySystem
from pandora_survey.results.folder import (
    DETRENDED,
    LIGHT_CURVE,
    SUMMARY,
    read_detrended,
    read_light_curve,
    read_summary,
)
from pandora_survey.results.injections import Outcome
from pandora_survey.screen.moon_map import hill_radii
from pandora_survey.simulation.injection import Blemishes, Fractions, Host, Size, Trial
from pandora_survey.stages.job import Job

TRIALS = "injections"  # within the target's folder, where no search for targets looks
_SCREENED_MOONLESS = Fractions(off_time=1 / 3, spotted=1 / 5)


@dataclass(frozen=True)
class Request:
    moonless: int
    moons: int  # in all; they take the sizes in turn
    radii_earth: tuple[float, ...] = ()
    snrs: tuple[float, ...] = ()
    transits: int | None = None  # at most
    screen: bool = False
    off_time: float | None = None  # fractions of the trials
    spotted: float | None = None

    def fractions(self, size: Size | None) -> Fractions:
        usual = _SCREENED_MOONLESS if self.screen and size is None else Fractions()
        pairs = zip((self.off_time, self.spotted), usual, strict=True)
        return Fractions(*(default if given is None else given for given, default in pairs))


class Order(NamedTuple):
    group: str | None
    size: Size | None
    number: int
    blemishes: Blemishes

    @property
    def name(self) -> str:
        return f"{self.group or 'moonless'}-{self.number + 1:03d}"


def host_in(job: Job, transits: int | None) -> Host:
    """From the folder of a target that is detrended."""
    curve = read_light_curve(job.folder / LIGHT_CURVE).record
    return Host(job.target, curve, read_detrended(job.folder / DETRENDED).record, transits)


def _sizes(host: Host, request: Request) -> dict[str, Size]:
    """By the name that their trials' folders start with."""
    sizes = {f"snr{snr:g}": Size("snr", snr) for snr in request.snrs}
    for radius in request.radii_earth:
        star = host.detrended.system.star.radius
        if star is None:
            raise InputError(
                f"{host.target.name}: --radius-earth needs the star's radius; give star.radius, "
                "or use --snr"
            )
        sizes[f"earth{radius:g}"] = Size("r_moon", radius * R_EARTH / (star.value * R_SUN))
    return sizes or {f"radius{size.value:g}": size for size in host.default_sizes()}


def orders_for(host: Host, request: Request) -> list[Order]:
    wanted: list[tuple[str | None, Size | None, int]]
    wanted = [(None, None, number) for number in range(request.moonless)]
    sizes = list(_sizes(host, request).items()) if request.moons else []
    if request.moons < len(request.snrs + request.radii_earth):
        raise InputError("--moons is less than the number of sizes; raise it, or give fewer sizes")
    wanted += [(*sizes[n % len(sizes)], n // len(sizes)) for n in range(request.moons)]
    return [Order(group, size, n, request.fractions(size).of_trial(n)) for group, size, n in wanted]


def made(host: Host, order: Order) -> tuple[Outcome, Trial]:
    trial = host.trial(order.size, order.number, order.blemishes)
    star, values = host.detrended.system.star.radius, trial.values
    radius, period = values.get("r_moon", 0.0), values.get("per_moon")
    outcome = Outcome(
        order.name,
        order.group,
        radius,
        radius * star.value * R_SUN / R_EARTH if star else None,
        trial.snr,
        trial.whole_snr,
        period,
        hill_radii=period and float(hill_radii(period, values["per_bary"])),
        off_time=order.blemishes.off_time,
        spotted=order.blemishes.spotted,
    )
    return outcome, trial


def _source(path: Path, trial: Trial) -> tuple[LightCurve, PlanetarySystem]:
    return trial.light_curve(read_light_curve(path).record), trial.system


def job_for(job: Job, host: Host, name: str, trial: Trial) -> Job:
    """`job` is the target's own."""
    named = {"name": f"{job.target.name} {name}", "truth": trial.values}
    return Job(
        host.trial_target.model_copy(update=named),
        job.folder / TRIALS / name,
        redo=job.redo,
        plots=False,
        source=partial(_source, (job.folder / LIGHT_CURVE).absolute(), trial),
    )


def with_verdict(outcome: Outcome, folder: Path) -> Outcome:
    summary = read_summary(folder / SUMMARY)
    flags = tuple(summary["flags"])
    return replace(outcome, verdict=summary["verdict"], ln_bayes=summary["ln_bayes"], flags=flags)
