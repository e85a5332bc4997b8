"""The forest bound: keep only a heaviest spanning forest, and solve that exactly.

It is exact on trees and on cycles, where ties make the search slowest: see the families
`unit_cycle` and `triangles`.
"""

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, sum_by
from ....groups.arithmetic import add, negate
from ....kernels.jit import kernel
from ....network.digraph import spanning_forest
from ....network.maxflow import darts_of
from ....network.pseudoflow import Darts
from ....search.best import Best
from ..graph import SINK, SOURCE
from ..node import Node, Report, Verdict


def try_forest(node: Node, allowance: int, best: Best, budget: Budget) -> Report:
    """It decides the node if the bound is over the limit. Else it has no more to say there."""
    graph, limit = node.graph, node.limit
    work = graph.n * (graph.target.group.order**2 + 50)
    is_sparse = np.count_nonzero(graph.tail > SINK) < 1.2 * graph.n
    if work > (10 * allowance if is_sparse else allowance // 4) or not node.fits(2 * graph.n):
        return Report(Verdict.PAUSED)
    inner = np.flatnonzero(graph.tail > SINK)  # contraction leaves tail < head
    inner = inner[np.argsort(-(graph.along + graph.against)[inner], kind="stable")]
    kept = spanning_forest(graph.n, graph.tail, graph.head, inner)
    edges = graph.tail[kept], graph.head[kept], graph.along[kept], graph.against[kept]
    group = graph.target.group
    table = np.full((graph.n, 2, group.order), limit + 1, graph.along.dtype)
    for inside, end, capacity in ((0, SOURCE, graph.along), (1, SINK, graph.against)):
        price = sum_by(graph.head[graph.tail == end], capacity[graph.tail == end], graph.n)
        residue = (inside * graph.weight).astype(np.int64)
        table[np.arange(graph.n), inside, residue] = np.minimum(
            price.astype(table.dtype), limit + 1
        )
    table[SOURCE], table[SINK] = limit + 1, limit + 1
    table[SOURCE, 1, 0] = table[SINK, 0, 0] = 0
    side, moduli = np.zeros(graph.n, bool), np.array(group.moduli)
    darts, allowed = darts_of(graph.n, *edges)[0], graph.target.mask()
    cost = budget.run(_solve, darts, table, moduli, allowed, limit, side, work=work)
    if cost <= limit:
        graph.offer(side, best)
    return Report(Verdict.DECIDED if cost > min(limit, best.limit) else Verdict.NOT_MINE, work)


@kernel
def _solve(
    darts: Darts, table: Array, moduli: Array, allowed: Array, limit: int, side: Array, stop: Array
) -> int:
    """``table[v, s, r]`` becomes the least cost of v's subtree with v on side s and residue r.

    Every tree hangs from the source by a free edge.
    """
    start, far, twin, capacity = darts
    n, m = len(side), len(allowed)
    order, parent, via = np.zeros(n, np.int64), np.full(n, -1), np.full(n, -1)
    parent[0] = 0
    done = found = 1
    for root in range(n):
        if parent[root] < 0:
            order[found], parent[root] = root, 0
            found += 1
        while done < found:
            for dart in range(start[order[done]], start[order[done] + 1]):
                if parent[far[dart]] < 0:
                    order[found], parent[far[dart]], via[far[dart]] = far[dart], order[done], dart
                    found += 1
            done += 1
    choice = np.zeros((n, 2, m), np.int32)  # 2 * the child's residue + the child's side
    before = np.zeros(m, table.dtype)
    for i in range(n - 1, 0, -1):
        v = order[i]
        for s in range(0 if stop[0] else 2):
            into = table[parent[v], s]
            split = 0 if via[v] < 0 else capacity[via[v] if s else twin[via[v]]]
            for r in range(m):
                before[r], into[r] = into[r], limit + 1
            for r in range(m):
                own = s if table[v, s, r] <= table[v, 1 - s, r] + split else 1 - s
                cost = table[v, own, r] + (0 if own == s else split)
                for other in range(m if cost <= limit else 0):
                    both = add(moduli, r, other)
                    if before[other] + cost < into[both]:
                        into[both], choice[v, s, both] = before[other] + cost, 2 * r + own
    left, least = np.zeros(n, np.int64), limit + 1
    for r in range(m):
        if allowed[r] and table[0, 1, r] < least:
            left[0], least = r, table[0, 1, r]
    side[0] = True
    for i in range(1, n):
        v = order[i]
        left[v], own = divmod(choice[v, int(side[parent[v]]), left[parent[v]]], 2)
        side[v], left[parent[v]] = own == 1, add(moduli, left[parent[v]], negate(moduli, left[v]))
    return least
