"""Solve within rising cost limits. A low limit lets far more be contracted and pruned.

A limit that proves too high is lowered again. The public pace120 (hubs, 20, 14) needs that.
"""

from collections.abc import Callable, Iterable, Iterator

from ...search.best import Best
from .attempts import Attempts, OutOfPatience
from .graph import CutGraph
from .moves import UNLIMITED

Graphs = Callable[[int], Iterable[CutGraph]]  # between them they hold an optimum within a limit

_EASY, _HARD = 10**6, 3 * 10**7  # the work of a level's search
_PATIENCE = 10**7  # the work after which a limit far above the bound is first lowered
_PATIENCE_AN_EDGE = 100


class Levels:
    """No cut costs between 0 and `step`. `bound` is what the levels alone have proved."""

    def __init__(self, graphs: Graphs, step: int, attempts: Attempts, best: Best) -> None:
        self.graphs, self.step, self.attempts, self.best = graphs, step, attempts, best
        self.bound = 0

    def climb(self, level: int = 0) -> Iterator[None]:
        """From a first limit on. Yields after each step, until `best` is proven."""
        best, attempts, patience = self.best, self.attempts, _PATIENCE
        while not best.proven:
            level, before = min(level, best.limit), attempts.searched
            level = level if level >= self.step else 0
            is_far = level > self.bound + level // 8 + self.step and attempts.may_pause
            try:
                for graph in self.graphs(level):
                    most = _PATIENCE_AN_EDGE * len(graph.tail) + patience // (
                        1 if self.bound else 8
                    )
                    yield from attempts.settle(graph, level, best, most if is_far else UNLIMITED)
                    if best.proven:
                        return
            except OutOfPatience:
                attempts.budget.events["retreat"] += 1
                level = min(level, best.limit)
                if self.bound:
                    level, patience = (level + self.bound) // 2, 2 * patience
                else:
                    level //= 4
                continue
            self.bound = max(level + 1, self.step)
            best.raise_bound(self.bound)
            work = attempts.searched - before
            level, patience = self._after(level, work), max(patience, 10 * work)

    def _after(self, level: int, work: int) -> int:
        """The search is exponential in the limit, so the harder a level, the nearer the next."""
        if work > _EASY:
            stride = level // (7 if work > _HARD else 4)
        else:
            stride = level // 2 if level < 8 * self.step else level
        level = max(self.step, level + max(stride, 1))
        return self.best.limit if self.best.limit <= level + stride // 2 else level
