"""Circulations and perfect matchings of an exact length."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..algebra.monomials import Choice
from ..core.budget import Budget, Progress
from ..core.check import LinearModel, package
from ..core.congruence import Target, common_divisor
from ..core.digraph import strong_components
from ..core.errors import InputError, require_method
from ..core.graphs import CAPACITY, Data, EdgeNames, Graph, GraphView
from ..core.numbers import Array, Limits, compact, from_ints, integer, magnitude, total
from ..core.result import Outcome, Result
from .determinant import Circulations
from .matching import find_matching
from .reductions import circulation_by_matching, digraph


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

    `method` is "determinant" (the default) or "pfaffian". The time grows with the lengths and
    the capacities themselves, not with their digits. The status is feasible or infeasible.
    """
    budget = Budget(time_limit, rng, executor, progress)
    require_method(method, "determinant", "pfaffian")
    view = GraphView(graph)
    view.require_directed("a circulation")
    lengths, target = view.edges.integers(length, "length"), integer(target, "target")
    upper = view.edges.limits(capacity, "capacity", 1)
    model = _model(view, -1, 0, upper, lengths, target)
    view.edges.require_ordered(model.lower, upper, "capacity")
    outcome = Outcome("determinant" if method == "auto" else method)
    with budget.guard():
        outcome.x = _circulation(view, upper, lengths, target, outcome.method, budget)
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

    `x` is 1 on the matched edges. The one method is "pfaffian". The status is feasible or
    infeasible.
    """
    budget = Budget(time_limit, rng, executor, progress)
    require_method(method, "pfaffian")
    view = GraphView(graph)
    if view.directed and len(view.tail):
        raise InputError("a matching needs an undirected graph; this one is directed")
    lengths, target = view.edges.integers(length, "length"), integer(target, "target")
    model = _model(view, 1, 1, Limits.of(np.ones(len(lengths), np.int64)), lengths, target)
    outcome = Outcome("pfaffian")
    with budget.guard():
        shortest = int(lengths.min()) if len(lengths) else 0  # every matching has n / 2 edges
        extra, rest = compact(lengths - shortest), target - shortest * (view.n // 2)
        unit = common_divisor(extra) or 1
        if rest % unit == 0 and 0 <= rest <= magnitude(extra) * (view.n // 2):
            short = np.flatnonzero(extra <= rest)
            x = find_matching(
                view.n,
                view.tail[short],
                view.head[short],
                compact(extra[short] // unit),
                _exactly(rest // unit),
                budget,
                prove=True,
            )
            outcome.x = _spread(x, short, len(lengths))
        outcome.conclude()
    return package(model, outcome, budget, EdgeNames(view), has_objective=False)


def _circulation(
    view: GraphView, upper: Limits, length: Array, target: int, method: str, budget: Budget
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
    # Order the cycles of a smallest solution so that the partial sums stay near [0, target].
    # They are distinct, which bounds the number of cycles. Try fewer cycles first.
    enough = target + (2 * view.n * magnitude(short) if (short < 0).any() else 0)
    if upper.finite.all():
        enough = min(enough, total(upper.values))
    cycles = 1
    while True:
        capacity = upper.clip(cycles, 1)
        problem = Circulations(view.n, tail, head, capacity, cycles, 0 * tail, short, 1)
        everything = replace(problem, capacity=upper.clip(enough, 1), cycles=enough)
        last = cycles >= enough or 2 * problem.shape()[0] > everything.shape()[0]
        problem = everything if last else problem
        if method == "determinant":
            x = problem.find(_exactly(target), budget, last)
        else:
            graph = digraph(view.n, tail, head, capacity=problem.units(), length=short)
            x = circulation_by_matching(graph, _exactly(target), budget, last)
        if x is not None or last:
            return _spread(x, arcs, len(length))
        cycles *= 2


def _exactly(target: int) -> Choice:
    return lambda y, z: (0, target) if target in z.tolist() else None


def _spread(x: Array | None, edges: Array, size: int) -> Array | None:
    if x is None:
        return None
    whole = np.zeros(size, np.int64)
    whole[edges] = x
    return whole


def _model(
    view: GraphView, at_head: int, demand: int, upper: Limits, length: Array, target: int
) -> LinearModel:
    """A row for each vertex, and a last one for the length."""
    count = len(length)
    zeros, sums = np.zeros(count, np.int64), Limits.of(from_ints([demand] * view.n + [target]))
    return LinearModel(
        np.concatenate((view.tail, view.head, zeros + view.n)),
        np.tile(np.arange(count), 3),
        np.concatenate((zeros + 1, zeros + at_head, length)),
        sums,
        sums,
        Limits.of(zeros),
        upper,
        zeros,
        1,
        zeros,
        Target.of(1, [0]),
    )
