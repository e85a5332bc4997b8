"""Periodic timetables."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..core import numbers
from ..core.budget import Budget, Progress
from ..core.check import Rejected, package
from ..core.errors import InputError, warn
from ..core.graphs import COST, LOWER, Data, Default, Graph, GraphView
from ..core.numbers import Array, Limits, compact
from ..core.result import Result
from .problem import Activities
from .solver import solve_timetable

UPPER = Default("upper")


def periodic_timetable(
    graph: Graph,
    *,
    period: int,
    lower: Data = LOWER,
    upper: Data = UPPER,
    cost: Data = COST,
    start: Data = None,
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Find times in ``range(period)`` for the vertices, with the least weighted slack on the arcs.

    An arc's slack is ``(x[head] - x[tail] - lower) % period``, and may be at most
    ``upper - lower``. An arc without an upper bound allows any slack. The objective is the sum of
    `cost` times slack. `start` is a timetable to improve, as data on the vertices or as a `Result`.

    Large networks cannot be solved to the end: give a `time_limit`, or press Ctrl-C. The result
    then has the status "limit", the best timetable, and a bound. The other arguments are as in
    `min_cost_flow`.

    Examples
    --------
    >>> import cctugraph, igraph
    >>> g = igraph.Graph([(0, 1), (1, 0)], directed=True)  # out and back, every 60 minutes
    >>> cctugraph.periodic_timetable(g, period=60, lower=[25, 28], upper=[30, 35], cost=[1, 2])
    Result(status='optimal', objective=9, x=[ 0, 30], method='search')
    """
    budget = Budget(time_limit, rng, executor, progress)
    view = GraphView(graph)
    activities = read_timetable(view, period, lower, upper, cost)
    if isinstance(start, Result):
        start = start.x
    times = None if start is None else view.vertices.integers(start, "start")
    return solve_activities(activities, times, budget, view.names, prove)


def read_timetable(
    view: GraphView, period: Any, lower: Data, upper: Data, cost: Data
) -> Activities:
    view.require_directed("a timetable")
    if (period := numbers.integer(period, "period")) < 1:
        raise InputError(f"period must be at least 1, not {period}")
    edges = view.edges
    edges.expect(lower, upper, cost)
    least, most = edges.amounts(lower, "lower"), edges.limits(upper, "upper", 1)
    edges.require_ordered(Limits.of(least), most, "upper")
    highest = compact(np.where(most.finite, most.values, least.astype(object) + (period - 1)))
    place = edges.place("")
    data = view.tail, view.head, least, highest, *edges.costs(cost)
    return Activities(view.n, *data, period, lambda a: place(a).removesuffix(": "))


def solve_activities(
    activities: Activities,
    start: Array | None,
    budget: Budget,
    names: Sequence[Any] = (),
    prove: bool = False,
) -> Result:
    """The same on arrays, for callers that have read the problem themselves."""
    network = activities.network()
    if start is not None:
        start = (start.astype(object) % network.period).astype(network.span.dtype)
        try:
            activities.value(start)
        except Rejected as reason:
            warn(f"start is not a valid timetable, so it only guides the search: {reason}")
    return package(activities, solve_timetable(network, start, budget), budget, names, prove=prove)
