"""The cheapest correction of a residual graph: the search, and its handover to the determinant."""

import math
from dataclasses import replace

import numpy as np

from ..core.budget import Budget
from ..core.numbers import compact, magnitude, modulo, signed, times
from ..core.result import Outcome
from ..groups.congruence import Target
from ..search.best import Best
from .reduction import reduce
from .residual import GAMMA, Residual
from .search.tree import Search

_HEAD_START = 10**8  # steps of search, about a second, before auto weighs a handover
_SAMPLE = 64
_MOST_MULTIPLIED = 64  # allowed residues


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
    for work in Search(root, best, budget):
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
    """Multiply a congruence by a unit that makes gamma far smaller, which the slope bound needs."""
    if not root.target.group.cyclic or root.target.size > _MOST_MULTIPLIED:
        return root
    gamma, modulus = root.gamma[0], root.target.modulus
    if (size := magnitude(gamma)) < 4:
        return root
    used = np.flatnonzero(gamma)
    sample = sorted(set(np.abs(gamma[used[:: len(used) // _SAMPLE + 1]]).tolist()))
    for unit in [value for value in sample if math.gcd(value, modulus) == 1][:8]:
        factor = pow(unit, -1, modulus)
        if all(3 * min(r := value * factor % modulus, modulus - r) < size for value in sample):
            small = compact(signed(modulo(times(gamma, factor), modulus), modulus))
            if 3 * magnitude(small) < size:
                target = Target.of(modulus, [residue * factor for residue in root.target])
                values = np.vstack((root.values[:GAMMA], small))
                return _in_small_numbers(replace(root, values=values, target=target))
    return root
