"""A network with trucks whose bounds are all finite, and its integer program."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.numbers import Array, Limits, compact, dot, times
from ..flow.problem import Network
from ..groups.congruence import Target
from ..network.balance import outflow
from ..network.digraph import group
from ..rounding.model import Box, Model
from ..rounding.rows import Rows

_SWEEPS = 8  # of the balances, to tighten the bounds


class Darts(NamedTuple):
    """The darts ``first[v]:first[v + 1]`` leave v, along an `arc` (`way` 1) or against it (-1)."""

    first: Array
    to: Array
    arc: Array
    way: Array
    twin: Array


@dataclass(frozen=True)
class Freight:
    """Each arc carries a multiple of its `step` from `lower` to `upper`, which are such multiples.

    A flow x costs ``cost * x + fare * ceil(x / load)``. The load is 1 just if the fare is 0. Only
    prices and gamma may be Python integers. An arc whose load or step is over 1 is a *lane*.
    """

    supply: Array
    target: Target
    tail: Array
    head: Array
    lower: Array
    upper: Array
    step: Array
    load: Array
    cost: Array
    fare: Array
    gamma: Array

    @property
    def n(self) -> int:
        return len(self.supply)

    @cached_property
    def lanes(self) -> Array:
        return np.flatnonzero((self.load > 1) | (self.step > 1))

    @cached_property
    def counted(self) -> Array:
        """The lanes whose trucks may leave part full."""
        return np.flatnonzero(self.step % self.load)

    @cached_property
    def darts(self) -> Darts:
        arcs = len(self.tail)
        first, order = group(np.concatenate((self.tail, self.head)), self.n)
        to, way = np.concatenate((self.head, self.tail))[order], np.where(order < arcs, 1, -1)
        return Darts(first, to, order % arcs, way, np.argsort(order)[(order + arcs) % (2 * arcs)])

    def trucks(self, x: Array) -> Array:
        return -(-x // self.load)

    def price(self, x: Array) -> int:
        return dot(self.cost, x) + dot(self.fare, self.trucks(x))

    def accepts(self, x: Array) -> bool:
        return not (x % self.step).any() and self.target.group.dot(self.gamma, x) in self.target

    def network(self, lower: Array, upper: Array, cost: Array) -> Network:
        """Without the trucks and the steps."""
        bounds = Limits.of(lower), Limits.of(upper)
        return Network(self.tail, self.head, *bounds, cost, self.supply, self.gamma, self.target)

    def part(self, arcs: Array, x: Array) -> "Freight":
        """What these arcs must do while the others keep their flow in x."""
        vertices, ends = np.unique((self.tail[arcs], self.head[arcs]), return_inverse=True)
        (tail, head), target = ends.reshape(2, -1), self.target
        if target.missing:
            target = target.minus(target.group.dot(np.delete(self.gamma, arcs), np.delete(x, arcs)))
        data = (getattr(self, item.name)[arcs] for item in fields(self)[4:])
        return Freight(outflow(len(vertices), tail, head, x[arcs]), target, tail, head, *data)

    @cached_property
    def tightened(self) -> "Freight":
        """With the bounds that the balances imply. They cross only if there is no flow."""
        lower, upper, step, tail, head = self.lower, self.upper, self.step, self.tail, self.head
        for _ in range(_SWEEPS):
            rise, width = self.supply - outflow(self.n, tail, head, lower), upper - lower
            into = np.bincount(head, width, self.n).astype(np.int64) + rise
            out = np.bincount(tail, width, self.n).astype(np.int64) - rise
            most = np.minimum(width, np.minimum(into[tail], out[head]))
            least = np.maximum(0, width - np.minimum(out[tail], into[head]))
            if (width < 0).any() or ((most == width).all() and not least.any()):
                break
            lower, upper = lower - -least // step * step, lower + most // step * step
        return replace(self, lower=lower, upper=upper)

    def model(self, constant: int) -> Model:
        """A column for each arc's flow over its step, then one for each counted lane's spare room.

        A lane's flow and room make whole trucks, and both pay their share of the fare. That needs
        no row, so the linear program stays as small as the network.
        """
        arcs, lanes, load = np.arange(len(self.tail)), self.counted, self.load[self.counted]
        each = np.arange(len(lanes))
        rooms, ends = len(arcs) + each, np.concatenate((self.tail, self.head))
        balance = Rows.of(
            ends, np.tile(arcs, 2), np.concatenate((self.step, -self.step)), self.supply
        )
        sizes = np.concatenate((self.step[lanes], np.ones(len(lanes), np.int64)))
        forms = Rows.of(np.tile(each, 2), np.concatenate((lanes, rooms)), sizes, 0 * each)
        rate, share, scale = rates(self.cost, self.fare, self.load)
        box = (
            np.concatenate((end // self.step, room, self.trucks(end)[lanes]))
            for end, room in ((self.lower, 0 * load), (self.upper, load - 1))
        )
        return Model(
            compact(np.concatenate((times(rate, self.step), share[lanes]))),
            constant * scale,
            scale,
            Box(*box),
            balance,
            self.n,
            forms,
            load,
            np.concatenate((np.flatnonzero(self.step > 1), rooms + len(lanes))),
        )


def rates(cost: Array, fare: Array, load: Array, finest: float = 2**30) -> tuple[Array, Array, int]:
    """The cost of a unit in a full truck, the fare's share of it, and the scale of both.

    They are rounded down if the exact scale is over `finest`.
    """
    scale = common_multiple(load, finest)
    share = compact(times(fare, scale) // load)
    return compact(times(cost, scale) + share), share, scale


def common_multiple(divisors: Array, most: float) -> int:
    """The least one, or `most` if that is less."""
    multiple = 1
    for divisor in np.unique(divisors).tolist():
        if (multiple := math.lcm(multiple, divisor)) > most:
            return int(most)
    return multiple
