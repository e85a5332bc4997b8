"""Minimum odd cuts in undirected graphs, from a Gomory-Hu tree (Padberg and Rao)."""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import total
from ...search.best import Best
from .graph import SINK, SOURCE, CutGraph
from .node import Node, Report, Verdict

_MOST_WORK = 5 * 10**6  # nodes times edges: igraph cannot be stopped, so keep it well under 1 s
QUICK_WORK = 2 * 10**5  # beyond this the search, which is usually far quicker, goes first


def is_odd_cut(graph: CutGraph, work: int = _MOST_WORK) -> bool:
    """Whether this is an odd cut problem that igraph solves quickly, and exactly in doubles."""
    return (
        graph.target.group.order == 2
        and 0 not in graph.target
        and graph.n * len(graph.tail) <= work
        and bool((graph.along == graph.against).all())
        and not ((graph.tail == SOURCE) | (graph.head == SOURCE)).any()
        and total(graph.along) < 2**52
    )


def try_odd_cut(node: Node, allowance: int, best: Best, budget: Budget) -> Report:
    if not is_odd_cut(node.graph):
        return Report(Verdict.NOT_MINE)
    offer_odd_cut(node.graph, best)
    return Report(Verdict.DECIDED, node.graph.n * len(node.graph.tail))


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
