"""Many cuts under a limit at once."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..core import numbers
from ..core.budget import Budget, Progress
from ..core.check import package
from ..core.errors import InputError
from ..core.graphs import CAPACITY, Data, Graph, GraphView
from ..core.numbers import Array, Exact, Limits, Place
from ..core.result import Outcome, Result, Status
from ..groups.allowed import Modulus, Residue, read_congruence
from .api import read_cut
from .below_arrays import LightCuts
from .mincut import CutProblem

_MOST_ENTRIES = 10**7  # of all results' x together, which keeps them under 100 MB
_SURE = 2.0**44  # up to here, a quotient of doubles is within 0.01 of the exact one


def cuts_below(
    graph: Graph,
    limit: Any,
    *,
    gamma: Data = None,
    modulus: Modulus = None,
    residue: Residue = None,
    capacity: Data = CAPACITY,
    source: Any = None,
    target: Any = None,
    tolerance: Any = 1e-9,
    time_limit: float | None = None,
    rng: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> list[Result]:
    """Find different cuts of `min_cut`'s problem that weigh less than `limit`, lightest first.

    The first is a minimum, so the list is empty only if there is none. The rest are as many as
    come cheaply, and overlap little. Capacities that are floats are rounded to multiples of
    `tolerance`, so the noise of a linear program is 0. If the time runs out, the first result has
    the status ``limit``, and perhaps no `x`.

    Examples
    --------
    >>> import cctugraph, igraph
    >>> path = igraph.Graph([(0, 1), (1, 2), (2, 3)])
    >>> cuts = cctugraph.cuts_below(path, 1, capacity=[0.5, 1, 0.25], modulus=2, residue=1)
    >>> [(float(cut.objective), set(cut.sets[0])) for cut in cuts]
    [(0.25, {3}), (0.5, {0})]
    """
    budget = Budget(time_limit, rng, None, progress)
    view = GraphView(graph)
    if modulus is None and type(gamma) is int and gamma == 1:
        gamma = None  # the default, written out
    codes, allowed = read_congruence(gamma, modulus, residue, view.vertices.amounts, default=1)
    values, scale = _read_capacity(view, capacity, tolerance)
    ends = read_cut(view, codes, allowed, 0, source, target)
    problem = replace(ends, capacity=values, scale=scale)
    outcomes = _solve(problem, _read_limit(limit, problem), budget)
    return [package(problem, outcome, budget, view.names, chain=True) for outcome in outcomes]


def _solve(problem: CutProblem, limit: int, budget: Budget) -> list[Outcome]:
    values, finite = problem.capacity
    kept = np.flatnonzero(~finite | (values != 0))
    (along,) = numbers.fit(max(limit, numbers.magnitude(values)), values[None, kept])
    along[0, ~finite[kept]] = limit
    against = np.zeros_like(along) if problem.directed else along
    first, rest = Outcome("greedy", bound=0), []
    with budget.guard():
        light = LightCuts(
            problem.tail[kept],
            problem.head[kept],
            problem.gamma,
            problem.target,
            [0],
            along,
            against,
            limit,
            budget,
            (problem.source, problem.sink),
        )
        cuts = light.cheap(most=max(10, _MOST_ENTRIES // (len(problem.gamma) + 1)))
        rest = [Outcome("greedy", Status.FEASIBLE, x) for x in cuts.masks().astype(np.int64)]
        light.lightest(0, first, cuts.weight[0] if rest else None)
    if first.x is not None:
        return [first, *rest]
    if rest:
        rest[0].status = Status.LIMIT if first.status == Status.LIMIT else Status.OPTIMAL
        rest[0].bound = min(first.bound or 0, int(cuts.weight[0]))
        return rest
    return [first] if first.status == Status.LIMIT else []


def _read_limit(limit: Any, problem: CutProblem) -> int:
    """In the capacities' scale, and no higher than it need be."""
    above_all = numbers.total(problem.capacity.values) + 1
    if (number := numbers.exact(limit)) is not None:
        return max(0, min(math.ceil(number * problem.scale), above_all))
    if isinstance(limit, float | np.floating) and math.isinf(limit):
        return above_all if limit > 0 else 0
    raise InputError(f"limit must be a number, not {limit!r}")


def _read_capacity(view: GraphView, capacity: Data, tolerance: Any) -> tuple[Limits, int]:
    step = numbers.exact(tolerance)
    if step is None or step < 0:
        raise InputError(f"tolerance must be a number >= 0, not {tolerance!r}")
    place = view.edges.place("capacity")
    capacity = view.edges.or_default(capacity, "capacity", 1, in_cut=True)
    given, finite = numbers.split_unlimited(view.edges.filled(capacity, "capacity", None), 1)
    values, scale = _rounded(given, step, place) if step else numbers.rationals(given, place)
    if (values < 0).any():
        i = int((values < 0).argmax())
        raise InputError(f"{place(i)} {given[i]} is negative, by more than the tolerance allows")
    return Limits(values, finite), scale


def _rounded(given: Any, step: Exact, place: Place) -> tuple[Array, int]:
    """As `rationals`, with each float at the nearest multiple of `step`."""
    given = numbers.packed(given)
    if isinstance(given, np.ndarray) and given.dtype.kind in "iub":
        return numbers.rationals(given, place)
    if isinstance(given, np.ndarray) and given.dtype == np.float64:
        if (np.abs(given) < _SURE * float(step)).all():
            counts = np.rint(given / float(step)).astype(np.int64)
            return numbers.times(counts, step.numerator), step.denominator

    def nearest(value: Any) -> Any:
        number = numbers.exact(value) if isinstance(value, float | np.floating) else None
        return value if number is None else round(Fraction(number) / step) * step

    return numbers.rationals([nearest(value) for value in given], place)
