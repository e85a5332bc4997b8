"""The exact search for the cheapest correction: deepen, bound and branch."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...core.budget import Budget
from ...search.best import Best
from ...search.frontier import Node, explore
from ..reduction import Reduced, reduce
from ..residual import Residual
from .attainable_costs import AttainableCosts, attainable_costs
from .bounds import Case
from .branching import Split
from .levels import next_level
from .portfolio import Level, Portfolio

_NODE_WORK = 25_000  # a step of work is about 10 ns
_ARC_WORK = 20
_PACKINGS = 5  # one in this many looks beyond the level, while there is no solution


@dataclass
class _Level(Level):
    portfolio: Portfolio = field(kw_only=True)
    attainable: AttainableCosts | None = None  # at its root
    branched: bool = False

    @property
    def limit(self) -> int:
        return self.portfolio.limit(self)


class Search:
    """Iterate to run it. It yields its work so far after each step, so a caller can hand over."""

    def __init__(self, root: Residual, best: Best, budget: Budget) -> None:
        self.root, self.best, self.budget = root, best, budget
        self.work = self._far_guesses = 0

    def __iter__(self) -> Iterator[int]:
        self.budget.stage("search")
        portfolio = Portfolio(self.best, self.budget)
        first = partial(self._deepen, self.root, 0, None, self.best.limit, portfolio)
        for _ in explore(self._node(0, 0, first, portfolio), self.best):
            self.budget.check()
            yield self.work

    def _node(
        self, bound: float, size: int, step: Callable[[], list[Node]], portfolio: Portfolio
    ) -> Node:
        """After its step, look for a solution if that is due."""

        def run() -> list[Node]:
            before, nodes = portfolio.work, step()
            if portfolio.guess_due:
                portfolio.guess(self._far_graph(portfolio))
            self.work += portfolio.work - before
            self.budget.spend(portfolio.work - before)
            return nodes

        return Node(int(bound), size, run)

    def _far_graph(self, portfolio: Portfolio) -> Reduced | None:
        """Any solution is welcome at a time limit."""
        if self.best.found or (portfolio.guesses + 1) % _PACKINGS:
            return None
        self._far_guesses += 1
        return self._reduce(self.root, (self.best.bound + 1) << self._far_guesses, portfolio)

    def _deepen(
        self, graph: Residual, bound: int, last: _Level | None, top: int, portfolio: Portfolio
    ) -> list[Node]:
        """Search the next level, and keep a node for the costs from there up to `top`."""
        if (top := min(top, self.best.limit)) < bound:
            return []
        if not isinstance(graph, Reduced) and portfolio.work > _ARC_WORK * graph.arcs:
            if (smaller := self._reduce(graph, top, portfolio)) is None:
                return []
            graph = smaller
        hard = last is not None and last.branched
        cost = next_level(graph, bound, last.cost if last else None, top, hard)
        level = _Level(cost, portfolio=portfolio)
        portfolio.work += 2 * graph.arcs
        nodes = self._evaluate(graph, bound, level)
        if cost < top:
            later = partial(self._deepen, graph, cost + 1, level, top, portfolio)
            nodes.append(self._node(cost + 1, graph.values.size, later, portfolio))
        return nodes

    def _reduce(self, graph: Residual, limit: int, portfolio: Portfolio) -> Reduced | None:
        if graph.solved or 0 in graph.target:
            graph.offer(np.zeros(graph.arcs, np.int64), self.best)
        smaller = None if graph.solved else reduce(graph, min(limit, self.best.limit))
        portfolio.work += _NODE_WORK + 2 * graph.arcs + _ARC_WORK * (smaller.arcs if smaller else 0)
        return smaller

    def _evaluate(
        self, whole: Residual, bound: int, level: _Level, splits: Sequence[Split] = ()
    ) -> list[Node]:
        """Bound a subproblem, and return what stays open. `splits` come with a fresh price."""
        portfolio = level.portfolio
        portfolio.retry(level)
        bound = max(bound, level.floor)
        if bound > level.limit or not (graph := self._reduce(whole, level.cost, portfolio)):
            return []
        found = portfolio.strongest(graph, level, bool(splits))
        assert found.cost is not None
        if found.cost > level.limit:
            return []
        if found.smaller:
            return self._evaluate(found.smaller, bound, level, splits)
        level.attainable = level.attainable or attainable_costs(graph)
        if (rounded := level.attainable.round_up(max(bound, found.cost))) > level.limit:
            return []
        if found.cases:
            opened = (self._open(graph, case, rounded, level) for case in found.cases)
            return [node for nodes in opened for node in nodes]
        if not splits or found.cost > bound:
            splits = found.splits or splits or [_any_split(graph)]
        step = partial(self._branch, splits, int(rounded), level)
        return [self._node(rounded, 2 * splits[0].graph.values.size + 500, step, portfolio)]

    def _open(self, parent: Reduced, case: Case, bound: float, level: _Level) -> list[Node]:
        assert level.attainable is not None
        graph, bound = case.graph, level.attainable.round_up(int(max(bound, case.bound)))
        if bound > level.limit:
            return []
        if graph.pin and parent.pin:
            return self._evaluate(graph, int(bound), level, case.splits)
        step, portfolio = partial(self._evaluate, graph, int(bound), level), level.portfolio
        if graph.pin:  # its costs start anew, so it gets levels of its own
            self.budget.events["flow pin"] += 1
            portfolio = Portfolio(self.best, self.budget, parent)
            step = partial(self._deepen, graph, int(bound), None, level.cost, portfolio)
        return [self._node(bound, graph.values.size, step, portfolio)]

    def _branch(self, splits: Sequence[Split], bound: int, level: _Level) -> list[Node]:
        """Strong branching: of several splits, take the one that raises both bounds most."""
        if max(bound, level.floor) > level.limit:
            return []
        self.budget.events["flow branch"] += 1
        level.branched = True
        if len(splits) == 1:
            size = splits[0].graph.values.size + 500
            sides = (partial(self._side, splits[0], above, bound, level) for above in (False, True))
            return [self._node(bound, size, side, level.portfolio) for side in sides]
        chosen, top = [], 0
        for split in splits:
            pair = [self._side(split, above, bound, level) for above in (False, True)]
            if not all(pair):
                return pair[0] + pair[1]
            gains = (min(node.bound for node in nodes) - bound for nodes in pair)
            if (score := math.prod(4 * gain + 1 for gain in gains)) > top:
                chosen, top = pair[0] + pair[1], score
        return chosen

    def _side(self, split: Split, above: bool, bound: int, level: _Level) -> list[Node]:
        if max(bound, level.floor) > level.limit:
            return []
        if not above:
            return self._evaluate(split.below(), bound, level)
        graph, work = split.above(level.limit, self.budget)
        level.portfolio.work += work + _NODE_WORK // 2 + 5 * split.graph.arcs
        return [] if graph is None else self._evaluate(graph, bound, level)


def _any_split(graph: Reduced) -> Split:
    """For a node where every bound gave up."""
    twisted = np.flatnonzero(graph.twists.codes)
    arc = int(twisted[graph.cost[twisted].argmin()])
    return Split.halving(graph, arc, int(graph.room[arc]))
