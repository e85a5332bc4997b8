"""Better plans by annealing: change one arc's flow by a telling amount, and re-route that much.

The amounts empty an arc's last truck, fill it, or are a whole load. The way back is the cheapest
that a short search finds at the true prices. Floats do no harm, as the caller prices the result.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array
from ..kernels.jit import kernel, lean_helper
from .freight import Freight

_REACH = 24  # vertices that one search may settle
_CHUNK = 50_000  # moves in one call of the kernel


class _Roads(NamedTuple):
    """The `Darts` and the arcs of a `Freight`."""

    first: Array
    to: Array
    arc: Array
    way: Array
    tail: Array
    head: Array
    lower: Array
    upper: Array
    step: Array
    load: Array
    cost: Array
    fare: Array


class Rerouting:
    """`potential` makes the arcs that are worth using about free, so that searches stay near."""

    def __init__(self, freight: Freight, potential: Array, budget: Budget) -> None:
        tail, head = freight.tail, freight.head
        self._roads = _Roads(
            *freight.darts[:4],
            tail,
            head,
            freight.lower,
            freight.upper,
            freight.step,
            freight.load,
            freight.cost.astype(float) - potential[tail] + potential[head],
            freight.fare.astype(float),
        )
        self._budget, self._rng = budget, np.random.default_rng(0)
        self._loads = np.maximum(freight.load, freight.step)[freight.lanes]
        prices = self._roads.fare + np.abs(freight.cost.astype(float)) * freight.step
        self._price = float(prices[freight.lanes].sum()) / max(len(freight.lanes), 1)

    def anneal(self, x: Array, arcs: Array, moves: int, heat: float) -> Array:
        """The best flow met while the temperature falls to 0, from `heat` times a truck's price."""
        x, best, above = x.copy(), x.copy(), np.zeros(1)
        for done in range(0, moves if len(self._loads) else 0, _CHUNK):
            size = min(_CHUNK, moves - done)
            picks = 4 * self._rng.choice(arcs, size) + self._rng.integers(0, 4, size)
            loads = self._loads[self._rng.integers(0, len(self._loads), size)]
            bars = (
                heat
                * self._price
                * (1 - (done + np.arange(size)) / moves)
                * self._rng.exponential(size=size)
            )
            arguments = self._roads, x, best, above, picks, loads, bars, _REACH
            self._budget.spend(self._budget.run(_anneal, *arguments, work=300 * size))
        return best


@lean_helper
def _change(roads: _Roads, a: int, flow: int, amount: int) -> float:
    """What the arc costs more with `amount` more flow, or infinity."""
    after = flow + amount
    if after < roads.lower[a] or after > roads.upper[a]:
        return np.inf
    if roads.step[a] > 1 and amount % roads.step[a]:
        return np.inf
    if roads.load[a] == 1:
        return float(roads.cost[a] * amount)
    more = (-flow) // roads.load[a] - (-after) // roads.load[a]
    return float(roads.cost[a] * amount + roads.fare[a] * more)


@kernel
def _anneal(
    roads: _Roads,
    x: Array,
    best: Array,
    above: Array,
    picks: Array,
    loads: Array,
    bars: Array,
    reach: int,
    stop: Array,
) -> int:
    """Move i is taken if it costs under ``bars[i]``. x costs ``above[0]`` more than `best`."""
    n, work = len(roads.first) - 1, 0
    mark, settled = np.full(n, -1), np.full(n, -1)
    distance, dart_to = np.zeros(n), np.zeros(n, np.int64)
    heap = [(0.0, 0)]
    for i in range(len(picks)):
        if stop[0]:
            break
        a, kind = picks[i] >> 2, picks[i] & 3
        load = max(roads.load[a], roads.step[a])
        size = load if load > 1 else loads[i]
        if kind == 0:
            amount = -((x[a] - 1) % size + 1)
        elif kind == 1:
            amount = -(x[a] - roads.lower[a]) if load == 1 or x[a] < size else -size
        else:
            amount = size - x[a] % size if kind == 2 and x[a] % size else size
        own = _change(roads, a, x[a], amount)
        work += 2
        if amount == 0 or own == np.inf:
            continue
        start, end = (
            (roads.head[a], roads.tail[a]) if amount > 0 else (roads.tail[a], roads.head[a])
        )
        heap.clear()
        heap.append((own, start))
        mark[start], distance[start], left = i, own, reach
        if start != end:
            mark[end], distance[end] = i, bars[i]
        while heap and left:
            far, v = heapq.heappop(heap)
            if settled[v] == i:
                continue
            settled[v], left = i, left - 1
            work += 5 + roads.first[v + 1] - roads.first[v]
            for dart in range(roads.first[v], roads.first[v + 1]):
                w, b = roads.to[dart], roads.arc[dart]
                if settled[w] == i or b == a:
                    continue
                further = far + _change(roads, b, x[b], roads.way[dart] * abs(amount))
                if further < (distance[w] if mark[w] == i else np.inf):
                    mark[w], distance[w], dart_to[w] = i, further, dart
                    if w != end:
                        heapq.heappush(heap, (further, w))
        if distance[end] >= bars[i]:
            continue
        if above[0] < 0 and distance[end] > 0:
            above[0], work = 0, work + len(x) // 8
            for b in range(len(x)):
                best[b] = x[b]
        above[0] += distance[end]
        x[a] += amount
        while end != start:
            b, way = roads.arc[dart_to[end]], roads.way[dart_to[end]]
            x[b] += way * abs(amount)
            end = roads.tail[b] if way > 0 else roads.head[b]
    if above[0] < 0:
        above[0] = 0
        for b in range(len(x)):
            best[b] = x[b]
    return work
