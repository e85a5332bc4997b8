"""Circulations as sums of simple cycles."""

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, compact, fit, magnitude
from ..kernels.jit import kernel
from .digraph import group


def part_of(
    tail: Array, head: Array, x: Array, length: Array, need: int, budget: Budget
) -> tuple[Array, int]:
    """Whole cycles of `x`, up to a total length of `need`; and what is missing.

    That is less than the length of any cycle of positive length that was left.
    """
    part, used = np.zeros_like(x), np.flatnonzero(x)
    if not len(used):
        return part, need
    along = x[used] > 0
    origin, end = np.where(along, tail[used], head[used]), np.where(along, head[used], tail[used])
    start, order = group(origin, int(origin.max()) + 1)
    used, way = used[order], np.where(along[order], 1, -1)
    bound = max(magnitude(length) * len(used), magnitude(x), need)
    left, length = fit(bound, x[used] * way, length[used] * way)
    taken = np.zeros_like(left)
    work = len(used) * min(len(start), len(used))
    need = budget.run(_take_cycles, start, end[order], left, length, need, taken, work=work)
    part[used] = taken * way
    return compact(part), int(need)


@kernel
def _take_cycles(
    start: Array, end: Array, left: Array, length: Array, need: int, taken: Array, stop: Array
) -> int:
    n = len(start) - 1
    cursor, place = start.copy(), np.full(n, -1)
    path = np.empty(n + 1, np.int64)  # of vertices; each is left by the dart at its cursor
    for first in range(n):
        depth, path[0], place[first] = 0, first, 0
        while need > 0 and not stop[0]:
            v = path[depth]
            while cursor[v] < start[v + 1] and left[cursor[v]] == 0:
                cursor[v] += 1
            if cursor[v] == start[v + 1]:  # only `first` can run dry
                break
            w = end[cursor[v]]
            if place[w] < 0:
                depth += 1
                path[depth], place[w] = w, depth
                continue
            entry, count, step = place[w], left[cursor[v]], 0
            for i in range(entry, depth + 1):
                count, step = min(count, left[cursor[path[i]]]), step + length[cursor[path[i]]]
            wanted = min(count, need // step) if step > 0 else 0
            need -= wanted * step
            for i in range(entry, depth + 1):
                left[cursor[path[i]]] -= count
                taken[cursor[path[i]]] += wanted
                place[path[i]] = -1
            depth, place[w] = entry, entry
        place[first] = -1
    return need
