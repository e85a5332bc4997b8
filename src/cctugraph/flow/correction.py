"""The cheapest correction of a residual graph: the search, and its handover to the determinant."""

from dataclasses import replace

import numpy as np

from ..core.budget import Budget
from ..core.result import Outcome
from ..groups.rows import MOST_DIVIDED, small_weights
from ..search.best import Best
from .reduction import reduce
from .residual import GAMMA, Residual
from .search.tree import Search

_HEAD_START = 10**8  # work, about a second, before auto weighs a handover


def correct(root: Residual, method: str, best: Best, outcome: Outcome, budget: Budget) -> None:
    """Leaves `best` proven."""
    if method in ("auto", "search"):
        _search(_in_small_numbers(root), best, method == "auto", outcome, budget)
    elif (graph := reduce(root)) is not None:
        from .algebraic import correction as algebraic

        algebraic.optimise(graph, best, method, budget)


def _search(root: Residual, best: Best, hand_over: bool, outcome: Outcome, budget: Budget) -> None:
    """Search, until it has done the work that the determinant would need.

    Without a solution in hand that is the work of deciding feasibility, which is far less.
    """
    allowed, estimated_at = float(_HEAD_START), None
    start = budget.work
    for _ in Search(root, best, budget):
        work = budget.work - start
        if not hand_over or work < _HEAD_START or best.proven:
            continue
        from .algebraic import correction as algebraic

        if estimated_at != best.limit:
            estimated_at = best.limit
            if (graph := reduce(root, best.limit)) is None:
                return
            allowed = algebraic.estimate(graph, best)
        if work >= allowed:
            assert graph is not None
            budget.events["handover"] += 1
            outcome.method = "determinant"
            if best.found:
                algebraic.optimise(graph, best, "determinant", budget)
            else:
                algebraic.find_any(graph, best, budget)
            if best.proven:
                return
            outcome.method, estimated_at = "search", None


def _in_small_numbers(root: Residual) -> Residual:
    """Divide a congruence by a unit that makes gamma far smaller. tied.gadgets needs that."""
    if not root.target.group.cyclic or root.target.size > MOST_DIVIDED:
        return root
    small, unit = small_weights(root.gamma[0], root.target.modulus)
    if unit == 1:
        return root
    values = np.vstack((root.values[:GAMMA], small))
    return replace(root, values=values, target=root.target.cyclic.over(unit))
