"""The knapsack bound, which respects the capacities of twisted arcs and ignores the forest's.

Any amounts on the arcs outside the forest close to a circulation, so what is left is a bounded
knapsack over the group.
"""

import numpy as np

from ...core.budget import Budget
from ...groups.knapsack import Packing, Steps, pack
from ..reduction import Reduced, Twists
from .bounds import Bound
from .branching import Split

_QUICK_ORDER = 2**16  # of the quotient that stands in for a group whose tables overflow


def knapsack_bound(graph: Reduced, limit: int, allowance: int, budget: Budget) -> Bound:
    spare = graph.spare(limit)
    cost, x, done = _packed(graph, graph.twists, spare, allowance, budget)
    if not done and (twists := graph.coarse(_QUICK_ORDER)) and twists is not graph.residues:
        cost, x, done = _packed(graph, twists, spare, allowance, budget)
    if x is None:
        return Bound(limit + 1 if done else None)
    if not done:
        return Bound(None, [graph.forest.close(x)])
    used = np.flatnonzero(x)
    dearest = int(used[graph.cost[used].argmax()])
    split = Split.halving(graph, dearest, int(x[dearest]))
    return Bound(graph.bound(cost, limit), [graph.forest.close(x)], split)


def _packed(graph: Reduced, twists: Twists, spare: int, allowance: int, budget: Budget) -> Packing:
    """With an amount for each arc. One that can go back is free, and gives a second step."""
    (codes, goal), steps = twists, Steps(twists.codes, graph.cost, graph.room)
    if len(back := np.flatnonzero((graph.back != 0) & (codes != 0))):
        more = goal.group.times(codes[back], -1), graph.cost[back], graph.back[back]
        steps = Steps(*map(np.concatenate, zip(steps, more, strict=True)))
    found = pack(steps, goal, spare, allowance, budget)
    if found.amounts is None:
        return found
    x = found.amounts[: graph.arcs]
    x[back] -= found.amounts[graph.arcs :]
    return found._replace(amounts=x)
