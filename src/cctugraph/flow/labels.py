"""Vertex labels. Shifting values on the arcs by their differences changes no circulation's sum.

The shifted gamma is the *twist*. Every cycle with a residue passes a twisted arc.
"""

from typing import NamedTuple

import numpy as np

from ..core.numbers import Array, fit, magnitude
from ..groups.arithmetic import add, negate
from ..groups.group import Group
from ..kernels.jit import kernel
from ..network.digraph import group, rooted

_FEW_TWISTS = 8


class Forest(NamedTuple):
    """A spanning forest of the graph with the arcs from `tail` to `head`.

    `order` lists parents before children; `above` is the arc to the parent, or -1.
    """

    order: Array
    above: Array
    tail: Array
    head: Array

    @classmethod
    def of(cls, n: int, tail: Array, head: Array, arcs: Array) -> "Forest":
        """Breadth first over these arcs."""
        order, above, _ = rooted(n, tail, head, arcs)
        return cls(order, above, tail, head)

    def shift(self, rows: Array) -> tuple[Array, Array]:
        """For each row of values on the arcs: the labels, and the sum on the cycle of each arc."""
        labels, sums = np.zeros((len(rows), len(self.order)), rows.dtype), np.empty_like(rows)
        _shift(self, rows, labels, sums)
        return labels, sums

    def close(self, x: Array) -> Array:
        """The circulation that agrees with `x` outside the forest."""
        x = fit(magnitude(x) * len(x), x)[0].copy()
        _balance(self, x)
        return x


def sparsest(forest: Forest, twists: list[Array], within: Group) -> Array:
    """The one of these equivalent twists with the fewest non-zeros, unless a vote does better.

    `flow_blocked` and `flow_bottleneck` need the vote.
    """
    best = min(twists, key=np.count_nonzero)
    n, tail, head = len(forest.order), forest.tail, forest.head
    ends, moduli = np.concatenate((tail, head)), np.array(within.moduli)
    start, incident = group(ends, n)
    for attempt in range(3):
        if np.count_nonzero(best) <= _FEW_TWISTS:
            break
        twist = twists[0].copy()
        if attempt:
            turned = (tail + attempt * n // 3) % n, (head + attempt * n // 3) % n  # another root
            other = Forest.of(n, *turned, np.arange(len(tail)))
            twist = within.encode(other.shift(np.array(within.decode(twist)))[1])
        _vote(start, incident, ends, moduli, twist)
        count = np.count_nonzero(twist)
        if 3 * count < 2 * np.count_nonzero(best) or count <= _FEW_TWISTS:
            best = twist
        if attempt and 3 * count > len(tail) - n:
            break
    return best


@kernel
def _shift(forest: Forest, rows: Array, labels: Array, sums: Array) -> None:
    order, above, tail, head = forest
    for i in range(len(rows)):
        for v in order:
            a = above[v]
            if a >= 0 and tail[a] == v:
                labels[i, v] = labels[i, head[a]] + rows[i, a]
            elif a >= 0:
                labels[i, v] = labels[i, tail[a]] - rows[i, a]
        for a in range(len(tail)):
            sums[i, a] = rows[i, a] - labels[i, tail[a]] + labels[i, head[a]]


@kernel
def _vote(start: Array, incident: Array, ends: Array, moduli: Array, twist: Array) -> None:
    """Shift each vertex by the twist that most of its arcs have (Boyer and Moore's vote)."""
    arcs = len(twist)
    wish = np.zeros(2 * arcs, twist.dtype)
    for _ in range(6):
        changed = False
        for v in range(len(start) - 1):
            leader = lead = gain = 0
            for position in range(start[v], start[v + 1]):
                e = incident[position]
                wish[position] = twist[e] if e < arcs else negate(moduli, twist[e - arcs])
                if lead == 0:
                    leader = wish[position]
                lead += 1 if wish[position] == leader else -1
            for position in range(start[v], start[v + 1]):
                gain += int(wish[position] == leader) - int(wish[position] == 0)
            if gain > 0:
                changed = True
                for position in range(start[v], start[v + 1]):
                    e = incident[position]
                    a, step = (e, negate(moduli, leader)) if e < arcs else (e - arcs, leader)
                    twist[a] = add(moduli, twist[a], step)
        if not changed:
            break


@kernel
def _balance(forest: Forest, x: Array) -> None:
    order, above, tail, head = forest
    excess = np.zeros(len(order), x.dtype)
    for a in range(len(x)):
        excess[head[a]] += x[a]
        excess[tail[a]] -= x[a]
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        a = above[v]
        if a >= 0:
            x[a] += excess[v] if tail[a] == v else -excess[v]
            excess[tail[a] + head[a] - v] += excess[v]
