"""A flow problem on flat arrays, and its relaxation."""

from dataclasses import dataclass

import numpy as np

from ..core.budget import Budget
from ..core.check import LinearModel, Trucks
from ..core.linear_maps import Incidence
from ..core.numbers import Array, Limits, compact, dot, total
from ..core.result import Status
from ..groups.congruence import Target
from ..network.balance import outflow
from ..network.routing import cheapest_flow
from ..network.simplex import Relaxation


@dataclass(frozen=True)
class Network:
    """min cost.x / scale, outflow - inflow = supply, lower <= x <= upper, gamma.x in target.

    With `multiple_of`, each arc's flow is also a multiple of its entry, which is at least 1.
    With `trucks`, it also pays for them. The engines of this package leave that to `trucks`.
    """

    tail: Array
    head: Array
    lower: Limits
    upper: Limits
    cost: Array
    supply: Array
    gamma: Array
    target: Target
    scale: int = 1
    multiple_of: Array | None = None
    trucks: Trucks | None = None

    def model(self) -> LinearModel:
        supply = Limits.of(self.supply)
        return LinearModel(
            Incidence(len(self.supply), self.tail, self.head),
            supply,
            supply,
            self.lower,
            self.upper,
            self.cost,
            self.scale,
            self.gamma,
            self.target,
            "the balance of vertex",
            "arc",
            self.multiple_of,
            self.trucks,
        )

    def accepts(self, x: Array) -> bool:
        """Whether a flow meets the congruences and the multiples."""
        whole = self.multiple_of is None or not (x % self.multiple_of).any()
        return whole and self.target.group.dot(self.gamma, x) in self.target

    def price(self, x: Array) -> int:
        load, fare = self.trucks or (1, 0 * x)
        return dot(self.cost, x) + dot(fare, -(-x // np.maximum(load, 1)))

    def within(self, x: Array) -> bool:
        lower, upper = self.lower, self.upper
        return not ((lower.finite & (x < lower.values)) | (upper.finite & (x > upper.values))).any()

    def crossed(self) -> bool:
        lower, upper = self.lower, self.upper
        return bool((lower.finite & upper.finite & (lower.values > upper.values)).any())

    def relax(self, budget: Budget) -> Relaxation:
        """Solve without the congruence."""
        n, arcs = len(self.supply), len(self.tail)
        if excess := total(self.supply):
            return Relaxation(Status.INFEASIBLE, np.full(n, 1 if excess > 0 else -1), self.supply)
        # Start each arc at a bound. An arc that can fall without end gets a reversed twin.
        lower, upper = self.lower, self.upper
        twins, start = np.flatnonzero(~lower.finite), lower.values
        if len(twins):
            start = np.where(lower.finite, lower.values, upper.values)
        tail, head, cost, supply = self.tail, self.head, self.cost, self.supply
        room = upper
        if shifted := start.any():
            room, supply = upper.minus(start), compact(supply - outflow(n, tail, head, start))
        if len(twins):
            tail, head = np.concatenate((tail, head[twins])), np.concatenate((head, tail[twins]))
            cost = np.concatenate((cost, -cost[twins]))
            room = Limits.join(room, Limits.absent(len(twins)))
        found = cheapest_flow(tail, head, room, cost, supply, budget)
        if found.status == Status.INFEASIBLE:
            return found
        values = found.values[:arcs]
        values[twins] -= found.values[arcs:]
        if found.status == Status.OPTIMAL and shifted:
            values = compact(values + start)
        return found._replace(values=values)
