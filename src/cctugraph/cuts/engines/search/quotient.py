"""Branch on the integer weight(S), and on single nodes, under the slope bound.

It is quickest where the modulus is large beside the weights, so that many terminals must move.
Draw 173 of the sweep stalls without it. Without its growing, `counted_pit(3000, 1000)` takes over
twice the work.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, sum_by
from ....search import frontier
from ....search.best import Best
from ....search.pseudo_costs import PseudoCosts
from ....search.turns import Sideline
from ..contraction import shrink
from ..graph import SINK, SOURCE, CutGraph
from ..node import Node
from .growing import grow_toward
from .rows import Row
from .slope_bound import FREE, INSIDE, OUTSIDE, Region, Slope, Weighted, slope_bound

_MANY_MOVES = 5
_OVERHEAD = 20_000  # Python's part of one bound
_WIDE_SLOWDOWN = 100
_GROWING_PAUSE = 9


def search_quotient(
    graphs: list[tuple[CutGraph, list[Row]]], best: Best, budget: Budget
) -> Iterator[None]:
    """In each graph it uses the congruence that takes the most moves.

    It starts anew on smaller graphs when the incumbent has become far better.
    """
    rowed, most = [], 0
    for graph, rows in graphs:
        side, own = graph.least_cut(), [row.on(graph) for row in rows]
        moves = [row.moves(side) for row in own]
        rowed.append((graph, rows[moves.index(max(moves))]))
        most = max(most, *moves)
    while most >= _MANY_MOVES and not best.proven:
        nodes = [(shrink(graph, best.limit, best, budget), row) for graph, row in rowed]
        limit, rowed = best.limit, [(node.graph, row) for node, row in nodes if node]
        trees = [_Tree(node, row.on(node.graph), best, budget) for node, row in nodes if node]
        for _ in frontier.explore(frontier.Node(0, 0, partial(_roots, trees)), best):
            budget.stage("search")
            yield
            if 2 * best.limit < limit:
                break


def _roots(trees: "list[_Tree]") -> list[frontier.Node]:
    return [node for tree in trees for node in tree.roots()]


class _Tree:
    def __init__(self, node: Node, row: Row, best: Best, budget: Budget) -> None:
        self.node, self.row, self.best, self.budget = node, row, best, budget
        graph = node.graph
        self.graph = Weighted.of(graph, self.row.weight)
        self.costs = PseudoCosts(graph.n, prior=_heaviness(graph))
        is_wider = self.graph.flow.dtype.hasobject and not graph.along.dtype.hasobject
        self._slowdown, self._growing = _WIDE_SLOWDOWN if is_wider else 1, Sideline(budget)

    def roots(self) -> list[frontier.Node]:
        fixed = np.full(self.node.graph.n, FREE, np.int8)
        fixed[SOURCE], fixed[SINK] = INSIDE, OUTSIDE
        span = self.row.span
        return self._open([self._bound(Region(fixed, *span, 0))]) if span else []

    def _bound(self, region: Region) -> Slope:
        found = slope_bound(self.graph, region, self._limit, self.budget)
        self.budget.spend(self._slowdown * (found.work + _OVERHEAD))
        self.budget.events["slope bound"] += 1
        if self._cost(found) <= self._limit:
            for side, weight in zip((found.light, found.heavy), found.weights, strict=True):
                if weight in self.row.allowed:
                    self.node.graph.offer(side, self.best)
        return found

    @property
    def _limit(self) -> int:
        return max(0, min(self.best.limit, self.node.limit))

    def _cost(self, found: Slope) -> int:
        return -(-found.scaled // self.graph.scale)

    def _open(self, children: list[Slope]) -> list[frontier.Node]:
        size = self.node.graph.n // 2
        return [
            frontier.Node(self._cost(child), size, partial(self._step, child))
            for child in children
            if self._cost(child) <= self._limit
        ]

    def _step(self, found: Slope) -> list[frontier.Node]:
        region, (light, heavy) = found.region, found.weights
        free = region.fixed == FREE
        if light == heavy and light not in self.row.allowed:
            spans = self.row.within(region.low, light), self.row.within(light, region.high)
            parts = (region._replace(low=span[0], high=span[1]) for span in spans if span)
            return self._open([self._bound(part) for part in parts])
        if light != heavy and self._growing.is_due:
            with self._growing.turn(_GROWING_PAUSE):
                self._grow(found)
        undecided = np.flatnonzero(free & (found.light != found.heavy))
        if not len(undecided):  # the cut is empty, or fails another congruence, or fixing took them
            terminals = free & (self.node.graph.weight != 0)
            undecided = np.flatnonzero(terminals if terminals.any() else free)
        if not len(undecided):
            self.node.graph.offer(region.fixed == INSIDE, self.best)
            return []
        return self._open(self._branch(found, undecided))

    def _grow(self, found: Slope) -> None:
        for side, other in ((found.light, found.heavy), (found.heavy, found.light)):
            work = grow_toward(self.node, side, other, self.best, self.budget)
            self.budget.spend(work + 2 * _OVERHEAD)

    def _branch(self, found: Slope, undecided: Array) -> list[Slope]:
        """On the node whose two sides have raised the bound the most so far."""
        v = int(undecided[self.costs.prices(undecided).prod(axis=0).argmax()])
        children = [self._bound(_with(found.region, v, side)) for side in (INSIDE, OUTSIDE)]
        room = max(1, (self._limit + 1) * self.graph.scale - found.scaled)
        for way, child in enumerate(children):
            gain = min(max(child.scaled - found.scaled, room // 100), room)
            self.costs.enter(way, v, gain / ((self.node.limit + 1) * self.graph.scale))
        return children


def _heaviness(graph: CutGraph) -> Array:
    """An untried node counts as a good one to branch on, the more so the heavier its edges."""
    light = [np.where(c > graph.limit, 0, c) for c in (graph.along, graph.against)]
    ends = np.concatenate((graph.tail, graph.head))
    degree = sum_by(ends, np.tile(light[0] + light[1], 2), graph.n)
    degree[:2] = 0
    return np.sqrt((2 * degree / max(int(degree.max()), 1)).astype(float))


def _with(region: Region, v: int, side: int) -> Region:
    fixed = region.fixed.copy()
    fixed[v] = side
    return region._replace(fixed=fixed)
