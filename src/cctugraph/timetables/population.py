"""A population of timetables, improved by runs of annealing that may go on side by side.

A run starts afresh, reheats a member, or starts from a cross of two. Runs grow longer with the
work done, so the search needs no deadline to plan by, and only the seed decides its course.
"""

from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot
from .annealing import Landscape, anneal
from .network import Network

_SIZE, _WIDTH = 12, 8  # members, and runs in a generation
_SHORTEST, _RUNS = 20, 100  # a run has so many sweeps, or that share of all before it
_LONGEST = 10**9  # work; what a run has found is lost if the time ends first
_HOT = 1.6
_ALIKE = 0.25  # of the mean distance: a newcomer this near a member competes with it alone
_FRESH, _CROSS = 0.15, 0.45


class Member(NamedTuple):
    broken: int
    cost: int
    x: Array
    phase: Array  # each arc's slack, as a share of the period


class Population:
    """`members` are sorted, best first. `found_at` is the `work` at which that one came."""

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._land = network, Landscape(network)
        self._rng = np.random.default_rng(seed)
        self._weight = self._land.arcs.cost * ~network.tight
        self.members: list[Member] = []
        self._sweeps = self.work = 0
        self.found_at = self.next_work

    def enter(self, x: Array) -> None:
        network, members = self._network, list(self.members)  # another thread may read them
        slack = network.slack(x)
        phase = (slack / network.period).astype(np.float32)
        new = Member(int((slack > network.span).sum()), dot(network.cost, slack), x, phase)
        if members and new[:2] < members[0][:2]:
            self.found_at = max(self.found_at, self.work)
        gaps = np.abs(np.array([member.phase - phase for member in members] or [0 * phase]))
        distance = (np.minimum(np.minimum(gaps, 1 - gaps), 0.1) * self._weight).sum(axis=1)
        if members and distance.min() <= _ALIKE * distance.mean():
            rival = members.pop(int(distance.argmin()))
            new = new if new[:2] <= rival[:2] else rival
        self.members = sorted([new, *members], key=lambda member: member[:2])[:_SIZE]

    @property
    def _length(self) -> int:
        return max(_SHORTEST, min(self._sweeps // _RUNS, _LONGEST // self._land.sweep_work))

    @property
    def _width(self) -> int:
        return min(_WIDTH, 2 + self._sweeps // (4 * _SHORTEST) * 2)

    @property
    def next_work(self) -> int:
        return self._width * (150_000 + (self._length + 20) * self._land.sweep_work)

    def evolve(self, work: float, executor: Executor, budget: Budget) -> None:
        """One generation, and more until they have done this much work."""
        goal = self.work + work
        while True:
            tasks = [self._task() for _ in range(self._width)]
            self.work += self.next_work
            self._sweeps += self._width * self._length
            for x in budget.map(anneal, tasks, executor):
                self.enter(x)
            if self.work >= goal:
                return

    def _task(self) -> tuple[Any, ...]:
        rng, count = self._rng, len(self.members)
        x, mate = (
            self.members[i].x for i in (rng.integers(count, size=2).min(), rng.integers(count))
        )
        kind, share = rng.random(2)
        if kind < _FRESH or count < _SIZE // 2:
            hot = _HOT
        elif kind < _FRESH + _CROSS and self._land.lines > 3:
            x, hot = self._cross(x, mate), 0.15 * 4**share
        else:
            hot = 0.15 * 9**share
        firm = 30.0 if rng.random() < (0.25 if self.members[0].broken else 0.75) else 1.0
        return self._land, x, hot, firm, self._length, int(rng.integers(2**62))

    def _cross(self, x: Array, mate: Array) -> Array:
        """`x` with a region of lines from its mate, shifted to fit. The region is where random
        numbers on the lines are highest, after they have spread along the dear arcs.
        """
        network, rng, line, lines = self._network, self._rng, self._land.line, self._land.lines
        one, other = (
            line[np.r_[network.tail, network.head]],
            line[np.r_[network.head, network.tail]],
        )
        weight, field = np.tile(self._weight, 2), rng.normal(size=lines)
        total = np.bincount(one, weight, lines) + 1e-9
        for _ in range(rng.integers(2, 12)):
            field = (field + np.bincount(one, weight * field[other], lines) / total) / 2
        region = (field > np.quantile(field, rng.uniform(0.5, 0.85)))[line]
        child, way = np.where(region, mate, x), region[network.head] * 1 - region[network.tail]
        cut, period = np.flatnonzero(way), network.period
        shifts = np.arange(0, period, self._land.coarse)
        # An arc that is a little too short counts as good, since its lines can still give way.
        slack = (network.slack(child)[cut] + period // 30 + shifts[:, None] * way[cut]) % period
        return (child + region * shifts[(slack * self._weight[cut]).sum(axis=1).argmin()]) % period
