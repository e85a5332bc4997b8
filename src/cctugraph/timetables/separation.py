"""Rows from cycles: the flip inequalities (Lindner and Masing, "On the Split Closure of the
Periodic Timetabling Polytope").

Measure each slack from one end of its span. Round a cycle, the terms that lengthen it less those
that shorten it are some residue r. So up / r + down / (period - r) >= 1.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, magnitude
from ..kernels.jit import helper, kernel
from ..network.digraph import group
from ..rounding.rows import Rows
from .network import Network

_LEAST = 0.01  # violation
_VISITS = 200_000  # events in the trees of one round
_NEAR_MISS = 0.15  # a cycle this far from violated is still tried with other flips
_FIRST, _GROWTH = 100, 10  # the events of a tree in the first round, and more in each later one
_TRIED = 3  # cycles through each root
_ROUND = 20_000  # a small network is searched again with other lengths, up to this many events


class Graph(NamedTuple):
    """Dart d leads to `other[d]` over `arc[d]`, along it if `sign[d]` is 1."""

    first: Array
    other: Array
    arc: Array
    sign: Array
    offset: Array
    span: Array
    period: int


class Separator:
    """Tries the cycles that close a tree of shortest paths, for many roots and random lengths."""

    def __init__(self, network: Network, rng: np.random.Generator, budget: Budget) -> None:
        self._rng, self._budget, m = rng, budget, len(network.tail)
        first, order = group(np.concatenate((network.tail, network.head)), network.n)
        other, sign = np.concatenate((network.head, network.tail))[order], 1 - 2 * (order >= m)
        data = network.offset, network.span, network.period
        self._graph = Graph(first, other, order % m, sign, *data)
        self._roots = np.flatnonzero(np.diff(first) >= min(3, np.diff(first).max()))
        cost = (network.cost / max(magnitude(network.cost), 1)).astype(float)
        # An arc that is wide and cheap meets a row at no cost, so it makes a cycle long.
        self._length = 0.0015 * network.period + 0.15 * network.span / np.sqrt(
            1 + cost / (cost.mean() or 1)
        )
        self._rounds = 0

    def rows(self, slack: Array, hard: bool) -> Rows:
        graph, rng, n = self._graph, self._rng, len(self._graph.first) - 1
        size = n if hard else min(n, _FIRST + _GROWTH * self._rounds)
        repeats = min(max(1, _ROUND // (size * len(self._roots))), 4) * (1 + 3 * (hard and n < 500))
        roots = rng.permutation(self._roots)[: 1 + _VISITS // size]
        self._rounds += 1
        slack, found = np.clip(slack, 0, graph.span), []
        for repeat in range(repeats):
            length = self._length * rng.uniform(0.5, 1.5, len(slack))
            middle = rng.uniform(0.1, 0.9, len(slack)) if repeat else 0.5
            state = slack, slack > middle * graph.span, length, roots, size
            work = len(roots) * size * (12 + 6 * len(graph.arc) // n)
            entries, sides = self._budget.run(_separate, graph, *state, work=work)
            self._budget.spend(10_000 + work)
            row, arc, value = entries.reshape(-1, 3).T
            found.append(Rows.of(row, arc, value, sides))
        return Rows.join(*found)


@kernel
def _separate(
    graph: Graph, slack: Array, high: Array, length: Array, roots: Array, size: int, stop: Array
) -> tuple[Array, Array]:
    """Triples of row, arc and coefficient, and the sides. `high` slacks count from the top."""
    first, other, arc, sign, offset, span, period = graph
    n, entries, sides = len(first) - 1, [0 for _ in range(0)], [0 for _ in range(0)]
    distance, done = np.full(n, np.inf), np.zeros(n, np.bool_)
    via, parent, branch, total = np.zeros((4, n), np.int64)
    up, down, long = np.zeros((3, n))
    cycle, scores, closers = (
        np.zeros((n + 1, 3), np.int64),
        np.zeros(_TRIED),
        np.zeros((_TRIED, 2), np.int64),
    )
    for root in roots:
        if stop[0]:
            break
        heap, seen, count = [(0.0, root)], [root], 0
        distance[root] = up[root] = down[root] = long[root] = total[root] = 0
        branch[root], via[root] = root, -1
        scores.fill(0)
        while heap and count < size:
            far, v = heapq.heappop(heap)
            if done[v]:
                continue
            done[v], count = True, count + 1
            for d in range(first[v], first[v + 1]):
                u, a = other[d], arc[d]
                term = span[a] - slack[a] if high[a] else slack[a]
                rising = (sign[d] > 0) != high[a]
                code = total[v] + sign[d] * (offset[a] + high[a] * span[a])
                plus, minus = up[v] + term * rising, down[v] + term * (not rising)
                if not done[u]:
                    if far + term + length[a] < distance[u]:
                        if distance[u] == np.inf:
                            seen.append(u)
                        distance[u], via[u], parent[u] = far + term + length[a], d, v
                        branch[u], total[u] = u if v == root else branch[v], code
                        up[u], down[u], long[u] = plus, minus, long[v] + length[a]
                        heapq.heappush(heap, (distance[u], u))
                elif branch[u] != branch[v] and a != arc[via[v]]:
                    r = (total[u] - code) % period
                    gain = _gain(plus + down[u], minus + up[u], r, period)
                    gain += _NEAR_MISS * r * (period - r) / period
                    score, worst = gain / (long[u] + long[v] + length[a]), scores.argmin()
                    if score > scores[worst]:
                        scores[worst], closers[worst, 0], closers[worst, 1] = score, v, d
        for k in range(_TRIED):
            if scores[k] > 0:
                count, d = 1, closers[k, 1]
                cycle[0, 0], cycle[0, 1] = arc[d], sign[d]
                for v, way in ((closers[k, 0], 1), (other[d], -1)):
                    while v != root:
                        cycle[count, 0], cycle[count, 1] = arc[via[v]], way * sign[via[v]]
                        count, v = count + 1, parent[v]
                _round(graph, slack, high, cycle[:count], entries, sides)
        for v in seen:
            distance[v], done[v] = np.inf, False
    return np.array(entries, np.int64), np.array(sides, np.int64)


@helper
def _gain(up: float, down: float, r: int, period: int) -> float:
    """By how much the row is violated, in units of time."""
    return ((r - up) * (period - r) - down * r) / period


@helper
def _round(
    graph: Graph, slack: Array, high: Array, cycle: Array, entries: list[int], sides: list[int]
) -> None:
    """Add the row of a cycle of (arc, sign, flipped), after any flips that deepen it."""
    period, span, r, up, down = graph.period, graph.span, 0, 0.0, 0.0
    for i in range(len(cycle)):
        a, way = cycle[i, 0], cycle[i, 1]
        cycle[i, 2], term = high[a], span[a] - slack[a] if high[a] else slack[a]
        r = (r - way * (graph.offset[a] + high[a] * span[a])) % period
        up, down = (up + term, down) if (way > 0) != high[a] else (up, down + term)
    for i in range(len(cycle)):
        a, rising = cycle[i, 0], (cycle[i, 1] > 0) != (cycle[i, 2] > 0)
        term = span[a] - slack[a] if cycle[i, 2] else slack[a]
        if rising:
            flipped = up - term, down + span[a] - term, (r - span[a]) % period
        else:
            flipped = up + span[a] - term, down - term, (r + span[a]) % period
        if _gain(flipped[0], flipped[1], flipped[2], period) > _gain(up, down, r, period) + 1e-9:
            (up, down, r), cycle[i, 2] = flipped, 1 - cycle[i, 2]
    if r == 0 or _gain(up, down, r, period) <= _LEAST * r * (period - r) / period:
        return
    side = r * (period - r)
    for i in range(len(cycle)):
        a, from_top = cycle[i, 0], cycle[i, 2] > 0
        factor = period - r if (cycle[i, 1] > 0) != from_top else r
        entries.extend([len(sides), a, -factor if from_top else factor])
        side -= factor * span[a] * from_top
    sides.append(side)
