"""Samples for the kernels of cuts."""

import igraph
import numpy as np

from ...core.budget import Budget
from ...core.result import Outcome
from ...cuts.api import min_cut
from ...cuts.engines.attempts import SEARCH
from ...cuts.engines.graph import CutGraph
from ...cuts.engines.node import Node
from ...cuts.engines.search.quotient import search_quotient
from ...cuts.engines.search.residue_bound import try_any_set
from ...cuts.engines.search.rows import rows_of
from ...cuts.engines.search.sizes import Sizes
from ...cuts.submodular.api import minimize_submodular
from ...groups.congruence import Target
from ...search.best import Best
from . import congruences, draw, grid, sample


@sample
def cuts() -> None:
    for graph, source, target in ((grid(4, False), None, None), (grid(4), 0, 15)):
        capacity = draw(1, 9, graph.ecount())
        for congruence in congruences(16):
            min_cut(graph, capacity=capacity, source=source, target=target, **congruence)
    min_cut(grid(3, False), gamma=draw(0, 2, 9), modulus=3, residue=1, method="enumeration")


@sample
def cuts_with_many_moves() -> None:
    min_cut(igraph.Graph.Lattice([15, 15]), capacity=draw(5, 9, 450))
    tail, head = np.array(grid(4, False).get_edgelist()).T + 1
    capacity, nodes = draw(1, 3, len(tail)), np.arange(17)
    weight = np.minimum(nodes // 2, 1)
    whole = CutGraph(tail, head, capacity, capacity, weight, Target.of(9, [5]), np.copy, nodes, 9)
    graph = whole.contracted(nodes, 9)
    for entry in SEARCH:
        entry.attempt(Node(graph, 9), 10**6, Best(Outcome(""), 9), Budget())
    try_any_set(Node(graph, 9), 10**6, Best(Outcome(""), 9), Budget())
    list(search_quotient([(graph, rows_of(graph) or [])], Best(Outcome(""), 9), Budget()))


@sample
def cuts_by_size() -> None:
    tail, head = np.array(igraph.Graph.Full(60).get_edgelist()).T + 1
    ones, nodes = np.ones_like(tail), np.arange(61)
    weight = np.minimum(nodes // 2, 1)
    graph = CutGraph(tail, head, ones, ones, weight, Target.of(9, [1]), np.copy, nodes, 99)
    list(Sizes(Best(Outcome(""), 99), Budget()).search(graph))


@sample
def set_functions() -> None:
    minimize_submodular(lambda s: len(s) * (5 - len(s)), 5, modulus=3, residue=1)
