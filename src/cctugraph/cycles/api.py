"""The shortest cycle whose gamma is not 0."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..core.budget import Budget, Progress
from ..core.check import package
from ..core.errors import InputError
from ..core.graphs import Data, EdgeNames, Graph, GraphView
from ..core.numbers import ratio
from ..core.result import Outcome, Result
from ..groups.allowed import Modulus, is_collection, read_congruence, read_moduli
from .problem import CycleProblem, solve_cycle


class _Unit(int):
    """A cost of 1 that the caller did not choose."""


_UNIT = _Unit(1)


def shortest_cycle(
    graph: Graph,
    *,
    gamma: Data,
    modulus: Modulus,
    cost: Data = _UNIT,
    directed: bool | None = None,
    time_limit: float | None = None,
    rng: Any = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Find a cheapest cycle whose total `gamma` is not 0 modulo `modulus`.

    With several moduli, `gamma` has an item for each, and one total that is not 0 is enough. Costs
    are at least 0. `x` is 1 on the cycle's edges, or -1 where it runs against one, which counts
    minus that edge's gamma. It may do so in an undirected graph, which takes only moduli of 2, or
    with ``directed=False``. With no such cycle the status is ``infeasible``.

    Examples
    --------
    >>> import cctugraph, igraph
    >>> cctugraph.shortest_cycle(igraph.Graph.Famous("Petersen"), gamma=1, modulus=2).objective
    5
    """
    budget = Budget(time_limit, rng, None, progress)
    view = GraphView(graph)
    problem = read_cycle(view, gamma, modulus, cost, directed)
    return solve_read_cycle(problem, budget, EdgeNames(view), prove)


def solve_read_cycle(
    problem: CycleProblem, budget: Budget, names: Sequence[Any], prove: bool = False
) -> Result:
    outcome = Outcome("dijkstra")
    with budget.guard():
        solve_cycle(problem, outcome, budget)
    return package(problem, outcome, budget, names, prove=prove)


def read_cycle(
    view: GraphView, gamma: Data, modulus: Modulus, cost: Data, directed: bool | None
) -> CycleProblem:
    if not isinstance(directed, bool | np.bool_ | None):
        raise InputError(f"directed must be True, False or None, not {directed!r}")
    if directed:
        view.require_directed("directed=True")
    several, moduli = is_collection(modulus), read_moduli(modulus)
    if not view.directed and len(view.tail) and max(moduli, default=1) > 2:
        raise InputError(
            f"modulus {max(moduli)} needs a directed graph, since an undirected edge has no "
            "orientation to count gamma by. Give each edge a direction, and pass directed=False"
        )
    modulus, zero = (moduli, [0] * len(moduli)) if several else (moduli[0], 0)
    codes, target = read_congruence(gamma, modulus, zero, view.edges.amounts)
    if cost is _UNIT or cost is None:
        view.edges.warn_of_unread("cost", "every cost is 1")
        cost = 1
    values, scale = view.edges.costs(cost)
    if (values < 0).any():
        i = int((values < 0).argmax())
        shown = ratio(int(values[i]), scale)
        raise InputError(
            f"{view.edges.place('cost')(i)} {shown if scale == 1 else float(shown)} is negative"
        )
    both_ways = not (view.directed if directed is None else directed)
    return CycleProblem(view.n, view.tail, view.head, both_ways, values, scale, codes, target.group)
