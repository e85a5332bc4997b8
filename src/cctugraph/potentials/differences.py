"""Systems of differences: their relaxation, and the moves away from its optimum."""

import heapq
from dataclasses import dataclass

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, Limits, compact, fit, magnitude, total
from ..core.result import Status
from ..groups.congruence import Target
from ..kernels.jit import kernel
from ..network.digraph import both_ways, group, strong_components
from ..network.simplex import network_simplex
from .closure import cheapest_closure

_FEW_ARCS = 2000  # up to here the simplex is as quick as a maximum flow


@dataclass(frozen=True)
class Differences:
    """min cost.x with x[tail] - x[head] <= bound, x[root] = 0 and gamma.x in target."""

    tail: Array
    head: Array
    bound: Array
    cost: Array
    gamma: Array
    target: Target
    root: int

    def relax(self, budget: Budget) -> tuple[Status, Array, Array]:
        """The dual is a flow. Returns x and that flow; or a ray as x; or a cycle as the flow."""
        if len(self.tail) > _FEW_ARCS:
            parts = self.tail, self.head, self.bound, self.cost, self.root
            if closure := cheapest_closure(*parts, budget):
                budget.events["closure"] += 1
                return Status.OPTIMAL, *closure
        (supply,) = fit(2 * magnitude(self.cost) * len(self.cost), -self.cost)
        supply[self.root] -= total(supply)
        unlimited = Limits.absent(len(self.tail))
        dual = network_simplex(
            self.tail, self.head, unlimited, self.bound, compact(supply), budget, hub=self.root
        )
        if dual.status == Status.INFEASIBLE:  # a set that can rise without end
            return Status.UNBOUNDED, dual.values - dual.values[self.root], dual.values
        status = Status.INFEASIBLE if dual.status == Status.UNBOUNDED else Status.OPTIMAL
        return status, compact(dual.potential - dual.potential[self.root]), dual.values

    def moves(self, x: Array, flow: Array) -> "Moves":
        slack = compact(self.bound - compact(x[self.tail] - x[self.head]))
        target = self.target.minus(self.target.group.dot(self.gamma, x))
        gamma = target.group.reduce(self.gamma)
        return Moves(self.tail, self.head, slack, flow, gamma, target, self.root)


@dataclass(frozen=True)
class Moves:
    """Find y with y[tail] - y[head] <= slack, y[root] = 0 and gamma.y in target.

    It costs ``price * (y[head] - y[tail])`` on each arc. Only arcs without slack have a price.
    """

    tail: Array
    head: Array
    slack: Array
    price: Array
    gamma: Array
    target: Target
    root: int

    def contracted(self, limit: int) -> tuple["Moves", Array]:
        """Merge the vertices that move together within `limit`; and each one's new number."""
        tight, stiff = self.slack == 0, self.price > limit
        new = strong_components(len(self.gamma), *both_ways(self.tail, self.head, tight, stiff))
        tail, head, root = new[self.tail], new[self.head], int(new[self.root])
        # By proximity no vertex moves more than `reach`, so looser arcs can go.
        kept = np.flatnonzero((tail != head) & (self.slack < 2 * self.target.reach))
        gamma = self.target.group.sum_by(new, self.gamma, int(new.max()) + 1)
        gamma[root] = 0
        arcs = tail[kept], head[kept], compact(self.slack[kept]), self.price[kept]
        return Moves(*arcs, gamma, self.target, root), new

    def ranges(self, limit: int, budget: Budget) -> tuple[Array, Array]:
        """How far each vertex can fall and rise within `limit`, up to the proximity bound."""
        priced, radius = np.flatnonzero(self.price), self.target.reach
        tail = np.concatenate((self.tail, self.head[priced]))
        head = np.concatenate((self.head, self.tail[priced]))
        stretch = limit // fit(max(limit, magnitude(self.price)), self.price[priced])[0]
        slack = Limits.of(np.concatenate((self.slack, stretch))).clip(radius, 1)
        (slack,) = fit(2 * radius, slack)
        reach = []
        for origin, end in ((tail, head), (head, tail)):
            start, order = group(origin, len(self.gamma))
            distance = np.full(len(self.gamma), radius, slack.dtype)
            budget.run(
                _shorten, start, end[order], slack[order], self.root, distance, work=20 * len(order)
            )
            reach.append(distance)
        return reach[0], reach[1]


@kernel
def _shorten(
    start: Array, end: Array, length: Array, root: int, distance: Array, stop: Array
) -> None:
    """Dijkstra's method, lowering `distance` in place."""
    distance[root] = 0
    heap = [(distance[root], root)]
    while heap and not stop[0]:
        d, v = heapq.heappop(heap)
        if d == distance[v]:
            for a in range(start[v], start[v + 1]):
                if d + length[a] < distance[end[a]]:
                    distance[end[a]] = d + length[a]
                    heapq.heappush(heap, (distance[end[a]], end[a]))
