"""Transposed network matrices: circuits are cuts, which the enumeration of pairs finds."""

from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, Limits, from_ints
from ....core.result import Outcome
from ....cuts.mincut import CutProblem, solve_cut
from ....groups.congruence import ANY_RESIDUE, Target
from ....groups.group import Group
from ....groups.products import listed
from ....tu.network import Digraphs
from ....tu.pieces import Strand
from .routes import Choices, Route, best_two, joined


class Edge(NamedTuple):
    """A cut takes `along` if it holds only the tail, and `against` if it holds only the head.

    None bars that. If there are both, their gammas add up to 0.
    """

    along: Route | None
    against: Route | None


class TransposedBlock:
    """The routes of one line add up, so they become edges in series."""

    def __init__(self, graphs: Digraphs, choices: Choices, group: Group, budget: Budget) -> None:
        self._choices, self._group, self._budget = choices, group, budget
        self._n, self._ends = len(graphs.tree) + 1, np.concatenate((graphs.arcs, graphs.tree))

    def cycle(self, limit: float) -> Route | None:
        route = self._graph(None, limit).cheapest(0)
        return route if route is not None and route.cost < limit else None

    def paths(self, demand: Strand, limit: float) -> list[Route]:
        graph = self._graph(demand, limit)
        first = graph.cheapest(None)
        if first is None or first.cost >= limit:
            return []
        return best_two(filter(None, (first, graph.cheapest(first.code))), limit)

    def _graph(self, demand: Strand | None, limit: float) -> "_Graph":
        graph = _Graph(self._n, self._group, self._budget)
        for line, (tail, head) in self._budget.paced(enumerate(self._ends.tolist())):
            if demand is not None and line == demand.line:  # one more in series, which is cut
                middle = graph.new_vertex()
                graph.source, graph.sink = (tail, middle)[:: demand.sign]
                tail = middle
            *firsts, last = self._edges(line, limit)
            for edge in firsts:
                middle = graph.new_vertex()
                graph.edges.append((tail, middle, edge))
                tail = middle
            graph.edges.append((tail, head, last))
        return graph

    def _edges(self, line: int, limit: float) -> list[Edge]:
        along, against = (
            best_two(self._choices.get(Strand(line, sign), []), limit) for sign in (1, -1)
        )
        waiting = {self._group.plus(0, route.code, -1): route for route in against}
        edges = [Edge(route, waiting.pop(route.code, None)) for route in along]
        return edges + [Edge(None, route) for route in waiting.values()] or [Edge(None, None)]


class _Graph:
    def __init__(self, n: int, group: Group, budget: Budget) -> None:
        self._n, self._group, self._budget = n, group, budget
        self.edges: list[tuple[int, int, Edge]] = []
        self.source: int | None = None
        self.sink: int | None = None

    def new_vertex(self) -> int:
        self._n += 1
        return self._n - 1

    def cheapest(self, forbidden: int | None) -> Route | None:
        """Of the cuts with any gamma but this one."""
        gamma: Array = np.zeros(self._n, np.int64)
        target: Target = ANY_RESIDUE
        if forbidden is not None:
            gamma, target = self._gamma(), listed(self._group, [forbidden], others=True)
            if not gamma.any() and forbidden == 0:
                return None
        arcs = [(u, v, edge.along) for u, v, edge in self.edges]
        arcs += [(v, u, edge.against) for u, v, edge in self.edges]
        tail, head = np.array([arc[:2] for arc in arcs], np.int64).reshape(-1, 2).T.copy()
        capacity = Limits(
            from_ints([0 if route is None else route.cost for *_, route in arcs]),
            np.array([route is not None for *_, route in arcs], bool),
        )
        outcome = Outcome("")
        problem = CutProblem(tail, head, True, capacity, 1, gamma, target, self.source, self.sink)
        solve_cut(problem, "enumeration", outcome, self._budget)
        if outcome.x is None:
            return None
        crossed = np.flatnonzero(outcome.x[tail] > outcome.x[head]).tolist()
        return joined(filter(None, (arcs[a][2] for a in crossed)), self._group)

    def _gamma(self) -> Array:
        """On the vertices, so that a set's sum is that of the routes which its cut takes."""
        gamma, plus = [0] * self._n, self._group.plus
        for tail, head, (along, against) in self._budget.paced(self.edges):
            for origin, end, route in ((tail, head, along), (head, tail, against)):
                if route is not None:
                    if route.code:
                        gamma[origin] = plus(gamma[origin], route.code)
                        gamma[end] = plus(gamma[end], route.code, -1)
                    break
        return from_ints(gamma)
