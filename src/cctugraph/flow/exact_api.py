"""Circulations and perfect matchings of an exact length."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..core.budget import Budget, Progress
from ..core.check import LinearModel, package
from ..core.errors import InputError, require_method
from ..core.graphs import CAPACITY, Data, EdgeNames, Graph, GraphView
from ..core.linear_maps import Entries
from ..core.numbers import Array, Limits, from_ints, integer
from ..core.result import Outcome, Result
from ..groups.congruence import ANY_RESIDUE
from .exact_solver import circulation_of_length, matching_of_length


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
    prove: bool = False,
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
        outcome.x = circulation_of_length(view, upper, lengths, target, outcome, budget)
        outcome.conclude()
    return package(model, outcome, budget, EdgeNames(view), has_objective=False, prove=prove)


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
    prove: bool = False,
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
        outcome.x = matching_of_length(view, lengths, target, outcome, budget)
        outcome.conclude()
    return package(model, outcome, budget, EdgeNames(view), has_objective=False, prove=prove)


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
