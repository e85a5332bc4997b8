"""Potentials and tree cuts with a congruence."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..core import numbers
from ..core.budget import Budget, Progress
from ..core.check import LinearModel, package
from ..core.digits import solve_linear
from ..core.errors import InputError
from ..core.graphs import BOUND, COST, Data, Graph, GraphView, digraph
from ..core.labelled import EdgeLabels, in_order
from ..core.linear_maps import Incidence, Transposed
from ..core.numbers import Array, Limits, compact
from ..core.result import Outcome, Result
from ..cuts.engines.solver import require_engine
from ..groups.allowed import Modulus, Residue, read_congruence
from ..groups.congruence import Target
from ..network.balance import outflow
from .differences import Differences
from .solver import solve_differences


def min_cost_potential(
    graph: Graph,
    *,
    gamma: Data = None,
    modulus: Modulus = None,
    residue: Residue = None,
    bound: Data = BOUND,
    cost: Data = COST,
    lower: Data = None,
    upper: Data = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Find cheapest integers x on the vertices with ``x[tail] - x[head] <= bound`` on each arc.

    `bound` is data on the arcs; `gamma`, `cost`, `lower` and `upper` are data on the vertices.
    `method` is "auto", "search" or "enumeration" (prime power moduli). The other arguments are
    as in `min_cost_flow`.

    Examples
    --------
    >>> import cctugraph, igraph
    >>> g = igraph.Graph([(0, 1)], directed=True)  # the second job starts 2 after the first
    >>> cctugraph.min_cost_potential(g, bound=-2, cost=1, lower=0, gamma=1, modulus=3, residue=0)
    Result(status='optimal', objective=3, x=[0, 3], method='search')
    """
    budget = Budget(time_limit, rng, executor, progress)
    view = GraphView(graph)
    view.require_directed("a system of differences")
    vertices = view.vertices
    codes, target = read_congruence(gamma, modulus, residue, vertices.amounts)
    vertices.expect(cost, lower, upper)
    for role, given in (("lower", lower), ("upper", upper)):
        if given is None:
            vertices.warn_of_unread(role, f"no vertex has any {role} bound")
    least, most = vertices.limits(lower, "lower", -1), vertices.limits(upper, "upper", 1)
    vertices.require_ordered(least, most, "upper")
    bounds = numbers.limits(view.edges.filled(bound, "bound", None), view.edges.place("bound"), 1)
    model = _model(
        view.tail,
        view.head,
        bounds,
        least,
        most,
        *vertices.costs(cost),
        codes,
        target,
    )
    return package(model, _solve(model, method, budget), budget, view.names, prove=prove)


def min_tree_cuts(
    tree: Graph,
    arcs: Iterable[Sequence[Any]],
    *,
    bound: Data,
    cost: Data = COST,
    gamma: Data = None,
    modulus: Modulus = None,
    residue: Residue = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Find a cheapest family of vertex sets that no arc of the directed `tree` enters.

    A set costs the `cost` of the tree arcs that leave it. ``x[v]`` counts the sets that hold v,
    and each pair (v, w) of `arcs` asks ``x[v] - x[w] <= bound``. `gamma` is on the vertices.
    ``result.sets`` is the family as a chain, largest first.
    """
    budget = Budget(time_limit, rng, executor, progress)
    view = GraphView(tree, "tree")
    view.require_directed("a tree cut problem")
    if not digraph(view.n, view.tail, view.head).is_tree(mode="all"):
        raise InputError(
            f"tree is not a tree: it has {view.n} vertices and {len(view.tail)} arcs"
            + (", and is not connected" if len(view.tail) == view.n - 1 else "")
        )
    codes, target = read_congruence(gamma, modulus, residue, view.vertices.amounts)
    pairs = []
    for i, pair in enumerate(arcs):
        if not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"arc {i}: {pair!r} is not a pair of vertices")
        pairs.append([view.index(end, f"arc {i}:") for end in pair])
    tail, head = np.array(pairs, np.int64).reshape(-1, 2).T
    given = in_order(bound, EdgeLabels(view.vertex_labels, (tail, head), plural="arcs"), "bound")
    bounds = Limits.join(
        numbers.limits(given, lambda i: f"arc {i}: bound", 1),
        Limits.of(np.zeros(view.n - 1, np.int64)),
    )
    costs, scale = view.edges.costs(cost)
    free = Limits.absent(view.n)
    model = _model(
        np.concatenate((tail, view.head)),
        np.concatenate((head, view.tail)),
        bounds,
        free,
        free,
        outflow(view.n, view.tail, view.head, costs),
        scale,
        codes,
        target,
    )
    outcome = _solve(model, method, budget)
    # The whole vertex set is a free member of the family. Take it as seldom as the residue allows.
    period = target.group.order_of(target.group.total(codes))
    if outcome.x is not None:
        outcome.x = compact(outcome.x.astype(object) - int(outcome.x.min()) // period * period)
    if outcome.ray is not None:
        outcome.ray = compact(outcome.ray - outcome.ray.min())
    model = replace(model, lower=Limits.of(free.values))
    return package(model, outcome, budget, view.names, chain=True, prove=prove)


def _model(
    tail: Array,
    head: Array,
    bound: Limits,
    lower: Limits,
    upper: Limits,
    cost: Array,
    scale: int,
    gamma: Array,
    target: Target,
) -> LinearModel:
    return LinearModel(
        Transposed(Incidence(len(cost), tail, head)),
        Limits.absent(len(tail)),
        bound,
        lower,
        upper,
        cost,
        scale,
        gamma,
        target,
        "arc",
        "vertex",
    )


def _solve(model: LinearModel, method: str, budget: Budget) -> Outcome:
    return solve_linear(model, method, lambda c: _outcome(replace(model, cost=c), method, budget))


def _outcome(model: LinearModel, method: str, budget: Budget) -> Outcome:
    """Bounds on the vertices become arcs to and from one more vertex, which stays at 0."""
    require_engine(method, model.target)
    assert isinstance(model.matrix, Transposed)
    n, tail, head = model.matrix.arcs
    everyone, root, zero = np.arange(n), np.full(n, n), np.zeros(1, np.int64)
    bound = Limits.join(
        model.row_upper, model.upper, Limits(-model.lower.values, model.lower.finite)
    )
    kept = slice(None) if bound.finite.all() else np.flatnonzero(bound.finite)
    system = Differences(
        np.concatenate((tail, everyone, root))[kept],
        np.concatenate((head, root, everyone))[kept],
        bound.values[kept],
        np.concatenate((model.cost, zero)),
        np.concatenate((model.gamma, zero)),
        model.target,
        n,
    )
    outcome = Outcome(method)
    with budget.guard():
        solve_differences(system, method, outcome, budget)
    outcome.x = None if outcome.x is None else outcome.x[:n]
    outcome.ray = None if outcome.ray is None else outcome.ray[:n]
    if outcome.certificate is not None:
        multipliers = np.zeros(len(bound.values), outcome.certificate.multipliers.dtype)
        multipliers[kept] = outcome.certificate.multipliers
        outcome.certificate = replace(outcome.certificate, multipliers=multipliers[: len(tail)])
    return outcome
