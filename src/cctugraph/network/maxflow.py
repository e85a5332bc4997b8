"""Maximum flows and minimum cuts, in exact integers.

There is no source and no sink. Each vertex has an excess or a deficit, and as much as possible
goes from the first kind to the second.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, Limits, compact, fit, magnitude, total
from ..kernels.jit import helper, kernel
from .pseudoflow import Darts, pseudoflow
from .push_relabel import push_relabel

_FIRST_TURN = 64  # steps for each dart and vertex


class Routing(NamedTuple):
    """A maximum flow, and the smallest source side of a minimum cut.

    `left` is the excess that stays at each vertex: it lies between 0 and the given excess.
    `side` is the mask of what the residual graph reaches from the vertices with some left.
    """

    flow: Array
    side: Array
    left: Array


def maximum_flow(
    tail: Array, head: Array, capacity: Limits, excess: Array, budget: Budget
) -> Routing:
    """Route as much as possible from positive to negative `excess`, which need not sum to 0."""
    spread_out = total(np.abs(excess))
    plenty = 2 * spread_out + 1  # in no minimum cut
    along, excess = fit(2 * max(plenty, magnitude(capacity.values)), capacity.values, excess)
    along, empty = along.copy(), np.zeros_like(along)
    along[~capacity.finite] = plenty
    # Moving the lesser kind leaves less to return. Deficits move in the mirrored graph.
    mirrored = 2 * total(np.maximum(excess, 0)) > spread_out
    rooms, left = ((empty, along), -excess) if mirrored else ((along, empty), excess.copy())
    darts, backward = darts_of(len(excess), tail, head, *rooms)
    own = np.maximum(left, 0)
    drain(darts, left, budget)
    side = reached(darts, left > 0)
    if (left > own).any():  # what a vertex holds beyond its own goes back to where it came from
        surplus = np.where(side, left - own, 0)
        drain(darts, surplus, budget)
        left[side] = (surplus + own)[side]
    if mirrored:
        darts, left = darts._replace(room=darts.room.take(darts.mate)), -left
        side = reached(darts, left > 0)
    return Routing(compact(darts.room.take(backward)), side, compact(left))


def darts_of(n: int, tail: Array, head: Array, along: Array, against: Array) -> tuple[Darts, Array]:
    """The residual graph with this room on the arcs, and the dart against each arc."""
    kind = np.result_type(along, against, np.int64)
    to, mate = np.empty((2, 2 * len(tail)), np.uint32)
    darts = Darts(np.zeros(n + 1, np.uint32), to, mate, np.empty(len(to), kind))
    ends = (np.ascontiguousarray(end, np.int64) for end in (tail, head))
    backward = _arrange(darts, *ends, *(np.ascontiguousarray(c, kind) for c in (along, against)))
    return darts, backward


def drain(darts: Darts, excess: Array, budget: Budget) -> None:
    """Move excess, in place, until none can reach a deficit.

    Each method takes quadratic time on some long, thin networks where the other does not. So they
    take turns of growing length, and each goes on from the flow that the other left.
    """
    allowance = _FIRST_TURN * (len(darts.to) + len(excess))
    for method in itertools.cycle(_METHODS):
        if method(darts, excess, allowance, budget) <= allowance:
            return
        budget.events["flow handover"] += 1
        allowance += allowance // 4 + 1


def _by_pseudoflow(darts: Darts, excess: Array, allowance: int, budget: Budget) -> int:
    return int(budget.run(_pseudoflow, darts, excess, allowance, work=allowance))


def _by_pushes(darts: Darts, excess: Array, allowance: int, budget: Budget) -> int:
    return int(budget.run(push_relabel, darts, excess, allowance, work=allowance))


def _by_returns(darts: Darts, excess: Array, allowance: int, budget: Budget) -> int:
    """Push-relabel on each vertex's darts in reverse order, so that at a tie flow goes back.

    Otherwise an excess that backs out of a long dead end runs into it again at each step.
    """
    first, to, mate, room = darts
    ends = first[:-1].astype(np.int64) + first[1:] - 1
    other = np.repeat(ends, np.diff(first)) - np.arange(len(to))
    turned = Darts(first, to[other], other[mate[other]].astype(np.uint32), room[other])
    steps = _by_pushes(turned, excess, allowance, budget)
    room[:] = turned.room[other]
    return steps


# On `evacuation(40000, 2)` only the returns are quick, and on its mirrored graph only the pushes.
_METHODS = _by_pseudoflow, _by_returns, _by_pushes


def reached(darts: Darts, roots: Array) -> Array:
    """The mask of the vertices that those in the mask `roots` reach over darts with room."""
    return _spread(darts, roots.copy())


@kernel
def _arrange(darts: Darts, tail: Array, head: Array, along: Array, against: Array) -> Array:
    first, to, mate, room = darts
    n, arcs = len(first) - 1, len(tail)
    for a in range(arcs):
        first[tail[a] + 1] += 1
        first[head[a] + 1] += 1
    for v in range(n):
        first[v + 1] += first[v]
    free, dart = first.copy(), np.empty(arcs, np.int64)
    for a in range(arcs):
        dart[a] = free[tail[a]]
        free[tail[a]] += 1
    for a in range(arcs):
        there, back = dart[a], free[head[a]]
        free[head[a]] += 1
        to[there], to[back], mate[there], mate[back] = head[a], tail[a], back, there
        room[there], room[back], dart[a] = along[a], against[a], back
    return dart


@helper
def spread(darts: Darts, seen: Array) -> Array:
    """`reached` for kernels, in place."""
    first, to, _, room = darts
    queue, count = np.empty(len(seen), np.uint32), 0
    for v in range(len(seen)):
        if seen[v]:
            queue[count] = v
            count += 1
    while count:
        count -= 1
        u = queue[count]
        for d in range(first[u], first[u + 1]):
            if not seen[to[d]] and room[d] > 0:
                seen[to[d]], queue[count] = True, to[d]
                count += 1
    return seen


@kernel
def _spread(darts: Darts, seen: Array) -> Array:
    return spread(darts, seen)


@kernel
def _pseudoflow(darts: Darts, excess: Array, allowance: int, stop: Array) -> int:
    return pseudoflow(darts, excess, allowance, stop)
