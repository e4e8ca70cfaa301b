"""Many targets on a dask cluster. Most readers want `run_jobs`.

The driver keeps the queue and hands each worker one step at a time. So the order is exact, the
scheduler stays small, and only the targets in hand are locked: two commands share one folder.
"""

import heapq
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Literal, NamedTuple

from distributed import KilledWorker

from pandora_survey.config.survey import ClusterSection
from pandora_survey.errors import PandoraError
from pandora_survey.pipeline import steps
from pandora_survey.pipeline.clusters import Pool, open_pool
from pandora_survey.pipeline.job import Job, Listener, Plan, Run
from pandora_survey.pipeline.machine import available_cores
from pandora_survey.pipeline.outcome import cause_of, record, record_success
from pandora_survey.pipeline.tally import Tally, duration
from pandora_survey.pipeline.worker import Attempt, attempt
from pandora_survey.results.status import FolderLock, Status, write_status

DOWNLOADS_AT_ONCE = 3
_MOST_RUNS = 8  # of one target, with any preset
_TICK_SECONDS = 0.5
_RETRY_SECONDS = 2  # for a target that another command holds


@dataclass(eq=False)
class _Work:
    job: Job
    status: Status
    fetched: bool
    plan: Plan | None = None
    lock: FolderLock | None = None
    unreturned: int = 0  # steps, whether sent or waiting for a worker
    seconds: float = 0

    def fail(self, error: str, traceback: str | None = None) -> None:
        self.status = replace(self.status, state="failed", error=error, traceback=traceback)

    def release(self) -> None:
        if self.lock:
            self.lock.release()
        self.lock = None


class _Step(NamedTuple):
    work: _Work
    kind: Literal["fetch", "prepare", "run", "finish"]
    run: Run | None = None


@dataclass
class _Driver:
    pool: Pool
    listener: Listener
    tally: Tally
    budget: float  # seconds for each target
    # In order of precedence. Every cost that can be known is known before a fit starts.
    claimed: deque[_Step] = field(default_factory=deque)
    to_fetch: deque[_Work] = field(default_factory=deque)
    to_prepare: deque[_Work] = field(default_factory=deque)
    to_fit: list[tuple[float, int, _Work]] = field(default_factory=list)  # a heap, costliest first
    held_by_others: deque[tuple[float, _Work]] = field(default_factory=deque)
    sent: dict[Future, _Step] = field(default_factory=dict)
    returned: SimpleQueue[Future] = field(default_factory=SimpleQueue)
    downloading: int = 0
    runs_left: int = 0

    def enqueue(self, work: _Work) -> None:
        if work.plan:
            cost = sum(run.cost for run in work.plan.runs)
            heapq.heappush(self.to_fit, (-cost, id(work), work))
        else:
            (self.to_prepare if work.fetched else self.to_fetch).append(work)

    def _next_work(self) -> _Work | None:
        if self.to_fetch and self.downloading < DOWNLOADS_AT_ONCE:
            return self.to_fetch.popleft()
        if self.to_prepare:
            return self.to_prepare.popleft()
        return heapq.heappop(self.to_fit)[-1] if self.to_fit else None

    def _add(self, *added: _Step) -> None:
        added[0].work.unreturned += len(added)
        self.claimed.extend(added)

    def _claim(self, work: _Work) -> None:
        try:
            lock = FolderLock(work.job.folder)
            if not lock.acquire():
                self.held_by_others.append((time.monotonic() + _RETRY_SECONDS, work))
                return
            work.lock = lock
            write_status(work.job.folder, work.status)
        except OSError as error:
            work.fail(cause_of(error))
            self._end(work)
            return
        if work.plan:
            self._add(*(_Step(work, "run", run) for run in work.plan.runs))
        else:
            self._add(_Step(work, "prepare" if work.fetched else "fetch"))

    def _send(self, step: _Step) -> None:
        job, plan = step.work.job, step.work.plan
        calls: dict[str, tuple[Callable, tuple]] = {
            "fetch": (steps.prepare, (replace(job, last="fetch"),)),
            "prepare": (steps.prepare, (job,)),
            "run": (steps.run, (job, plan, step.run)),
            "finish": (steps.finish, (job, plan)),
        }
        seconds = max(0, self.budget - step.work.seconds)
        future = self.pool.submit(attempt, *calls[step.kind], seconds, step.kind == "run")
        self.sent[future] = step
        self.downloading += step.kind == "fetch"
        future.add_done_callback(self.returned.put)

    def _fill(self, workers: int) -> None:
        while self.held_by_others and self.held_by_others[0][0] < time.monotonic():
            self.enqueue(self.held_by_others.popleft()[1])
        while len(self.sent) < workers:
            if not self.claimed:
                if (work := self._next_work()) is None:
                    return
                self._claim(work)
            elif (step := self.claimed.popleft()).work.status.error:
                self._advance(step)
            else:
                self._send(step)

    def _end(self, work: _Work) -> None:
        if not work.status.error:
            try:
                work.status = record_success(work.job.folder, work.status)
            except (OSError, PandoraError) as error:
                work.fail(cause_of(error))
        if work.status.error:
            record(work.job.folder, work.status)
            self.listener.warn(f"{work.status.target} failed: {work.status.error}")
        self.tally.failed += bool(work.status.error)
        self.tally.done += not work.status.error
        work.release()

    def _advance(self, step: _Step) -> None:
        """Decide what follows a step that has returned, or that was dropped after a failure."""
        work, job = step.work, step.work.job
        work.unreturned -= 1
        if step.run:
            self.tally.cost_left -= step.run.cost
            self.runs_left -= 1
        if work.unreturned:
            return
        last = {"fetch": job.last == "fetch", "prepare": not job.fits_models, "finish": True}
        if work.status.error or last.get(step.kind):
            self._end(work)
        elif step.kind == "fetch":
            work.job = replace(job, redo=tuple(stage for stage in job.redo if stage != "fetch"))
            work.fetched = True
            self._add(_Step(work, "prepare"))
        elif step.kind == "prepare" and work.plan and work.plan.runs:
            record(job.folder, replace(work.status, state="pending"))
            work.release()
            self.enqueue(work)
        else:
            self._add(_Step(work, "finish"))

    def _outcome(self, future: Future) -> Attempt:
        try:
            outcome: Attempt = future.result()
        except KilledWorker:
            cause = "it killed every worker that tried it, most likely for want of memory"
            return Attempt(None, 0, f"{cause}; give the workers more, or fit fewer points")
        except (CancelledError, Exception) as error:
            raise PandoraError(
                f"the cluster failed ({type(error).__name__}: {error}); check that its scheduler "
                "is up and that its workers have this version of pandora-survey, then run the "
                "same command to go on"
            ) from None
        if outcome.out_of_time:
            return outcome._replace(
                error=f"its time budget of {duration(self.budget)} ran out; run the same command "
                "to go on from where it stopped, or raise budget_hours"
            )
        return outcome

    def _receive(self, future: Future) -> None:
        outcome, step = self._outcome(future), self.sent.pop(future)
        work = step.work
        work.seconds += outcome.seconds
        self.downloading -= step.kind == "fetch"
        if outcome.error:
            work.fail(outcome.error, outcome.traceback)
        else:
            self.tally.time(step.kind, outcome.seconds, step.run.cost if step.run else 1)
        if step.kind == "prepare" and not outcome.error:
            work.plan = outcome.result._replace(notes=())
            self.runs_left += len(outcome.result.runs)
            self.tally.plan(sum(run.cost for run in outcome.result.runs))
        self._advance(step)

    def _demand(self) -> int:
        """How many workers could be kept busy."""
        fetches = min(len(self.to_fetch), DOWNLOADS_AT_ONCE - self.downloading)
        in_hand = len(self.sent) + len(self.claimed)
        return max(1, in_hand, fetches + len(self.to_prepare) + self.runs_left)

    def run(self) -> None:
        workers, next_tick = 0, 0.0
        while self.tally.done + self.tally.failed < self.tally.total:
            if time.monotonic() >= next_tick:
                workers = self.pool.adjust(self._demand())
                running = len({step.work for step in self.sent.values()})
                self.listener.progress(*self.tally.describe(running, workers))
                next_tick = time.monotonic() + _TICK_SECONDS
            self._fill(workers)
            with suppress(Empty):
                self._receive(self.returned.get(timeout=_TICK_SECONDS))
        self.listener.progress(*self.tally.describe(0, workers))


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
        _Work(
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
            driver = _Driver(pool, listener, tally, budget_hours * 3600)
            for work in works:
                driver.enqueue(work)
            driver.run()
    finally:
        for work in works:
            work.release()
    return [work.status for work in works]
