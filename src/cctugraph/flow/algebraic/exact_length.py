"""Circulations and perfect matchings of an exact length."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ...algebra import monomials
from ...algebra.monomials import Choice
from ...core.budget import Budget, Progress
from ...core.check import LinearModel, package
from ...core.errors import InputError, require_method
from ...core.graphs import CAPACITY, Data, EdgeNames, Graph, GraphView, digraph
from ...core.linear_maps import Entries
from ...core.numbers import Array, Limits, compact, dot, from_ints, integer, magnitude
from ...core.result import Outcome, Result
from ...groups.congruence import ANY_RESIDUE, common_divisor
from ...network.cycles import part_of
from ...network.digraph import strong_components
from ...network.simplex import network_simplex
from ..search.alternating import search_matching
from ..search.equation import search_equation
from .determinant import Circulations
from .matching import find_matching, matching_shape
from .reductions import circulation_by_matching

_HEAD_START = 10**7  # steps of search, beside as many as the algebra would take


def exact_length_circulation(
    graph: Graph,
    *,
    length: Data,
    target: int,
    capacity: Data = CAPACITY,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find an integer circulation x with ``length @ x == target``. Lengths may be negative.

    `method` is "determinant" or "pfaffian", whose time grows with the lengths themselves, not with
    their digits. By default a search goes first. The status is feasible or infeasible.
    """
    budget = Budget(time_limit, rng, executor, progress)
    require_method(method, "determinant", "pfaffian")
    view = GraphView(graph)
    view.require_directed("a circulation")
    lengths, target = view.edges.integers(length, "length"), integer(target, "target")
    upper = view.edges.limits(capacity, "capacity", 1)
    model = _model(view, -1, 0, upper, lengths, target)
    view.edges.require_ordered(model.lower, upper, "capacity")
    outcome = Outcome("search" if method == "auto" else method)
    with budget.guard():
        outcome.x = _circulation(view, upper, lengths, target, outcome, budget)
        outcome.conclude()
    return package(model, outcome, budget, EdgeNames(view), has_objective=False)


def exact_matching(
    graph: Graph,
    *,
    length: Data,
    target: int,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find a perfect matching of total `length` `target` in an undirected graph.

    `x` is 1 on the matched edges. The one `method` is "pfaffian"; by default a search goes first.
    The status is feasible or infeasible.
    """
    budget = Budget(time_limit, rng, executor, progress)
    require_method(method, "pfaffian")
    view = GraphView(graph)
    if view.directed and len(view.tail):
        raise InputError("a matching needs an undirected graph; this one is directed")
    lengths, target = view.edges.integers(length, "length"), integer(target, "target")
    model = _model(view, 1, 1, Limits.of(np.ones(len(lengths), np.int64)), lengths, target)
    outcome = Outcome("search" if method == "auto" else method)
    with budget.guard():
        outcome.x = _matching(view, lengths, target, outcome, budget)
        outcome.conclude()
    return package(model, outcome, budget, EdgeNames(view), has_objective=False)


def _matching(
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


def _circulation(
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


def _model(
    view: GraphView, at_head: int, demand: int, upper: Limits, length: Array, target: int
) -> LinearModel:
    """A row for each vertex, and a last one for the length."""
    count = len(length)
    zeros, sums = np.zeros(count, np.int64), Limits.of(from_ints([demand] * view.n + [target]))
    row = np.concatenate((view.tail, view.head, zeros + view.n))
    entry = np.concatenate((zeros + 1, zeros + at_head, length))
    return LinearModel(
        Entries(view.n + 1, count, row, np.tile(np.arange(count), 3), entry),
        sums,
        sums,
        Limits.of(zeros),
        upper,
        zeros,
        1,
        zeros,
        ANY_RESIDUE,
    )
