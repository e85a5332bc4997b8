"""Force flow onto one arc of an optimal flow, and bring it back by shortest paths."""

from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from .digraph import group


class Roads(NamedTuple):
    """Both darts of every arc. ``first[v]:first[v + 1]`` leave v, and `mate` is the reverse dart.

    A dart's reduced cost is ``cost + potential[origin] - potential[to]``.
    """

    first: Array
    to: Array
    mate: Array
    cost: Array


def roads_of(n: int, tail: Array, head: Array, cost: Array) -> tuple[Roads, Array]:
    """And `dart`: ``dart[0, a]`` runs along arc a, and ``dart[1, a]`` against it."""
    first, order = group(np.concatenate((tail, head)), n)
    dart = np.empty((2, len(tail)), np.int64)
    dart.ravel()[order] = np.arange(len(order))
    to, mate = np.concatenate((head, tail))[order], dart[::-1].ravel()[order]
    costs = np.concatenate((cost, -cost))[order]
    return Roads(first.astype(np.uint32), to.astype(np.uint32), mate.astype(np.uint32), costs), dart


def force(
    roads: Roads, room: Array, potential: Array, dart: int, amount: int, spare: int, budget: Budget
) -> int:
    """Send `amount` over `dart` for good. Returns the price, or -1 if it is over `spare`.

    `room` and `potential` change in place, so that darts with room keep a reduced cost >= 0.
    No potential moves by more than the price.
    """
    room[dart] -= amount
    room[roads.mate[dart]] = 0
    work = 5 * len(room) * min(amount, len(room), 20)
    paid, work = budget.run(_return, roads, room, potential, dart, amount, spare, work=work)
    budget.spend(work // 3)
    return int(paid)


@kernel
def _return(
    roads: Roads, room: Array, potential: Array, dart: int, amount: int, spare: int, stop: Array
) -> tuple[int, int]:
    _, to, mate, cost = roads
    source, sink = to[dart], to[mate[dart]]
    distance, via = np.empty_like(potential), np.empty(len(potential), np.uint32)
    paid = work = 0
    while amount > 0 and not stop[0]:
        own = cost[dart] + potential[sink] - potential[source]
        beyond = (spare - paid) // amount - own + 1  # later paths cost no less
        if beyond <= 0:
            return -1, work
        distance[:] = beyond
        work += len(potential) + _dijkstra(roads, room, potential, source, sink, distance, via)
        length = distance[sink]
        if length == beyond:
            return -1, work
        for v in range(len(potential)):
            potential[v] += min(distance[v], length) - length
        sent, v = amount, sink
        while v != source:
            sent, v = min(sent, room[via[v]]), to[mate[via[v]]]
        v = sink
        while v != source:
            room[via[v]] -= sent
            room[mate[via[v]]] += sent
            v = to[mate[via[v]]]
        paid += sent * (own + length)
        amount -= sent
    return paid, work


@helper
def _dijkstra(
    roads: Roads, room: Array, potential: Array, source: int, sink: int, distance: Array, via: Array
) -> int:
    """Lower `distance` until the sink's is final. Free darts go to a plain queue, not the heap."""
    first, to, _, cost = roads
    n = len(potential)
    queue, heap, place = np.empty(n, np.uint32), np.empty(n, np.uint32), np.full(n, -1, np.int32)
    distance[source], queue[0] = 0, source
    done, queued, held, work = 0, 1, 0, 0
    while done < queued or held > 0:
        if done < queued:
            v = queue[done]
            done += 1
        else:
            v, held = heap[0], held - 1
            _sink(heap, place, distance, held)
        here = distance[v]
        if here >= distance[sink]:
            break
        base = here + potential[v]
        for d in range(first[v], first[v + 1]):
            w = to[d]
            reached = base + cost[d] - potential[w]
            if reached < distance[w] and room[d] > 0:
                distance[w], via[w] = reached, d
                if place[w] >= 0:
                    _rise(heap, place, distance, place[w], w)
                elif reached == here:
                    queue[queued] = w
                    queued += 1
                else:
                    _rise(heap, place, distance, held, w)
                    held += 1
        work += 8 + int(first[v + 1] - first[v])
    return work


@helper
def _rise(heap: Array, place: Array, distance: Array, at: int, v: int) -> None:
    while at > 0 and distance[heap[(at - 1) >> 1]] > distance[v]:
        heap[at] = heap[(at - 1) >> 1]
        place[heap[at]], at = at, (at - 1) >> 1
    heap[at], place[v] = v, at


@helper
def _sink(heap: Array, place: Array, distance: Array, held: int) -> None:
    """Fill the top of a heap that now holds `held` vertices with its former last one."""
    v, at = heap[held], 0
    while 2 * at + 1 < held:
        child = 2 * at + 1
        if child + 1 < held and distance[heap[child + 1]] < distance[heap[child]]:
            child += 1
        if distance[heap[child]] >= distance[v]:
            break
        heap[at] = heap[child]
        place[heap[at]], at = at, child
    heap[at], place[v] = v, at
