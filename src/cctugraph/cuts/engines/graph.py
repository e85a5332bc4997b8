"""The cut problem that all graph problems here become."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, Limits, compact, fit, magnitude, total
from ...groups.congruence import Target
from ...kernels.jit import kernel
from ...network.digraph import group
from ...network.maxflow import darts_of, maximum_flow, reached
from ...network.pseudoflow import Darts
from ...search.best import Best

SOURCE, SINK = 0, 1


@dataclass(frozen=True)
class CutGraph:
    """Find a set S that holds the source, not the sink, with weight(S) in target.

    Edge e costs ``along[e]`` if only its tail is in S, and ``against[e]`` if only its head is.
    The capacities are residual: some S costs 0. A node with a weight is a *terminal*.
    """

    tail: Array
    head: Array
    along: Array
    against: Array
    weight: Array
    target: Target
    decode: Callable[[Array], Array]  # from the mask of S over the first graph's nodes
    node: Array  # what each node of the first graph has become
    limit: int  # a capacity above this only says that it is above
    nonempty: bool = False  # S must hold more than the source, which then has no edges
    is_simple: bool = False  # as `contracted` leaves it

    @property
    def n(self) -> int:
        return len(self.weight)

    @property
    def is_undirected(self) -> bool:
        """Whether each cut costs what its complement does: the source then has no edges."""
        is_apart = not ((self.tail == SOURCE) | (self.head == SOURCE)).any()
        return is_apart and np.array_equal(self.along, self.against)

    def residue(self, side: Array) -> int:
        return self.target.group.total(self.weight[side])

    def offer(self, side: Array, best: Best) -> None:
        """Take S as the incumbent if it is a solution, and better."""
        if not side[SOURCE] or self.residue(side) not in self.target:
            return
        if self.nonempty and side.sum() < 2:
            return
        tail, head = side[self.tail], side[self.head]
        cut = np.concatenate((self.along[tail & ~head], self.against[head & ~tail]))
        if magnitude(cut) <= self.limit and (cost := total(cut)) <= best.limit:
            best.accept(cost, self.decode(side[self.node]))

    @contextmanager
    def winner(self, best: Best) -> Iterator[Array]:
        """A mask for a kernel's best solution. It is offered even if the time runs out."""
        side = np.zeros(self.n, bool)
        try:
            yield side
        finally:
            self.offer(side, best)

    @cached_property
    def darts(self) -> Darts:
        return darts_of(self.n, self.tail, self.head, self.along, self.against)[0]

    def least_cut(self) -> Array:
        """The smallest S of cost 0."""
        return reached(self.darts, np.arange(self.n) == SOURCE)

    def contracted(self, label: Array, limit: int) -> "CutGraph":
        """Merge the nodes with equal labels. Capacities over `limit` become ``limit + 1``."""
        used = np.zeros(int(label.max()) + 1, np.int64)
        used[label] = 1
        used[label[:2]] = 0
        number = np.cumsum(used) + 1
        n = int(number[-1]) + 1
        number[label[:2]] = SOURCE, SINK
        new = number[label]
        most = max(limit + 1, magnitude(self.along), magnitude(self.against))
        along, against = fit(2 * most, self.along, self.against)
        tail, head = new[self.tail], new[self.head]
        capacity = np.zeros((2, len(tail)), along.dtype)
        tail, head = _merge(
            *group(np.minimum(tail, head), n), tail, head, along, against, limit + 1, capacity
        )
        weight = self.target.group.sum_by(new, self.weight, n)
        target = self.target.minus(weight[SOURCE])
        weight[:2] = 0
        bound = max((limit + 1) * (len(tail) + 2), target.group.order)
        along, against, weight = fit(2 * bound, *capacity[:, : len(tail)], weight)
        return replace(
            self,
            tail=tail,
            head=head,
            along=along,
            against=against,
            weight=weight,
            target=target,
            node=new[self.node],
            limit=limit,
            is_simple=True,
        )


def residual(
    n: int,
    tail: Array,
    head: Array,
    along: Array,
    against: Array,
    ends: tuple[int, int],
    budget: Budget,
) -> tuple[int, Array, Array, Array]:
    """A maximum flow between the ends: its value, the capacities that it leaves along and against
    each edge, and the smallest side of a minimum cut.
    """
    (source, sink), edges, back = ends, len(along), np.flatnonzero(against)
    room = along
    if len(back):
        tail, head = np.concatenate((tail, head[back])), np.concatenate((head, tail[back]))
        room = np.concatenate((along, against[back]))
    most = min(total(room[tail == source]), total(room[head == sink])) + 1
    (excess,) = fit(most, np.zeros(n, np.int64))
    excess[source], excess[sink] = most, -most
    routing = maximum_flow(tail, head, Limits.of(room), excess, budget)
    flow = routing.flow[:edges].copy()
    flow[back] -= routing.flow[edges:]
    value = most - int(routing.left[source])
    return value, compact(along - flow), compact(against + flow), routing.side


@kernel
def _merge(
    start: Array,
    order: Array,
    tail: Array,
    head: Array,
    along: Array,
    against: Array,
    most: int,
    capacity: Array,
) -> tuple[Array, Array]:
    """Add up parallel edges, into `capacity`. Drop loops and edges without capacity.

    `order` groups the edges by their lower end.
    """
    low, high = np.empty_like(tail), np.empty_like(tail)
    slot, count = np.full(len(start), -1), 0
    for u in range(len(start) - 1):
        first = count
        for e in order[start[u] : start[u + 1]]:
            v = max(tail[e], head[e])
            if v == u or (along[e] == 0 and against[e] == 0):
                continue
            if slot[v] < first:
                slot[v], low[count], high[count] = count, u, v
                count += 1
            way = 0 if tail[e] == u else 1
            capacity[way, slot[v]] = min(capacity[way, slot[v]] + along[e], most)
            capacity[1 - way, slot[v]] = min(capacity[1 - way, slot[v]] + against[e], most)
    return low[:count], high[:count]
