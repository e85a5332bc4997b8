"""Many runs of annealing, side by side, whose timetables are fused into better ones.

Fresh runs meet in a tournament: two of one rank are fused and reheated into one of the next. The
best timetable so far takes in the latest winners. Runs grow longer with the work done, so the
search needs no deadline to plan by, and only the seed decides its course.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array
from .annealing import Landscape, anneal
from .fusion import Rated, merged, rated, settled
from .network import Network

_WIDTH = 8  # runs in a generation
_SHORTEST, _RUNS = 30, 45  # a run has so many sweeps, or that share of all before it
_LONGEST = 5 * 10**8  # work; what a run has found is lost if the time ends first
_HOT, _WARM = 2.4, (0.4, 1.8)  # the first heat of a fresh run, and the range of that of others
_CUT_SWEEPS = 100  # a run's minimum cuts take about as long as so many sweeps


class Run(NamedTuple):
    """It starts from the fusion of its `parents`. If `fresh`, it only needs their lines' shapes."""

    parents: list[Rated]
    fresh: bool
    sweeps: int
    seed: int


def _run(land: Landscape, run: Run, budget: Budget) -> Rated:
    network, rng, start = (
        land.network,
        np.random.default_rng(run.seed),
        min(run.parents, key=Rated.key),
    )
    for parent in run.parents:
        start = merged(land, start, parent, budget)
    x, hot = start.x, _WARM[0] * (_WARM[1] / _WARM[0]) ** rng.random()
    if run.fresh:
        x, hot = (x + rng.integers(0, network.period, land.lines)[land.line]) % network.period, _HOT
    firm = 30.0 if rng.random() < (0.25 if start.broken else 0.75) else 1.0
    found = settled(
        land, rated(network, anneal(land, x, hot, firm, run.sweeps, rng, budget)), budget
    )
    return found if run.fresh else merged(land, start, found, budget)


class Population:
    """`found_at` is the `work` at which the `best` came."""

    def __init__(self, network: Network, x: Array, seed: int) -> None:
        self._land, self._rng = Landscape(network), np.random.default_rng(seed)
        self.best = rated(network, x)
        self._waiting: list[tuple[int, Rated]] = []  # by falling rank
        self._news: list[Rated] = []  # what the best has yet to take in
        self._sweeps = self.work = 0
        self.found_at = self.next_work

    def enter(self, found: Rated) -> None:
        if found.key() < self.best.key():
            self.best, self.found_at = found, max(self.found_at, self.work)

    @property
    def _length(self) -> int:
        return max(_SHORTEST, min(self._sweeps // _RUNS, _LONGEST // self._land.sweep_work))

    @property
    def _width(self) -> int:
        return min(_WIDTH, 2 + self._sweeps // (2 * _SHORTEST) * 2)

    @property
    def next_work(self) -> int:
        return self._width * (500_000 + (self._length + _CUT_SWEEPS) * self._land.sweep_work)

    def evolve(self, work: float, executor: Executor | None, budget: Budget) -> None:
        """One generation, and more until they have done this much work."""
        goal = self.work + work
        while True:
            ranks, tasks = [], []
            for rank, parents in self._plan():
                ranks.append(rank)
                tasks.append(
                    (
                        self._land,
                        Run(parents, rank == 0, self._length, int(self._rng.integers(2**62))),
                    )
                )
            self.work += self.next_work
            self._sweeps += self._width * self._length
            for rank, found in zip(ranks, budget.map(_run, tasks, executor), strict=True):
                self.enter(found)
                self._news.append(found)
                self._waiting += [(rank, found)] * (rank >= 0)
            if self.work >= goal:
                return

    def _plan(self) -> list[tuple[int, list[Rated]]]:
        """The rank and the parents of each run. Those that improve the best have the rank -1."""
        news, self._news = sorted(self._news, key=Rated.key), []
        count = max(1, 3 * self._width // 8)
        plan = [(-1, [self.best, *news[k::count][:3]]) for k in range(count)]
        waiting, self._waiting = sorted(self._waiting, key=lambda entry: entry[0]), []
        while waiting:
            rank, one = waiting.pop()
            if waiting and waiting[-1][0] == rank and len(plan) < self._width:
                plan.append((rank + 1, [one, waiting.pop()[1]]))
            else:
                self._waiting.append((rank, one))
        return plan + [(0, [self.best])] * (self._width - len(plan))
