"""Narrow one arc's range, and restore optimality by shortest paths."""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...network.detours import force, roads_of
from ..residual import BACK, COST, ROOM, Residual


class Split(NamedTuple):
    """Either ``way * x[arc] >= amount``, which is at least 1, or ``way * x[arc] < amount``."""

    graph: Residual
    arc: int
    way: int
    amount: int

    @classmethod
    def halving(cls, graph: Residual, arc: int, flow: int) -> "Split":
        """One side takes half of `flow` or more; the other rules it out."""
        return cls(graph, arc, 1 if flow > 0 else -1, (abs(flow) + 1) // 2)

    def below(self) -> Residual:
        values = self.graph.values.copy()
        values[ROOM if self.way > 0 else BACK, self.arc] = self.amount - 1
        return self.graph.holding(values)

    def above(self, limit: int, budget: Budget) -> Residual | None:
        """Seen from its cheapest flow, or None if that costs over `limit`."""
        spare = self.graph.spare(limit)
        graph = self.graph.widened(spare)
        roads, dart = roads_of(graph.n, graph.tail, graph.head, graph.cost)
        room, potential = np.empty_like(roads.cost), np.zeros(graph.n, roads.cost.dtype)
        room[dart] = graph.values[:COST]
        forced = int(dart[int(self.way < 0), self.arc])
        budget.spend(12_000 + 5 * graph.arcs)
        paid = force(roads, room, potential, forced, self.amount, spare, budget)
        if paid < 0:
            return None
        room, back = room[dart]
        x = graph.room - room
        x[self.arc] = self.way * self.amount
        cost = graph.cost + potential[graph.tail] - potential[graph.head]
        return graph.moved(x, room, back, cost)
