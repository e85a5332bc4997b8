"""Solutions from a packing: cycles that fit the capacities together, so that any choice does.

The best choice is a knapsack. This finds exact sums of many cycles, which branching reaches late.
The public transport_400x300.min needs it, with the cost as gamma.
"""

import heapq

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, fit, sum_by
from ...groups.knapsack import Steps, pack
from ...kernels.jit import kernel
from ...search.best import Best
from ..reduction import Reduced
from ..residual import Adjacency

_MOST_COPIES = 2**20


def offer_packing(graph: Reduced, attempt: int, allowance: int, best: Best, budget: Budget) -> None:
    """Pack cycles in an order that depends on `attempt`."""
    (twist, goal), darts = graph.twists, graph.adjacency
    spare, rng = graph.spare(best.limit), np.random.default_rng(attempt)
    sources = rng.permutation(np.flatnonzero(twist[darts.arc]))
    rank = np.searchsorted(np.sort(darts.cost[sources]), darts.cost[sources]) + 1
    sources = sources[np.argsort(np.log(rank) + rng.normal(0, attempt % 4, len(sources)))]
    room = np.minimum(darts.room, _MOST_COPIES).astype(np.int64)
    used, cycle, copies, work = budget.run(
        _pack, darts, room, sources, 1 + attempt % 3, allowance, work=allowance
    )
    count, arc, way = len(copies), darts.arc[used], darts.way[used]
    price = sum_by(cycle, darts.cost[used], count)
    codes = goal.group.sum_by(cycle, goal.group.times(twist[arc], way), count)
    enough = max(0, min(spare, graph.spare(best.bound)))
    budget.spend(work + 45_000 + 20 * len(room))
    amounts = pack(Steps(codes, price, copies), goal, spare, 2 * allowance, budget, enough).amounts
    if amounts is not None:
        (amounts,) = fit(0, amounts)
        graph.offer(sum_by(arc, amounts[cycle] * way, graph.arcs), best)


@kernel
def _pack(
    adjacency: Adjacency, room: Array, sources: Array, share: int, allowance: int, stop: Array
) -> tuple[Array, Array, Array, int]:
    """Close each source by a shortest path in what is left, and take 1 / `share` of its room.

    Returns the darts of the cycles, the cycle of each, the copies of each cycle, and the work.
    """
    start, origin, end, arc, _, cost, _ = adjacency
    n = len(start) - 1
    distance, via, seen = np.zeros(n, cost.dtype), np.zeros(n, np.int64), np.full(n, -1)
    darts, cycle, copies = [0], [0], [0]
    work = 0
    for source in sources:
        if work > allowance or stop[0]:
            break
        if room[source] == 0:
            continue
        v, home = end[source], origin[source]
        distance[v], via[v], seen[v] = cost[source], source, source
        heap = [(distance[v], 0, v)]  # among equals, the fewest darts
        while heap:
            d, hops, v = heapq.heappop(heap)
            if v == home:
                break
            if d > distance[v]:
                continue
            work += 10 + start[v + 1] - start[v]
            for dart in range(start[v], start[v + 1]):
                w, reached = end[dart], d + cost[dart]
                if room[dart] > 0 and arc[dart] != arc[source]:
                    if seen[w] != source or reached < distance[w]:
                        distance[w], via[w], seen[w] = reached, dart, source
                        heapq.heappush(heap, (reached, hops + 1, w))
        if seen[home] != source:
            continue
        first, amount, dart = len(darts), room[source], -1
        while dart != source:
            dart = via[home]
            darts.append(dart)
            cycle.append(len(copies) - 1)
            amount, home = min(amount, room[dart]), origin[dart]
        copies.append(-(-amount // share))
        for i in range(first, len(darts)):
            room[darts[i]] -= copies[-1]
    return np.array(darts)[1:], np.array(cycle)[1:], np.array(copies)[1:], work
