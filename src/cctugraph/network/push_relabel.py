"""Goldberg and Tarjan's push-relabel method, highest label first, with gaps and global relabelling.

It is mostly slower than the pseudoflow, but not on the inputs where that takes quadratic time.
"""

from typing import NamedTuple

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from .pseudoflow import Darts

_RELABEL_COST = 12  # steps, beside one for each dart


class _Levels(NamedTuple):
    """The vertices by label, in lists that end at n. Label n means that no deficit is in reach.

    Those with excess are in the list from `active` along `waiting`. All are in the list from
    `member` along `after` and `before`. No dart of v ahead of `cursor[v]` leads a level down.
    """

    label: Array
    cursor: Array
    active: Array
    waiting: Array
    member: Array
    after: Array
    before: Array


@kernel
def push_relabel(darts: Darts, excess: Array, allowance: int, stop: Array) -> int:
    """Move excess, in place. If the steps returned are within the allowance, no more can move."""
    first, to, mate, room = darts
    n = len(excess)
    rows = np.empty((7, n + 1), np.uint32)
    levels = _Levels(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6])
    label, cursor, active, waiting, member, after, before = levels
    period = 6 * n + len(to)  # steps between two global relabellings
    steps = due = level = top = 0
    while level >= 0 and steps <= allowance and not stop[0]:
        if steps >= due:
            level = top = _relabel_all(darts, excess, levels)
            steps += n + len(to)
            due = steps + period
        v = active[level]
        if v == n:
            level -= 1
            continue
        active[level], steps = waiting[v], steps + 4
        amount, end = excess[v], first[v + 1]
        while True:
            for d in range(cursor[v], end):
                if room[d] > 0 and label[to[d]] == level - 1:
                    w, sent = to[d], min(amount, room[d])
                    room[d] -= sent
                    room[mate[d]] += sent
                    if -sent < excess[w] <= 0:
                        waiting[w], active[level - 1] = active[level - 1], w
                    excess[w] += sent
                    amount -= sent
                    if amount == 0:
                        cursor[v] = d
                        break
            if amount == 0:
                break
            steps += _RELABEL_COST + int(end) - int(first[v])
            if member[level] == v:
                member[level] = after[v]
            else:
                after[before[v]] = after[v]
            before[after[v]] = before[v]
            if member[level] == n:  # a gap, which nothing above it can cross
                for above in range(level + 1, top + 1):
                    w, member[above] = member[above], n
                    while w != n:
                        label[w], w = n, after[w]
                label[v], top = n, level - 1
                break
            lowest = n - 1
            for d in range(first[v], end):
                if room[d] > 0 and label[to[d]] < lowest and to[d] != v:
                    lowest, cursor[v] = int(label[to[d]]), d
            label[v] = lowest + 1
            if lowest == n - 1:
                break
            level = lowest + 1
            top = max(top, level)
            after[v], before[member[level]], member[level] = member[level], v, v
        excess[v] = amount
    return steps


@helper
def _relabel_all(darts: Darts, excess: Array, levels: _Levels) -> int:
    """Make each label the distance to a deficit. Returns the largest below n."""
    first, to, mate, room = darts
    label, cursor, active, waiting, member, after, before = levels
    n = len(excess)
    active[n] = member[n] = n
    queue, count = np.empty(n, np.uint32), 0
    for v in range(n):
        label[v] = active[v] = member[v] = n
        if excess[v] < 0:
            label[v], queue[count] = 0, v
            count += 1
    done = level = 0
    while done < count:
        u = queue[done]
        done += 1
        level, cursor[u] = int(label[u]), first[u]
        after[u], before[member[level]], member[level] = member[level], u, u
        if excess[u] > 0:
            waiting[u], active[level] = active[level], u
        for d in range(first[u], first[u + 1]):
            if label[to[d]] == n and room[mate[d]] > 0:
                label[to[d]], queue[count] = level + 1, to[d]
                count += 1
    return level
