"""The paper's chain: congruent circulation, exact-length circulation, exact perfect matching.

Each reduction takes an igraph graph and returns an igraph graph with the map back.
"""

from collections.abc import Callable
from typing import NamedTuple

import igraph
import numpy as np

from ...algebra.monomials import Choice
from ...core.budget import Budget
from ...core.errors import require_memory
from ...core.graphs import GraphView, digraph
from ...core.numbers import Array, Limits, compact, dot, from_ints, sum_by, total
from ...groups.group import Group
from ...network.simplex import network_simplex
from .matching import find_matching


class ToLengths(NamedTuple):
    """`graph` has the same arcs, with `capacity` and `length`."""

    graph: igraph.Graph
    decode: Callable[[Array], tuple[Array, Array]]  # total lengths to residues and costs


class ToMatching(NamedTuple):
    """`graph` is undirected, with `length`. Its perfect matchings are circulations as long."""

    graph: igraph.Graph
    circulation: Callable[[Array], Array]


def circulation_to_exact_length(graph: igraph.Graph, group: Group, budget: Budget) -> ToLengths:
    """From arcs with `capacity`, `cost` and `gamma`: each congruence gets a digit of the
    length, and the cost gets the highest.
    """
    view = GraphView(graph)
    capacity, cost = (view.edges.integers(name, name) for name in ("capacity", "cost"))
    rows, supply = group.decode(view.edges.integers("gamma", "gamma")), np.zeros(view.n, np.int64)
    lengths, bases = cost.astype(object), []
    for gamma in reversed(rows):
        fullest = network_simplex(view.tail, view.head, Limits.of(capacity), -gamma, supply, budget)
        bases.append(dot(gamma, fullest.values) + 1)  # above the gamma of every circulation
        lengths = bases[-1] * lengths + gamma

    def decode(length: Array) -> tuple[Array, Array]:
        sums = []
        for base in reversed(bases):
            sums.append(length % base)
            length = length // base
        return group.encode(sums), length

    reduced = digraph(view.n, view.tail, view.head, capacity=capacity, length=compact(lengths))
    return ToLengths(reduced, decode)


def exact_length_to_matching(graph: igraph.Graph) -> ToMatching:
    """From arcs with `capacity` and `length`.

    Each unit of an arc has an entry and an exit. Matching the two leaves the unit unused. A used
    unit's exit is matched to the entry of a unit that leaves its head.
    """
    view = GraphView(graph)
    capacity, length = (view.edges.integers(name, name) for name in ("capacity", "length"))
    turns = dot(sum_by(view.tail, capacity, view.n), sum_by(view.head, capacity, view.n))
    size = 300 * (turns + total(capacity)) + 256 * total(capacity) ** 2
    require_memory(size, f"a matching on {2 * total(capacity):,} vertices", "use another method")
    arc = np.repeat(np.arange(len(capacity)), capacity)
    units = np.arange(len(arc))
    into, onto = np.nonzero(view.head[arc][:, None] == view.tail[arc][None, :])
    ends = np.concatenate((2 * units + 1, 2 * into + 1)), np.concatenate((2 * units, 2 * onto))
    lengths = [0] * len(arc) + length[arc[onto]].tolist()
    reduced = igraph.Graph(
        2 * len(arc), np.stack(ends, axis=1).tolist(), edge_attrs={"length": lengths}
    )
    return ToMatching(reduced, lambda matched: sum_by(arc, 1 - matched[: len(arc)], len(capacity)))


def circulation_by_matching(
    graph: igraph.Graph, choose: Choice, budget: Budget, prove: bool
) -> Array | None:
    """A circulation whose length is the one that `choose` picks, by the Pfaffian."""
    reduced = exact_length_to_matching(graph)
    view = GraphView(reduced.graph)
    length = from_ints(reduced.graph.es["length"] if len(view.tail) else [])
    matched = find_matching(view.n, view.tail, view.head, length, choose, budget, prove)
    return None if matched is None else compact(reduced.circulation(matched))
