"""The cheapest circulation with gain.x >= need, in fractions: Newton's method on its price."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, Limits, compact, dot, magnitude, times
from ...core.result import Status
from ...network.balance import outflow
from ...network.simplex import Simplex
from ..reduction import Reduced

_RISE = 4


class OutOfWork(Exception):
    pass


class Point(NamedTuple):
    x: Array
    gain: int
    cost: int


class Vertex(NamedTuple):
    """The optimum: `value` is the cost of the mix of `low` and `high` that meets the need.

    Both are cheapest for ``cost - price * gain``. `reduced` is that times the price's denominator,
    shifted by potentials that prove it.
    """

    value: Fraction
    low: Point
    high: Point
    price: Fraction
    reduced: Array


class Lagrangian:
    """Every solve starts from the last one's tree, and the first from the graph's forest.

    It raises `OutOfWork` when the budget's work reaches `end`.
    """

    def __init__(self, graph: Reduced, cost: Array, end: int, budget: Budget) -> None:
        self.graph, self.cost, self.end, self.budget = graph, cost, end, budget
        budget.spend(5000)
        order, above, tail, head = graph.forest
        # An arc of the forest may start between its bounds. Any other needs a twin to go back.
        inside = above[above >= 0]
        self._shift = np.zeros_like(graph.back)
        self._shift[inside] = graph.back[inside]
        self._twins = twins = np.flatnonzero(graph.back - self._shift)
        self._simplex = Simplex(
            np.concatenate((tail, head[twins])),
            np.concatenate((head, tail[twins])),
            Limits.of(np.concatenate((graph.room + self._shift, graph.back[twins]))),
            outflow(graph.n, tail, head, self._shift),
        )
        self._simplex.start_from(order, above)

    def solve(self, gain: Array, need: int, most: int | None) -> Vertex | None:
        """None if that costs over `most`. The zero circulation must be cheapest at some price."""
        low, high = Point(np.zeros(self.graph.arcs, np.int64), 0, 0), None
        trial = self.graph.ceiling if self.graph.pin else magnitude(self.graph.cost)
        while True:
            if high is not None:
                price = Fraction(high.cost - low.cost, high.gain - low.gain)
            elif _RISE * trial < (self.graph.ceiling if most is None else most):
                price = Fraction(trial, need - low.gain)  # a high price would move the flow far
                trial *= _RISE
            elif most is not None:  # at this price, `low` would prove a bound of most + 1
                price = Fraction(most + 1 - low.cost, need - low.gain)
            else:
                low, high = low, self._cheapest(-gain, gain)[0]
                if high.gain < need:
                    return None
                continue
            priced = times(self.cost, price.denominator) - times(gain, price.numerator)
            point, potential = self._cheapest(priced, gain)
            value = point.cost + price * (need - point.gain)
            if most is not None and value > most:
                return None
            if high is not None and value == low.cost + price * (need - low.gain):
                reduced = priced - compact(potential[self.graph.tail] - potential[self.graph.head])
                return Vertex(value, low, high, price, compact(reduced))
            low, high = (low, point) if point.gain >= need else (point, high)

    def _cheapest(self, cost: Array, gain: Array) -> tuple[Point, Array]:
        twins, arcs = self._twins, self.graph.arcs
        both = np.concatenate((cost, -cost[twins]))
        before = self._simplex.work
        found = self._simplex.solve(both, self.budget, before + self.end - self.budget.work)
        self.budget.spend(self._simplex.work - before)
        if found.status == Status.LIMIT:
            raise OutOfWork
        x = found.values[:arcs] - self._shift
        x[twins] -= found.values[arcs:]
        return Point(compact(x), dot(gain, x), dot(self.cost, x)), found.potential
