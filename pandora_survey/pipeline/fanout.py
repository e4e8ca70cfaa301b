"""Many targets on a dask cluster, through `run_jobs`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pandora_survey.config.survey import ClusterSection
from pandora_survey.pipeline.clusters import open_pool
from pandora_survey.pipeline.driver import Driver
from pandora_survey.pipeline.job import Job, Listener
from pandora_survey.pipeline.machine import available_cores
from pandora_survey.pipeline.tally import Tally
from pandora_survey.pipeline.work import Work
from pandora_survey.results.status import Status

_MOST_RUNS = 8  # of one target, with any preset


def run_jobs(
    jobs: Sequence[Job],
    cluster: ClusterSection,
    listener: Listener,
    *,
    budget_hours: float = math.inf,
    survey: str | None = None,
    failed_before: int = 0,
) -> list[Status]:
    """Do whatever each job's folder lacks, and say how each ended. A failure stops no other job.

    Batch jobs log beside the first job's folder. `failed_before` only counts in the progress.
    """
    if not jobs:
        return []
    if any(job.fits_models for job in jobs):
        from pandora_survey.inference.evidence import warm_up

        warm_up(listener.announce)  # once, so that workers do not race to compile
    works = [
        Work(
            replace(job, folder=job.folder.absolute()),
            Status(job.target.name, "running", survey=survey),
            fetched=not job.downloads,
        )
        for job in jobs
    ]
    if cluster.kind == "local":  # each worker costs seconds to start
        most = sum(_MOST_RUNS if job.fits_models else 1 for job in jobs)
        workers = min(cluster.workers or available_cores(), most)
        cluster = cluster.model_copy(update={"workers": workers})
    tally = Tally(len(works) + failed_before, failed=failed_before)
    logs = Path(works[0].job.folder.parent, "logs")
    try:
        with open_pool(cluster, logs, listener) as pool:
            driver = Driver(pool, listener, tally, budget_hours * 3600)
            for work in works:
                driver.enqueue(work)
            driver.run()
    finally:
        for work in works:
            work.release()
    return [work.status for work in works]
