"""The kernel of the maximum flow: Hochbaum's pseudoflow algorithm, highest label first.

Vertices form trees whose excess or deficit lies at the root. A tree with excess hangs itself under
a vertex one label down and pushes its excess to the new root. It splits where an arc is too narrow.
See Chandran and Hochbaum, "A computational study of the pseudoflow and push-relabel algorithms for
the maximum flow problem".
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import helper


class Darts(NamedTuple):
    """A residual graph. The darts ``first[v]:first[v + 1]`` leave v; `mate` is the reverse dart."""

    first: Array
    to: Array
    mate: Array
    room: Array


class _Forest(NamedTuple):
    """Lists of vertices end at n, and label n means that no deficit is in reach.

    A label is at most the distance to a deficit, and at least the parent's.
    """

    label: Array
    holding: Array  # how many vertices have each label
    cursor: Array  # no earlier dart leads a label down
    strong: Array  # for each label, the first root with excess
    waiting: Array  # the next such root
    up: Array  # the dart to the parent; at a root, the number of darts
    child: Array  # the first one
    after: Array  # among the siblings
    before: Array
    scan: Array  # the next child to search


@helper
def pseudoflow(darts: Darts, excess: Array, allowance: int, stop: Array) -> int:
    """Move excess, in place. If the steps returned are within the allowance, no more can move.

    The three steps share one body, because a call would cost more than most of them.
    """
    first, to, mate, room = darts
    n, none = len(excess), len(to)
    forest, level = _plant(darts, excess)
    label, holding, cursor, strong, waiting, up, child, after, before, scan = forest
    steps = n + len(to)
    while level >= 0 and steps <= allowance and not stop[0]:
        v = root = strong[level]
        if root == n:
            level -= 1
            continue
        strong[level] = waiting[root]
        is_cut_off = level > 0 and holding[level - 1] == 0

        # Look for a dart that leads a label down. Raise the vertices that have none.
        dart: Any = none
        is_new = True
        while True:
            if is_new:
                scan[v] = child[v]
                steps += 4 + int(first[v + 1]) - int(cursor[v])
                for d in range(cursor[v], first[v] if is_cut_off else first[v + 1]):
                    if label[to[d]] == level - 1 and room[d] > 0:
                        cursor[v], dart = d, np.int64(d)
                        break
                if dart != none:
                    break
            w = scan[v]
            while w != n and label[w] != level and not is_cut_off:
                w = after[w]
            if w != n:
                scan[v], v, is_new = after[w], w, True
                continue
            holding[label[v]] -= 1
            label[v], cursor[v] = n if is_cut_off else level + 1, first[v]
            holding[label[v]] += 1
            if v == root:
                break
            v, is_new = to[up[v]], False
        if dart == none:
            if label[root] < n:
                level += 1
                waiting[root], strong[level] = strong[level], root
            continue

        # Hang the tree from that dart, which turns round the path from there to the old root.
        while dart != none:
            old, parent = np.int64(up[v]), to[dart]
            if old != none:
                if child[to[old]] == v:
                    child[to[old]] = after[v]
                else:
                    after[before[v]] = after[v]
                before[after[v]] = before[v]
            up[v], after[v], before[child[parent]], child[parent] = dart, child[parent], v, v
            dart = none if old == none else np.int64(mate[old])
            v, steps = v if old == none else to[old], steps + 6

        # Push the excess up. What an arc cannot take stays below it, at a new root.
        was_strong = False
        while excess[v] > 0 and up[v] != none:
            parent, sent = to[up[v]], min(excess[v], room[up[v]])
            room[up[v]] -= sent
            room[mate[up[v]]] += sent
            was_strong = excess[parent] > 0
            excess[parent] += sent
            excess[v] -= sent
            if excess[v] > 0:
                if child[parent] == v:
                    child[parent] = after[v]
                else:
                    after[before[v]] = after[v]
                up[v], before[after[v]] = none, before[v]
                waiting[v], strong[label[v]] = strong[label[v]], v
            v, steps = parent, steps + 2
        if excess[v] > 0 and not was_strong:
            waiting[v], strong[label[v]] = strong[label[v]], v
    return steps


@helper
def _plant(darts: Darts, excess: Array) -> tuple[_Forest, int]:
    """Single vertices, labelled by their distance to a deficit; and the highest label below n."""
    first, to, mate, room = darts
    n = len(excess)
    r = np.empty((10, n + 1), np.uint32)
    forest = _Forest(r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8], r[9])
    label, holding, cursor, strong, waiting, up, child, _, before, queue = forest
    size = done = level = 0
    for v in range(n + 1):
        label[v] = strong[v] = child[v] = before[v] = n
        holding[v], up[v], cursor[v] = 0, len(to), first[v]
        if v < n and excess[v] < 0:
            label[v], queue[size], size = 0, v, size + 1
    while done < size:
        u = queue[done]
        done, level = done + 1, int(label[u])
        holding[level] += 1
        if excess[u] > 0:
            waiting[u], strong[level] = strong[level], u
        for d in range(first[u], first[u + 1]):
            if label[to[d]] == n and room[mate[d]] > 0:
                label[to[d]], queue[size], size = level + 1, to[d], size + 1
    return forest, level
