"""The queue of a survey, from which each worker is handed one step at a time.

So the order is exact, dask's scheduler stays small, and only the targets in hand are locked,
which lets two commands share one folder.
"""

import heapq
import logging
import time
from collections import deque
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from dataclasses import dataclass, field, replace
from queue import Empty, SimpleQueue

from distributed import KilledWorker

from pandora_survey.errors import PandoraError
from pandora_survey.report.text import cause_for
from pandora_survey.results.status import FolderLock, write_status
from pandora_survey.stages.job import Listener, Run, cost_of
from pandora_survey.stages.outcome import cause_of, record, record_success
from pandora_survey.survey.clusters import Pool
from pandora_survey.survey.downloads import Downloads
from pandora_survey.survey.progress import Tally, duration
from pandora_survey.survey.ticket import Step, Ticket
from pandora_survey.survey.worker import Attempt, attempt

_log = logging.getLogger(__name__)

_TICK_SECONDS = 0.5
_RETRY_SECONDS = 2  # for a target that another command holds
_WHOLE_FRACTION = 0.25  # of a worker's remaining load, below which a target is not worth splitting


def attempt_of(future: Future) -> Attempt:
    try:
        outcome: Attempt = future.result()
    except KilledWorker:
        cause = "it killed every worker that tried it, most likely by running out of memory"
        return Attempt(None, 0, f"{cause}; give the workers more memory, or fit fewer points")
    except (CancelledError, Exception) as error:
        raise PandoraError(
            f"the cluster failed ({type(error).__name__}: {error}); check that its scheduler "
            "is up and that its workers have this version of pandora-survey, then run the "
            "same command to go on"
        ) from None
    return outcome


@dataclass
class Queue:
    pool: Pool
    listener: Listener
    tally: Tally
    budget: float  # seconds for each target
    # In order of precedence. Every cost that can be known is known before a fit starts.
    claimed: deque[Step] = field(default_factory=deque)
    to_fetch: Downloads = field(init=False)
    to_prepare: deque[Ticket] = field(default_factory=deque)
    to_fit: list[tuple[float, int, Ticket]] = field(default_factory=list)  # a heap, costliest first
    held_by_others: deque[tuple[float, Ticket]] = field(default_factory=deque)
    sent: dict[Future, Step] = field(default_factory=dict)
    returned: SimpleQueue[Future] = field(default_factory=SimpleQueue)
    runs_left: int = 0

    def __post_init__(self) -> None:
        self.to_fetch = Downloads(self.listener)

    def enqueue(self, ticket: Ticket) -> None:
        if ticket.plan:
            heapq.heappush(self.to_fit, (-cost_of(ticket.plan.runs), id(ticket), ticket))
        elif ticket.fetched:
            self.to_prepare.append(ticket)
        else:
            self.to_fetch.add(ticket)

    def _next_ticket(self) -> Ticket | None:
        if ticket := self.to_fetch.take():
            return ticket
        if self.to_prepare:
            return self.to_prepare.popleft()
        return heapq.heappop(self.to_fit)[-1] if self.to_fit else None

    def _add(self, *added: Step) -> None:
        added[0].ticket.unreturned += len(added)
        self.claimed.extend(added)

    def _fit_steps(self, ticket: Ticket, runs: tuple[Run, ...]) -> list[Step]:
        """One step a run, unless so much else is left that a single one costs no time."""
        if cost_of(runs) < _WHOLE_FRACTION * self.tally.cost_left / self.pool.most_workers:
            return [Step(ticket, "complete", runs)]
        return [Step(ticket, "run", (run,)) for run in runs]

    def _claim(self, ticket: Ticket) -> None:
        try:
            lock = FolderLock(ticket.job.folder)
            if not lock.acquire():
                self.held_by_others.append((time.monotonic() + _RETRY_SECONDS, ticket))
                return
            ticket.lock = lock
            write_status(ticket.job.folder, ticket.status)
        except OSError as error:
            ticket.fail(cause_of(error))
            self._end(ticket)
            return
        if ticket.plan:
            self._add(*self._fit_steps(ticket, ticket.plan.runs))
        else:
            self._add(Step(ticket, "prepare" if ticket.fetched else "fetch"))

    def _send(self, step: Step) -> None:
        seconds = max(0, self.budget - step.ticket.seconds)
        future = self.pool.submit(attempt, *step.call(), seconds, bool(step.runs))
        self.sent[future] = step
        if step.kind == "fetch":
            self.to_fetch.start(step.ticket)
        future.add_done_callback(self.returned.put)

    def _fill(self, workers: int) -> None:
        while self.held_by_others and self.held_by_others[0][0] < time.monotonic():
            self.enqueue(self.held_by_others.popleft()[1])
        while len(self.sent) < workers:
            if not self.claimed:
                if (ticket := self._next_ticket()) is None:
                    return
                self._claim(ticket)
            elif (step := self.claimed.popleft()).ticket.status.error:
                self._advance(step)
            else:
                self._send(step)

    def _end(self, ticket: Ticket) -> None:
        if not ticket.status.error:
            try:
                ticket.status = record_success(ticket.job.folder, ticket.status)
            except (OSError, PandoraError) as error:
                ticket.fail(cause_of(error))
        if ticket.status.error:
            record(ticket.job.folder, ticket.status)
            name = ticket.status.target
            self.listener.warn(f"{name} failed: {cause_for(name, ticket.status.error)}")
        self.tally.end(ticket.status.state)
        ticket.release()

    def _advance(self, step: Step) -> None:
        """Decide what follows a step that has returned, or that was dropped after a failure."""
        ticket, job = step.ticket, step.ticket.job
        ticket.unreturned -= 1
        self.tally.cost_left -= cost_of(step.runs)
        self.runs_left -= len(step.runs)
        if ticket.unreturned:
            return
        if ticket.status.error or step.is_last:
            self._end(ticket)
        elif step.kind == "fetch":
            ticket.job = replace(job, redo=tuple(stage for stage in job.redo if stage != "fetch"))
            ticket.fetched = True
            self._add(Step(ticket, "prepare"))
        elif step.kind == "prepare" and ticket.plan and ticket.plan.runs:
            record(job.folder, replace(ticket.status, state="pending"))
            ticket.release()
            self.enqueue(ticket)
        else:
            self._add(Step(ticket, "finish"))

    def _outcome(self, future: Future) -> Attempt:
        outcome = attempt_of(future)
        if outcome.out_of_time:
            return outcome._replace(
                error=f"its time budget of {duration(self.budget)} ran out; run the same command "
                "to go on from where it stopped, or raise budget_hours"
            )
        return outcome

    def _receive(self, future: Future) -> None:
        outcome, step = self._outcome(future), self.sent.pop(future)
        ticket = step.ticket
        if step.kind == "fetch" and self.to_fetch.keeps_waiting(ticket, outcome):
            ticket.unreturned -= 1
            record(ticket.job.folder, replace(ticket.status, state="pending"))
            ticket.release()
            return
        ticket.seconds += outcome.seconds
        if outcome.error:
            ticket.fail(outcome.error, outcome.traceback)
        elif step.runs:
            self.tally.time("run", outcome.seconds, cost_of(step.runs))
        else:
            self.tally.time(step.kind, outcome.seconds)
        if step.kind in ("fetch", "prepare") and not outcome.error:
            for warning in outcome.result.warnings:
                self.listener.warn(warning)
        if step.kind == "prepare" and not outcome.error:
            for note in outcome.result.notes:
                _log.debug("%s: %s", ticket.job.target.name, note)
            ticket.plan = outcome.result._replace(notes=(), warnings=())
            self.runs_left += len(outcome.result.runs)
            self.tally.plan(cost_of(outcome.result.runs), ends=step.is_last)
        self._advance(step)

    def _demand(self) -> int:
        """How many workers could be kept busy."""
        in_hand = len(self.sent) + len(self.claimed)
        return max(1, in_hand, self.to_fetch.demand + len(self.to_prepare) + self.runs_left)

    def run(self) -> None:
        workers, next_tick = 0, 0.0
        while self.tally.ended < self.tally.total:
            if time.monotonic() >= next_tick:
                workers = self.pool.adjust(self._demand())
                running = len({step.ticket for step in self.sent.values()})
                fraction, text = self.tally.describe(running, workers)
                self.listener.progress(fraction, text + self.to_fetch.remark)
                next_tick = time.monotonic() + _TICK_SECONDS
            self._fill(workers)
            with suppress(Empty):
                self._receive(self.returned.get(timeout=_TICK_SECONDS))
        self.listener.progress(*self.tally.describe(0, workers))
