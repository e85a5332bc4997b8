"""Network matrices: circuits are cycles. Dijkstra's method keeps two labels for each vertex."""

import heapq
from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, fit, from_ints, total
from ....groups.arithmetic import add
from ....groups.group import Group
from ....kernels.jit import helper, kernel
from ....network.digraph import group as by_key
from ....network.digraph import strong_components
from ....tu.network import Digraphs
from ....tu.pieces import Strand
from .routes import Choices, Route, joined

_NONE = -1


class Darts(NamedTuple):
    """``first[v]:first[v + 1]`` leave v. Every cost is over 0."""

    first: Array
    head: Array
    cost: Array
    code: Array
    moduli: Array


class Labels(NamedTuple):
    """Vertex v has the labels 2v and 2v + 1. Each is a walk: the one `before`, and one `dart` more.

    `held` is the number of labels at each vertex, and `reached` lists the vertices that have any.
    """

    held: Array
    reached: Array
    code: Array
    dart: Array
    before: Array


class NetworkBlock:
    def __init__(self, graphs: Digraphs, choices: Choices, group: Group, budget: Budget) -> None:
        self._group, self._budget, self._n = group, budget, len(graphs.tree) + 1
        self._ends = np.concatenate((graphs.tree, graphs.arcs[:, ::-1]))
        self._routes = [route for routes in choices.values() for route in routes]
        flat = [v for strand, routes in budget.paced(choices.items()) for v in strand * len(routes)]
        line, sign = np.array(flat, np.int64).reshape(-1, 2).T
        self._tail, self._head = (
            self._ends[line, (1 - sign) // 2],
            self._ends[line, (1 + sign) // 2],
        )
        cost = from_ints([route.cost for route in self._routes])
        self._dearest = 3 * total(cost)  # no label's walk passes a dart more than twice
        self._cost, self._code, self._moduli = fit(
            2 * max(self._dearest, group.order),
            cost,
            from_ints([route.code for route in self._routes]),
            from_ints(group.moduli),
        )

    def cycle(self, limit: float) -> Route | None:
        component = strong_components(self._n, self._tail, self._head)
        inner = np.flatnonzero(component[self._tail] == component[self._head])
        origins = np.unique(self._tail[inner[self._code[inner] != 0]])
        darts, number = self._darts(inner)
        walk, work = np.full(2 * self._n + 1, _NONE), 40 * len(origins) * len(inner)
        self._budget.run(
            _cheapest_cycle, darts, self._labels(), origins, self._within(limit), walk, work=work
        )
        return self._along(number[walk[walk != _NONE]].tolist()) if walk[0] != _NONE else None

    def paths(self, demand: Strand, limit: float) -> list[Route]:
        end, origin = self._ends[demand.line].tolist()[:: demand.sign]
        (darts, number), labels = self._darts(np.arange(len(self._tail))), self._labels()
        self._budget.run(_paths, darts, labels, origin, self._within(limit), work=40 * len(number))
        found = []
        for label in range(2 * end, 2 * end + labels.held[end]):
            walk = []
            while labels.dart[label] != _NONE:
                walk.append(number[labels.dart[label]])
                label = labels.before[label]
            found.append(self._along(walk))
        return found

    def _darts(self, kept: Array) -> tuple[Darts, Array]:
        """And the route of each."""
        first, order = by_key(self._tail[kept], self._n)
        kept = kept[order]
        return Darts(
            first, self._head[kept], self._cost[kept], self._code[kept], self._moduli
        ), kept

    def _labels(self) -> Labels:
        held, reached = np.zeros(self._n, np.int64), np.zeros(self._n, np.int64)
        dart, before = np.zeros(2 * self._n, np.int64), np.zeros(2 * self._n, np.int64)
        return Labels(held, reached, np.zeros(2 * self._n, self._code.dtype), dart, before)

    def _within(self, limit: float) -> int:
        return int(min(limit, self._dearest + 1))

    def _along(self, walk: list[int]) -> Route:
        return joined((self._routes[dart] for dart in walk), self._group)


_GONE = 2  # a vertex that holds this many takes no more


@helper
def _grow(
    darts: Darts, labels: Labels, origin: int, limit: int, home: bool, stop: Array
) -> tuple[int, int, bool]:
    """Label the walks from the origin that cost under `limit`. With `home`, end at the first
    that returns with a gamma other than 0.

    Returns the number of vertices reached; the cost of that walk, or else the limit; and whether
    each vertex that the origin reaches at any cost has just one label.
    """
    held, zero = labels.held, limit - limit
    heap, reached, alike = [(zero, zero, origin, _NONE, _NONE)], 0, True
    while heap and not stop[0]:
        cost, code, v, dart, before = heapq.heappop(heap)
        if held[v] == 2 or (held[v] == 1 and labels.code[2 * v] == code):
            continue
        if held[v]:
            alike = False
        else:
            labels.reached[reached] = v
            reached += 1
        label = 2 * v + held[v]
        labels.code[label], labels.dart[label], labels.before[label] = code, dart, before
        held[v] += 1
        if home and label == 2 * origin + 1:
            return reached, cost, False
        for a in range(darts.first[v], darts.first[v + 1]):
            if held[darts.head[a]] == 2:
                continue
            if cost + darts.cost[a] < limit:
                further = add(darts.moduli, code, darts.code[a])
                heapq.heappush(heap, (cost + darts.cost[a], further, darts.head[a], a, label))
            else:
                alike = False
    return reached, limit, alike


@kernel
def _paths(darts: Darts, labels: Labels, origin: int, limit: int, stop: Array) -> None:
    _grow(darts, labels, origin, limit, False, stop)


@kernel
def _cheapest_cycle(
    darts: Darts, labels: Labels, origins: Array, limit: int, walk: Array, stop: Array
) -> None:
    """Write its darts to `walk`. It passes one of the origins, and each is dropped once tried."""
    for origin in origins:
        if labels.held[origin] == _GONE:
            continue
        reached, cost, alike = _grow(darts, labels, origin, limit, True, stop)
        if cost < limit:
            limit, label, length = cost, 2 * origin + 1, 0
            walk[:] = _NONE
            while labels.dart[label] != _NONE:
                walk[length], label = labels.dart[label], labels.before[label]
                length += 1
        for k in range(reached):  # where one label serves, every cycle has the gamma 0
            labels.held[labels.reached[k]] = _GONE if alike else 0
        labels.held[origin] = _GONE
