"""The exact search for the cheapest correction: deepen, bound, dive and branch."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, magnitude
from .branch import Split, restrict
from .knapsack import Bound, knapsack_bound, slope_bound
from .labels import close_cycles
from .residual import Residual
from .walks import MOST_STATES, Walks, cheapest_walks

_NODE_WORK = 40_000  # a step of work is about 10 ns
_STRONG_CANDIDATES = 6
_DIVE_STEPS = 12
_STORED_ARCS = 2 * 10**6  # past this many in open nodes, go depth first


class Best:
    """The cheapest correction so far, and a proven lower bound, in the root's cost units."""

    def __init__(self, root: Residual, report: Callable[["Best"], None]) -> None:
        self.x: Array | None = None
        self.limit = root.ceiling()  # only solutions up to this cost are still of interest
        self.bound = 0
        self._report = report

    @property
    def proven(self) -> bool:
        return self.bound > self.limit

    def offer(self, graph: Residual, x: Array) -> None:
        if (cost := graph.value(x)) <= self.limit:
            self.x, self.limit = graph.original(x), cost - 1
            self._report(self)

    def raise_bound(self, bound: int) -> None:
        if (bound := min(bound, self.limit + 1)) > self.bound:
            self.bound = bound
            self._report(self)

    def rounds(self, root: Residual) -> Iterator[int]:
        """Rising cost limits. A correction within a limit uses no arc that is dearer."""
        costs = root.cost
        self.raise_bound(int(costs[root.gamma != 0].min()))
        level = self.bound
        while not self.proven:
            yield min(level, self.limit)
            self.raise_bound(level + 1)
            level = max(2 * level, level + 1, self.bound)
            if level > 4 * magnitude(costs):
                level = self.limit
            elif not ((self.bound <= costs) & (costs <= level)).any():
                level = max(level, int(costs[costs > level].min(initial=4 * magnitude(costs))))


@dataclass
class _Node:
    graph: Residual
    bound: int
    splits: list[Split]  # candidates to branch on
    table_fits: int  # try the knapsack only up to this many bits of choices


class Search:
    """Iterate to run it. It yields its work so far after each node, so a caller can hand over."""

    def __init__(self, root: Residual, best: Best, budget: Budget) -> None:
        self.root, self.best, self.budget = root, best, budget
        self.level = self.work = 0
        self._walk_work = self._walk_tries = self._walk_wins = 0

    @property
    def limit(self) -> int:
        return min(self.level, self.best.limit)

    def __iter__(self) -> Iterator[int]:
        for level in self.best.rounds(self.root):
            self.level = level
            self.budget.stage("search")
            node = self._evaluate(self.root, 0, 10**9, dive=True)
            yield self.work
            if node is not None:
                yield from self._branch(node)

    def _branch(self, root: _Node) -> Iterator[int]:
        """Best bound first, deepest among equals. An entry with a split is not yet evaluated."""
        clock = itertools.count(0, -1)
        heap: list[tuple[int, int, _Node, Split | None]] = [(root.bound, 0, root, None)]
        stack: list[tuple[int, int, _Node, Split | None]] = []
        stored = 0
        while heap or stack:
            if not stack:
                self.best.raise_bound(min(heap[0][0], self.level + 1))
            bound, _, node, split = stack.pop() if stack else heapq.heappop(heap)
            stored -= node.graph.arcs + 100
            if self.best.proven:
                return
            if bound > self.limit:
                continue
            children = self._expand(node) if split is None else [(self._child(node, split), None)]
            for child, pending in children:
                if child is not None:
                    stored += child.graph.arcs + 100
                    entry = (child.bound, next(clock), child, pending)
                    if stack or stored > _STORED_ARCS:
                        stack.append(entry)
                    else:
                        heapq.heappush(heap, entry)
            yield self.work

    def _expand(self, node: _Node) -> list[tuple[_Node | None, Split | None]]:
        """Strong branching: take the split whose unforced side raises the bound most."""
        self.budget.events["flow branch"] += 1
        chosen, unforced = node.splits[0], None
        if len(node.splits) == 1:
            return [(node, chosen), (node, chosen._replace(forced=True))]
        for split in node.splits:
            child = self._child(node, split)
            if child is None or unforced is None or child.bound > unforced.bound:
                chosen, unforced = split, child
            if child is None:
                break
        return [(unforced, None), (node, chosen._replace(forced=True))]

    def _child(self, node: _Node, split: Split) -> _Node | None:
        graph = restrict(node.graph, split, self.limit, self.budget)
        self.work += _NODE_WORK // 4 + 10 * node.graph.arcs
        return None if graph is None else self._evaluate(graph, node.bound, node.table_fits)

    def _evaluate(
        self, whole: Residual, bound: int, table_fits: int, dive: bool = False
    ) -> _Node | None:
        """Bound a subproblem. None if that settles it."""
        if 0 in whole.target:
            self.best.offer(whole, np.zeros(whole.arcs, np.int64))
            return None
        self.work += _NODE_WORK + 30 * whole.arcs
        graph = whole.reduced(self.limit)
        if graph is None:
            return None
        twisted = np.flatnonzero(graph.gamma)
        if len(twisted) == 1:
            self._solve_single(graph, int(twisted[0]))
            return None

        spare = self.limit - graph.offset
        bits = float(np.log2((graph.room + graph.back + 1)[twisted].astype(float)).sum())
        packed: Bound | None = None
        if bits <= table_fits:
            packed = knapsack_bound(graph, spare, self.budget)
            if packed is None:
                self.work += 10**7
                table_fits = max(20, int(bits) // 2)
            elif packed.x is not None and graph.fits(x := close_cycles(graph, packed.x)):
                self.best.offer(graph, x)
                return None
        packed = packed or slope_bound(graph, spare)
        self.work += packed.work
        if packed.x is None:
            return None

        bound = max(bound, graph.offset + packed.cost)
        arc = int(max(np.flatnonzero(packed.x), key=lambda a: graph.cost[a]))
        splits = [_halve(arc, int(packed.x[arc]))]
        if self._walks_pay(graph):
            walks = cheapest_walks(graph, spare, self.budget)
            self._count_walks(walks, won=walks.cost > packed.cost)
            if not walks.cycles:
                return None
            x = walks.flow(graph)
            if graph.fits(x):
                self._walk_wins += 1
                self.best.offer(graph, x)
                return None
            bound = max(bound, graph.offset + walks.cost)
            if dive:
                self.best.raise_bound(bound)
                self._dive(graph, walks)
            if walks.cost > packed.cost:
                splits = _overused(graph, x)
        return _Node(graph, bound, splits, table_fits) if bound <= self.limit else None

    def _walks_pay(self, graph: Residual) -> bool:
        """Walks get as much work as the rest of the search, and more while they beat it."""
        if graph.n * graph.target.modulus > MOST_STATES:
            return False
        share = 1 + 30 * (self._walk_wins + 1) // (self._walk_tries + 1)
        return self._walk_work <= share * (self.work - self._walk_work)

    def _count_walks(self, walks: Walks, won: bool) -> None:
        self.work += walks.work
        self._walk_work += walks.work
        self._walk_tries += 1
        self._walk_wins += won

    def _solve_single(self, graph: Residual, arc: int) -> None:
        """One twisted arc: the cost is convex in its flow, so try the nearest allowed amounts."""
        for way, room in ((1, graph.room[arc]), (-1, graph.back[arc])):
            amount = graph.target.first_multiple(way * int(graph.gamma[arc]))
            if amount is not None and amount <= room:
                child = restrict(graph, Split(arc, way, amount, True), self.limit, self.budget)
                if child is not None:
                    self.best.offer(child, np.zeros(child.arcs, np.int64))

    def _dive(self, graph: Residual, walks: Walks) -> None:
        """Push the cycles that fit, and look again for what the residue still lacks."""
        for _ in range(_DIVE_STEPS):
            x = np.zeros(graph.arcs, graph.room.dtype)
            for cycle in walks.cycles:
                arcs, ways = np.array(cycle).T
                np.add.at(x, arcs, ways)
                if not graph.fits(x):
                    np.subtract.at(x, arcs, ways)
            target = graph.target.minus(sum(map(int.__mul__, graph.gamma.tolist(), x.tolist())))
            if 0 in target:
                self.best.offer(graph, x)
                return
            back = np.where(graph.cost == 0, graph.back + x, 0)
            pushed = replace(
                graph, room=graph.room - x, back=back, target=target, offset=graph.value(x)
            )
            limit = min(self.best.limit, 4 * self.level + 4)
            rest = pushed.oriented(base=x).reduced(limit)
            if rest is None or not self._walks_pay(rest):
                return
            graph, walks = rest, cheapest_walks(rest, limit - rest.offset, self.budget)
            self._count_walks(walks, won=False)
            self.work += _NODE_WORK + 30 * graph.arcs
            if not walks.cycles:
                return


def _halve(arc: int, amount: int) -> Split:
    return Split(arc, 1 if amount > 0 else -1, (abs(amount) + 1) // 2, False)


def _overused(graph: Residual, x: Array) -> list[Split]:
    """Splits on the arcs that `x` overuses most, for their room."""
    room = np.where(x > 0, graph.room, -graph.back)
    arcs = np.flatnonzero(np.abs(x) > np.abs(room))
    ends = np.concatenate((graph.tail, graph.head))
    degree = np.bincount(ends, minlength=graph.n)
    thinness = np.minimum(degree[graph.tail[arcs]], degree[graph.head[arcs]])
    ranked = sorted(zip((room[arcs] / x[arcs]).tolist(), thinness.tolist(), arcs.tolist(),
                        strict=True))
    return [_halve(a, int(room[a])) for _, _, a in ranked[:_STRONG_CANDIDATES]]
