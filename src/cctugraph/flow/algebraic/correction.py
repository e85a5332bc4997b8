"""The cheapest correction by the determinant, or by the paper's chain of reductions."""

import math

import numpy as np

from ...algebra import monomials
from ...algebra.monomials import Monomial
from ...core.budget import Budget
from ...core.errors import TooLargeError
from ...core.graphs import digraph
from ...core.numbers import Array
from ...search.best import Best
from ..reduction import Reduced, reduce
from ..search.levels import next_level
from .determinant import Circulations
from .reductions import circulation_by_matching, circulation_to_exact_length


def optimise(root: Reduced, best: Best, method: str, budget: Budget) -> None:
    """Improve `best` on ever larger parts of the graph. Only the last round needs a proof."""
    level = None
    while not best.proven:
        level = next_level(root, best.bound, level, best.limit, hard=False)
        graph, whole = reduce(root, level), reduce(root, best.limit)
        if graph is None:
            best.raise_bound(level + 1)
        elif whole is None or level >= best.limit or 2 * graph.arcs > whole.arcs:
            break
        elif best.found or _improve(graph, best, method, budget, False, priced=False):
            _improve(graph, best, method, budget, False, priced=True)
    while not best.proven:
        graph = reduce(root, best.limit)
        if graph is None or not _improve(graph, best, method, budget, True, best.found):
            best.raise_bound(best.limit + 1)


def find_any(root: Reduced, best: Best, budget: Budget) -> None:
    """Decide feasibility, where the costs play no part."""
    if not _improve(root, best, "determinant", budget, prove=True, priced=False):
        best.raise_bound(best.limit + 1)


def estimate(root: Reduced, best: Best) -> float:
    """The work of `optimise`, or of `find_any` while there is no solution."""
    graph = root if not best.found else reduce(root, best.limit)
    if graph is None:
        return 0
    return math.inf if graph.partial else monomials.work(*_circulations(graph, best.found).shape())


def _circulations(graph: Reduced, priced: bool) -> Circulations:
    (twist, goal), (arc, way, origin, end) = graph.twists, graph.darts()
    backward = arc[graph.arcs :]
    return Circulations(
        graph.n,
        origin,
        end,
        np.concatenate((graph.room, graph.back[backward])),
        goal.reach,
        goal.group.times(twist[arc], way),
        graph.cost[arc] if priced else np.zeros(len(arc), np.int64),
        goal.group,
    )


def _improve(
    graph: Reduced, best: Best, method: str, budget: Budget, prove: bool, priced: bool
) -> bool:
    """Offer the cheapest circulation that beats `best`, or any one; say if there was one."""
    if graph.partial:
        raise TooLargeError(
            f"the algebraic engines cannot evaluate at {graph.target.group.order:,} characters; "
            'use method="search"'
        )
    problem = _circulations(graph, priced)
    monomials.require_room(*problem.shape())
    allowed = graph.twists.goal.mask()

    def cheapest(residue: Array, cost: Array) -> int | None:
        fitting = np.flatnonzero(allowed[residue] & (cost <= min(graph.spare(best.limit), 2**62)))
        return int(fitting[cost[fitting].argmin()]) if len(fitting) else None

    if method == "determinant":

        def choose(y: Array, z: Array) -> Monomial | None:
            at = cheapest(y, z)
            return None if at is None else (int(y[at]), int(z[at]))

        darts = problem.find(choose, budget, prove)
    else:
        ccc = digraph(
            problem.n,
            problem.tail,
            problem.head,
            capacity=problem.capacity,
            cost=problem.z,
            gamma=problem.y,
        )
        xlc = circulation_to_exact_length(ccc, problem.group, budget)

        def choose(y: Array, z: Array) -> Monomial | None:
            at = cheapest(*xlc.decode(z))
            return None if at is None else (0, int(z[at]))

        darts = circulation_by_matching(xlc.graph, choose, budget, prove)
    if darts is None:
        return False
    x = darts[: graph.arcs].copy()
    x[np.flatnonzero(graph.back)] -= darts[graph.arcs :]
    graph.offer(x, best)
    return True
