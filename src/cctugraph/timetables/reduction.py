"""Smaller networks with the same optimum: no fixed arcs, loops, bridges, twins or even chains.

Each step knows its smaller `network`, and carries a timetable both ways. `lift` keeps the cost,
up to `constant`. `project` keeps a timetable valid, as a place to start from.
"""

import math
from dataclasses import replace

import numpy as np

from ..core.numbers import Array, dot, fit, sum_by, times
from ..network.digraph import components, strong_components
from .network import Network

_MOST_PASSES = 8  # each pass can make work for the next, but those after the third find little


class Contradiction(Exception):
    """The network has no timetable."""


class Reduction:
    """`network` has no negative cost. Raises `Contradiction` if a cycle of fixed arcs is wrong."""

    def __init__(self, network: Network) -> None:
        gaining = network.cost < 0
        self.constant = dot(network.cost[gaining], network.span[gaining])
        self.network = network.turned(gaining)
        self._steps: list[_Pass | _Unit] = []
        for _ in range(_MOST_PASSES):
            before = len(self.network.tail)
            self._take(_Pass(self.network))
            if len(self.network.tail) in (0, before):
                break
        self._take(_Unit(self.network))

    def _take(self, step: "_Pass | _Unit") -> None:
        self._steps.append(step)
        self.network = step.network
        self.constant += step.constant

    def lift(self, x: Array) -> Array:
        for step in reversed(self._steps):
            x = step.lift(x)
        return x

    def project(self, x: Array) -> Array:
        for step in self._steps:
            x = step.project(x)
        return x


class _Pass:
    """A bridge has no slack. In a chain, arcs of one cost and direction pool their spans on one
    of them. Then the fixed arcs are contracted, and arcs that always have the same slack merge.
    """

    def __init__(self, network: Network) -> None:
        network = network.only(~network.free | (network.cost != 0))
        along = _one_way_streets(network)
        self._larger = network = network.turned(~along & (network.cost == 0))
        along |= network.cost == 0
        source = np.where(along, network.tail, network.head)
        target = network.tail + network.head - source
        part = strong_components(network.n, source, target)
        self._bridge = part[source] != part[target]
        chain = _chains(network.n, source, target, np.flatnonzero(~self._bridge))
        self._pool = _first_alike(chain, along, network.cost)
        pooled = np.minimum(self._pooled(network.span), network.period - 1)
        rest = replace(network, span=pooled.astype(network.span.dtype)).only(~self._bridge)
        self._fixed = rest.only(rest.span == 0).forest()
        rest = replace(
            rest,
            tail=self._fixed.root[rest.tail],
            head=self._fixed.root[rest.head],
            offset=-rest.slack(self._fixed.time) % rest.period,
        )
        loops = rest.only(rest.tail == rest.head)
        if (constant := loops.value(self._fixed.time)) is None:
            raise Contradiction
        self.constant = constant
        self.network, self._events = _merged(rest.only(rest.tail != rest.head))

    def _pooled(self, values: Array) -> Array:
        return sum_by(self._pool, values, len(values)).astype(object)

    def lift(self, x: Array) -> Array:
        larger, roots = self._larger, np.zeros(self._larger.n, self._fixed.time.dtype)
        roots[self._events] = x
        slack = larger.slack(roots[self._fixed.root] + self._fixed.time)
        slack[self._bridge] = 0
        order = np.argsort(self._pool, kind="stable")
        (span,) = fit(larger.period * len(order), larger.span[order])
        before = np.cumsum(span) - span
        before -= before[np.searchsorted(self._pool[order], self._pool[order])]
        slack[order] = np.minimum(np.maximum(slack[self._pool[order]] - before, 0), span)
        return larger.times(slack)

    def project(self, x: Array) -> Array:
        slack = self._pooled(self._larger.slack(x)) % self._larger.period
        return self._larger.times(slack.astype(x.dtype))[self._events]


class _Unit:
    """Count time in the largest unit that divides the period, the spans and each cycle's offset.

    Once it is known how often each arc wraps round, the rest is a totally unimodular program in
    that unit. A free arc may be given the span `period` there: a whole period of slack never pays.
    """

    constant = 0

    def __init__(self, network: Network) -> None:
        self._period, self._base = network.period, network.forest().time
        offset = -network.slack(self._base) % network.period
        unit = math.gcd(network.period, *offset.tolist(), *network.span[~network.free].tolist())
        self._unit, period = unit, network.period // unit
        offset, span = (values.astype(object) // unit for values in (offset, network.span))
        cost = times(network.cost, unit)
        self.network = Network.of(network.n, network.tail, network.head, offset, span, cost, period)

    def lift(self, x: Array) -> Array:
        return (self._base + x.astype(self._base.dtype) * self._unit) % self._period

    def project(self, x: Array) -> Array:
        return ((x - self._base) % self._period // self._unit).astype(self.network.span.dtype)


def _one_way_streets(network: Network) -> Array:
    """Which arcs keep their direction, if all but the bridges are to lie on directed cycles."""
    rank, _, above, _ = network.forest()
    in_forest = np.zeros(len(network.tail), bool)
    in_forest[above[above >= 0]] = True
    return in_forest == (rank[network.tail] < rank[network.head])


def _chains(n: int, source: Array, target: Array, arcs: Array) -> Array:
    """A number for each arc, shared by those that follow each other with no branch between."""
    leaving = np.zeros(n, np.int64)
    leaving[source[arcs]] = arcs
    degree = np.bincount(np.concatenate((source[arcs], target[arcs])), minlength=n)
    entering = arcs[degree[target[arcs]] == 2]
    return components(len(source), entering, leaving[target[entering]])


def _first_alike(*columns: Array) -> Array:
    """For each row, the first that equals it."""
    code = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        code = code * len(code) + np.unique(column, return_inverse=True)[1]
        _, first, code = np.unique(code, return_index=True, return_inverse=True)
    return first[code]


def _merged(network: Network) -> tuple[Network, Array]:
    twin = _first_alike(network.tail, network.head, network.offset)
    span = network.span.copy()
    np.minimum.at(span, twin, network.span)
    network = replace(network, span=span, cost=sum_by(twin, network.cost, len(twin)))
    return network.only(twin == np.arange(len(twin))).without_lone_events()
