"""A contracted graph within a cost limit, and what an attempt on it can say."""

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, fit
from ...network.digraph import components
from ...search.best import Best
from .graph import SINK, CutGraph
from .moves import Start

_TABLE_ENTRIES = 2 * 10**7
_TRAIL_AN_EDGE = 16


class Node:
    """Wanted: the cheapest solution of `graph` within `limit`. It holds the attempts' progress."""

    def __init__(self, graph: CutGraph, limit: int) -> None:
        self.graph, self.limit = graph, limit
        self.side = graph.least_cut()
        self.residue = graph.residue(self.side)
        self.terminals = int(np.count_nonzero(graph.weight))
        self.done = {"terminals": 0, "pieces": 0}  # how much of `order` each search has behind it
        self.declined: set[str] = set()
        self.least_move: int | None = None
        self.pieces: list[Any] = []

    @cached_property
    def scattered(self) -> Array:
        """The nodes worth a move, in an order that puts an earlier one near each later one, so
        that paths stay short. Nodes without a weight matter only to leave the empty set.
        """
        graph = self.graph
        nodes = np.arange(2, graph.n) if graph.nonempty else np.flatnonzero(graph.weight)
        return nodes[np.argsort(nodes * 2654435761 % 2**32)]

    @cached_property
    def component(self) -> Array:
        """Of each node, without the source and the sink."""
        graph = self.graph
        inner = graph.tail > SINK
        return components(graph.n, graph.tail[inner], graph.head[inner])

    @cached_property
    def order(self) -> Array:
        """For branching: terminals first, by component. Weights that generate the most come
        early, and one congruence after the other, because the rest then soon prove hopeless.
        """
        nodes, group = self.scattered, self.graph.target.group
        weight = self.graph.weight[nodes]
        rows = zip(fit(group.exponent, *group.decode(weight)), group.moduli, strict=True)
        keys = [np.minimum(np.gcd(row, m), 2**40).astype(np.int64) for row, m in rows]
        if self.fits(8):
            keys.append(self.component[nodes])
        return nodes[np.lexsort((*keys, weight == 0))]

    def start(self, order: Array, best: Best | None = None, allowance: int = 0) -> Start:
        graph, limit = self.graph, min(self.limit, best.limit) if best else self.limit
        return Start(
            graph.darts,
            graph.weight,
            graph.target.goal(graph.weight.dtype),
            self.side,
            self.residue,
            order,
            self.terminals,
            bool(graph.nonempty),
            limit,
            min(best.bound, limit + 1) if best else 0,
            _TRAIL_AN_EDGE * len(graph.tail) + allowance // 256,
        )

    def changes(self, nodes: Array) -> Array:
        """What moving each of these does to the residue."""
        weight, signs = self.graph.weight[nodes], np.where(self.side[nodes], -1, 1)
        return self.graph.target.group.times(weight, signs).astype(weight.dtype)

    def moved(self, nodes: Array) -> Array:
        side = self.side.copy()
        side[nodes] ^= True
        return side

    def fits(self, rows: int) -> bool:
        """Whether a table may have this many rows over the group."""
        return rows * self.graph.target.group.order <= _TABLE_ENTRIES


class Verdict(Enum):
    DECIDED = auto()  # nothing within the limit is better than the incumbent
    PAUSED = auto()  # a larger allowance may decide
    NOT_MINE = auto()


class Report(NamedTuple):
    verdict: Verdict
    work: int = 0

    @classmethod
    def of(cls, finished: bool, work: int) -> "Report":
        return cls(Verdict.DECIDED if finished else Verdict.PAUSED, int(work))


Attempt = Callable[[Node, int, Best, Budget], Report]  # the number is an allowance of work
