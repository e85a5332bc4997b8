"""The slope bound: with integer weights, keep weight(S) in a range by a Lagrange multiplier.

For each slope, the least ``cut(S) - slope * weight(S)`` is a minimum cut. The best slope is where
two such cuts tie, one too light and one too heavy. Each flow starts from the last one.
"""

from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, fit, total
from ....kernels.jit import helper, kernel
from ....network.maxflow import spread
from ....network.pseudoflow import Darts, pseudoflow
from ..graph import CutGraph
from ..moves import UNLIMITED

OUTSIDE, FREE, INSIDE = -1, 0, 1


class Weighted(NamedTuple):
    """A cut graph with integer weights. Its capacities are `scale` times the true ones, so that
    whole slopes are fine enough. No solution cuts a dart of capacity `heavy`.
    """

    darts: Darts
    flow: Array  # along each dart
    weight: Array
    scale: int
    heavy: int

    @classmethod
    def of(cls, graph: CutGraph, weight: Array) -> "Weighted":
        span = total(np.abs(weight)) + 1
        largest = 4 * (graph.limit + 1) * span * (len(graph.darts.to) + 4)
        scale = max(1, min(4 * span, 2**61 // largest))
        room, weight = fit(largest * scale, graph.darts.room, weight)
        heavy = (graph.limit + 1) * span * scale
        scaled = room * scale
        scaled[room > graph.limit] = heavy
        return cls(graph.darts._replace(room=scaled), np.zeros_like(room), weight, scale, heavy)


class Region(NamedTuple):
    """The cuts that keep the `fixed` nodes on their sides, and weigh from `low` to `high`."""

    fixed: Array
    low: int
    high: int
    slope: int  # a guess at the best one


class Slope(NamedTuple):
    """No cut of the region costs under ``scaled / scale``. The `region` may have become smaller.

    A mix of the cuts `light` and `heavy` meets the bound. They are equal if one is in the range.
    """

    scaled: int
    work: int
    region: Region
    light: Array
    heavy: Array
    weights: list[int]  # of those two


def slope_bound(graph: Weighted, region: Region, limit: int, budget: Budget) -> Slope:
    """It stops early once it is over the limit."""
    region = region._replace(fixed=region.fixed.copy())
    ends = np.zeros((2, len(graph.weight)), bool)
    most, size = limit * graph.scale, len(graph.flow) + len(graph.weight)
    scaled, slope, work = budget.run(_tighten, graph, region, most, ends, work=200 * size)
    region, weights = region._replace(slope=int(slope)), (ends @ graph.weight).tolist()
    return Slope(int(scaled), int(work), region, ends[0], ends[1], weights)


class _Free(NamedTuple):
    """The free nodes by themselves. A set T of them, with those fixed inside, costs `cost` plus
    the room that leaves T, minus the excess in T; and it weighs `weight` plus its own.
    """

    darts: Darts
    excess: Array
    nodes: Array
    origin: Array  # of each dart
    cost: int
    weight: int


@kernel
def _tighten(
    graph: Weighted, region: Region, most: int, ends: Array, stop: Array
) -> tuple[int, int, int]:
    """Newton's method on the slope, after steps that grow until they pass the best one."""
    fixed, work = region.fixed, len(graph.flow) + len(graph.weight)
    if not _propagate(graph, fixed):
        return most + 1, 0, work
    free = _free_part(graph, fixed)
    excess, nodes, steepest = free.excess, free.nodes, most + graph.scale
    slope = max(-steepest, min(region.slope, steepest))
    slopes, costs, weights = [slope, slope], [most, most], [most, most]  # light, then heavy
    have, last, bound = [False, False], slope - slope, most - most
    stride = (
        max(abs(slope) // 8, 1) if slope else max(steepest // (region.high - region.low + 64), 1)
    )
    while True:
        for i in range(len(nodes)):
            excess[i] += (slope - last) * graph.weight[nodes[i]]
        work += pseudoflow(free.darts, excess, UNLIMITED, stop) + len(free.origin) + 4 * len(nodes)
        side, last = spread(free.darts, excess > 0), slope
        cost, weight = free.cost, free.weight
        for i in range(len(nodes)):
            if side[i]:
                cost += slope * graph.weight[nodes[i]] - excess[i]
                weight += graph.weight[nodes[i]]
        if slope:
            wanted = region.low if slope > 0 else region.high
        else:
            wanted = max(region.low, min(weight, region.high))
        value = cost + slope * (wanted - weight)
        bound, end = max(bound, value), 0 if weight < wanted else 1
        known = have[end] and weights[end] == weight
        have[end], slopes[end], costs[end], weights[end] = True, slope, cost, weight
        for k in range(2):
            if k == end or weight == wanted:
                _record(fixed, nodes, side, ends[k])
        if weight == wanted or bound > most or stop[0]:
            break
        if have[0] and have[1]:
            if known or slopes[1] - slopes[0] <= 1:
                break
            slope = (costs[1] - costs[0]) // max(weights[1] - weights[0], 1)
            slope = max(slopes[0] + 1, min(slope, slopes[1] - 1))
        else:
            slope = max(-steepest, min(slope - stride if end else slope + stride, steepest))
            slope, stride = 0 if slope < 0 < last or last < 0 < slope else slope, 4 * stride
    for i in range(len(nodes)):
        if abs(excess[i]) > most - value:
            fixed[nodes[i]] = INSIDE if excess[i] > 0 else OUTSIDE
    for d in range(len(free.origin)):
        graph.flow[free.origin[d]] = graph.darts.room[free.origin[d]] - free.darts.room[d]
    return bound, last, work


@helper
def _record(fixed: Array, nodes: Array, side: Array, into: Array) -> None:
    for v in range(len(fixed)):
        into[v] = fixed[v] == INSIDE
    for i in range(len(nodes)):
        into[nodes[i]] = side[i]


@helper
def _propagate(graph: Weighted, fixed: Array) -> bool:
    """Fix what the heavy darts tie to the fixed nodes. False if they contradict each other."""
    first, to, mate, room = graph.darts
    stack, size = np.empty(len(fixed), np.int64), 0
    for v in range(len(fixed)):
        if fixed[v] != FREE:
            stack[size], size = v, size + 1
    while size:
        size -= 1
        u = stack[size]
        for d in range(first[u], first[u + 1]):
            if fixed[to[d]] != fixed[u] and room[d if fixed[u] > 0 else mate[d]] == graph.heavy:
                if fixed[to[d]] != FREE:
                    return False
                fixed[to[d]], stack[size], size = fixed[u], to[d], size + 1
    return True


@helper
def _free_part(graph: Weighted, fixed: Array) -> _Free:
    first, to, mate, room = graph.darts
    n, size, count = len(fixed), 0, 0
    nodes, number = np.empty(n, np.int64), np.empty(n, np.uint32)
    origin, place = np.empty(len(to), np.uint32), np.empty(len(to), np.uint32)
    starts, excess = np.zeros(n + 1, np.uint32), np.zeros(n, room.dtype)
    cost = weight = graph.heavy - graph.heavy
    for v in range(n):
        if fixed[v] == INSIDE:
            weight += graph.weight[v]
            for d in range(first[v], first[v + 1]):
                if fixed[to[d]] != INSIDE:
                    cost += room[d]
        elif fixed[v] == FREE:
            for d in range(first[v], first[v + 1]):
                if fixed[to[d]] == FREE:
                    origin[size], place[d], size = d, size, size + 1
                    excess[count] -= graph.flow[d]
                else:
                    excess[count] += room[mate[d]] if fixed[to[d]] == INSIDE else -room[d]
            nodes[count], number[v], count = v, count, count + 1
            starts[count] = size
    ends, mates = np.empty(size, np.uint32), np.empty(size, np.uint32)
    left = np.empty(size, room.dtype)
    for i in range(size):
        d = origin[i]
        ends[i], mates[i], left[i] = number[to[d]], place[mate[d]], room[d] - graph.flow[d]
    darts = Darts(starts[: count + 1], ends, mates, left)
    return _Free(darts, excess[:count], nodes[:count], origin[:size], cost, weight)
