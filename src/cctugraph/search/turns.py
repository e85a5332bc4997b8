"""Share the work among engines, by what each spends on the `Budget`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..core.budget import Budget
from .best import Best

_OVER = object()


@dataclass(eq=False)
class Worker:
    """An engine that yields after each short step. What it yields does not count.

    `share` weighs its work against the others', and may change. It first runs when each of them
    has been `charged` as much as it starts with.
    """

    steps: Iterator[object]
    share: Callable[[], float] = lambda: 1
    charged: float = 0


def take_turns(workers: list[Worker], best: Best, budget: Budget) -> Worker | None:
    """Run them until `best` is proven. Returns the one that did it, if any."""
    workers = list(workers)
    while workers and not best.proven:
        budget.check()
        worker, before = min(workers, key=lambda worker: worker.charged), budget.work
        if next(worker.steps, _OVER) is _OVER:
            workers.remove(worker)
        worker.charged += (budget.work - before + 1) / worker.share()
        if best.proven:
            return worker
    return None


class Sideline:
    """A job that a search does between its own steps, such as looking for a solution."""

    def __init__(self, budget: Budget, wait: float = 0) -> None:
        self._budget, self._due = budget, budget.work + wait
        self.turns = 0

    @property
    def is_due(self) -> bool:
        return self._budget.work >= self._due

    @contextmanager
    def turn(self, pause: float) -> Iterator[None]:
        """The job is due again when others have spent `pause` times what this block does."""
        before = self._budget.work
        yield
        self.turns += 1
        self._due = self._budget.work + pause * (self._budget.work - before)
