"""With one twisted arc the cost is convex in its flow, so the nearest allowed amounts decide."""

import numpy as np

from ...core.budget import Budget
from ..reduction import Reduced
from .bounds import Bound, Case
from .branching import Split


def single_bound(graph: Reduced, limit: int, allowance: int, budget: Budget) -> Bound | None:
    codes, goal = graph.twists
    if graph.partial or np.count_nonzero(codes) != 1:  # then all congruences may still share an arc
        forms = () if graph.pin else (graph.sums[1:], graph.gamma)
        alone = [rows for rows in forms if np.count_nonzero(rows.any(axis=0)) == 1]
        if alone:
            codes, goal = graph.target.group.encode(alone[0]), graph.target
        if np.count_nonzero(codes) != 1:
            return None
    arc, cases = int(np.flatnonzero(codes)[0]), []
    for way, room in ((1, graph.room[arc]), (-1, graph.back[arc])):
        amount = goal.first_multiple(goal.group.plus(0, codes[arc], way))
        if amount is not None and amount <= room:
            if (child := Split(graph, arc, way, amount).above(limit, budget)) is not None:
                cases.append(Case(child, child.bound(0, limit)))
    return Bound(min((case.bound for case in cases), default=limit + 1), cases=cases)
