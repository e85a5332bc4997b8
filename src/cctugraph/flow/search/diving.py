"""Solutions from walks: push the cycles that fit, and look again for what the residue lacks."""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import NARROW
from ...search.best import Best
from ..reduction import Reduced, reduce
from .walk_bound import cheapest_walks

_MOST_STEPS = 12


def offer_dive(graph: Reduced, allowance: int, best: Best, budget: Budget) -> int:
    """Returns the work."""
    work = 0
    for _ in range(_MOST_STEPS):
        spare = graph.spare(best.limit)
        spare = spare if graph.cost.dtype.hasobject else min(spare, NARROW // 4)
        walks = cheapest_walks(graph, spare, allowance - work, budget)
        work += 40_000 + 30 * graph.arcs + (walks.work if walks else 0)
        if walks is None or not walks.cycles:
            break
        x = np.zeros(graph.arcs, graph.room.dtype)
        for cycle in walks.cycles:
            arcs, ways = np.array(cycle).T
            np.add.at(x, arcs, ways)
            if not graph.fits(x):
                np.subtract.at(x, arcs, ways)
        room, back = graph.room - np.maximum(x, 0), graph.back + np.minimum(x, 0)
        pushed = graph.moved(x, room, back, graph.cost)
        if 0 in pushed.target:
            graph.offer(x, best)
            break
        if (rest := reduce(pushed, best.limit)) is None:
            break
        graph = rest
    return work
