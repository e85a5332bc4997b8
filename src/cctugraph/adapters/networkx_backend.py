"""NetworkX's cheapest flows, with its signs, return values and exceptions.

NetworkX takes any name in this module for its algorithm of that name. `NotImplementedError`
declines a call, which NetworkX then solves itself unless this backend was asked for.
"""

import itertools
import math
import numbers
import operator
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from ..core.budget import Budget
from ..core.check import package
from ..core.errors import InputError, require_method
from ..core.graphs import Data, GraphView
from ..core.numbers import Limits
from ..core.result import Result, Status
from ..flow.api import flow_outcome, read_multiples, read_network, with_trucks
from ..flow.problem import Network
from ..groups.allowed import Modulus, Residue, read_congruence
from ..trucks.solver import METHODS

Flows = dict[Any, dict[Any, Any]]


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """Graphs are read in place: gamma may name an attribute that NetworkX knows nothing of."""
    return graph


def convert_to_nx(value: Any, **_: Any) -> Any:
    return value


def network_simplex(
    G: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **extras: Any,
) -> tuple[Any, Flows]:
    _forget_conversion(G)
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if not len(G):
        raise nx.NetworkXError("graph has no nodes")
    return _Call(G, capacity, **extras).cheapest(_demands(G, demand), weight)


def min_cost_flow(G: Any, *names: Hashable, **options: Any) -> Flows:
    return network_simplex(G, *names, **options)[1]


def min_cost_flow_cost(G: Any, *names: Hashable, **options: Any) -> Any:
    return network_simplex(G, *names, **options)[0]


def max_flow_min_cost(
    G: Any,
    s: Hashable,
    t: Hashable,
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **extras: Any,
) -> Flows:
    """With congruences: the cheapest of the largest flows that meet them."""
    _forget_conversion(G)
    for end in (s, t):
        if end not in G:
            raise nx.NetworkXError(f"node {end} not in graph")
    if s == t:
        raise nx.NetworkXError("source and sink are the same node")
    if G.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")
    call = _Call(G if G.is_directed() else nx.DiGraph(G), capacity, **extras)
    demands = _demands(G, "demand") | {s: 0, t: 0}  # NetworkX heeds those of the other nodes
    if call.is_constrained and any(demands.values()):
        raise NotImplementedError("a largest flow with congruences takes no demand at other nodes")
    value = call.largest(s, t)
    return call.cheapest(demands | {s: -value, t: value}, weight)[1]


class _Call:
    """A graph with the arguments that all its solves share."""

    def __init__(
        self,
        graph: Any,
        capacity: Hashable,
        *,
        gamma: Data = None,
        modulus: Modulus = None,
        residue: Residue = None,
        multiple_of: Data = None,
        load: Data = None,
        fare: Data = None,
        method: str = "auto",
        time_limit: float | None = None,
        rng: Any = None,
    ) -> None:
        require_method(method, *METHODS)
        self._method, self._budget = method, Budget(time_limit, rng)
        self._view = view = GraphView(graph)
        self._gamma, self._target = read_congruence(gamma, modulus, residue, view.edges.amounts)
        self._loads = read_multiples(view.edges, multiple_of)
        self.is_constrained = self._target.missing > 0 or self._loads is not None
        self._graph, self._trucks = graph, (load, fare)
        self._tables = [data for _, row in graph.adjacency() for data in row.values()]
        if graph.is_multigraph():
            self._tables = [data for keyed in self._tables for data in keyed.values()]
        if callable(capacity) and not any(capacity in data for data in self._tables):
            given = itertools.starmap(capacity, graph.edges(data=True))  # None hides an edge
            self._capacities = _numbers([0 if most is None else most for most in given], "capacity")
        else:
            self._capacities = self._edge_values(capacity, math.inf)

    def cheapest(self, demands: dict[Any, Any], weight: Hashable) -> tuple[Any, Flows]:
        weights, view = self._edge_values(weight, 0), self._view
        for i, most in enumerate(self._capacities):
            if most == 0 and view.tail[i] != view.head[i]:  # NetworkX drops such an edge unread
                weights[i] = 0
        self._require_sound(demands, weights)
        network = self._network(weights, self._capacities, list(demands.values()))
        if any(data is not None for data in self._trucks):
            network = with_trucks(network, view.edges, *self._trucks)
        result = self._solve(network)
        if result.status == Status.UNBOUNDED:
            raise nx.NetworkXUnbounded("negative cycle with infinite capacity found")
        amounts = _amounts(result)
        cost: Any = result.objective
        is_whole = all(issubclass(kind, numbers.Integral) for kind in set(map(type, weights)))
        if network.trucks is not None:
            cost = cost if is_whole and isinstance(cost, int) else float(cost)
        elif not is_whole:
            cost = sum(map(operator.mul, weights, amounts))  # in the weights' own type
        return cost, _flow_dict(self._graph, iter(amounts))

    def largest(self, s: Hashable, t: Hashable) -> int:
        """The most that can go from `s` to `t`: a circulation that earns 1 on the way back."""
        network = self._network(0, [max(most, 0) for most in self._capacities], 0)
        zero = np.zeros(1, np.int64)
        closed = replace(
            network,
            tail=np.append(network.tail, self._view.index(t, "t")),
            head=np.append(network.head, self._view.index(s, "s")),
            lower=Limits.join(network.lower, Limits.of(zero)),
            upper=Limits.join(network.upper, Limits.absent(1)),
            cost=np.append(network.cost, -1),
            gamma=np.append(network.gamma, zero),
            multiple_of=None if self._loads is None else np.append(self._loads, 1),
        )
        if (result := self._solve(closed)).status == Status.UNBOUNDED:
            raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.")
        return _amounts(result)[-1]

    def _edge_values(self, name: Hashable, default: Any) -> list[Any]:
        return _numbers([data.get(name, default) for data in self._tables], name)

    def _require_sound(self, demands: dict[Any, Any], weights: list[Any]) -> None:
        """NetworkX's refusals, in its order and words."""
        for node, value in demands.items():
            if abs(value) == math.inf:
                raise nx.NetworkXError(f"node {node!r} has infinite demand")
        if math.inf in (sizes := list(map(abs, weights))):
            raise nx.NetworkXError(f"edge {self._edge(sizes.index(math.inf))} has infinite weight")
        if sum(demands.values()) != 0:
            raise nx.NetworkXUnfeasible("total node demand is not zero")
        if (least := min(self._capacities, default=0)) < 0:
            edge = self._edge(self._capacities.index(least))
            raise nx.NetworkXUnfeasible(f"edge {edge} has negative capacity")

    def _edge(self, i: int) -> tuple[Any, ...]:
        return list(self._graph.edges)[i]

    def _network(self, cost: Data, capacity: Data, demand: Data) -> Network:
        try:
            network = read_network(
                self._view, self._gamma, self._target, cost, capacity, lower=0, demand=demand
            )
        except InputError as error:
            raise NotImplementedError(f"only integer flows are exact: {error}") from None
        return replace(network, multiple_of=self._loads)

    def _solve(self, network: Network) -> Result:
        outcome = flow_outcome(network, self._method, self._budget)
        result = package(network.model(), outcome, self._budget)
        if result.status == Status.LIMIT:
            raise TimeoutError("the time limit came before the optimum was proved")
        if result.status == Status.INFEASIBLE:
            more = " and the congruences" if self.is_constrained else ""
            raise nx.NetworkXUnfeasible(f"no flow satisfies all node demands{more}")
        return result


def _amounts(result: Result) -> list[int]:
    assert result.x is not None
    return result.x.tolist()


def _flow_dict(graph: Any, amounts: Iterator[int]) -> Flows:
    """`amounts` are in edge order, and each `zip` takes its share."""
    if not graph.is_multigraph():
        return {u: dict(zip(row, amounts, strict=False)) for u, row in graph.adjacency()}
    return {
        u: {v: dict(zip(keys, amounts, strict=False)) for v, keys in row.items()}
        for u, row in graph.adjacency()
    }


def _demands(graph: Any, name: Hashable) -> dict[Any, Any]:
    given = [data.get(name, 0) for _, data in graph.nodes(data=True)]
    return dict(zip(graph, _numbers(given, name), strict=True))


def _numbers(values: list[Any], name: Hashable) -> list[Any]:
    """NumPy's numbers become Python's, whose sums do not wrap.

    None and NaN would be read as absent, which they are not to NetworkX.
    """
    for i, value in enumerate(values):
        if type(value) is not int:
            if not (isinstance(value, numbers.Number) and value == value):
                raise NotImplementedError(f"the attribute {name!r} holds {value!r}, not a number")
            if isinstance(value, np.generic) and value.dtype.kind in "iuf":
                plain = value.item()  # a float32 0.1 means its shortest decimal
                values[i] = (
                    float(str(value)) if value.dtype.kind == "f" and float(plain) % 1 else plain
                )
    return values


def _forget_conversion(graph: Any) -> None:
    """NetworkX caches the graph as its own conversion, and would warn that it may be stale."""
    cache = getattr(graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("cctugraph", None)
