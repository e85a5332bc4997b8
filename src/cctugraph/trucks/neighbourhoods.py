"""Improve a plan in one small region at a time, with the rest as it is."""

import heapq
from collections.abc import Callable, Iterator

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot
from .plans import Plans

_LANES, _WORK = 30, 10**7  # of the first region that is solved again; and the work for each
_UNUSED = 0.2  # the share of unused lanes that such a region keeps, so that it reaches further
_HOT_LANES, _HOT_MOVES, _HOT_HEATS = 100, 40, (0.1, 0.2, 0.4)  # of an annealed region; moves an arc
_SHARE, _PATIENCE = 0.6, 10**5  # the share halves after this much work a lane with no gain
_MEMORY, _LEAST_SHARE = 0.9, 0.2  # of a way's record of gains; of the work that it gets


class Neighbourhoods:
    """Two ways take turns, by how much each has gained of late."""

    def __init__(self, plans: Plans, budget: Budget) -> None:
        self._plans, self._budget, self._rng = plans, budget, np.random.default_rng(0)
        self._lanes, self._fruitless = float(_LANES), 0

    def share(self) -> float:
        """Of the tree's work. It falls while nothing is gained."""
        return _SHARE / (1 + self._fruitless / (_PATIENCE * (1 + len(self._plans.given.lanes))))

    def steps(self) -> Iterator[None]:
        plans, budget = self._plans, self._budget
        ways: list[Callable[[Array], None]] = [self._anneal, self._solve]
        charged, gain, work = np.zeros(2), np.full(2, 1e-9), np.ones(2)
        while not plans.best.proven:
            k, start, limit = int(charged.argmin()), budget.work, plans.best.limit
            budget.spend(20_000 + 10 * len(plans.given.tail))
            if plans.outcome.x is not None:
                ways[k](plans.outcome.x)
            self._fruitless = (self._fruitless + budget.work - start) * (limit == plans.best.limit)
            kept = _MEMORY ** ((budget.work - start) / _WORK)
            gain[k] = kept * gain[k] + (limit - plans.best.limit) + 1e-9
            work[k] = kept * work[k] + budget.work - start
            charged[k] += (budget.work - start) / max(
                (gain / work)[k] / (gain / work).sum(), _LEAST_SHARE
            )
            yield

    def _anneal(self, x: Array) -> None:
        arcs = self._region(x, _HOT_LANES, 1)
        self._plans.polish(x, _HOT_MOVES, self._rng.choice(_HOT_HEATS), arcs)

    def _solve(self, x: Array) -> None:
        """By branch and cut. The region grows while that ends in good time, and else shrinks."""
        plans, budget, given = self._plans, self._budget, self._plans.given
        part = given.part(arcs := self._region(x, self._lanes, _UNUSED), x)
        if not len(part.lanes):
            return
        budget.events["neighbourhood"] += 1
        least = dot(part.cost, np.where(part.cost > 0, part.lower, part.upper))
        ends = np.unique((given.tail[arcs], given.head[arcs]))
        inner, start = Plans(part, least, plans.potential[ends], budget), budget.work
        inner.offer(x[arcs])
        for _ in inner.prove():
            if budget.work > start + _WORK:
                break
        self._lanes *= 1.1 if budget.work < start + _WORK / 2 else 1 if inner.best.proven else 0.9
        self._lanes = min(self._lanes, len(given.lanes) / 2)
        x = x.copy()
        x[arcs] = inner.outcome.x
        plans.offer(x)

    def _region(self, x: Array, lanes: float, unused: float) -> Array:
        """The arcs among the vertices near one where the plan and the relaxation differ."""
        freight, rng = self._plans.freight, self._rng
        darts, apart = freight.darts, np.abs(x - self._plans.relaxed) + 1e-3
        is_lane, used = (
            np.maximum(freight.load, freight.step) > 1,
            (x != freight.lower) | (apart > 0.1),
        )
        kept = used | ~is_lane | (rng.random(len(x)) < unused)
        length = rng.exponential(size=len(x)) + np.where(used, 0.3, 1)
        seed = rng.choice(len(x), p=np.sqrt(apart) / np.sqrt(apart).sum())
        heap, inside = [(0.0, int(freight.head[seed]))], np.zeros(freight.n, bool)
        while heap and lanes > 0:
            far, v = heapq.heappop(heap)
            if inside[v]:
                continue
            inside[v], own = True, slice(*darts.first[v : v + 2])
            to, arc = darts.to[own], darts.arc[own]
            lanes -= int((inside[to] & kept[arc] & is_lane[arc]).sum())
            new = kept[arc] & ~inside[to]
            further = far + length[arc[new]] * (1 + len(to) / 10)  # a hub is near to everything
            for step in zip(further.tolist(), to[new].tolist(), strict=True):
                heapq.heappush(heap, step)
            self._budget.spend(2000 + 20 * len(to))
        return np.flatnonzero(kept & inside[freight.tail] & inside[freight.head])
