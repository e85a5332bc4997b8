import itertools
import math
import pickle
import random
import re
import subprocess
import sys
import warnings
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import cctugraph

OURS = {"backend": "cctugraph"}


def some_graph(rng, kind, capacities):
    graph, nodes = kind(), [0, "a", (1, 2), "b"][: rng.randint(2, 4)]
    graph.add_nodes_from(nodes)
    for _ in range(rng.randint(0, 5)):
        data = {"capacity": rng.choice(capacities), "weight": rng.choice([None, *range(-2, 5)])}
        data |= {"sea": rng.randint(0, 2), "load": rng.choice([1, 1, 2]), "lower": 1, "cost": 9}
        graph.add_edge(*rng.choices(nodes, k=2), **{k: v for k, v in data.items() if v is not None})
    return graph


def add_demands(rng, graph):
    (a, b), amount = rng.sample(list(graph), 2), rng.randint(0, 2)
    graph.add_nodes_from(
        [(a, {"demand": -amount}), (b, {"demand": amount + (rng.random() < 0.05)})]
    )


def edges_of(graph):
    return list(graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges.data())


def amounts(graph, flows):
    """The flows in edge order. Every node and every edge must have its entry."""
    assert {u: set(row) for u, row in flows.items()} == {u: set(graph[u]) for u in graph}
    found = [flows[e[0]][e[1]] if len(e) == 3 else flows[e[0]][e[1]][e[2]] for e in edges_of(graph)]
    assert all(type(amount) is int for amount in found)
    return found


def summary(graph, x):
    """What each node receives, and the cost."""
    inflow = dict.fromkeys(graph, 0)
    for (u, v, *_, data), amount in zip(edges_of(graph), x, strict=True):
        assert 0 <= amount <= data.get("capacity", math.inf)
        inflow[u] -= amount
        inflow[v] += amount
    return inflow, weighted(graph, x, "weight")


def weighted(graph, x, name):
    return sum(e[-1].get(name, 0) * amount for e, amount in zip(edges_of(graph), x, strict=True))


def outcome(function, graph, *ends, **options):
    try:
        flows = function(graph, *ends, **options)
    except nx.NetworkXException as error:
        return type(error), re.sub(r"\(.*\)", "", str(error))  # of two bad edges, either will do
    graph = graph.to_directed()
    return summary(graph, amounts(graph, flows))


def test_it_answers_and_refuses_as_networkx_does():
    seen = set()
    for seed in range(500):
        rng = random.Random(seed)
        kind = rng.choice([nx.DiGraph, nx.DiGraph, nx.MultiDiGraph, nx.MultiDiGraph, nx.Graph])
        graph = some_graph(rng, kind, [None, math.inf, -1, *[0, 1, 2, 3, 4] * 2])
        ends = rng.choices([*graph, *graph, *graph, "absent"], k=2)
        for function, given in ((nx.max_flow_min_cost, ends), (nx.min_cost_flow, ())):
            expected = outcome(function, graph, *given)
            assert outcome(function, graph, *given, **OURS) == expected, seed
            seen.add(expected[0] if isinstance(expected[0], type) else dict)
            add_demands(rng, graph)
    errors = nx.NetworkXError, nx.NetworkXNotImplemented, nx.NetworkXUnbounded
    assert seen == {dict, nx.NetworkXUnfeasible, *errors}


def allowed_flows(graph, modulus, residue):
    ranges = [range(0, e[-1]["capacity"] + 1, e[-1]["load"]) for e in edges_of(graph)]
    for x in itertools.product(*ranges):
        if weighted(graph, x, "sea") % modulus == residue:
            yield x


def test_the_extras_match_enumeration():
    decided = 0
    for seed in range(200):
        rng = random.Random(seed)
        graph = some_graph(rng, nx.DiGraph, [1, 2, 3, 4])
        modulus, residue = rng.choice([(2, 0), (2, 1), (3, 0), (3, 2)])
        extras = {"gamma": "sea", "modulus": modulus, "residue": residue, "multiple_of": "load"}
        flows = {x: summary(graph, x) for x in allowed_flows(graph, modulus, residue)}
        s, t = rng.sample(list(graph), 2)
        through = [
            (inflow, cost)
            for inflow, cost in flows.values()
            if inflow[t] >= 0 and not any(inflow[v] for v in graph if v not in (s, t))
        ]
        largest = min(through, key=lambda found: (-found[0][t], found[1]), default=None)
        found = outcome(nx.max_flow_min_cost, graph, s, t, **extras, **OURS)
        assert found == largest if largest else found[0] is nx.NetworkXUnfeasible, seed

        add_demands(rng, graph)
        demands = dict(graph.nodes(data="demand", default=0))
        if costs := [cost for inflow, cost in flows.values() if inflow == demands]:
            cost, found = nx.network_simplex(graph, **extras, **OURS)
            assert flows[tuple(amounts(graph, found))] == (demands, min(costs))
            assert cost == min(costs) == nx.min_cost_flow_cost(graph, **extras, **OURS)
            decided += 1
        else:
            assert outcome(nx.min_cost_flow, graph, **extras, **OURS)[0] is nx.NetworkXUnfeasible
    assert decided > 20


def two_ways(demand=7, **data):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([("a", {"demand": -demand}), ("b", {"demand": demand})])
    graph.add_edge("a", "b", "ship", **{"weight": 1, "sea": 1} | data)
    graph.add_edge("a", "b", "lorry", weight=3, road=1)
    return graph


def test_several_congruences():
    extras = {"gamma": ["sea", "road"], "modulus": [2, 2], **OURS}
    assert nx.min_cost_flow(two_ways(), residue=[0, 1], **extras)["a"]["b"] == {
        "ship": 6,
        "lorry": 1,
    }
    assert nx.min_cost_flow_cost(two_ways(), residue=cctugraph.AnyBut([(1, 0)]), **extras) == 9
    with pytest.raises(cctugraph.InputError, match="no attribute 'air'"):
        nx.min_cost_flow(two_ways(), gamma="air", modulus=2, residue=0, **OURS)
    with pytest.raises(TimeoutError):
        nx.min_cost_flow(two_ways(), time_limit=0, **OURS)


@pytest.mark.parametrize(
    "weight, demand, cost",
    [
        (0.5, 7.0, 3.5),
        (Fraction(1, 3), 7, Fraction(7, 3)),
        (Decimal("0.1"), 7, Decimal("0.7")),
        (np.int32(2), 2**70 + 1, 2**71 + 2),
    ],
)
def test_the_cost_has_the_type_of_the_weights(weight, demand, cost):
    found = nx.min_cost_flow_cost(two_ways(demand, weight=weight), **OURS)
    assert (found, type(found)) == (cost, type(cost))


@pytest.mark.parametrize(
    "data", [{"demand": 0.5}, {"capacity": 2.5}, {"capacity": None}, {"weight": math.nan}]
)
def test_it_declines_what_is_not_an_integer_flow(data):
    with pytest.raises(NotImplementedError):
        nx.min_cost_flow(two_ways(**data), **OURS)


def test_networkx_solves_what_is_declined_but_drops_no_congruence(monkeypatch):
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["cctugraph"])
    extras = {"gamma": "sea", "modulus": 2, "residue": 0}
    assert nx.min_cost_flow_cost(two_ways(), **extras) == 9
    assert nx.min_cost_flow_cost(two_ways(capacity=2.5)) == 16
    with pytest.raises(TypeError, match="gamma"):
        nx.min_cost_flow_cost(two_ways(capacity=2.5), **extras)


def test_a_changed_graph_is_read_again_without_a_warning():
    graph = two_ways()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nx.min_cost_flow_cost(graph, **OURS) == 7
        graph["a"]["b"]["ship"]["weight"] = 2
        assert nx.min_cost_flow_cost(graph, **OURS) == 14
    assert nx.utils.graphs_equal(pickle.loads(pickle.dumps(graph)), two_ways(weight=2))


def test_views_of_a_graph():
    graph = nx.DiGraph(
        [(v, (v + step) % 9, {"weight": v * step}) for v in range(9) for step in (1, 7)]
    )
    graph.add_nodes_from([(8, {"demand": -3}), (1, {"demand": 3})])
    for view in (graph.reverse(copy=False), graph.subgraph([8, 1, 0]), nx.freeze(graph)):
        assert outcome(nx.min_cost_flow, view, **OURS) == outcome(nx.min_cost_flow, view)


def test_networkx_finds_just_these_functions():
    from cctugraph.adapters import networkx_backend

    algorithms = nx.utils.backends._registered_algorithms
    listed = {name for name, function in algorithms.items() if "cctugraph" in function.backends}
    assert len(listed) == 4 and listed == algorithms.keys() & vars(networkx_backend).keys()
    assert "multiple_of" in nx.min_cost_flow.__doc__


def test_importing_networkx_loads_no_solver():
    program = "import networkx, sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    ours = {name for name in loaded.stdout.split() if name.startswith(("cctugraph", "num"))}
    assert not loaded.stderr and ours - {"numbers"} == {
        "cctugraph",
        "cctugraph.adapters",
        "cctugraph.adapters.networkx_info",
    }


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.float16, np.float32])
def test_narrow_numbers_do_not_wrap(kind):
    graph = nx.DiGraph([("a", "c", {"weight": kind(127)}), ("b", "c", {"weight": 0.5})])
    nx.set_node_attributes(
        graph, {"a": -(2**24 + 1), "b": np.int8(-128), "c": 2**24 + 129}, "demand"
    )
    assert nx.network_simplex(graph, backend="cctugraph")[0] == 127 * (2**24 + 1) + 64


def test_a_callable_capacity():
    graph = nx.DiGraph([("s", "a", {"lanes": 2}), ("a", "t", {"lanes": 3}), ("s", "t")])

    def capacity(u, v, data):
        return 5 * data["lanes"] if data else None

    flows = nx.max_flow_min_cost(graph, "s", "t", capacity=capacity, backend="cctugraph")
    assert flows == {"s": {"a": 10, "t": 0}, "a": {"t": 10}, "t": {}}
