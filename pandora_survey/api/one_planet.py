"""What can be asked of one planet's light curve: `search`, `load_problem` and `inject`."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pandora_survey.api.keys import plain_keys
from pandora_survey.api.request import Request, request_of
from pandora_survey.api.results import Results
from pandora_survey.api.session import Reporter, session, workers
from pandora_survey.config.data import DataEntry
from pandora_survey.errors import InputError
from pandora_survey.fit.averaged import sampling_problem
from pandora_survey.fit.sampling_problem import SamplingProblem
from pandora_survey.model.units import has_unit, in_unit
from pandora_survey.records import Model
from pandora_survey.stages.fit import start_of
from pandora_survey.stages.job import MODELS, STAGES, Job, Stage
from pandora_survey.stages.one_target import process
from pandora_survey.stages.saving import write_target_file
from pandora_survey.stages.warm_up import warm_up

if TYPE_CHECKING:
    from pandora_survey.results.folder import TargetResults
    from pandora_survey.survey.injections import Request as Trials


def _run(job: Job, reporter: Reporter) -> "TargetResults":
    if job.screens:
        warm_up(reporter.announce, fits=job.fits_models)
    reporter.progress(0.0, "reading, detrending and screening" if job.screens else "reading")
    return process(job, workers(), reporter).in_memory(job.last)


def search(
    data: Any = None,
    *,
    until: Stage = "compare",
    out: Path | str | None = None,
    offline: bool = False,
    **keys: Any,
) -> Results:
    """Search one planet's transits for a moon, as `pandora fit` does.

    The light curve is detrended and screened, and then fitted with and without a moon by nested
    sampling. The Bayes factor of the two models and the vetting tests give the verdict.

    Parameters
    ----------
    data
        A `LightCurve` or `LightCurveCollection`, an astropy `Table` or `TimeSeries`, a
        `DataFrame`, `(time, flux, flux_err)`, a path, or a list of these. Times are in days,
        unless they are a Quantity or a `Time`. To describe a light curve as a target file's
        `data:` entry would, give a dict such as `{"data": curve, "band": "wfc3"}`. A target file,
        a planet's name or a target's folder of results will do as well, and `None` downloads the
        light curves of `name`.
    until
        The last stage to run: "fetch", "detrend", "screen" (an estimate of ln B, in seconds), or
        "compare" (the fits and the verdict, in minutes). "fit" is the same as "compare".
    out
        A folder of results, as `--out`. Work that is stored there is reused, so an interrupted
        search goes on where it was. Without it, no file is left behind.
    offline
        Use only what is already downloaded.
    **keys
        Any keys of a target file, in its units or as Quantities: `name`, `catalog`, `planet`,
        `star`, `detrend`, `fit`, `priors` and so on. `planet["t0"]` may be a `Time`.

    Returns
    -------
    Results
        The summary, posteriors, best models and figures.

    Raises
    ------
    ValueError
        If the data or a key are wrong, with the cause.

    Examples
    --------
    >>> result = search(light_curve, name="Kepler-11 g")  # doctest: +SKIP
    >>> planet = {"period": 60.3, "t0": 10.3, "duration_hours": 7.2}
    >>> result = search((time, flux, flux_err), planet=planet, until="screen")  # doctest: +SKIP
    >>> result.summary["ln_bayes"]  # doctest: +SKIP
    """
    if until not in STAGES:
        raise InputError(f"until is {until!r}; choose from {', '.join(STAGES)}.")
    request, keeps = request_of(data, keys, "search"), out is not None
    with session(request, out) as (folder, reporter):
        last = "compare" if until == "fit" else until
        job = Job(
            request.target, folder, last, offline=offline, plots=keeps, unfitted_plots=("screen",)
        )
        stored = _run(job, reporter)
        write_target_file(request.target, folder)
    return Results(folder if keeps else None, stored, request)


def load_problem(
    target: Any = None, model: Model = "moon", *, offline: bool = False, **keys: Any
) -> SamplingProblem:
    """The priors and the likelihood that `search` would use, for a sampler of your own.

    Parameters
    ----------
    target
        Anything that `search` takes as `data`.
    model
        "moon", or "planet" for the planet alone.
    offline, **keys
        As for `search`.

    Returns
    -------
    SamplingProblem
        With `names`, `prior_transform`, `log_likelihood` and `periodic`. Parameters are in the
        units of `System`. The likelihood allows for the most probable set of nuisance effects,
        such as TTVs and correlated noise. It is scaled by a constant, so that its integral over
        the prior is the evidence averaged over all sets.

    Examples
    --------
    >>> problem = load_problem(light_curve, name="Kepler-11 g")  # doctest: +SKIP
    >>> problem.prior_transform([0.5] * len(problem.names))  # doctest: +SKIP
    """
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"model is {model!r}; it must be 'planet' or 'moon'.")
    request = request_of(target, keys, "load_problem")
    with session(request, None) as (folder, reporter):
        stored = _run(
            Job(request.target, folder, "detrend", offline=offline, plots=False), reporter
        )
        warm_up(reporter.announce)
    start = start_of(request.target, stored.detrended, model, 0)
    return sampling_problem(request.target, stored.detrended, model, start)


def _count(name: str, value: Any, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; it must be a whole number from {least}.")
    return int(value)


def _fraction(name: str, value: Any) -> float | None:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise InputError(f"{name} is {value!r}; it must be a fraction from 0 to 1.")
    return None if value is None else float(value)


def _sizes(name: str, values: Any, unit: str) -> tuple[float, ...]:
    listed = values if np.iterable(values) else [values]
    sizes = [in_unit(name, value, unit) if has_unit(value) else value for value in listed]
    if not all(isinstance(size, Real) and 0 < float(size) < np.inf for size in sizes):
        raise InputError(f"{name} is {values!r}; give numbers above 0.")
    return tuple(map(float, sizes))


def inject(
    data: Any = None,
    *,
    moonless: int = 20,
    moons: int = 20,
    radius_earth: Sequence[float] = (),
    snr: Sequence[float] = (),
    transits: int | None = None,
    screen_first: bool = False,
    off_time: float | None = None,
    spotted: float | None = None,
    moon: Path | str | Mapping[str, Any] | None = None,
    into: Any = None,
    out: Path | str | None = None,
    offline: bool = False,
    **keys: Any,
) -> dict[str, Any]:
    """Injection and recovery in a target's own noise, as `pandora inject` does.

    Mock transits of a similar planet, with a moon and without, are injected between the real ones
    and searched like real data. This gives the false-positive and the detection rate.

    The trials run in new processes, so a script calls it under `if __name__ == "__main__":`.

    Parameters
    ----------
    data, out, offline, **keys
        As for `search`.
    moonless, moons
        The numbers of trials without a moon and with one.
    radius_earth, snr
        The moons' radii, in Earth radii or as Quantities, or the S/N of their transits. By
        default, up to four radii on either side of the detection limit.
    transits
        The most transits in one trial; by default as many as the planet has.
    screen_first
        Screen the trials, and fit only those that pass.
    off_time, spotted
        The fraction of trials whose planet has TTVs, and the fraction with starspot crossings.
    moon
        A YAML file or a dict of a moon's parameters; those left out are drawn from the prior. The
        trials are then screened with that moon and without, as by `pandora inject --moon`.
    into
        With `moon`: another star's light curve to inject into, in any form that `data` takes.

    Returns
    -------
    dict
        The content of injections.json, or with `moon` that of injected_moon.json.
        `Table(rates["trials"])` has a row for each trial.

    Examples
    --------
    >>> rates = inject(light_curve, name="Kepler-11 g", snr=[10, 20])  # doctest: +SKIP
    >>> rates["false_positives"]["rate"], rates["recovery"][0]["rate"]  # doctest: +SKIP
    """
    from pandora_survey.config.survey import ClusterSection
    from pandora_survey.survey import injections

    trials = injections.Request(
        _count("moonless", moonless, 0),
        _count("moons", moons, 0),
        _sizes("radius_earth", radius_earth, "earthRad"),
        _sizes("snr", snr, ""),
        None if transits is None else _count("transits", transits, 1),
        bool(screen_first),
        _fraction("off_time", off_time),
        _fraction("spotted", spotted),
    )
    if not trials.moonless + trials.moons:
        raise InputError("moonless and moons are both 0; ask for at least one trial.")
    if into is not None and moon is None:
        raise InputError("into is for a stated moon; give moon too.")
    request = request_of(data, keys, "inject")
    if moon is not None:
        return _inject_stated(request, trials, moon, into, out, offline)
    with session(request, out) as (folder, reporter):
        job = Job(request.target, folder, offline=offline, plots=out is not None)
        rates = injections.inject(job, trials, ClusterSection(), reporter)
        write_target_file(request.target, folder)
    return rates


def _inject_stated(
    request: Request, trials: "Trials", moon: Any, into: Any, out: Path | str | None, offline: bool
) -> dict[str, Any]:
    from pandora_survey.config.moon_file import moon_file
    from pandora_survey.config.survey import ClusterSection
    from pandora_survey.survey import injections

    if trials.radii_earth or trials.snrs or (trials.off_time, trials.spotted) != (None, None):
        raise InputError("radius_earth, snr, off_time and spotted do not go with moon; drop them.")
    is_keys = isinstance(moon, Mapping)
    file = moon_file(plain_keys(moon, ("priors",)) if is_keys else Path(moon).expanduser())
    with ExitStack() as stack:
        entries: tuple[DataEntry, ...] = ()
        if into is not None:
            other = request_of(into, {"name": "into"}, "inject")
            scratch = stack.enter_context(session(other, None))[0]  # holds data from memory
            entries = tuple(
                e.model_copy(update={"path": scratch / e.path}) for e in other.target.data
            )
        stated = injections.StatedRequest(
            file, trials.moonless, trials.moons, entries, trials.transits
        )
        folder, reporter = stack.enter_context(session(request, out))
        job = Job(request.target, folder, offline=offline, plots=out is not None)
        content = injections.inject_stated(job, stated, ClusterSection(), reporter)
        write_target_file(request.target, folder)
    return content
