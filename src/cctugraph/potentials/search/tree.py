"""The search for the cheapest move: relax, bound, look for a solution, and branch.

Its nodes are spanning trees of tight arcs, so a long move costs no more than a short one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...search.best import Best
from ...search.frontier import Frontier
from ..differences import Moves
from .bounds import Bound, Bounder
from .branching import Split, splits
from .contraction import contracted
from .finders import offer_free_stretches
from .gap_bound import gap_bound
from .knapsack_bound import lattice_bound, residue_bound, row_bound
from .node import Node
from .relaxation import Relaxed, relax
from .wander import Wanderer

_BOUNDS: tuple[Bounder, ...] = (gap_bound, row_bound, residue_bound, lattice_bound)
_PATIENCE = 10  # a bound that has not finished may go on for this part of all work so far
_NODE_WORK = 15_000
_DIVE = 100  # nodes that a dive may take, and one more for each vertex
_FEW_VERTICES = 40  # up to here contraction does not pay


class Open(NamedTuple):
    """A node that has been relaxed and bounded."""

    bound: int
    own: int  # its bound without its ancestors' help
    node: Node
    splits: list[Split]
    stiff: int  # under this limit, half of its stretches are too dear

    @property
    def size(self) -> int:
        return self.node.system.n + 500


class Search:
    """Iterate to run it. It yields after each step, so that a caller can take turns."""

    def __init__(self, moves: Moves, best: Best, budget: Budget) -> None:
        self.moves, self.best, self.budget = moves, best, budget
        self._frontier = Frontier[Open]()
        self.bound = 0  # what it alone has proved
        self._others = budget.work  # what was spent elsewhere
        self._wanderer: Wanderer | None = None

    @property
    def work(self) -> int:
        """Its own, without the walk's."""
        return self.budget.work - self._others

    def __iter__(self) -> Iterator[None]:
        best, system = self.best, (first := Node.first(self.moves, self.budget)).system
        items = self._evaluate(first, 0)
        # Congruences on single vertices that move as one must be seen together.
        if items and (system.n > _FEW_VERTICES or sum(len(t) <= 2 for t in system.terminals) > 1):
            items = self._contract(items[0])
        self._push(items)
        for item in self._frontier.nodes(best):
            self.bound = min(item.bound, self._frontier.bound)
            left = self.budget.work
            yield
            self._others += self.budget.work - left
            if item.bound <= best.limit:
                stiff = best.limit < item.stiff - 1
                self._push(self._contract(item) if stiff else self._branch(item))

    def _push(self, items: list[Open]) -> None:
        """Dive into the best child if there is no solution yet, or if it may halve the gap."""
        best, items = self.best, sorted(items, key=lambda item: (item.bound, item.own))
        dive = bool(items) and (not best.found or 2 * items[0].bound <= best.bound + best.limit)
        self._frontier.push(items, dive and self._frontier.depth < self.moves.gamma.size + _DIVE)

    def _evaluate(self, node: Node, bound: int) -> list[Open]:
        """Relax and bound a node, and return it if it stays open."""
        best = self.best
        if bound > best.limit or (relaxed := relax(node, best.limit, self.budget)) is None:
            return []
        self.budget.events["potential node"] += 1
        self.budget.spend(_NODE_WORK + 5 * node.system.n + len(node.system.arcs.tail))
        self._wanderer = self._wanderer or Wanderer(relaxed)  # from the root
        self._others += self._wanderer.keep_up(self.work, best, self.budget)
        if relaxed.bound > best.limit:
            return []
        found = self._strongest(relaxed)
        if (bound := max(bound, found.cost)) <= best.limit:
            bound = node.system.round_up(bound)
        if bound <= best.limit:
            offer_free_stretches(relaxed, 0 if best.found else self.work, best, self.budget)
        if bound > best.limit:
            return []
        stiff = -1
        if (n := node.system.n) > _FEW_VERTICES:
            stiff = relaxed.cost_of(int(np.partition(relaxed.price, n // 2)[n // 2]))
        return [Open(bound, found.cost, relaxed.node, splits(relaxed, found), stiff)]

    def _strongest(self, relaxed: Relaxed) -> Bound:
        """Try the bounds in turn, until one settles the node."""
        strongest = Bound(relaxed.bound)
        for bounder in _BOUNDS:
            if bounder is lattice_bound and strongest.final:
                break
            if found := bounder(relaxed, self.best.limit, self.work // _PATIENCE, self.budget):
                if found.stretches is not None:
                    relaxed.offer(relaxed.moved(found.stretches), self.best)
                strongest = strongest.joined(found)
            if strongest.cost > self.best.limit:
                break
        return strongest

    def _contract(self, item: Open) -> list[Open]:
        self.budget.events["potential contraction"] += 1
        self.budget.spend(2 * _NODE_WORK + 10 * len(item.node.system.arcs.tail))
        if (relaxed := relax(item.node, self.best.limit, self.budget)) is None:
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
