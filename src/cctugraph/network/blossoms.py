"""A perfect matching in any graph. See Edmonds, "Paths, trees, and flowers"."""

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from .digraph import group, leader_of


def perfect_matching(n: int, tail: Array, head: Array, budget: Budget) -> Array | None:
    """Its 0/1 vector, or None."""
    start, order = group(np.concatenate((tail, head)), n)
    mate = np.full(n, -1)
    if not budget.run(_match, start, np.concatenate((head, tail))[order], mate, work=n * len(tail)):
        return None
    joining, x = np.flatnonzero(mate[tail] == head), np.zeros(len(tail), np.int64)
    x[joining[np.unique(np.minimum(tail, head)[joining], return_index=True)[1]]] = 1
    return x


@kernel
def _match(start: Array, to: Array, mate: Array, stop: Array) -> bool:
    """Grow a tree from each free vertex. `base` is a union-find forest of the blossoms."""
    n = len(mate)
    back, base, queue = np.full(n, -1), np.arange(n), np.empty(n, np.int64)
    outer, visit, clock = np.zeros(n, np.bool_), np.zeros(n, np.int64), 0
    for root in range(n):
        if mate[root] >= 0:
            continue
        queue[0], outer[root], done, count, free = root, True, 0, 1, -1
        while done < count and free < 0 and not stop[0]:
            v = queue[done]
            done += 1
            for position in range(start[v], start[v + 1]):
                w = to[position]
                if outer[w] and leader_of(base, v) != leader_of(base, w):
                    clock += 1
                    stem = _meeting(base, mate, back, visit, clock, v, w)
                    count = _shrink(base, mate, back, outer, queue, count, stem, v, w)
                    count = _shrink(base, mate, back, outer, queue, count, stem, w, v)
                elif not outer[w] and back[w] < 0:
                    back[w] = v
                    if mate[w] < 0:
                        free = w
                        break
                    queue[count], outer[mate[w]] = mate[w], True
                    count += 1
        if free < 0:
            return False
        while free >= 0:
            v, following = back[free], mate[back[free]]
            mate[free], mate[v], free = v, free, following
        for i in range(count):
            for v in (queue[i], mate[queue[i]]):
                back[v], base[v], outer[v] = -1, v, False
    return True


@helper
def _meeting(
    base: Array, mate: Array, back: Array, visit: Array, clock: int, v: int, w: int
) -> int:
    """The base of the first blossom that lies on the paths of both to the root."""
    while True:
        if v >= 0:
            v = leader_of(base, v)
            if visit[v] == clock:
                return v
            visit[v] = clock
            v = back[mate[v]] if mate[v] >= 0 else -1
        v, w = w, v


@helper
def _shrink(
    base: Array,
    mate: Array,
    back: Array,
    outer: Array,
    queue: Array,
    count: int,
    stem: int,
    v: int,
    w: int,
) -> int:
    """Put the path from v up to `stem` in the blossom, and queue its inner vertices."""
    passed = [stem]
    while leader_of(base, v) != stem:
        back[v], w = w, mate[v]
        if not outer[w]:
            queue[count], outer[w] = w, True
            count += 1
        passed.extend((v, w))
        v = back[w]
    for u in passed:
        base[leader_of(base, u)] = stem
    return count
