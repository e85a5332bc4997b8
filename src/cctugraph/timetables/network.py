"""Events and activities as flat arrays, and the passage between times and slacks."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.numbers import Array, dot, fit
from ..kernels.jit import kernel
from ..network.digraph import counting_sort, renumber, spanning_forest


class Forest(NamedTuple):
    """A depth-first forest. For each event: its rank in the order of the search, its root, the
    arc that reached it or -1, and its time if every arc of the forest has no slack.
    """

    rank: Array
    root: Array
    above: Array
    time: Array


@dataclass(frozen=True, eq=False)
class Network:
    """min cost.slack, where slack = (x[head] - x[tail] - offset) % period <= span.

    `offset` and `span` lie in ``range(period)``. An arc is *free* if it allows every slack, and
    *tight* if it allows at most half of them.
    """

    n: int
    tail: Array
    head: Array
    offset: Array
    span: Array
    cost: Array
    period: int

    @classmethod
    def of(
        cls, n: int, tail: Array, head: Array, offset: Array, span: Array, cost: Array, period: int
    ) -> "Network":
        """From any offsets, and any spans of at least 0."""
        offset, span = offset.astype(object) % period, np.minimum(span.astype(object), period - 1)
        offset, span = fit(4 * period, offset, span)
        return cls(n, tail.astype(np.int64), head.astype(np.int64), offset, span, cost, period)

    @property
    def free(self) -> Array:
        return self.span == self.period - 1

    @property
    def tight(self) -> Array:
        return 2 * self.span < self.period

    def slack(self, x: Array) -> Array:
        return (x[self.head] - x[self.tail] - self.offset) % self.period

    def value(self, x: Array) -> int | None:
        """The cost of these times, or None if they break an arc."""
        slack = self.slack(x)
        return None if (slack > self.span).any() else dot(self.cost, slack)

    def only(self, arcs: Any) -> "Network":
        data = self.tail, self.head, self.offset, self.span, self.cost
        tail, head, offset, span, cost = (values[arcs] for values in data)
        return Network(self.n, tail, head, offset, span, cost, self.period)

    def without_lone_events(self) -> tuple["Network", Array]:
        """Also returns the old numbers of the events that stay."""
        ends = np.concatenate((self.tail, self.head))
        new, n = renumber(ends, self.n)
        return replace(self, n=n, tail=new[self.tail], head=new[self.head]), np.unique(ends)

    def turned(self, arcs: Array) -> "Network":
        """With the masked arcs reversed. Their slack then counts down from the upper bound."""
        return replace(
            self,
            tail=np.where(arcs, self.head, self.tail),
            head=np.where(arcs, self.tail, self.head),
            offset=np.where(arcs, (-self.offset - self.span) % self.period, self.offset),
            cost=np.where(arcs, -self.cost, self.cost),
        )

    def forest(self) -> Forest:
        time = np.zeros(self.n, self.offset.dtype)
        rank, root, above = _descend(self.tail, self.head, self.offset, self.period, time)
        return Forest(rank, root, above, time)

    def times(self, slack: Array) -> Array:
        """Times that have these slacks, if any do."""
        return replace(self, offset=(self.offset + slack) % self.period).forest().time

    def tightest_forest(self) -> Array:
        """The arcs of a spanning forest that prefers short spans, and then high costs."""
        order = np.argsort(-self.cost, kind="stable")
        order = order[np.argsort(self.span[order], kind="stable")]
        return spanning_forest(self.n, self.tail, self.head, order)


@kernel
def _descend(
    tail: Array, head: Array, offset: Array, period: int, time: Array
) -> tuple[Array, Array, Array]:
    n, m = len(time), len(tail)
    first, darts = counting_sort(np.concatenate((tail, head)), n)
    rank, root, above = np.full(n, -1), np.arange(n), np.full(n, -1)
    cursor, count = first.copy(), 0
    for top in range(n):
        if rank[top] >= 0:
            continue
        v, rank[top] = top, count
        count += 1
        while v != top or cursor[v] < first[v + 1]:
            if cursor[v] == first[v + 1]:
                v = tail[above[v]] + head[above[v]] - v
                continue
            dart = darts[cursor[v]]
            cursor[v] += 1
            a = dart if dart < m else dart - m
            u = tail[a] + head[a] - v
            if rank[u] < 0:
                rank[u], root[u], above[u] = count, top, a
                time[u] = (time[v] + (offset[a] if dart < m else -offset[a])) % period
                v = u
                count += 1
    return rank, root, above
