"""`pandora survey`, and the stage commands when they are given a survey file."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pandora_survey.cli import report, status
from pandora_survey.cli.display import print_result, say, suggest, working
from pandora_survey.cli.options import OWN, Screening, Shard, SurveyFlags, argument
from pandora_survey.cli.values import results_folder
from pandora_survey.cores import available_cores
from pandora_survey.errors import InputError

if TYPE_CHECKING:
    from pandora_survey.config.survey import ClusterSection, Survey
    from pandora_survey.survey.roster import Member


def cluster_of(
    written: "ClusterSection", where: str | None, workers: int | None
) -> "ClusterSection":
    """The cluster of a file, as --cluster and --workers amend it."""
    from pandora_survey.config.survey import ClusterSection, load_cluster

    if where == "local":
        written = ClusterSection()
    elif where and ":" in where and not Path(where).exists():
        written = ClusterSection(kind="address", address=where)
    elif where:
        written = load_cluster(Path(where))
    if workers and written.kind == "address":
        raise InputError(f"the scheduler at {written.address} has its own workers; drop --workers")
    return written.model_copy(update={"workers": workers or written.workers})


def _load(path: Path, flags: SurveyFlags) -> tuple["Survey", list["Member"]]:
    from pandora_survey.cli.targets import survey_overrides
    from pandora_survey.config.survey import load_survey
    from pandora_survey.survey.roster import roster

    if path.suffix.lower() in (".csv", ".tsv", ".ecsv", ".fits"):
        raise InputError(
            f"{path} is a table, and a survey is a YAML file; write one with `pandora init "
            "survey`, and name a table of planets there as its catalog"
        )
    survey = load_survey(path)
    cluster = cluster_of(survey.cluster, flags.fan_out.cluster, flags.work.workers)
    survey = survey.model_copy(update={"cluster": cluster})
    given = survey_overrides(path, flags.settings)
    return survey, roster(survey, path, given, offline=flags.work.offline)


def _of_shard(members: list["Member"], shard: Shard | None) -> list["Member"]:
    return members[(shard.index - 1) % shard.count :: shard.count] if shard else members


def _on_this_machine(survey: "Survey", workers: int) -> "Survey":
    """Fetching is for the node that has the network, and more workers would only queue."""
    from pandora_survey.config.survey import ClusterSection
    from pandora_survey.survey.downloads import DOWNLOADS_AT_ONCE

    cluster = ClusterSection(workers=min(workers, DOWNLOADS_AT_ONCE))
    return survey.model_copy(update={"cluster": cluster})


def _print_screens(name: str, rows: list[dict[str, Any]], out: Path, verbose: bool) -> None:
    from rich.console import Console

    from pandora_survey.report.screen_terminal import print_screens

    screened = [row for row in rows if row["passed"] is not None]
    passed, failed = sum(row["passed"] for row in screened), sum(bool(r["error"]) for r in rows)
    no_orbit = sum(row["state"] == "no_stable_orbit" for row in rows)
    others = f"{no_orbit} with no stable orbit; " * bool(no_orbit)
    say(f"{name}: {len(screened)} screened, of which {passed} passed; {others}{failed} failed")
    print_screens(screened, Console(), verbose=verbose)
    suggest("For every target's page, run:", shlex.join(["pandora", "report", str(out)]))


def run_stages(path: Path, flags: SurveyFlags, *, rank: bool = False, **settings: Any) -> int:
    """Run every target with the `settings` of a job. With `rank`, end with the report."""
    from pandora_survey.results.names import slug
    from pandora_survey.survey.run import forget_departed, is_finished, run_survey

    out = results_folder(flags.work.out)
    with working(flags.output) as display:
        survey, members = _load(path, flags)
        if settings.get("last") == "fetch" and not flags.fan_out.cluster:
            survey = _on_this_machine(survey, flags.work.workers or available_cores())
        settings = {"only_if_passed": survey.screen is not None} | settings
        out.mkdir(parents=True, exist_ok=True)
        forget_departed(survey, members, out)
        statuses = run_survey(
            survey, _of_shard(members, flags.fan_out.shard), out, display, **settings
        )
    failures = [(ended.target, ended.error) for ended in statuses if ended.error]
    found = [(out / slug(ended.target), ended) for ended in statuses]
    screens = status.screen_rows(found) if settings.get("last") == "screen" else None
    if flags.output.json:
        status.print_json(found, screens)
    elif screens:
        _print_screens(survey.name, screens, out, flags.output.verbose)
    else:
        screened = sum(ended.state == "screened" for ended in statuses)
        no_orbit = sum(ended.state == "no_stable_orbit" for ended in statuses)
        counts = f"{len(statuses) - len(failures) - screened - no_orbit} done, "
        counts += f"{no_orbit} with no stable orbit, " * bool(no_orbit)
        counts += f"{screened} screened and not fitted, " * bool(screened)
        say(f"{survey.name}: {counts}{len(failures)} failed; results in {out}")
    others_left = rank and flags.fan_out.shard and not is_finished(members, statuses, out)
    if rank and statuses and not others_left:  # a shard may have had no targets
        report.rank(out, flags.output)
    elif not flags.output.json:
        status.print_failures(failures)
        if others_left:
            command = shlex.join(["pandora", "report", str(out)])
            suggest("The last shard to end writes the report. For one now, run:", command)
    return 1 if failures else 0


def _hours(hours: float) -> str:
    return f"{hours:.1g}" if hours < 0.01 else f"{hours:,.{2 if hours < 10 else 0}f}"


def _dry_run(path: Path, flags: SurveyFlags, screen: bool | None) -> int:
    from pandora_survey.survey.dry_run import PASSING_FRACTION, estimate_cost

    with working(flags.output) as display:
        survey, members = _load(path, flags)
        screened = survey.screen is not None if screen is None else screen
        members, costs = _of_shard(members, flags.fan_out.shard), []
        for count, member in enumerate(members, 1):
            costs.append(estimate_cost(member, offline=flags.work.offline, screened=screened))
            display.progress(count / len(members), f"{count} of {len(members)} checked")
    failures = [(item.target, item.error) for item in costs if item.error]
    hours = sum(item.cpu_hours or 0 for item in costs)
    screens = sum(item.screen_cpu_hours or 0 for item in costs)
    fits = sum(item.fit_cpu_hours or 0 for item in costs)
    content = {
        "cpu_hours": hours,
        "screen_cpu_hours": screens,
        "fit_cpu_hours": fits,
        "fitted_share": PASSING_FRACTION if screened else 1.0,
        "targets": [item._asdict() for item in costs],
    }
    sentence = (
        f"{survey.name}: {len(costs) - len(failures)} valid, {len(failures)} invalid; "
        f"about {_hours(hours)} CPU hours"
    )
    if screened:
        sentence += (
            f"\nThat assumes that {100 * PASSING_FRACTION:g} % pass the screen: "
            f"{_hours(screens)} if none does, and {_hours(screens + fits)} if all do."
        )
    print_result(content, sentence, flags.output.json)
    if not flags.output.json:
        status.print_failures(failures)
    return 2 if failures else 0


def survey(
    file: Annotated[Path, argument("SURVEY.yaml", Path, "As `pandora init survey` writes it.")],
    flags: SurveyFlags,
    screening: Screening,
    dry_run: Annotated[
        bool, OWN.switch("--dry-run", "Only check every target and estimate the CPU hours.")
    ] = False,
) -> int:
    """Run every stage for every target of a survey, then rank them.

    Example: pandora survey survey.yaml --screen --preset quick --workers 4
    """
    from pandora_survey.stages.job import STAGES

    if dry_run:
        return _dry_run(file, flags, screening.screen)
    redo = STAGES if flags.work.force else ()
    settings = {"redo": redo, "offline": flags.work.offline} | screening.settings
    return run_stages(file, flags, rank=True, **settings)
