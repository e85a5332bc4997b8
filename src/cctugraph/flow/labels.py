"""Vertex labels. Shifting gamma by their differences changes no circulation's residue.

The shifted gamma is the *twist*. Every cycle with a residue passes a twisted arc.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.digraph import group, spanning_forest
from ..core.jit import kernel
from ..core.numbers import Array

if TYPE_CHECKING:
    from .residual import Residual

_FEW_TWISTS = 8


class Forest(NamedTuple):
    """`order` lists parents before children; `above` is the arc to the parent, or -1."""

    order: Array
    above: Array
    label: Array


def cheapest_forest(graph: "Residual") -> tuple[Forest, Array]:
    """A minimum spanning forest, roomiest among the free arcs; and the twist that is 0 on it."""
    roomy = np.minimum(graph.room, graph.back)
    order = np.argsort(graph.cost - roomy, kind="stable" if graph.arcs < 2000 else None)
    return twist_off(graph, spanning_forest(graph.n, graph.tail, graph.head, order))


def twist_off(graph: "Residual", arcs: Array) -> tuple[Forest, Array]:
    """The forest of these arcs, and the twist that is 0 on it."""
    forest = _hang(graph, arcs, 0)
    return forest, _twist(graph, forest.label)


def sparse_twist(graph: "Residual") -> Array:
    """A twist with few non-zeros: `graph.gamma`, unless a vote among neighbours does better."""
    best = graph.gamma
    ends = np.concatenate((graph.tail, graph.head))
    start, incident = group(ends, graph.n)
    for attempt in range(3):
        label = np.zeros(graph.n, best.dtype)
        if attempt:
            label = _hang(graph, np.arange(graph.arcs), attempt * graph.n // 3).label
        _vote(start, incident, ends, graph.gamma, graph.target.modulus, label)
        twist = _twist(graph, label)
        count = np.count_nonzero(twist)
        if 3 * count < 2 * np.count_nonzero(best) or count <= _FEW_TWISTS:
            best = twist
        if count <= _FEW_TWISTS or (attempt and 3 * count > graph.arcs - graph.n):
            break
    return best


def close_cycles(graph: "Residual", x: Array) -> Array:
    """The circulation that agrees with `x` outside the graph's forest."""
    assert graph.forest is not None
    x = x.copy()
    _balance(graph.forest.order, graph.forest.above, graph.tail, graph.head, x)
    return x


def _twist(graph: "Residual", label: Array) -> Array:
    return (graph.gamma - label[graph.tail] + label[graph.head]) % graph.target.modulus


def _hang(graph: "Residual", arcs: Array, first: int) -> Forest:
    ends = np.concatenate((graph.tail[arcs], graph.head[arcs]))
    label = np.zeros(graph.n, graph.gamma.dtype)
    order, above = _breadth_first(
        *group(ends, graph.n), ends, arcs, graph.gamma, graph.target.modulus, first, label
    )
    return Forest(order, above, label)


@kernel
def _breadth_first(
    start: Array,
    incident: Array,
    ends: Array,
    arcs: Array,
    gamma: Array,
    modulus: int,
    first: int,
    label: Array,
) -> tuple[Array, Array]:
    n, count = len(label), len(arcs)
    order, above = np.empty(n, np.int64), np.full(n, -2, np.int64)
    done = found = 0
    for i in range(n):
        root = (first + i) % n
        if above[root] == -2:
            order[found], above[root] = root, -1
            found += 1
        while done < found:
            v = order[done]
            done += 1
            for position in range(start[v], start[v + 1]):
                e = incident[position]
                w = ends[e + count if e < count else e - count]
                if above[w] == -2:
                    a = arcs[e if e < count else e - count]
                    label[w] = (label[v] + (-gamma[a] if e < count else gamma[a])) % modulus
                    order[found], above[w] = w, a
                    found += 1
    return order, above


@kernel
def _vote(
    start: Array, incident: Array, ends: Array, gamma: Array, modulus: int, label: Array
) -> None:
    """Give each vertex the label that most of its arcs ask for (Boyer and Moore's vote)."""
    arcs = len(gamma)
    wish = np.zeros(2 * arcs, label.dtype)
    for _ in range(6):
        changed = 0
        for v in range(len(label)):
            leader, lead = label[v], 0
            for position in range(start[v], start[v + 1]):
                e = incident[position]
                w = ends[e + arcs if e < arcs else e - arcs]
                wish[position] = (label[w] + (gamma[e] if e < arcs else -gamma[e - arcs])) % modulus
                if lead == 0:
                    leader = wish[position]
                lead += 1 if wish[position] == leader else -1
            gain = 0
            for position in range(start[v], start[v + 1]):
                gain += int(wish[position] == leader) - int(wish[position] == label[v])
            if gain > 0:
                label[v] = leader
                changed += 1
        if not changed:
            break


@kernel
def _balance(order: Array, above: Array, tail: Array, head: Array, x: Array) -> None:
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
