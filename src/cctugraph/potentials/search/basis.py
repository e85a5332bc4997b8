"""A first basis, from prices that prove a point optimal."""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, fit, total
from ...kernels.jit import helper, kernel
from ...network.digraph import spanning_forest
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
    above: Array = budget.run(
        _hang, n, tail, head, flow, tree, others, work=n + n * len(others) // 20
    )
    return above


@kernel
def _hang(
    n: int, tail: Array, head: Array, flow: Array, tree: Array, others: Array, stop: Array
) -> Array:
    """Root the tree at 0, and move into it the flow of the `others`."""
    degree, above, parent = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for a in tree:
        for v in (tail[a], head[a]):
            degree[v], above[v] = degree[v] + 1, above[v] + a
    for leaf in range(1, n):
        v = leaf
        while v and degree[v] == 1:  # then the sum of its arcs' numbers is one number
            a = above[v]
            degree[v], parent[v] = 0, tail[a] + head[a] - v
            v = parent[v]
            degree[v], above[v] = degree[v] - 1, above[v] - a
    above[0], seen = -1, np.full(n, -1)
    for a in others:
        if not stop[0]:
            _cancel(tail, head, flow, above, parent, seen, a)
    return above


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
