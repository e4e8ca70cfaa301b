"""Screened trials on a cluster, each logged as it ends."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace

from pandora_survey.config.survey import ClusterSection
from pandora_survey.cores import available_cores
from pandora_survey.results.hashing import digest
from pandora_survey.results.injections import Outcome
from pandora_survey.results.status import FolderLock
from pandora_survey.results.trial_log import TRIAL_LOG, add_to_trial_log, read_trial_log
from pandora_survey.simulation.injection import Host
from pandora_survey.stages.job import Job, Listener
from pandora_survey.survey.clusters import Pool, open_pool
from pandora_survey.survey.injections.orders import TRIALS, Order, made
from pandora_survey.survey.injections.screened_trial import screened_trial
from pandora_survey.survey.progress import Tally
from pandora_survey.survey.queue import attempt_of
from pandora_survey.survey.worker import Attempt, attempt

# A trial's function, and its arguments before the order.
Work = tuple[Callable[..., Outcome], tuple]

_TICK_SECONDS = 1.0
_AHEAD = 2  # trials in hand for each worker, so that none waits for the driver


def _ended(
    pool: Pool, work: Work, orders: list[Order], tick: Callable[[int], None]
) -> Iterator[tuple[Order, Attempt]]:
    """`tick` hears the number of workers."""
    waiting, workers, next_tick = deque(orders), 0, 0.0
    sent: dict[Future, Order] = {}
    while waiting or sent:
        if time.monotonic() >= next_tick:
            tick(workers := pool.adjust(len(waiting) + len(sent)))
            next_tick = time.monotonic() + _TICK_SECONDS
        while waiting and len(sent) < max(_AHEAD * workers, 1):
            own = (*work[1], order := waiting.popleft())
            sent[pool.submit(attempt, work[0], own, math.inf, True)] = order
        for future in wait(sent, _TICK_SECONDS, FIRST_COMPLETED).done:
            yield sent.pop(future), attempt_of(future)


def _screen_missing(
    job: Job,
    work: Work,
    inputs: str,
    orders: list[Order],
    cluster: ClusterSection,
    listener: Listener,
) -> list[Outcome]:
    log, keys = job.folder / TRIALS / TRIAL_LOG, {o: digest(inputs, o)[:24] for o in orders}
    outcomes = {} if job.redo else read_trial_log(log)  # a later line replaces an earlier one
    # Each size's first trials come first, so that a run that is stopped has some of each.
    missing = sorted((o for o in orders if keys[o] not in outcomes), key=lambda o: o.number)
    tally = Tally(len(orders), done=len(orders) - len(missing))
    tally.prepared = tally.done

    def tick(workers: int) -> None:
        running = min(workers, tally.total - tally.done - tally.failed)
        listener.progress(*tally.describe(running, workers))

    if cluster.kind == "local":
        workers = min(cluster.workers or available_cores(), len(missing))
        cluster = cluster.model_copy(update={"workers": workers})
    if missing:
        with open_pool(cluster, job.folder / TRIALS / "logs", listener) as pool:
            for order, ended in _ended(pool, work, missing, tick):
                tally.plan(0)
                tally.time("prepare", ended.seconds)
                if ended.error:  # not logged, so that it is tried again
                    tally.failed += 1
                    unmade = Outcome(order.name, order.group, 0.0, None, 0.0, 0.0, None)
                    outcomes[keys[order]] = replace(unmade, error=ended.error)
                else:
                    tally.done += 1
                    outcomes[keys[order]] = ended.result
                    add_to_trial_log(log, keys[order], ended.result)
    return [outcomes[keys[order]] for order in orders]


def screen_all(
    job: Job,
    host: Host,
    detrended_from: str,
    orders: list[Order],
    cluster: ClusterSection,
    listener: Listener,
) -> list[Outcome]:
    """`detrended_from` is the hash of the inputs of the target's own detrending."""
    for order in orders:
        if order.number == 0:  # an impossible request is refused once, and not by every trial
            made(host, order)
    job = replace(job, folder=job.folder.absolute())
    settings = (getattr(job.target, name) for name in ("fit", "priors", "screen", "vetting"))
    inputs = digest(detrended_from, host.most_transits, *settings)
    work = screened_trial, (job, host.most_transits, inputs)
    return logged_trials(job, work, inputs, orders, cluster, listener)


def logged_trials(
    job: Job,
    work: Work,
    inputs: str,
    orders: list[Order],
    cluster: ClusterSection,
    listener: Listener,
) -> list[Outcome]:
    """Those that the log has under the hash `inputs` are not done again."""
    lock = FolderLock(job.folder / TRIALS)
    if not lock.acquire(patience=0.5):
        listener.announce(f"Waiting for another command that is working in {job.folder / TRIALS}")
        lock.acquire(patience=-1)
    try:
        return _screen_missing(job, work, inputs, orders, cluster, listener)
    finally:
        lock.release()
