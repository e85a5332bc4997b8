"""The residue bound: forget the edges, and ask if any set of terminals has the residue.

If one has, the minimum cut with just those terminals is a solution, unless it cuts a heavy edge.
"""

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, fit
from ....groups.congruence import Target
from ....network.maxflow import drain, reached
from ..graph import SINK, SOURCE
from ..node import Node
from .bounds import Bound
from .packing import any_choice


def residue_bound(node: Node, allowance: int, budget: Budget) -> Bound | None:
    graph, work = node.graph, 0
    if node.residue in graph.target:
        return Bound(0, 0)
    terminals = np.flatnonzero(graph.weight)
    chosen = _by_algebra(node.changes(terminals), graph.target.minus(node.residue))
    side: Array | None = node.moved(terminals[chosen])
    if not len(chosen):
        finished, side, work = any_choice(node, terminals, allowance, budget)
    if side is None:
        return Bound(node.limit + 1, work) if finished else None
    return Bound(0, work + 20 * len(graph.tail), [_completed(node, side, budget)])


def _by_algebra(change: Array, need: Target) -> Array:
    """Solve the congruences with no limit on the amounts. Empty, unless there are enough copies."""
    values, kind = np.unique(change, return_inverse=True)
    rest = None if need.group.cyclic else need.without(values)
    if rest is None or 0 not in rest[1]:
        return kind[:0]
    chosen = []
    for i, amount in enumerate(need.combination(values)):
        count, copies = amount % need.group.order_of(values[i]), np.flatnonzero(kind == i)
        if count > len(copies):
            return kind[:0]
        chosen += copies[:count].tolist()
    return np.array(chosen, np.int64)


def _completed(node: Node, side: Array, budget: Budget) -> Array:
    """A minimum cut that agrees with `side` on the terminals."""
    graph = node.graph
    plenty, pinned = (node.limit + 1) * (len(graph.tail) + 1), graph.weight != 0
    pinned[[SOURCE, SINK]] = True
    room, sign = fit(3 * plenty, graph.darts.room, np.where(side, 1, -1) * pinned)
    darts, excess = graph.darts._replace(room=room.copy()), sign * plenty
    drain(darts, excess, budget)
    return reached(darts, excess > 0)
