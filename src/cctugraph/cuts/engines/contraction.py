"""Contract what no optimal cut within a limit separates.

`clusters(6000, 5, 2)` stalls without the scan, and the public genrmf (ones, 12, 2) without the
gathering. Without the probes, `pit(10000, 7, 3)` takes nearly three times as long.
"""

import heapq
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, sum_by
from ...groups.arithmetic import add, allows
from ...kernels.jit import kernel, lean_helper
from ...network.digraph import both_ways, components, strong_components
from ...network.pseudoflow import Darts
from ...search.best import Best
from .graph import SINK, SOURCE, CutGraph
from .moves import TOO_DEAR, WORK, Net, Start, copy_into, move, net_of, new_net, undo
from .node import Node

_PROBE_WORK = 2000
_FEWEST_GATHERED = 200  # in a smaller graph the search is quicker than one more contraction
_FAINT = 64  # an edge under this part of the limit is not worth a path of its own


def shrink(graph: CutGraph, limit: int, best: Best, budget: Budget) -> Node | None:
    """Contract and probe in turn. None if nothing within `limit` is left to find."""
    budget.stage("contraction")
    probed, thorough = False, True
    while (limit := min(limit, best.limit)) >= best.bound:
        if (smaller := reduced(graph, limit, budget, thorough)) is None:
            break
        node = Node(smaller, limit)
        if node.residue in smaller.target and not smaller.nonempty:
            smaller.offer(node.side, best)
            break
        if probed:
            return node
        label = np.arange(smaller.n)
        with smaller.winner(best) as winner:
            work = 200 * len(smaller.tail) + 200 * smaller.n
            budget.run(_probe, node.start(node.scattered, best), winner, label, work=work)
        merged = int(np.count_nonzero(label <= SINK)) - 2
        if not merged and best.limit >= limit:
            return node
        graph = smaller.contracted(label, limit) if not best.proven else graph
        probed = merged < 0.3 * smaller.n and 2 * best.limit >= limit
        thorough = merged > 0.1 * smaller.n or best.limit < limit
    return None


def reduced(graph: CutGraph, limit: int, budget: Budget, thorough: bool) -> CutGraph | None:
    """Contract what no cut within `limit` separates. None if no such cut has the residue."""
    while True:
        budget.check()
        before = graph.n
        graph = without_heavy_cycles(graph, limit)
        if thorough and _has_strong_nodes(graph):
            graph = _merged(graph, _attached(graph, budget))
            if graph.n > max(0.5 * before, _FEWEST_GATHERED):
                graph = _merged(graph, _clusters(graph, budget))
        if (smaller := graph.target.restricted(graph.weight)) is None:
            return None
        if graph.n > 0.8 * before or graph.n == 2:
            weight, target = smaller[0].astype(graph.weight.dtype), smaller[1]
            nonempty = graph.nonempty and 0 in target
            return replace(graph, weight=weight, target=target, nonempty=nonempty)


def without_heavy_cycles(graph: CutGraph, limit: int) -> CutGraph:
    """An arc over the limit is never cut. In effect, such an arc leads from every node to the
    source, and from the sink to every node.
    """
    tail, head = both_ways(graph.tail, graph.head, graph.along > limit, graph.against > limit)
    label, rest = np.arange(graph.n), np.arange(2, graph.n)
    if len(tail):
        tail = np.concatenate((tail, rest, np.full(len(rest), SINK)))
        head = np.concatenate((head, np.full(len(rest), SOURCE), rest))
        label = strong_components(graph.n, tail, head)
    if graph.is_simple and graph.limit == limit and label.max() == graph.n - 1:
        return graph
    return graph.contracted(label, limit)


def _merged(graph: CutGraph, pairs: Array) -> CutGraph:
    if not pairs.size:
        return graph
    return graph.contracted(components(graph.n, pairs[0], pairs[1]), graph.limit)


def _has_strong_nodes(graph: CutGraph) -> bool:
    """Whether enough nodes have over the limit on their edges, both ways, to look for pairs."""
    mutual = np.minimum(graph.along, graph.against)
    if not mutual.any():
        return False
    degree = sum_by(graph.tail, mutual, graph.n) + sum_by(graph.head, mutual, graph.n)
    return bool(np.count_nonzero(degree > graph.limit) > 1 + graph.n // 20)


def _attached(graph: CutGraph, budget: Budget) -> Array:
    darts = graph.darts
    mutual = darts._replace(room=np.minimum(darts.room, darts.room[darts.mate]))
    return budget.run(_scan, mutual, graph.limit, work=40 * len(graph.tail))


def _clusters(graph: CutGraph, budget: Budget) -> Array:
    room = graph.darts.room
    darts = graph.darts._replace(room=np.where(room < graph.limit // _FAINT, 0, room))
    ways = 1 if np.array_equal(graph.along, graph.against) else 2
    pairs = budget.run(_gather, darts, graph.limit, ways, work=400 * len(graph.tail))
    budget.events["gathered"] += pairs.shape[1]
    return pairs


@kernel
def _scan(darts: Darts, limit: int, stop: Array) -> Array:
    """Nagamochi and Ibaraki's scan: next comes the node most attached to those before it.

    A node's attachment, just after an edge is added, is at most the connectivity of that edge.
    Returns the pairs where it is over the limit.
    """
    first, to, _, room = darts
    n = len(first) - 1
    attached, done = np.zeros(n, room.dtype), np.zeros(n, np.bool_)
    pairs, count = np.empty((2, len(to) // 2), np.int64), 0
    for root in range(n):
        if done[root]:
            continue
        heap: list[tuple[int, Any]] = [(-attached[root], root)]
        while heap and not stop[0]:
            u = heapq.heappop(heap)[1]
            if done[u]:
                continue
            done[u] = True
            for dart in range(first[u], first[u + 1]):
                v = np.int64(to[dart])
                if done[v] or room[dart] == 0:
                    continue
                if attached[v] <= limit:
                    attached[v] = min(attached[v] + room[dart], limit + 1)
                    heapq.heappush(heap, (-attached[v], v))
                if attached[v] > limit:
                    pairs[0, count], pairs[1, count] = u, v
                    count += 1
    return pairs[:, :count].copy()


@kernel
def _gather(darts: Darts, limit: int, ways: int, stop: Array) -> Array:
    """Grow one cluster at a time. A neighbour joins if nearby paths carry over `limit` to it,
    and with two `ways` also from it.

    This contracts meshes, where the scan finds little. Returns each member beside its seed.
    """
    first, to, _, room = darts
    n = len(first) - 1
    zeros = np.zeros(n, room.dtype)
    net = new_net(darts, zeros, np.ones(1, room.dtype), np.zeros(n, np.bool_), _PROBE_WORK)
    fixed, counters = net.fixed, net.counters
    fixed[SOURCE] = fixed[SINK] = False
    back = Net(  # the same with all nodes inside, where paths run the other way
        net.darts,
        zeros,
        net.moduli,
        np.ones(n, np.bool_),
        fixed,
        net.seen,
        net.via,
        net.queue,
        counters,
        net.trail,
        net.amounts,
    )
    taken, refused = np.zeros(n, np.bool_), np.full(n, -1)
    for u in range(n):
        taken[u] = min(_alone(net, u), _alone(back, u)) <= limit
    pairs, count = np.empty((2, n), np.int64), 0
    pool = 10 * _PROBE_WORK + len(to)  # work for tries that join nothing
    for seed in range(n):
        if taken[seed] or pool < 0:
            continue
        begin = done = count
        pairs[0, count] = pairs[1, count] = seed
        taken[seed] = fixed[seed] = True
        count += 1
        while done < count and pool >= 0:
            for dart in range(first[pairs[0, done]], first[pairs[0, done] + 1]):
                v: Any = np.int64(to[dart])
                before = counters[WORK]
                if taken[v] or refused[v] == seed or room[dart] == 0:
                    continue
                paid = move(net, v, limit, before + _PROBE_WORK, stop)[0]
                undo(net, 0)
                if paid == TOO_DEAR and ways == 2:
                    paid = move(back, v, limit, before + 2 * _PROBE_WORK, stop)[0]
                    undo(back, 0)
                if paid == TOO_DEAR:
                    taken[v] = fixed[v] = True
                    pairs[0, count], pairs[1, count] = v, seed
                    count, pool = count + 1, pool + 50
                else:
                    refused[v] = seed if paid >= 0 else -1
                    pool -= counters[WORK] - before
            done += 1
        for i in range(begin, count):
            fixed[pairs[0, i]] = False
        count -= count == begin + 1
    return pairs[:, :count].copy()


@lean_helper
def _alone(net: Net, t: int) -> int:
    """What it costs at most to move t by itself."""
    first, _, mate, room = net.darts
    cost = 0
    for dart in range(first[t], first[t + 1]):
        cost += room[mate[dart] if net.side[t] else dart]
    return cost


@kernel
def _probe(start: Start, winner: Array, label: Array, stop: Array) -> None:
    """Try each node alone. Label 0 and 1 what can stay with the source and the sink.

    A node that costs over the limit to move is fixed. Moving all the others in, or all out, gives
    two cuts between which an optimum lies. A solution met on the way goes to `winner`.
    """
    goal, side, limit, size = start.goal, start.side, start.limit, len(start.darts.to)
    net = net_of(start)
    now, fixed, counters = net.side, net.fixed, net.counters
    pool = 10 * size + 50 * _PROBE_WORK  # work for probes that fix nothing
    for t in start.order:
        before = counters[WORK]
        if pool < -5 * size - 50 * _PROBE_WORK:
            break
        if pool <= 0:
            deadline = before + _PROBE_WORK // 10
        else:
            deadline = before + _PROBE_WORK + (pool if _alone(net, t) > limit else 0)
        cost, change = move(net, t, limit, deadline, stop)
        if cost >= 0 and allows(goal, add(goal.moduli, start.residue, change)):
            copy_into(now, winner)
            limit = cost - 1
            if limit < start.bound:
                return
        undo(net, 0)
        fixed[t] = cost == TOO_DEAR
        pool += 100 if fixed[t] else before - counters[WORK]
    settled = fixed.copy()
    for way in range(2):
        deadline, cost, inside = counters[WORK] + 20 * size + _PROBE_WORK, 0, way == 1
        for t in start.order:
            if cost >= 0 and not settled[t] and side[t] == inside:
                if now[t] == inside:
                    cost = move(net, t, (limit + 1) * size, deadline, stop)[0]
                fixed[t] = True
        for v in range(len(side)):
            if side[v] == inside and (settled[v] or (cost >= 0 and now[v] == inside)):
                label[v] = SOURCE if inside else SINK
        undo(net, 0)
        copy_into(settled, fixed)
