"""A first basis, from prices that prove a point optimal."""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, fit, total
from ...kernels.jit import helper, kernel
from ...network.digraph import rooted, spanning_forest
from .pivots import Arcs


def first_basis(n: int, arcs: Arcs, priced: Array, price: Array, budget: Budget) -> Array:
    """The arc above each vertex. Lengths are slacks, and the arcs `priced` have none."""
    tail, head, slack = arcs
    tree = spanning_forest(n, tail, head, np.concatenate((priced, np.flatnonzero(slack == 0))))
    if len(tree) < n - 1:
        order = np.concatenate((tree, np.argsort(slack, kind="stable")))
        tree = spanning_forest(n, tail, head, order)
    (flow,) = fit(total(price), np.zeros(len(tail), np.int64))
    flow[priced] = price
    extra = flow > 0
    extra[tree] = False
    others = np.flatnonzero(extra)
    above: Array = rooted(n, tail, head, tree)[1]
    budget.run(_absorb, tail, head, flow, above, others, work=n + n * len(others) // 20)
    return above


@kernel
def _absorb(
    tail: Array, head: Array, flow: Array, above: Array, others: Array, stop: Array
) -> None:
    """Move the flow of the `others` into the tree."""
    parent, seen = np.zeros(len(above), np.int64), np.full(len(above), -1)
    for v in range(1, len(above)):
        parent[v] = tail[above[v]] + head[above[v]] - v
    for a in others:
        if not stop[0]:
            _cancel(tail, head, flow, above, parent, seen, a)


@helper
def _cancel(
    tail: Array, head: Array, flow: Array, above: Array, parent: Array, seen: Array, a: int
) -> None:
    """Send the flow of arc a through the tree. If a tree arc runs dry, a takes its place."""
    apex, other = tail[a], head[a]
    while apex != other and (apex == 0 or seen[apex] != a):  # climb from both ends in turn
        seen[apex] = a
        apex, other = other, parent[apex]
    amount, top, inner = flow[a], 0, 0
    for end, against in ((tail[a], head), (head[a], tail)):
        v = end
        while v != apex:
            if against[above[v]] == v and flow[above[v]] < amount:
                amount, top, inner = flow[above[v]], v, end
            v = parent[v]
    for v, against in ((tail[a], head), (head[a], tail)):
        while v != apex:
            flow[above[v]] += -amount if against[above[v]] == v else amount
            v = parent[v]
    flow[a] -= amount
    outer = tail[a] + head[a] - inner
    while top:
        above[inner], a = a, above[inner]
        next_up = parent[inner]
        parent[inner] = outer
        if inner == top:
            break
        outer, inner = inner, next_up
