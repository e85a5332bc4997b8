"""Merge the vertices that move together in every solution within a limit.

`schedule` needs it from a modulus of about 7.
"""

from dataclasses import replace

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, compact, dot, magnitude, sum_by
from ...network.digraph import both_ways, strong_components
from .basis import first_basis
from .node import Node
from .pivots import Arcs
from .relaxation import Relaxed


def contracted(relaxed: Relaxed, limit: int, budget: Budget) -> Node:
    """The same node, without the stretches that no solution within `limit` has."""
    system, tree, y, (tail, head, length) = relaxed.system, relaxed.tree, relaxed.y, relaxed.arcs
    slack = length - y[tail] + y[head]
    basic, tight = tree.above[1:], np.flatnonzero(slack == 0)
    stiff = basic[relaxed.price[1:] > relaxed.spare(limit)]
    rigid = strong_components(system.n, *both_ways(tail, head, tight, stiff))
    n = int(rigid.max()) + 1
    new = (rigid - rigid[0]) % n
    tail, head = new[tail], new[head]
    priced = np.flatnonzero((relaxed.price[1:] > 0) & (tail[basic] != head[basic]))
    above = first_basis(
        n, Arcs(tail, head, slack), basic[priced], relaxed.price[priced + 1], budget
    )
    kept = _shortest(n, Arcs(tail, head, slack), above[1:])
    tail, head, slack = tail[kept], head[kept], slack[kept]
    radius = magnitude(slack[(tail == 0) | (head == 0)])
    arcs = Arcs(tail, head, compact(np.minimum(slack, 2 * radius)))
    cost, gamma = sum_by(new, system.cost, n), system.target.group.sum_by(new, system.gamma, n)
    cost[0] = gamma[0] = 0
    smaller = replace(
        system,
        arcs=arcs,
        cost=cost,
        gamma=gamma,
        target=relaxed.target,
        radius=radius,
        base=system.base + dot(system.cost, y),
        offset=compact(system.offset + y[system.vertex]),
        vertex=new[system.vertex],
    )
    row = relaxed.node.row and relaxed.node.row.merged(y, new, n)
    return Node(smaller, np.arange(-1, n - 1), (), row, relaxed.node.slope)


def _shortest(n: int, arcs: Arcs, basic: Array) -> Array:
    """The basic arcs, and the shortest of each other set of parallel arcs. No loops."""
    tail, head, slack = arcs
    others = np.flatnonzero(tail != head)
    order = np.concatenate((basic, others[np.argsort(slack[others], kind="stable")]))
    return order[np.sort(np.unique(tail[order] * n + head[order], return_index=True)[1])]
