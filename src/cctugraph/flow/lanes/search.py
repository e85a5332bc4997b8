"""Branch a lane to the allowed amounts below and above its flow, until all carry whole loads.

Every node is a flow, mended from its parent's by shortest paths on one fixed graph. Other
congruences come in where the lanes are right: their optimum is a bound, and a place to branch.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import NARROW, Array, compact, fit, magnitude, times, total
from ...core.result import Outcome
from ...groups.congruence import Residues, common_divisor
from ...groups.products import Product
from ...network.detours import force, roads_of
from ...search.best import Best
from ...search.frontier import Node, explore
from ..correction import correct
from ..residual import COST, Residual
from ..search.tree import Search
from .rules import FEW_LANES, Lanes

_HEAD_START = 200  # nodes
_NODE_WORK = 20_000  # in steps of about 10 ns
_MOST_LISTED = 10**4
_ROUND_FROM = 6  # lanes
_TRUSTED = 2  # trials of a lane before its pseudo-costs stand in for one
_MOST_TRIALS = 8  # at one node


class _Flow(NamedTuple):
    """An optimal flow: the room of each dart, its proof, each lane's upper bound, its cost."""

    room: Array
    potential: Array
    top: Array
    cost: int


@dataclass
class _PseudoCosts:
    """For each way and lane: the mean price of a unit, where it had to move."""

    sums: Array
    counts: Array

    def enter(self, way: int, lane: int, price: float) -> None:
        self.sums[way, lane] += price
        self.counts[way, lane] += 1

    def ranked(self, lanes: Array, amounts: Array) -> tuple[Array, Array]:
        """The positions by falling promise, and the promises."""
        mean = (self.sums.sum() + 1) / (self.counts.sum() + 1)
        counts = self.counts[:, lanes]
        prices = np.where(counts > 0, self.sums[:, lanes] / np.maximum(counts, 1), mean)
        scores = (prices * _floats(amounts) + 0.1).prod(axis=0)
        return np.argsort(-scores, kind="stable"), scores


def correct_lanes(root: Residual, lanes: Lanes, method: str, best: Best, budget: Budget) -> None:
    """Leaves `best` proven. The lanes' bounds are allowed amounts, or out of reach."""
    budget.stage("search")
    search, whole = (
        _Search(root, lanes, method, best, budget),
        _over_the_group(root, lanes, best, budget),
    )
    work = 0.0
    for _ in explore(Node(0, 0, search.start), best):
        budget.check()
        while (
            work < (search.nodes - _HEAD_START) * (_NODE_WORK + 10 * root.arcs) and not best.proven
        ):
            work = next(whole, math.inf)


def _over_the_group(root: Residual, lanes: Lanes, best: Best, budget: Budget) -> Iterator[float]:
    """Each lane as one more congruence, to see what they rule out together. Yields its work."""
    if len(lanes.arcs) <= FEW_LANES and (
        isinstance(root.target, Product | Residues) or root.target.size <= _MOST_LISTED
    ):
        budget.events["lanes as a group"] += 1
        target, rows = lanes.joined(root.target, root.arcs)
        yield from Search(
            replace(root, values=np.vstack((root.values, *rows)), target=target), best, budget
        )


class _Search:
    def __init__(
        self, root: Residual, lanes: Lanes, method: str, best: Best, budget: Budget
    ) -> None:
        self.root, self.lanes, self.method = root, lanes, method
        self.best, self.budget = best, budget
        self.longest = total(np.abs(root.cost))  # no cycle costs more
        values = root.values[: COST + 1]
        (values,) = fit(4 * max(magnitude(values), magnitude(lanes.step)), values)
        self.roads, self.dart = roads_of(root.n, root.tail, root.head, values[COST])
        self.ways = self.dart[:, lanes.arcs]  # the darts up and down of each lane
        self.first = np.empty_like(self.roads.cost)
        self.first[self.dart] = values[:COST]
        self.pseudo = _PseudoCosts(*np.zeros((2, 2, len(lanes.arcs))))
        self.scale = 1 << max(0, self.longest.bit_length() - 200)  # keeps prices within floats
        self.dive_due = self.rounding_due = self.nodes = 0

    def start(self) -> list[Node]:
        root = self.root
        component = root.components()
        self.movable = (component[root.tail] == component[root.head]) & (root.room + root.back > 0)
        if not self.lanes.can_balance(root.n, root.tail, root.head, self.movable):
            return []
        potential = np.zeros(root.n, self.first.dtype)
        return self._work_on(_Flow(self.first, potential, self.first[self.ways[0]], 0), 0)

    def _round(self, flow: _Flow) -> None:
        """Look for a solution: hold each lane in turn at its nearer amount, or else the other."""
        for _ in self.lanes.arcs:
            over = (flow.top - flow.room[self.ways[0]] - self.lanes.phase) % self.lanes.step
            if not len(wrong := np.flatnonzero(over)):
                break
            gaps = np.stack((self.lanes.step - over, over))
            lane = int(wrong[gaps[:, wrong].min(axis=0).argmin()])
            for way in np.argsort(gaps[:, lane]).tolist():
                if moved := self._moved(flow, lane, way, int(gaps[way, lane])):
                    break
            else:
                return
            flow = moved
            flow.top[lane] -= flow.room[self.ways[0, lane]]
            flow.room[self.ways[:, lane]] = 0
        self._complete(flow, flow.top - flow.room[self.ways[0]], 0)

    def _node(self, flow: _Flow, bound: int) -> Node:
        """It keeps only the rooms that differ from the root's."""
        changed = np.flatnonzero(flow.room != self.first)
        bound, flow = max(bound, flow.cost), flow._replace(room=flow.room[changed])

        def step() -> list[Node]:
            room = self.first.astype(flow.room.dtype)
            room[changed] = flow.room
            return self._work_on(flow._replace(room=room), bound)

        return Node(bound, 2 * len(changed) + len(flow.potential) + len(flow.top) + 100, step)

    def _work_on(self, flow: _Flow, bound: int) -> list[Node]:
        """Branch. At times, follow the cheaper side down to a solution."""
        if self.nodes >= self.rounding_due and len(self.lanes.arcs) >= _ROUND_FROM:
            self.rounding_due = self.nodes + self.nodes // 20 + len(self.lanes.arcs)
            self._round(flow)
        nodes, dive = [], self.nodes >= self.dive_due
        while True:
            self.nodes += 1
            self.budget.spend(_NODE_WORK + 10 * self.root.arcs)
            children, bound = self._branch(flow, bound)
            children.sort(key=lambda child: child.cost)
            following = children.pop(0) if children and (dive or len(children) == 1) else None
            nodes += [self._node(child, bound) for child in children]
            if following is None:
                break
            flow = following
        if dive:
            self.dive_due = (4 if self.best.found else 2) * self.nodes
        return nodes

    def _branch(self, flow: _Flow, bound: int) -> tuple[list[_Flow], int]:
        """The children that can still beat the incumbent, and a bound on both."""
        self.budget.check()
        if max(bound, flow.cost) > self.best.limit:
            return [], bound
        amount, step = flow.top - flow.room[self.ways[0]], self.lanes.step
        over = (amount - self.lanes.phase) % step
        if not len(wrong := np.flatnonzero(over)):
            return self._complete(flow, amount, bound)
        self.budget.events["lane branch"] += 1
        gaps = np.stack((step[wrong] - over[wrong], over[wrong]))
        order, scores = self.pseudo.ranked(wrong, gaps)
        trusted = self.pseudo.counts[:, wrong].min(axis=0) >= _TRUSTED
        chosen, top = [], -1.0
        for i in [*order[~trusted[order]][:_MOST_TRIALS], *order[trusted[order]][:1]]:
            if trusted[i] and scores[i] <= top:
                break
            lane = int(wrong[i])
            pair = [self._moved(flow, lane, way, int(gaps[way, i])) for way in (0, 1)]
            if len(children := [child for child in pair if child is not None]) < 2:
                return children, bound
            bound = max(bound, min(child.cost for child in children))
            up, down = ((child.cost - flow.cost) / self.scale + 0.1 for child in children)
            if up * down > top:
                chosen, top = children, up * down
        return chosen, bound

    def _moved(self, flow: _Flow, lane: int, way: int, amount: int) -> _Flow | None:
        """With the lane at least `amount` further up (way 0) or down (1), which may be <= 0."""
        dart, spare = int(self.ways[way, lane]), self.best.limit - flow.cost
        if amount > flow.room[dart] or spare < 0:
            return None
        spare = min(spare, max(amount, 0) * self.longest)
        wide = flow.room.dtype.hasobject or 4 * (flow.cost + spare + self.longest) >= NARROW
        room, potential, top = (array.astype(object if wide else np.int64) for array in flow[:3])
        flowing, paid = top[lane] - room[self.ways[0, lane]], 0
        if amount <= 0:
            room[self.ways[1 - way, lane]] = min(room[self.ways[1 - way, lane]], -amount)
        else:
            roads = self.roads._replace(cost=self.roads.cost.astype(room.dtype, copy=False))
            paid = force(roads, room, potential, dart, amount, spare, self.budget)[0]
            seen = paid if paid >= 0 else min(spare + 1, 2 * flow.cost + self.longest)
            self.pseudo.enter(way, lane, seen / (amount * self.scale))
            flowing += -amount if way else amount
        top[lane] = flowing + room[self.ways[0, lane]]
        return _Flow(room, potential, top, flow.cost + paid) if paid >= 0 else None

    def _complete(self, flow: _Flow, amount: Array, bound: int) -> tuple[list[_Flow], int]:
        """The lanes are right. See to the other congruences."""
        root, lanes = self.root, self.lanes
        room, back = flow.room[self.dart]
        x = root.room - room
        x[lanes.arcs] = amount
        cost = root.cost + flow.potential[root.tail] - flow.potential[root.head]
        graph = root.moved(compact(x), room, back, cost)
        if graph.solved:
            self._offer(graph, 0 * x)
            return [], bound
        if not self.best.found:  # some solution first: hold the lanes
            held = graph.values.copy()
            held[:COST, lanes.arcs] = 0
            self._cheapest(graph.holding(held))
        if (found := self._cheapest(graph)) is None:
            return [], bound
        change, cost_there = found
        over = change[lanes.arcs] % lanes.step
        if not over.any():
            return [], bound
        self.budget.events["lane congruence"] += 1
        lane = int(np.argmax(np.minimum(over, lanes.step - over)))
        below = int(change[lanes.arcs[lane]] - over[lane])
        sides = (0, below + int(lanes.step[lane])), (1, -below)
        pair = (self._moved(flow, lane, *side) for side in sides)
        return [child for child in pair if child is not None], max(bound, cost_there)

    def _cheapest(self, graph: Residual) -> tuple[Array, int] | None:
        """The best correction that meets the congruences, whatever it does to the lanes."""
        every_arc = len(self.lanes.arcs) == graph.arcs
        load = common_divisor(self.lanes.step) if every_arc else 1
        values = np.vstack((graph.values[:COST] // load, times(graph.values[COST:], load)))
        outcome = Outcome(self.method)
        best = Best(outcome, self.best.limit)
        best.found = self.best.found
        try:
            alone = replace(graph, values=values, lift=None)
            correct(alone, self.method, best, outcome, self.budget)
        finally:
            change = None if outcome.x is None else times(outcome.x, load)
            if change is not None and not (change[self.lanes.arcs] % self.lanes.step).any():
                self._offer(graph, change)
        return None if change is None else (change, best.limit + 1)

    def _offer(self, graph: Residual, x: Array) -> None:
        """A new incumbent rules out the dearer arcs, and the rest may then fail to balance."""
        root, best = self.root, self.best
        graph.offer(x, best)
        affordable = self.movable & (np.abs(root.cost) <= best.limit)
        if not self.lanes.can_balance(root.n, root.tail, root.head, affordable):
            best.raise_bound(best.limit + 1)


def _floats(values: Array) -> Array:
    return (np.minimum(values, 2**200) if values.dtype.hasobject else values).astype(float)
