"""Exact lengths: reduce, let the search go first, and then read one coefficient."""

from dataclasses import replace

import numpy as np

from ..algebra import monomials
from ..algebra.monomials import Choice
from ..core.budget import Budget
from ..core.graphs import GraphView, digraph
from ..core.numbers import Array, Limits, compact, dot, from_ints, magnitude
from ..core.result import Outcome
from ..groups.congruence import ANY_RESIDUE, common_divisor
from ..network.cycles import part_of
from ..network.digraph import strong_components
from ..network.simplex import network_simplex
from .algebraic.determinant import Circulations
from .algebraic.matching import find_matching, matching_shape
from .algebraic.reductions import circulation_by_matching
from .search.alternating import search_matching
from .search.equation import search_equation

_HEAD_START = 10**7  # steps of search, beside as many as the algebra would take


def matching_of_length(
    view: GraphView, length: Array, target: int, outcome: Outcome, budget: Budget
) -> Array | None:
    shortest = int(length.min()) if len(length) else 0  # every matching has n / 2 edges
    extra, rest = compact(length - shortest), target - shortest * (view.n // 2)
    unit = common_divisor(extra) or 1
    if rest % unit or not 0 <= rest <= magnitude(extra) * (view.n // 2):
        return None
    short = np.flatnonzero(extra <= rest)
    graph = view.n, view.tail[short], view.head[short], compact(extra[short] // unit)
    if outcome.method == "search":
        allowance = _HEAD_START + monomials.work(*matching_shape(*graph))
        if (found := search_matching(*graph, rest // unit, allowance, budget)).decided:
            return _spread(found.x, short, len(length))
        outcome.method = "pfaffian"
    x = find_matching(*graph, _exactly(rest // unit), budget, prove=True)
    return _spread(x, short, len(length))


def circulation_of_length(
    view: GraphView, upper: Limits, length: Array, target: int, outcome: Outcome, budget: Budget
) -> Array | None:
    if target == 0:
        return np.zeros(len(length), np.int64)
    arcs = np.flatnonzero(~upper.finite | (upper.values > 0))
    component = strong_components(view.n, view.tail[arcs], view.head[arcs])
    arcs = arcs[component[view.tail[arcs]] == component[view.head[arcs]]]
    unit = common_divisor(length[arcs]) * (1 if target > 0 else -1)
    if not unit or target % unit:
        return None
    tail, head, upper = view.tail[arcs], view.head[arcs], upper.take(arcs)
    short, target = compact(length[arcs] // unit), target // unit
    # A smallest solution has `target + stray` cycles at most: see `reduction.cycles_needed`.
    stray = 2 * view.n * magnitude(short)
    enough = target + (stray if (short < 0).any() else 0)
    capacity = upper.clip(enough, 1)
    far = min(target, magnitude(capacity)) > stray
    if enough == target:
        capacity = compact(np.minimum(capacity, from_ints([target]) // np.maximum(short, 1)))
    supply = np.zeros(view.n, np.int64)
    longest = network_simplex(tail, head, Limits.of(capacity), -short, supply, budget).values
    if dot(short, longest) < target:
        return None
    problem = Circulations(view.n, tail, head, capacity, enough, 0 * tail, short, ANY_RESIDUE.group)
    x, rest = 0 * capacity, target
    if far:  # the same bound holds from any circulation, so start at one that is nearly as long
        x, rest = part_of(tail, head, longest, short, target, budget)
        room = Limits.of(np.concatenate((capacity - x, x))).clip(rest + stray, 1)
        ends = np.concatenate((tail, head)), np.concatenate((head, tail))
        both = np.concatenate((short, -short))
        problem = Circulations(view.n, *ends, room, rest + stray, 0 * ends[0], both, problem.group)
    if rest and outcome.method == "search":
        allowance = _HEAD_START + monomials.work(*problem.shape())
        found = search_equation(view.n, tail, head, capacity, short, target, allowance, budget)
        if found.decided:
            return _spread(found.x, arcs, len(length))
        outcome.method = "determinant"
    if rest:
        if (change := _find(problem, rest, outcome.method, budget)) is None:
            return None
        x = compact(x + change[: len(x)] - (change[len(x) :] if len(change) > len(x) else 0))
    return _spread(x, arcs, len(length))


def _find(whole: Circulations, target: int, method: str, budget: Budget) -> Array | None:
    """Try few cycles first: their matrix is smaller."""
    cycles = 1
    while True:
        problem = replace(whole, cycles=cycles)
        last = cycles >= whole.cycles or 2 * problem.shape()[0] > whole.shape()[0]
        problem = whole if last else problem
        if method == "determinant":
            x = problem.find(_exactly(target), budget, last)
        else:
            graph = digraph(
                whole.n, whole.tail, whole.head, capacity=problem.units(), length=whole.z
            )
            x = circulation_by_matching(graph, _exactly(target), budget, last)
        if x is not None or last:
            return x
        cycles *= 2


def _exactly(target: int) -> Choice:
    return lambda y, z: (0, target) if target in z.tolist() else None


def _spread(x: Array | None, edges: Array, size: int) -> Array | None:
    if x is None:
        return None
    whole = np.zeros(size, x.dtype)
    whole[edges] = x
    return whole
