"""Find solutions by growing or trimming a cut, always by the node that is cheapest to move."""

import heapq
from typing import Any

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array
from ....groups.arithmetic import add, allows, negate
from ....kernels.jit import kernel, lean_helper
from ....search.best import Best
from ..moves import Start, copy_into
from ..node import Node

_GLANCES = 32  # while no solution is known, each step also tries this many nodes from anywhere
# Runs that start from all the nodes of a side, or all its terminals, and not from one seed.
_ALL_OUTSIDE, _ALL_INSIDE, _TERMINALS_OUTSIDE, _TERMINALS_INSIDE = -4, -3, -2, -1


def grow(node: Node, allowance: int, best: Best, budget: Budget) -> int:
    """From the cut of cost 0. Returns the work."""
    return _run(node, node.start(np.arange(2, node.graph.n), best), True, allowance, best, budget)


def grow_toward(node: Node, side: Array, other: Array, best: Best, budget: Budget) -> int:
    """From one cut, moving only the nodes where the other differs. Returns the work."""
    start = node.start(np.flatnonzero(side != other), best)
    start = start._replace(side=side, residue=node.graph.residue(side))
    return _run(node, start, False, 20 * len(start.darts.to), best, budget)


def _run(node: Node, start: Start, seeded: bool, allowance: int, best: Best, budget: Budget) -> int:
    gain, cost = gains(start.darts, start.side)
    seeds = np.arange(_ALL_OUTSIDE, 0)
    if seeded:
        count = min(len(start.order), allowance // 200 + 1)
        cheapest = np.argpartition(gain[start.order], count - 1)[:count] if count else seeds[:0]
        cheapest = start.order[np.sort(cheapest)]
        seeds = np.concatenate((seeds, cheapest[np.argsort(gain[cheapest], kind="stable")]))
    with node.graph.winner(best) as winner:
        arguments = start, gain, cost, seeds, not best.found, allowance, winner
        return int(budget.run(_grow, *arguments, work=5 * allowance + 50 * len(start.darts.to)))


@kernel
def gains(darts: tuple[Array, ...], side: Array) -> tuple[Array, int]:
    """What it adds to move each node alone; and the cost of the cut."""
    first, to, mate, room = darts
    gain, cost = np.zeros(len(side), room.dtype), 0
    for v in range(len(side)):
        for dart in range(first[v], first[v + 1]):
            if side[to[dart]] == side[v]:
                gain[v] += room[mate[dart] if side[v] else dart]
            elif side[v]:
                gain[v], cost = gain[v] - room[dart], cost + room[dart]
            else:
                gain[v] -= room[mate[dart]]
    return gain, cost


@kernel
def _grow(
    start: Start,
    gain: Array,
    first_cost: int,
    seeds: Array,
    hungry: bool,
    allowance: int,
    winner: Array,
    stop: Array,
) -> int:
    """A run moves nodes of the order away from one side. It looks one move ahead for solutions.

    Once there is one, runs stop at about twice its length.
    """
    first, to, _, _ = start.darts
    goal, order, limit, side = start.goal, start.order, start.limit, start.side.copy()
    free, path = np.zeros(len(side), np.bool_), np.empty(len(side), np.int64)
    for v in order:
        free[v] = True
    work, longest, glance, looked = 0, len(order), 0, False
    for seed in seeds:
        if (seed >= 0 and work > allowance) or limit < start.bound or stop[0]:
            break
        inside = side[seed] if seed >= 0 else seed % 2 == 1
        is_picky = _TERMINALS_OUTSIDE <= seed < 0
        heap, ahead = [(gain[0], 0, 0)], [0]  # `ahead` are the nodes to look at
        heap.pop()
        for v in order if seed < 0 else order[:0]:
            if side[v] == inside and not (is_picky and start.weight[v] == 0):
                heap.append((gain[v], v, v))
            if not looked:
                ahead.append(v)
        heapq.heapify(heap)
        if seed >= 0:
            heap.append((gain[seed], seed, seed))
        cost, residue, steps, clock, looked = first_cost, start.residue, 0, len(side), True
        work += len(heap) // 4
        deadline = work + (len(to) * 20 if hungry else allowance // 8)
        while not stop[0]:
            for _ in range(_GLANCES if hungry and len(order) else 0):
                glance = glance + 1 if glance + 1 < len(order) else 0
                ahead.append(order[glance])
            work += len(ahead)
            while len(ahead) > 1:
                u = ahead.pop()
                if cost + gain[u] > limit or (start.nonempty and side[u] and steps <= 1):
                    continue
                if allows(goal, _moved(start, side, u, residue)):
                    copy_into(side, winner)
                    winner[u] = not winner[u]
                    limit, longest, hungry = cost + gain[u] - 1, 2 * steps + 8, False
                    work += len(side) // 16
            while heap and (heap[0][0] != gain[heap[0][2]] or side[heap[0][2]] != inside):
                heapq.heappop(heap)
            if not heap or steps >= longest or work > deadline or limit < start.bound:
                break
            v = heapq.heappop(heap)[2]
            cost, residue = cost + gain[v], _moved(start, side, v, residue)
            path[steps], steps = v, steps + 1
            _toggle(start, side, gain, v)
            for dart in range(first[v], first[v + 1]):
                w: Any = np.int64(to[dart])
                work += 10
                if free[w]:
                    ahead.append(w)
                    if side[w] == inside and not (
                        is_picky and gain[w] > 0 and start.weight[w] == 0
                    ):
                        clock += 1
                        heapq.heappush(heap, (gain[w], clock, w))
            if heap:
                ahead.append(heap[0][2])
        for i in range(steps):
            _toggle(start, side, gain, path[i])
    return work


@lean_helper
def _moved(start: Start, side: Array, v: int, residue: int) -> int:
    """The residue once v has changed side."""
    moduli, weight = start.goal.moduli, start.weight[v]
    return add(moduli, residue, negate(moduli, weight) if side[v] else weight)


@lean_helper
def _toggle(start: Start, side: Array, gain: Array, v: int) -> None:
    first, to, mate, room = start.darts
    side[v], gain[v] = not side[v], -gain[v]
    for dart in range(first[v], first[v + 1]):
        both = room[dart] + room[mate[dart]]
        gain[to[dart]] += both if side[to[dart]] == side[v] else -both
