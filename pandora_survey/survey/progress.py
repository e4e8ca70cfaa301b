"""How many targets are done, and how long the rest will take."""

from collections import Counter
from dataclasses import dataclass, field


def duration(seconds: float) -> str:
    if seconds < 99.5:
        return f"{seconds:.2g} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


@dataclass
class Tally:
    total: int
    done: int = 0
    screened: int = 0  # and not fitted
    failed: int = 0
    prepared: int = 0
    continued: int = 0  # of the prepared targets, those that had more to do
    planned_cost: float = 0  # of the prepared targets' runs, in estimated CPU seconds
    cost_left: float = 0
    # By kind of step: the seconds taken, and the number of steps or, for runs, their cost.
    seconds: Counter = field(default_factory=Counter)
    amount: Counter = field(default_factory=Counter)

    @property
    def ended(self) -> int:
        return self.done + self.screened + self.failed

    def end(self, state: str) -> None:
        self.failed += state == "failed"
        self.screened += state == "screened"
        self.done += state not in ("failed", "screened")

    def plan(self, cost: float, *, ends: bool = False) -> None:
        self.prepared += 1
        self.continued += not ends
        self.planned_cost += cost
        self.cost_left += cost

    def time(self, kind: str, seconds: float, amount: float = 1) -> None:
        self.seconds.update({kind: seconds})
        self.amount.update({kind: amount})

    def _pace(self, kind: str, guess: float = 0) -> float:
        return self.seconds[kind] / self.amount[kind] if self.amount[kind] else guess

    def seconds_left(self) -> float:
        """On one worker, if the targets not yet seen resemble those that were."""
        unended = self.total - self.ended
        unseen = max(0, min(unended, self.total - self.prepared))
        cost = self.cost_left + unseen * self.planned_cost / max(self.prepared, 1)
        to_finish = unended - unseen * (1 - self.continued / max(self.prepared, 1))
        return (
            unseen * (self._pace("fetch") + self._pace("prepare"))
            + max(cost, 0) * self._pace("run", guess=1)
            + to_finish * self._pace("finish")
        )

    def describe(self, running: int, workers: int) -> tuple[float, str]:
        """The fraction of targets that have ended, and a line of progress."""
        ended, screened = self.ended, f" ({self.screened} unfitted)" * bool(self.screened)
        text = f"{self.done + self.screened} of {self.total} done{screened}"
        text += f", {running} running, {self.failed} failed"
        if ended < self.total and not workers:
            text += ", waiting for workers"
        elif ended < self.total and self.amount:
            text += f", about {duration(max(1, self.seconds_left() / workers))} left"
        return ended / self.total, text
