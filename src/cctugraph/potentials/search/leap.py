"""A basis near the row's end, by Newton's method on the slope.

It saves a long walk of pivots, as in needs.far_smoothing.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, Limits, compact, dot, fit, magnitude, times, total
from ...network.simplex import Simplex
from ..closure import cheapest_closure
from .basis import first_basis
from .node import Node
from .pivots import Arcs

_MOST_ROUNDS = 30
_FLOW_WORK = 10  # for each arc of a maximum flow


def leap(node: Node, arcs: Arcs, budget: Budget) -> Node | None:
    """For a node with a row, and arcs that can hold. None if the row cannot."""
    assert node.row is not None
    row, flows = node.row, _Flows(node, arcs, budget)
    slope = Fraction(0)
    near = flows.optimum(0, 1)
    goal = min(max(near[1], row.low), row.high)
    way = 1 if goal > near[1] else -1
    if goal != near[1]:
        beyond = flows.optimum(way, 0)
        if way * (beyond[1] - goal) < 0:
            return None
        for _ in range(_MOST_ROUNDS):
            slope = Fraction(beyond[0] - near[0], beyond[1] - near[1]).limit_denominator(row.mass)
            found = flows.optimum(slope.numerator, slope.denominator)
            if not way * near[1] < way * found[1] < way * beyond[1]:
                break
            near, beyond = (found, beyond) if way * (found[1] - goal) < 0 else (near, found)
    slack = arcs.length - flows.y[arcs.tail] + flows.y[arcs.head]
    priced = np.flatnonzero(flows.flow)
    above = first_basis(
        len(flows.y), arcs._replace(length=slack), priced, flows.flow[priced], budget
    )
    return replace(node, above=above, slope=(slope.numerator, slope.denominator))


class _Flows:
    """The node without its row, at one slope after another. `y` and `flow` are the last answer."""

    y: Array
    flow: Array

    def __init__(self, node: Node, arcs: Arcs, budget: Budget) -> None:
        assert node.row is not None
        self.cost, self.weight, self.arcs = node.system.cost, node.row.weight, arcs
        unlimited = Limits.absent(len(arcs.tail))
        self.simplex = Simplex(arcs.tail, arcs.head, unlimited, self.cost, hub=0)
        self.budget = budget

    def optimum(self, p: int, q: int) -> tuple[int, int]:
        """The cost and the row's value where ``q * cost - p * weight`` is least."""
        before = self.simplex.work
        cost = compact(times(self.cost, q) - times(self.weight, p))
        if closure := cheapest_closure(*self.arcs, cost, 0, self.budget):
            self.y, self.flow = closure
        else:
            (supply,) = fit(2 * magnitude(cost) * len(cost), -cost)
            supply[0] -= total(supply)
            self.simplex.supply = compact(supply)
            _, self.flow, self.y = self.simplex.solve(self.arcs.length, self.budget)
        self.budget.spend(self.simplex.work - before + _FLOW_WORK * len(self.arcs.tail))
        return dot(self.cost, self.y), dot(self.weight, self.y)
