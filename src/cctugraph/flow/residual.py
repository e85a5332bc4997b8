"""The residual graph of an optimal flow: the problem of finding the cheapest correction."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.numbers import Array, compact, dot, fit, magnitude
from ..groups.congruence import Target
from ..network.digraph import both_ways, group, strong_components
from ..search.best import Best

ROOM, BACK, COST, GAMMA = 0, 1, 2, 3  # the rows of `values`; each congruence has one for gamma


class Lift(NamedTuple):
    """The way back to a graph with `size` arcs: ``x[arcs] = sign * smaller[into]``, plus `base`."""

    size: int
    arcs: Array | slice
    into: Array | slice
    sign: Array | int
    base: Array | None
    parent: "Lift | None"


class Pin(NamedTuple):
    """The congruence has become the equation gamma.x = need, and has moved into the costs.

    They are ``scale * true cost - price * gamma``, shifted by potentials.
    """

    need: int
    price: int
    scale: int


class Adjacency(NamedTuple):
    """The darts by origin, from ``start[v]`` on. `way` is 1 along the arc, and -1 against it."""

    start: Array
    origin: Array
    end: Array
    arc: Array
    way: Array
    cost: Array
    room: Array


@dataclass(frozen=True, eq=False)
class Residual:
    """Find a circulation with -back <= x <= room and gamma.x in target, at offset + cost.x.

    The zero circulation is optimal without the congruence: no arc can move so that the cost falls.
    gamma holds integers, not residues, since the slope bound reads them as they are.
    """

    n: int
    tail: Array
    head: Array
    values: Array
    target: Target
    offset: int = 0
    pin: Pin | None = None
    lift: Lift | None = None

    @property
    def arcs(self) -> int:
        return len(self.tail)

    @property
    def room(self) -> Array:
        return self.values[ROOM]

    @property
    def back(self) -> Array:
        return self.values[BACK]

    @property
    def cost(self) -> Array:
        return self.values[COST]

    @property
    def gamma(self) -> Array:
        return self.values[GAMMA:]

    @property
    def scale(self) -> int:
        return self.pin.scale if self.pin else 1

    @property
    def solved(self) -> bool:
        """Whether the zero circulation is a solution, and so the best one."""
        return self.pin.need == 0 if self.pin else 0 in self.target

    @cached_property
    def ceiling(self) -> int:
        """No circulation adds more than this to the offset."""
        return dot(np.abs(self.cost), np.maximum(self.room, self.back))

    def spare(self, limit: int) -> int:
        """What a solution within the true cost `limit` can add to the offset."""
        return min(self.scale * limit - self.offset, self.ceiling)

    def bound(self, extra: int, limit: int) -> int:
        """The least true cost of a solution that adds `extra`, or ``limit + 1``."""
        return limit + 1 if extra > self.spare(limit) else -((-self.offset - extra) // self.scale)

    def fits(self, x: Array) -> bool:
        return bool(((x <= self.room) & (-x <= self.back)).all())

    def offer(self, x: Array, best: Best) -> None:
        """Make the circulation `x` the incumbent, if it is a solution and a better one."""
        sums = [dot(row, x) for row in self.gamma]
        cost = self.offset + dot(self.cost, x)
        if self.pin:  # it may miss the equation and still meet the congruence
            cost = (cost + self.pin.price * (sums[0] - self.pin.need)) // self.scale
        if cost <= best.limit and self.target.group.code(sums) in self.target and self.fits(x):
            best.accept(cost, self._original(x))

    def _original(self, x: Array) -> Array:
        """The same solution on the arcs of the first residual graph."""
        lift = self.lift
        while lift is not None:
            larger = np.zeros(lift.size, x.dtype)
            larger[lift.arcs] = lift.sign * x[lift.into]
            x = larger if lift.base is None else compact(larger + lift.base)
            lift = lift.parent
        return x

    def moved(self, x: Array, room: Array, back: Array, cost: Array) -> "Residual":
        """Seen from the circulation `x`, with this room and these newly reduced costs."""
        sums, pin = [dot(row, x) for row in self.gamma], self.pin
        return Residual(
            self.n,
            self.tail,
            self.head,
            np.vstack((room, back, cost, self.gamma)),
            self.target.minus(self.target.group.code(sums)),
            self.offset + dot(self.cost, x),
            pin and pin._replace(need=pin.need - sums[0]),
            Lift(self.arcs, slice(None), slice(None), 1, x, self.lift),
        )

    def holding(self, values: Array) -> "Residual":
        return Residual(
            self.n, self.tail, self.head, values, self.target, self.offset, self.pin, self.lift
        )

    def only(self, kept: Array) -> "Residual":
        lift = Lift(self.arcs, kept, slice(None), 1, None, self.lift)
        ends, values = (self.tail[kept], self.head[kept]), self.values.take(kept, axis=1)
        return Residual(self.n, *ends, values, self.target, self.offset, self.pin, lift)

    def widened(self, spare: int = 0) -> "Residual":
        """In a type that holds the sums along any path, and a few times `spare`."""
        amounts, lengths = magnitude(self.values[:COST]), magnitude(self.values[COST:])
        (values,) = fit(4 * max(amounts, lengths * (self.n + 1) + spare), self.values)
        return self if values is self.values else self.holding(values)

    def darts(self) -> tuple[Array, Array, Array, Array]:
        """The usable directions: the arc and the way of each, and where it starts and ends."""
        along, against = np.flatnonzero(self.room), np.flatnonzero(self.back)
        way = np.repeat((1, -1), (len(along), len(against)))
        origin, end = both_ways(self.tail, self.head, along, against)
        return np.concatenate((along, against)), way, origin, end

    @cached_property
    def adjacency(self) -> Adjacency:
        arc, way, origin, end = self.darts()
        start, order = group(origin, self.n)
        arc, way = arc[order], way[order]
        room = np.where(way > 0, self.room[arc], self.back[arc])
        return Adjacency(start, origin[order], end[order], arc, way, self.cost[arc] * way, room)

    def movable(self, component: Array | None = None) -> Array:
        """The mask of the arcs that have room, and lie on a cycle."""
        component = self.components() if component is None else component
        return (component[self.tail] == component[self.head]) & (self.room + self.back > 0)

    def components(self) -> Array:
        """Each vertex's strong component. No arc between two of them can move."""
        darts = both_ways(self.tail, self.head, self.room != 0, self.back != 0)
        return strong_components(self.n, *darts)
