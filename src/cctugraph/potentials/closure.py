"""Systems in which each vertex takes one of two values. Their relaxation is a minimum cut."""

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, Limits, fit, magnitude
from ..network.maxflow import maximum_flow


def cheapest_closure(
    tail: Array, head: Array, bound: Array, cost: Array, root: int, budget: Budget
) -> tuple[Array, Array] | None:
    """An optimum and the dual flow; None unless all lie between a feasible floor and one more."""
    n = len(cost)
    up, down = np.flatnonzero(head == root), np.flatnonzero(tail == root)
    if not len(up) == len(down) == n - 1 or bound.dtype.hasobject or magnitude(bound) > 2**60:
        return None
    floor, sides = np.zeros(n, np.int64), np.zeros((2, n), bool)
    floor[head[down]], sides[0, tail[up]], sides[1, head[down]] = -bound[down], True, True
    slack = bound - floor[tail] + floor[head]
    if sides.sum() < 2 * n - 2 or (slack[up] != 1).any() or slack.min() < 0:
        return None
    slack[down] = 1
    tight = np.flatnonzero(slack == 0)
    profit = -cost
    profit[root] = 0
    routed, side, left = maximum_flow(
        tail[tight], head[tight], Limits.absent(len(tight)), profit, budget
    )
    (flow,) = fit(max(magnitude(routed), magnitude(left)), np.zeros(len(tail), np.int64))
    flow[tight] = routed
    flow[up], flow[down] = np.maximum(left[tail[up]], 0), np.maximum(-left[head[down]], 0)
    return floor + side, flow
