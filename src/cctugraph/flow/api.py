"""Cheapest flows and circulations with a congruence."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..core import numbers
from ..core.budget import Budget, Progress
from ..core.check import Trucks, package
from ..core.digits import solve_linear
from ..core.errors import InputError, require_method, warn
from ..core.graphs import CAPACITY, COST, LOWER, SUPPLY, Data, EdgeNames, Graph, GraphView, Items
from ..core.numbers import Array
from ..core.result import Outcome, Result
from ..groups.allowed import Modulus, Residue, read_congruence
from ..groups.congruence import Target
from ..trucks.solver import METHODS, solve_flow
from .problem import Network


def min_cost_flow(
    graph: Graph,
    *,
    gamma: Data = None,
    modulus: Modulus = None,
    residue: Residue = None,
    cost: Data = COST,
    capacity: Data = CAPACITY,
    lower: Data = LOWER,
    supply: Data = SUPPLY,
    demand: Data = None,
    multiple_of: Data = None,
    load: Data = None,
    fare: Data = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Find a cheapest integer flow x with ``gamma @ x = residue (mod modulus)``.

    Parameters
    ----------
    graph : igraph.Graph or NetworkX graph
        Directed. Loops and parallel arcs are allowed.
    gamma, cost, capacity, lower
        Data on the arcs: an attribute's name, a sequence in edge order, one number, or a mapping
        or pandas Series by (tail, head) or (tail, head, key). Costs may be decimals or fractions.
        An arc without a value has gamma and lower 0, and an unlimited capacity.
    supply, demand
        Data on the vertices: outflow minus inflow, or its negative as in NetworkX. Give only one.
    modulus, residue
        `residue` is an integer, a collection of allowed ones, `AnyOf` or `AnyBut`. A sequence as
        `modulus` means several congruences, and `gamma` and `residue` then have an item for each.
        Without them there is no congruence.
    multiple_of
        Data on the arcs: each arc's flow is a multiple of its value. 1 or no value is free.
    load, fare
        Data on the arcs: a flow x also pays ``fare * ceil(x / load)``, for its trucks. An arc that
        lacks either is plain. With `multiple_of` equal to `load`, trucks leave only when full.
    method : {"auto", "search", "rounding", "determinant", "exact-length"}
    time_limit, rng, executor, progress
        Seconds; a seed; a `concurrent.futures.Executor`; a callback that takes a `Progress`.
    prove
        Also look for a proof of the answer, which `cctugraph/checker.py` can check.

    Returns
    -------
    Result
        `x` follows edge order, and with a `load` so does `trucks`.

    Examples
    --------
    >>> import cctugraph, igraph
    >>> g = igraph.Graph([(0, 1), (0, 1)], directed=True, vertex_attrs={"supply": [2, -2]})
    >>> cctugraph.min_cost_flow(g, cost=[1, 4], gamma=[0, 1], modulus=2, residue=1)
    Result(status='optimal', objective=5, x=[1, 1], method='search')
    """
    budget = Budget(time_limit, rng, executor, progress)
    require_method(method, *METHODS)
    view = GraphView(graph)
    view.require_directed("a flow")
    codes, target = read_congruence(gamma, modulus, residue, view.edges.amounts)
    network = read_network(
        view, codes, target, cost, capacity, lower, supply, demand, multiple_of, load, fare
    )
    outcome = flow_outcome(network, method, budget)
    return package(network.model(), outcome, budget, EdgeNames(view), prove=prove)


def flow_outcome(network: Network, method: str, budget: Budget) -> Outcome:
    def solve(cost: Array) -> Outcome:
        outcome = Outcome(method)
        with budget.guard():
            solve_flow(replace(network, cost=cost), method, outcome, budget)
        return outcome

    return solve_linear(network.model(), method, solve)


def min_cost_circulation(
    graph: Graph,
    *,
    gamma: Data = None,
    modulus: Modulus = None,
    residue: Residue = None,
    cost: Data = COST,
    capacity: Data = CAPACITY,
    lower: Data = LOWER,
    multiple_of: Data = None,
    load: Data = None,
    fare: Data = None,
    method: str = "auto",
    time_limit: float | None = None,
    rng: Any = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
    prove: bool = False,
) -> Result:
    """Find a cheapest circulation with the residue: `min_cost_flow` with no supplies."""
    return min_cost_flow(
        graph,
        gamma=gamma,
        modulus=modulus,
        residue=residue,
        cost=cost,
        capacity=capacity,
        lower=lower,
        supply=0,
        multiple_of=multiple_of,
        load=load,
        fare=fare,
        method=method,
        time_limit=time_limit,
        rng=rng,
        executor=executor,
        progress=progress,
        prove=prove,
    )


def read_network(
    view: GraphView,
    gamma: Array,
    target: Target,
    cost: Data = COST,
    capacity: Data = CAPACITY,
    lower: Data = LOWER,
    supply: Data = SUPPLY,
    demand: Data = None,
    multiple_of: Data = None,
    load: Data = None,
    fare: Data = None,
) -> Network:
    """`gamma` holds codes in the target's group; the other data is as the caller gave it."""
    edges = view.edges
    edges.expect(cost, capacity, lower, multiple_of, load, fare)
    costs, scale = edges.costs(cost)
    least = edges.limits(lower, "lower", -1, gap=0)
    most = edges.limits(capacity, "capacity", 1)
    edges.require_ordered(least, most, "capacity")
    supplies = _read_supplies(view.vertices, supply, demand)
    loads = read_multiples(edges, multiple_of)
    network = Network(
        view.tail, view.head, least, most, costs, supplies, gamma, target, scale, loads
    )
    return network if load is None and fare is None else with_trucks(network, edges, load, fare)


def with_trucks(network: Network, edges: Items, load: Data, fare: Data) -> Network:
    """Costs and fares get one scale."""
    if load is None:
        raise InputError("a fare needs a load: how much one truck carries")
    loads = read_loads(edges, load)
    if fare is None:
        warn("there is a load and no fare, so no truck costs anything; fare=0 says so")
    given = edges.filled(0 if fare is None else fare, "fare", 0)
    fares, scale = numbers.rationals(given, place := edges.place("fare"))
    _refuse(fares < 0, place, given, "is negative")
    fares, lower = fares * (loads > 0), network.lower
    backwards = (fares > 0) & (~lower.finite | (lower.values < 0))
    _refuse(
        backwards, place, given, "needs a lower bound of at least 0, as no truck runs backwards"
    )
    common = math.lcm(scale, network.scale)
    trucks = Trucks(loads, numbers.compact(numbers.times(fares, common // scale)))
    cost = numbers.compact(numbers.times(network.cost, common // network.scale))
    return replace(network, cost=cost, scale=common, trucks=trucks)


def read_loads(edges: Items, load: Data) -> Array:
    """0 for an arc without one."""
    given, place = edges.filled(load, "load", None), edges.place("load")
    has_load = np.array([value is not None for value in given], bool)
    loads = numbers.integers([0 if value is None else value for value in given], place)
    _refuse(has_load & (loads < 1), place, loads, "is not positive; a plain arc has None")
    return loads


def _refuse(wrong: Array, place: numbers.Place, values: Any, reason: str) -> None:
    if wrong.any():
        i = int(wrong.argmax())
        raise InputError(f"{place(i)} {values[i]} {reason}")


def _read_supplies(vertices: Items, supply: Data, demand: Data) -> Array:
    if demand is None:
        return vertices.amounts(supply, "supply")
    if supply is not SUPPLY and supply is not None:
        raise InputError("give supply or demand, not both: demand is minus the supply")
    return -vertices.amounts(demand, "demand")


def read_multiples(edges: Items, multiple_of: Data) -> Array | None:
    if multiple_of is None:
        return None
    given = edges.filled(multiple_of, "multiple_of", 1)
    loads = numbers.integers(given, place := edges.place("multiple_of"))
    _refuse(loads < 1, place, loads, "is below 1; 1 leaves the flow free")
    return loads if (loads > 1).any() else None
