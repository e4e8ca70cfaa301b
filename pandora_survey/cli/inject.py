"""`pandora inject`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pandora_survey.cli import values
from pandora_survey.cli.display import print_result, working
from pandora_survey.cli.options import (
    CLUSTER_HELP,
    OWN,
    Output,
    Settings,
    TargetFlags,
    Work,
    argument,
)
from pandora_survey.errors import InputError

_MOST_FAILURES = 20  # that are printed
_KINDS = {"plain": "no TTVs or spots", "off_time": "with TTVs", "spotted": "with spot crossings"}


@dataclass(frozen=True)
class Trials:
    moonless: Annotated[int, OWN.value("N", values.whole, "Trials without a moon.")] = 20
    moons: Annotated[
        int, OWN.value("N", values.whole, "Trials with a moon, divided among the sizes.")
    ] = 20
    radius_earth: Annotated[
        list[float] | None,
        OWN.value(
            "R...", values.positive, "The moons' radii, in Earth radii.", "four, set by the noise"
        ),
    ] = None
    snr: Annotated[
        list[float] | None,
        OWN.value(
            "S...",
            values.positive,
            "Or the S/N of the moon's transit, less what the planet's can absorb.",
            "by radius",
        ),
    ] = None
    transits: Annotated[
        int | None,
        OWN.value("N", values.count, "The most transits in one trial.", "as many as the planet's"),
    ] = None
    screen: Annotated[
        bool, OWN.switch("--screen", "Screen the trials, and fit only those that pass.")
    ] = False
    off_time: Annotated[
        float | None,
        OWN.value(
            "FRACTION",
            values.fraction,
            "The fraction of trials whose planet has TTVs.",
            "0; with --screen, a third of the moonless",
        ),
    ] = None
    spotted: Annotated[
        float | None,
        OWN.value(
            "FRACTION",
            values.fraction,
            "The fraction of trials with starspot crossings.",
            "0; with --screen, a fifth of the moonless",
        ),
    ] = None
    moon: Annotated[
        Path | None,
        OWN.value(
            "FILE", Path, "A YAML file of a moon's parameters, to inject and screen.", "none"
        ),
    ] = None
    into: Annotated[
        list[Path] | None,
        OWN.value(
            "DATA...", Path, "With --moon: another star's data to inject into.", "the target's own"
        ),
    ] = None


def _rate(counts: dict[str, Any], hits: str) -> str:
    rate, low, high = (
        f"{counts[key]:.{int(counts['trials'] > 200)}%}" for key in ("rate", "low", "high")
    )
    found, suspects = f"{counts[hits]} of {counts['trials']}", counts["suspects"]
    return f"{found}, {rate} ({low} to {high}); {suspects} suspect"


def _part(label: str, counts: dict[str, Any], hits: str) -> str:
    passed = f"; {counts['passed']} passed the screen" if "passed" in counts else ""
    return f"    {label}: {counts[hits]} of {counts['trials']}{passed}"


def _describe(content: dict[str, Any]) -> str:
    heading = f"trials that ended as candidates, with {content['confidence']:.0%} intervals"
    lines = [f"{content['target']}: {heading}"]
    screened, kinds = content["request"]["screen"], content["false_positives_by_kind"]
    if content["false_positives"]["trials"]:
        lines.append(f"  False positives: {_rate(content['false_positives'], 'candidates')}")
    if screened or set(kinds) - {"plain"}:
        lines += [_part(_KINDS[kind], own, "candidates") for kind, own in kinds.items()]
    for row in content["recovery"]:
        earths = row["r_moon_earth"]
        radius = f"{earths:.2f} Earth radii" if earths else f"{row['r_moon']:.3g} stellar radii"
        lines.append(f"  Moons of {radius}, S/N {row['snr']:.1f}: {_rate(row, 'recovered')}")
        for own in row["by_separation"] if screened else ():
            label = f"at {own['hill_radii_min']:g} to {own['hill_radii_max']:g} Hill radii"
            lines.append(_part(label, own, "recovered"))
    return "\n".join([*lines, *_failures(content)])


def _describe_stated(content: dict[str, Any]) -> str:
    from pandora_survey.report.stated_moon import heading, sentences

    lines = [f"  {sentence}" for sentence in sentences(content)]
    return "\n".join([f"{content['target']}: {heading(content)}", *lines, *_failures(content)])


def _failures(content: dict[str, Any]) -> list[str]:
    failed = [trial for trial in content["trials"] if trial["error"]]
    lines = [f"  {trial['name']} failed: {trial['error']}" for trial in failed[:_MOST_FAILURES]]
    if len(failed) > _MOST_FAILURES:
        lines.append(f"  and {len(failed) - _MOST_FAILURES} more failed")
    return lines


def _check(trials: Trials) -> None:
    if not trials.moonless + trials.moons:
        raise InputError("--moonless and --moons are both 0; ask for at least one trial")
    if trials.into and not trials.moon:
        raise InputError("--into is for a stated moon; add --moon FILE")
    for name in ("radius_earth", "snr", "off_time", "spotted") if trials.moon else ():
        if getattr(trials, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} does not go with --moon; leave one out")


def inject(
    words: Annotated[
        list[str],
        argument(
            "TARGET...",
            str,
            'A target file, a planet\'s name such as "Kepler-11 g", or light-curve files.',
        ),
    ],
    trials: Trials,
    described: TargetFlags,
    settings: Settings,
    work: Work,
    output: Output,
    cluster: Annotated[str | None, OWN.value("WHERE", str, CLUSTER_HELP, "local")] = None,
) -> int:
    """Injection and recovery: false-positive and detection rates in a target's own noise.

    With --moon, find the ln B that a stated moon would give, beside the target's own.

    Example: pandora inject target.yaml --moonless 20 --moons 10 --snr 15 20
    """
    from pandora_survey.cli.survey import cluster_of
    from pandora_survey.cli.targets import survey_file, target_of
    from pandora_survey.config.data import DataEntry
    from pandora_survey.config.moon_file import moon_file
    from pandora_survey.config.survey import ClusterSection
    from pandora_survey.results.injections import INJECTIONS, STATED_MOON
    from pandora_survey.results.names import slug
    from pandora_survey.stages.job import STAGES, Job
    from pandora_survey.survey import injections

    if path := survey_file(words, described):
        raise InputError(f"{path} is a survey; give one target's file or name")
    _check(trials)
    target = target_of(words, described, settings)
    section = cluster_of(ClusterSection(), cluster, work.workers)
    folder = values.results_folder(work.out) / slug(target.name)
    job = Job(target, folder, redo=STAGES if work.force else (), offline=work.offline)
    if trials.moon:
        into = tuple(DataEntry(path=path.expanduser().absolute()) for path in trials.into or ())
        moon = moon_file(trials.moon.expanduser())
        stated = injections.StatedRequest(
            moon, trials.moonless, trials.moons, into, trials.transits
        )
        with working(output) as display:
            content = injections.inject_stated(job, stated, section, display)
        words_of_result = f"{_describe_stated(content)}\nResults are in {folder / STATED_MOON}"
        print_result(content, words_of_result, output.json)
        return 1 if content["failed"] else 0
    sizes = tuple(trials.radius_earth or ()), tuple(trials.snr or ())
    request = injections.Request(
        trials.moonless,
        trials.moons,
        *sizes,
        trials.transits,
        trials.screen,
        trials.off_time,
        trials.spotted,
    )
    with working(output) as display:
        content = injections.inject(job, request, section, display)
    sentence = f"{_describe(content)}\nResults are in {folder / INJECTIONS}"
    print_result(content, sentence, output.json)
    return 1 if content["failed"] else 0
