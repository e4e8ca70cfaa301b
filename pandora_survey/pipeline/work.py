"""A target in the driver's hands, and the steps that it sends to workers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from pandora_survey.pipeline import steps
from pandora_survey.pipeline.job import Job, Plan, Run
from pandora_survey.results.status import FolderLock, Status


@dataclass(eq=False)
class Work:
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


class Step(NamedTuple):
    work: Work
    kind: Literal["fetch", "prepare", "run", "finish", "complete"]
    runs: tuple[Run, ...] = ()

    def call(self) -> tuple[Callable, tuple]:
        """The function and its arguments, less the progress callback of one with runs."""
        job, plan = self.work.job, self.work.plan
        calls: dict[str, tuple[Callable, tuple]] = {
            "fetch": (steps.prepare, (replace(job, last="fetch"),)),
            "prepare": (steps.prepare, (job,)),
            "run": (steps.run, (job, plan, *self.runs)),
            "finish": (steps.finish, (job, plan)),
            "complete": (steps.complete, (job, plan)),
        }
        return calls[self.kind]

    @property
    def is_last(self) -> bool:
        return self.kind in ("finish", "complete") or (self.kind, self.work.job.last) in (
            ("fetch", "fetch"),
            ("prepare", "detrend"),
        )
