"""A network with trucks whose bounds are all finite, and its integer program."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ..core.numbers import Array, dot, times
from ..network.balance import outflow
from ..rounding.linear import Model
from ..rounding.rows import Rows


@dataclass(frozen=True)
class Freight:
    """Each arc carries a multiple of its `step` from `lower` to `upper`, which are such multiples.

    A flow x costs ``cost * x + fare * ceil(x / load)``. Without a fare the load is 1. Only the
    prices may be Python integers. An arc with a fare or a step is a *lane*.
    """

    supply: Array
    tail: Array
    head: Array
    lower: Array
    upper: Array
    step: Array
    load: Array
    cost: Array
    fare: Array

    @property
    def n(self) -> int:
        return len(self.supply)

    @cached_property
    def lanes(self) -> Array:
        return np.flatnonzero((self.load > 1) | (self.step > 1))

    @cached_property
    def counted(self) -> Array:
        """The lanes whose trucks may leave part full. Each has a column for their count."""
        return np.flatnonzero(self.step % self.load)

    def trucks(self, x: Array) -> Array:
        return -(-x // self.load)

    def price(self, x: Array) -> int:
        return dot(self.cost, x) + dot(self.fare, self.trucks(x))

    def part(self, arcs: Array, x: Array) -> "Freight":
        """What these arcs must do while the others keep their flow in x."""
        vertices, ends = np.unique((self.tail[arcs], self.head[arcs]), return_inverse=True)
        tail, head = ends.reshape(2, -1)
        data = (getattr(self, item.name)[arcs] for item in fields(self)[3:])
        return Freight(outflow(len(vertices), tail, head, x[arcs]), tail, head, *data)

    def tightened(self) -> "Freight":
        """With the bounds that the balances imply."""
        lower, upper, step, n = self.lower, self.upper, self.step, self.n
        for _ in range(8):
            rise = self.supply - outflow(n, self.tail, self.head, lower)
            width = upper - lower
            out, into = (np.bincount(end, width, n).astype(np.int64) for end in (self.tail, self.head))
            most = np.minimum(width, np.minimum((into + rise)[self.tail], (out - rise)[self.head]))
            least = width - np.minimum((out - rise)[self.tail], (into + rise)[self.head])
            if (most == width).all() and (least <= 0).all():
                break
            upper, lower = lower + most // step * step, lower - np.minimum(-least // step, 0) * step
        return replace(self, lower=lower, upper=upper)

    def model(self, constant: int) -> Model:
        """A column for each arc's flow over its step, and then the counts."""
        arcs, lanes = np.arange(len(self.tail)), self.counted
        counts = len(arcs) + np.arange(len(lanes))
        links = self.n + np.arange(len(lanes))
        rows = Rows.of(
            np.concatenate((self.tail, self.head, links, links)),
            np.concatenate((arcs, arcs, lanes, counts)),
            np.concatenate((self.step, -self.step, -self.step[lanes], np.minimum(self.load, np.maximum(self.upper, 1))[lanes])),
            np.concatenate((self.supply, 0 * lanes)),
        )
        full = np.where(self.step % self.load, 0, self.step // self.load)
        return Model(
            np.concatenate((times(self.cost, self.step) + times(self.fare, full), self.fare[lanes])),
            np.concatenate((self.lower // self.step, self.trucks(self.lower)[lanes])),
            np.concatenate((self.upper // self.step, self.trucks(self.upper)[lanes])),
            rows,
            self.n,
            np.concatenate((np.flatnonzero(self.step > 1), counts)),
            constant,
        )
