"""Minimum odd cuts in undirected graphs, from a Gomory-Hu tree (Padberg and Rao)."""

import numpy as np

from ...core.numbers import total
from ...search.best import Best
from .graph import SINK, SOURCE, CutGraph

_MOST_WORK = 2 * 10**5  # nodes times edges; beyond it the search is far quicker


def is_odd_cut(graph: CutGraph) -> bool:
    """Whether this is an odd cut problem that igraph solves quickly, and exactly in doubles."""
    return (
        graph.target.group.order == 2
        and 0 not in graph.target
        and graph.n * len(graph.tail) <= _MOST_WORK
        and graph.is_undirected
        and total(graph.along) < 2**52
    )


def offer_odd_cut(graph: CutGraph, best: Best) -> None:
    """Some edge of the tree leaves an odd side away from the sink, and is a least odd cut."""
    import igraph

    edges = np.stack((graph.tail, graph.head), axis=1).tolist()
    tree = igraph.Graph(graph.n, edges).gomory_hu_tree(graph.along.tolist() or None)
    order, _, parent = tree.bfs(SINK)
    below = graph.weight.tolist()
    for v in order[:0:-1]:
        below[parent[v]] += below[v]
    odd = [v for v in order[1:] if below[v] % 2]
    side = np.zeros(graph.n, bool)
    side[min(odd, key=lambda v: tree.es[tree.get_eid(v, parent[v])]["flow"])] = True
    for v in order[1:]:
        side[v] |= side[parent[v]]
    side[SOURCE] = True
    graph.offer(side, best)
