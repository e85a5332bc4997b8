"""Minimum cuts with a congruence."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ..core import numbers
from ..core.budget import Budget, Progress
from ..core.check import package
from ..core.digits import solve_subset
from ..core.errors import InputError
from ..core.graphs import CAPACITY, Data, Graph, GraphView
from ..core.numbers import Array, Limits
from ..core.result import Outcome, Result
from ..groups.allowed import Modulus, Residue, read_congruence
from ..groups.congruence import Target
from .engines.solver import require_engine
from .mincut import CutProblem, solve_cut


def min_cut(
    graph: Graph,
    *,
    gamma: Data = None,
    modulus: Modulus = None,
    residue: Residue = None,
    capacity: Data = CAPACITY,
    source: Any = None,
    target: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Find a set S of vertices, neither empty nor all, with the residue and the lightest cut.

    In a directed graph the cut is the arcs that leave S. S holds `source` and avoids `target`,
    where they are given. `x` is the 0/1 vector of S, and ``result.sets[0]`` is S by name.
    `gamma` is on the vertices and defaults to 1, which counts S. `modulus` and `residue` are as
    in `min_cost_flow`; without them any S will do.

    Examples
    --------
    >>> import cctugraph, igraph
    >>> path = igraph.Graph([(0, 1), (1, 2), (2, 3)])
    >>> cctugraph.min_cut(path, capacity=[3, 1, 2], modulus=2, residue=1).objective
    2
    """
    budget = Budget(time_limit, rng, executor, progress)
    view = GraphView(graph)
    codes, allowed = read_congruence(gamma, modulus, residue, view.vertices.amounts, default=1)
    problem = read_cut(view, codes, allowed, capacity, source, target)
    return solve_read_cut(problem, method, budget, view.names, prove)


def solve_read_cut(
    problem: CutProblem, method: str, budget: Budget, names: Sequence[Any], prove: bool = False
) -> Result:
    require_engine(method, problem.target)
    values, finite = problem.capacity

    def solve(capacity: Array) -> Outcome:
        outcome = Outcome(method)
        with budget.guard():
            solve_cut(replace(problem, capacity=Limits(capacity, finite)), method, outcome, budget)
        return outcome

    def cut(x: Array) -> Array:
        across = x[problem.tail] - x[problem.head]
        return across > 0 if problem.directed else across != 0

    outcome = solve_subset(values, problem.scale, cut, solve)
    return package(problem, outcome, budget, names, chain=True, prove=prove)


def read_cut(
    view: GraphView, codes: Array, target: Target, capacity: Data, source: Any, sink: Any
) -> CutProblem:
    place = view.edges.place("capacity")
    capacity = view.edges.or_default(capacity, "capacity", 1, in_cut=True)
    given, finite = numbers.split_unlimited(view.edges.filled(capacity, "capacity", None), 1)
    values, scale = numbers.rationals(given, place)
    if (values < 0).any():
        i = int((values < 0).argmax())
        raise InputError(f"{place(i)} {given[i]} is negative")
    view.vertex_labels.doubt_indices((source, sink), "source or target")
    source = None if source is None else view.index(source, "source")
    sink = None if sink is None else view.index(sink, "target")
    if source is not None and source == sink:
        raise InputError(f"source and target are the same vertex, {view.names[source]}")
    return CutProblem(
        view.tail,
        view.head,
        view.directed,
        Limits(values, finite),
        scale,
        codes,
        target,
        source,
        sink,
    )
