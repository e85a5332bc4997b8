"""The exact search for the cheapest correction: deepen, bound and branch.

It works on the residual graph, within rising cost limits. Each node is first reduced, and then
bounded by the portfolio. The strongest bound also says how to branch.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...core.budget import Budget
from ...search.best import Best
from ...search.frontier import Node, explore
from ..reduction import Reduced, reduce
from ..residual import Residual
from . import portfolio
from .accounts import Accounts, Level
from .attainable_costs import AttainableCosts, attainable_costs
from .bounds import Case
from .branching import Split
from .levels import next_level

_NODE_WORK, _ARC_WORK = 25_000, 20  # of a reduction


@dataclass
class _Level(Level):
    accounts: Accounts = field(kw_only=True)
    attainable: AttainableCosts | None = None  # at its root
    branched: bool = False

    @property
    def limit(self) -> int:
        return min(self.cost, self.accounts.best.limit)


class Search:
    """Iterate to run it. It yields after each step, so that a caller can hand over."""

    def __init__(self, root: Residual, best: Best, budget: Budget) -> None:
        self.root, self.best, self.budget = root, best, budget

    def __iter__(self) -> Iterator[None]:
        self.budget.stage("search")
        accounts = Accounts(self.best, self.budget)
        first = partial(self._deepen, self.root, 0, None, self.best.limit, accounts)
        for _ in explore(_node(0, self.root, first, accounts), self.best):
            self.budget.check()
            yield

    def _deepen(
        self, graph: Residual, bound: int, last: _Level | None, top: int, accounts: Accounts
    ) -> list[Node]:
        """Search the next level, and keep a node for the costs from there up to `top`."""
        if (top := min(top, self.best.limit)) < bound:
            return []
        if not isinstance(graph, Reduced) and accounts.work > _ARC_WORK * graph.arcs:
            if (smaller := self._reduce(graph, top)) is None:
                return []
            graph = smaller
        hard = last is not None and last.branched
        cost = next_level(graph, bound, last.cost if last else None, top, hard)
        level = _Level(cost, accounts=accounts)
        self.budget.spend(2 * graph.arcs)
        nodes = self._evaluate(graph, bound, level)
        if cost < top:
            later = partial(self._deepen, graph, cost + 1, level, top, accounts)
            nodes.append(_node(cost + 1, graph, later, accounts))
        return nodes

    def _reduce(self, graph: Residual, limit: int) -> Reduced | None:
        if graph.solved or 0 in graph.target:
            graph.offer(np.zeros(graph.arcs, np.int64), self.best)
        smaller = None if graph.solved else reduce(graph, min(limit, self.best.limit))
        self.budget.spend(
            _NODE_WORK + 2 * graph.arcs + _ARC_WORK * (smaller.arcs if smaller else 0)
        )
        return smaller

    def _evaluate(
        self, whole: Residual, bound: int, level: _Level, split: Split | None = None
    ) -> list[Node]:
        """Bound a subproblem, and return what stays open. A `split` comes with a fresh price."""
        if bound > level.limit or not (graph := self._reduce(whole, level.cost)):
            return []
        entries = portfolio.REPRICING if graph.pin and split is None else portfolio.BOUNDS
        found = level.accounts.strongest(entries, graph, level)
        assert found.cost is not None
        if found.cost > level.limit:
            return []
        if found.smaller:
            return self._evaluate(found.smaller, bound, level, split)
        level.attainable = level.attainable or attainable_costs(graph)
        if (rounded := level.attainable.round_up(max(bound, found.cost))) > level.limit:
            return []
        if found.cases:
            opened = (self._open(graph, case, rounded, level) for case in found.cases)
            return [node for nodes in opened for node in nodes]
        if split is None or found.cost > bound:
            split = found.split or split or _any_split(graph)
        if found.rivals and split is found.split:
            step = partial(self._choose, [split, *found.rivals], int(rounded), level)
            return [_node(int(rounded), graph, step, level.accounts)]
        sides = (partial(self._side, split, above, int(rounded), level) for above in (False, True))
        return [_node(int(rounded), split.graph, side, level.accounts) for side in sides]

    def _open(self, parent: Reduced, case: Case, bound: float, level: _Level) -> list[Node]:
        assert level.attainable is not None
        graph, bound = case.graph, level.attainable.round_up(int(max(bound, case.bound)))
        if bound > level.limit:
            return []
        if graph.pin and parent.pin:
            return self._evaluate(graph, int(bound), level, case.split)
        step, accounts = partial(self._evaluate, graph, int(bound), level), level.accounts
        if graph.pin:  # its costs start anew, so it gets levels of its own
            self.budget.events["flow pin"] += 1
            accounts = Accounts(self.best, self.budget, parent)
            step = partial(self._deepen, graph, int(bound), None, level.cost, accounts)
        return [_node(int(bound), graph, step, accounts)]

    def _choose(self, splits: list[Split], bound: int, level: _Level) -> list[Node]:
        """Strong branching: of several splits, take the one that raises both bounds most.

        The sweep's flows with random gammas and small capacities need it.
        """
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
        if bound > level.limit:
            return []
        self.budget.events["flow branch"] += 1
        level.branched = True
        graph = split.above(level.limit, self.budget) if above else split.below()
        return [] if graph is None else self._evaluate(graph, bound, level)


def _node(bound: int, graph: Residual, step: Callable[[], list[Node]], accounts: Accounts) -> Node:
    def run() -> list[Node]:
        with accounts.turn():
            return step()

    return Node(bound, graph.values.size + 500, run)


def _any_split(graph: Reduced) -> Split:
    """For a node where every bound gave up."""
    twisted = np.flatnonzero(graph.twists.codes)
    arc = int(twisted[graph.cost[twisted].argmin()])
    return Split.halving(graph, arc, int(graph.room[arc]))
