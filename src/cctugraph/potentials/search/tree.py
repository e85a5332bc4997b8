"""The search for the cheapest move: relax, bound, look for a solution, and branch."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...search import frontier
from ...search.best import Best
from ..differences import Moves
from .attainable_costs import round_up
from .bounds import Bound, Bounder
from .branching import Split, splits
from .contraction import contracted
from .finders import offer_free_stretches
from .gap_bound import gap_bound
from .knapsack_bound import residue_bound, row_bound
from .lattice_bound import lattice_bound
from .node import Node
from .relaxation import Relaxed, relax
from .wander import Wanderer

_BOUNDS: tuple[Bounder, ...] = (gap_bound, row_bound, residue_bound, lattice_bound)
_PATIENCE = 10  # a bound that has not finished may go on for this part of all work so far
_NODE_WORK = 15_000  # a step of work is about 10 ns
_FEW_VERTICES = 40  # up to here contraction does not pay


class Open(NamedTuple):
    """A node that has been relaxed and bounded."""

    bound: int
    own: int  # its bound without its ancestors' help
    node: Node
    splits: list[Split]
    stiff: int  # under this limit, half of its stretches are too dear


class Search:
    """Iterate to run it. It yields the work of each step, so that a caller can take turns."""

    def __init__(self, moves: Moves, best: Best, budget: Budget) -> None:
        self.moves, self.best, self.budget = moves, best, budget
        self.work = 0
        self.bound = 0  # what it alone has proved
        self._bounds: Counter[int] = Counter()  # of the open nodes
        self._wanderer: Wanderer | None = None

    def __iter__(self) -> Iterator[int]:
        before, spent = 0, self.budget.work
        for _ in frontier.explore(frontier.Node(0, 0, self._start), self.best):
            self.budget.spend(max(0, self.work - before - (self.budget.work - spent)))
            yield self.work - before
            before, spent = self.work, self.budget.work

    def _start(self) -> list[frontier.Node]:
        items = self._evaluate(Node.first(self.moves, self.budget), 0)
        if items and len(self.moves.gamma) > _FEW_VERTICES:
            items = self._contract(items[0])
        return self._queued(items)

    def _step(self, item: Open) -> list[frontier.Node]:
        self._bounds[item.bound] -= 1
        if not self._bounds[item.bound]:
            del self._bounds[item.bound]
        if item.bound > self.best.limit:
            return []
        stiff = self.best.limit < item.stiff - 1
        return self._queued(self._contract(item) if stiff else self._branch(item))

    def _queued(self, items: list[Open]) -> list[frontier.Node]:
        """The best child goes first if there is no solution yet, or if it may halve the gap."""
        best, nodes = self.best, list[frontier.Node]()
        self._bounds.update(item.bound for item in items)
        self.bound = min(self._bounds, default=best.limit + 1)
        best.raise_bound(self.bound)
        for item in sorted(items, key=lambda item: (item.bound, item.own)):
            promising = not best.found or 2 * item.bound <= best.bound + best.limit
            turn = min(item.bound, best.bound) if promising and not nodes else item.bound
            nodes.append(frontier.Node(turn, item.node.system.n + 500, partial(self._step, item)))
        return nodes[::-1]

    def _relax(self, node: Node) -> Relaxed | None:
        relaxed, work = relax(node, self.best.limit, self.budget)
        self.work += work
        return relaxed

    def _evaluate(self, node: Node, bound: int) -> list[Open]:
        """Relax and bound a node, and return it if it stays open."""
        best = self.best
        if bound > best.limit or (relaxed := self._relax(node)) is None:
            return []
        self.budget.events["potential node"] += 1
        self.work += _NODE_WORK + 5 * node.system.n + len(node.system.arcs.tail)
        self._wanderer = self._wanderer or Wanderer(relaxed)  # from the root
        self._wanderer.keep_up(self.work, best, self.budget)
        if relaxed.bound > best.limit:
            return []
        found = self._strongest(relaxed)
        if (bound := max(bound, found.cost)) <= best.limit:
            bound = round_up(node.system, bound)
        if bound <= best.limit:
            self.work += offer_free_stretches(
                relaxed, 0 if best.found else self.work, best, self.budget
            )
        if bound > best.limit:
            return []
        stiff = -1
        if (n := node.system.n) > _FEW_VERTICES:
            stiff = relaxed.cost_of(int(np.partition(relaxed.price, n // 2)[n // 2]))
        return [Open(bound, found.cost, relaxed.node, splits(relaxed, found), stiff)]

    def _strongest(self, relaxed: Relaxed) -> Bound:
        """Try the bounds in turn, until one settles the node."""
        strongest = Bound(relaxed.bound, 0)
        for bounder in _BOUNDS:
            if bounder is lattice_bound and strongest.final:
                break
            if found := bounder(relaxed, self.best.limit, self.work // _PATIENCE, self.budget):
                self.work += found.work
                if found.stretches is not None:
                    relaxed.offer(relaxed.moved(found.stretches), self.best)
                strongest = strongest.joined(found)
            if strongest.cost > self.best.limit:
                break
        return strongest

    def _contract(self, item: Open) -> list[Open]:
        self.budget.events["potential contraction"] += 1
        self.work += 2 * _NODE_WORK + 10 * len(item.node.system.arcs.tail)
        if (relaxed := self._relax(item.node)) is None:
            return []
        return self._evaluate(contracted(relaxed, self.best.limit, self.budget), item.bound)

    def _branch(self, item: Open) -> list[Open]:
        """Strong branching: of several splits, take the one that raises both bounds most."""
        best = self.best
        chosen, top = [], -1
        for split in item.splits:
            self.budget.events[split.rule] += 1
            children = [c for node in split.children for c in self._evaluate(node, item.bound)]
            if not children:
                return []
            gains = [max(child.own - item.own, 0) for child in children]
            low = min(gains)
            high = max(gains) if len(gains) > 1 else min(best.limit + 1 - item.own, 10 * low + 10)
            if (score := (8 * low + 1) * (8 * high + 1)) > top:
                chosen, top = children, score
            if item.bound > best.limit:
                break
        return chosen
