"""The residue bound: forget the edges, and ask if any set of terminals has the residue.

If one has, the minimum cut with just those terminals is a solution, unless it cuts a heavy edge.
Without it, the family `parity_cut(200, 30)` has no solution to stop with.
"""

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, fit
from ....groups.congruence import Target
from ....groups.knapsack import Steps, pack
from ....network.maxflow import drain, reached
from ....search.best import Best
from ..graph import SINK, SOURCE
from ..node import Node, Verdict


def try_any_set(node: Node, allowance: int, best: Best, budget: Budget) -> Verdict:
    """It decides the node if no set has the residue."""
    graph = node.graph
    if node.residue in graph.target:
        return Verdict.NOT_MINE
    terminals = np.flatnonzero(graph.weight)
    chosen = _by_algebra(node.changes(terminals), graph.target.minus(node.residue))
    side: Array | None = node.moved(terminals[chosen])
    if not len(chosen):
        finished, side = any_choice(node, terminals, allowance, budget)
    if side is None:
        return Verdict.DECIDED if finished else Verdict.PAUSED
    budget.spend(20 * len(graph.tail))
    graph.offer(_completed(node, side, budget), best)
    return Verdict.NOT_MINE


def any_choice(
    node: Node, terminals: Array, allowance: int, budget: Budget
) -> tuple[bool, Array | None]:
    """Whether it finished, and a cut with the residue that moves only some of these.

    Where the empty set has the residue, the first of them moves.
    """
    graph = node.graph
    forced = terminals[: int(node.residue in graph.target)]
    free, need = terminals[len(forced) :], graph.target.minus(graph.residue(node.moved(forced)))
    ones = np.ones(len(free), np.int64)
    _, amounts, finished = pack(
        Steps(node.changes(free), 0 * ones, ones), need, 0, allowance, budget
    )
    return finished, None if amounts is None else node.moved(np.append(forced, free[amounts > 0]))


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
