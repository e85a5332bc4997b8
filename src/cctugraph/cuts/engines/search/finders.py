"""The ways to find solutions that do not wait for a proof."""

from collections.abc import Iterator

import numpy as np

from ....core.budget import Budget
from ....core.numbers import NARROW, Array
from ....search.best import Best
from ..contraction import without_heavy_cycles
from ..graph import CutGraph
from ..node import Node, Verdict
from .growing import gains, grow
from .packing import Pieces, offer_packing
from .residue_bound import any_choice, try_any_set

_FIRST_WORK = 2 * 10**4  # for the first solution, beside a share for each edge
_LAST_WORK, _LAST_PACKING = 10**10, 4 * 10**6  # without a solution, and with one
_SINGLES = 200
_WORK_AN_EDGE = 500  # growing ends here, once there is a solution


def first_solution(graph: CutGraph, best: Best, budget: Budget) -> CutGraph:
    """Returns the graph, contracted as far as that went."""
    limit = min(best.limit, NARROW // (4 * len(graph.tail) + 8))
    if best.proven:
        return graph
    budget.stage("search")
    smaller = without_heavy_cycles(graph, limit)
    node = Node(smaller, limit)
    smaller.offer(node.side, best)
    if not best.proven:
        grow(node, _FIRST_WORK + 2 * len(smaller.tail), best, budget)
    return smaller if best.limit <= limit else graph


def keep_finding(graphs: list[CutGraph], best: Best, budget: Budget) -> Iterator[None]:
    """Ever longer tries. They also see if no set has the residue."""
    nodes = [Node(without_heavy_cycles(graph, best.limit), best.limit) for graph in graphs]
    edges = sum(len(node.graph.tail) for node in nodes)
    allowance, unpacked, unsummed = _FIRST_WORK + 2 * edges, set(nodes), set(nodes)
    while allowance < (_LAST_PACKING if best.found else _LAST_WORK):
        allowance *= 4
        for node in list(nodes):
            if not best.found or allowance <= _WORK_AN_EDGE * edges:
                budget.spend(grow(node, allowance, best, budget) + _FIRST_WORK)
                yield
            if node in unpacked:
                finished, work = _pack_singles(node, 16 * allowance, best, budget)
                unpacked -= {node} if finished else set()
                budget.spend(work + _FIRST_WORK)
                yield
            if node in unsummed and not best.found:
                verdict = try_any_set(node, allowance, best, budget)
                unsummed -= set() if verdict == Verdict.PAUSED else {node}
                if verdict == Verdict.DECIDED:
                    nodes.remove(node)
                if not nodes:
                    best.raise_bound(best.limit + 1)
                yield


def _pack_singles(node: Node, allowance: int, best: Best, budget: Budget) -> tuple[bool, int]:
    """A few dozen terminals that are cheap to move alone reach any residue of a large group.

    Without them, the family `weighed_pit(900, 100003)` has no solution to stop with.
    """
    graph, gain = node.graph, gains(node.graph.darts, node.side)[0]
    movable = np.flatnonzero((graph.weight != 0) & (gain <= best.limit))
    chosen = movable[np.argsort(gain[movable], kind="stable")[:_SINGLES]]
    if not best.found:  # any choice will do, which is far quicker to find than the cheapest
        finished, side = any_choice(node, _apart(graph, chosen), allowance, budget)
        if side is not None:
            graph.offer(side, best)
        return finished and side is None, 0
    places = np.arange(len(chosen))
    pieces = Pieces(gain[chosen], node.changes(chosen), places, places + 1, chosen)
    return offer_packing(node, pieces, node.limit, allowance, best, budget)


def _apart(graph: CutGraph, nodes: Array) -> Array:
    """Those that are not next to an earlier one that was kept."""
    first, to, kept = graph.darts.first, graph.darts.to, np.zeros(graph.n, bool)
    for v in nodes.tolist():
        kept[v] = not kept[to[first[v] : first[v + 1]]].any()
    return nodes[kept[nodes]]
