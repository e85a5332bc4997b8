import math
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cctugraph
from cctugraph import InputError, min_cost_circulation, min_cost_flow

import families
import peers
from harness import prepare
from oracles import (
    all_flows,
    assert_answer,
    best_flow,
    cases,
    incidence,
    random_network,
    seeds,
    some_residues,
)

BIG = 10**30 + 57


def two_arcs(**attributes):
    return igraph.Graph(
        [(0, 1), (0, 1)],
        directed=True,
        edge_attrs=attributes,
        vertex_attrs={"supply": [2, -2], "name": ["a", "b"]},
    )


@pytest.mark.usefixtures("proofs")
def test_thousands_of_small_networks():
    for seed in range(2000):
        rng = np.random.default_rng(seed)
        graph, m = random_network(rng, 5, 9), int(rng.choice([1, 2, 3, 4, 5, 6, 7, 12, 30]))
        residues = some_residues(rng, m)
        result = min_cost_flow(graph, gamma="gamma", modulus=m, residue=residues, method="search")
        assert_answer(result, best_flow(graph, m, residues))


def test_objectives_with_a_set_residue():
    """With gamma = cost, a flow of the first possible value is optimal."""
    instance = families.flow_random(500, 1000, 1, seed=1)
    instance.weight = instance.cost % 1000
    assert_answer(prepare(instance)(time_limit=60), 2528001)  # the relaxation costs 2527446
    grid = igraph.Graph.Lattice([30, 30], circular=False).as_directed()
    supply = [1] + [0] * 898 + [-1]  # paths between the corners have 58, 60, 62, ... arcs
    given = {"supply": supply, "capacity": 1, "cost": 1, "gamma": 1, "time_limit": 60}
    assert_answer(min_cost_flow(grid, **given, modulus=7, residue=0), 70)


@pytest.mark.parametrize("family", ["flow_random", "flow_twisted", "flow_bottleneck", "assignment"])
def test_medium_networks_agree_with_highs(family):
    for seed, m in enumerate([3, 4, 5, 7, 11, 3]):
        instance = families.FAMILIES[family](14, m, seed + 1, seed)
        instance.r %= m
        status, value, _ = peers.highs(instance.model(), 20)
        result = prepare(instance)(method="search")
        assert (result.status, result.objective) == (status, value)


@pytest.mark.parametrize(
    "family, arguments, value",
    [
        ("flow_random", (2000, 7, 3), 9912175),
        ("flow_twisted", (2000,), 785784),
        ("flow_hidden", (2000,), None),
        ("flow_bottleneck", (3000,), 148),
        ("flow_blocked", (300,), None),
        ("assignment", (10000,), 35727),
        ("flow_twisted", (2000, 101, 50), 792276),
    ],
)
def test_known_optima(family, arguments, value):
    assert_answer(prepare(families.FAMILIES[family](*arguments))(), value)


@pytest.mark.parametrize("case", cases("pitfalls.json", "flow"))
def test_pitfalls(case):
    tail, head, lower, capacity, cost, gamma = zip(*case["arcs"], strict=True)
    graph = igraph.Graph(case["n"], list(zip(tail, head, strict=True)), directed=True)
    data = {
        "lower": lower,
        "capacity": capacity,
        "cost": cost,
        "gamma": gamma,
        "supply": case["supply"],
        "modulus": case["m"],
        "residue": case["r"],
    }
    if case["status"] == "error":
        with pytest.raises(InputError, match=r"arc 0 \(0 -> 1\): capacity 1.5 is not an integer"):
            min_cost_flow(graph, **data)
    else:
        result = min_cost_flow(graph, **data)
        assert (result.status, result.to_dict()["objective"]) == (case["status"], case["objective"])


@pytest.mark.usefixtures("proofs")
@given(
    seeds, st.sampled_from([2**31, 2**59, 2**62, BIG]), st.sampled_from(["cost", "modulus", "flow"])
)
def test_numbers_of_any_size(seed, big, what):
    rng = np.random.default_rng(seed)
    graph, m = random_network(rng, 4, 8), int(rng.integers(2, 9))
    residue, given = int(rng.integers(m)), {}
    best = best_flow(graph, m, [residue])
    if what == "cost":  # the tiny part breaks no tie that matters
        given["cost"] = [c * big + 1 for c in graph.es["cost"]]
        flows = [x for x in all_flows(graph) if x @ graph.es["gamma"] % m == residue]
        best = min((sum(map(int.__mul__, given["cost"], x.tolist())) for x in flows), default=None)
    elif what == "modulus":  # scaled by a unit, the congruence is an equation
        m, unit = 6 * big + 1, 2 * big
        given["gamma"] = [g * unit for g in graph.es["gamma"]]
        best, residue = best_flow(graph, 10**6, [residue]), residue * unit
    else:
        for name in ("lower", "capacity"):
            given[name] = [v + big * m for v in graph.es[name]]
        shift = incidence(graph).sum(axis=1).tolist()
        given["supply"] = [v + s * big * m for v, s in zip(graph.vs["supply"], shift, strict=True)]
        best = None if best is None else best + big * m * sum(graph.es["cost"])
    assert_answer(
        min_cost_flow(graph, **{"gamma": "gamma"} | given, modulus=m, residue=residue), best
    )


def test_a_huge_modulus_needs_no_table():
    m = 2**61 - 1
    result = min_cost_flow(
        two_arcs(), supply=[m, -m], cost=[0, 1], gamma=[0, 12345], modulus=m, residue=1
    )
    assert result.objective == pow(12345, -1, m)
    loops = igraph.Graph([(0, 0), (0, 0)], directed=True)
    result = min_cost_circulation(loops, cost=[3, 4], gamma=[2, 3], modulus=m, residue=10**12)
    assert result.x.tolist() == [2, (10**12 - 4) // 3]
    assert (
        min_cost_circulation(loops, cost=1, gamma=7, modulus=m, residue=range(1, m)).objective == 1
    )


@pytest.mark.usefixtures("proofs")
@given(seeds)
def test_unlimited_arcs_and_rays(seed):
    rng = np.random.default_rng(seed)
    graph, m = random_network(rng), int(rng.integers(1, 6))
    opened = rng.random(graph.ecount()) < 0.5

    def solve(limit, floor):
        capacity = [limit if o else u for o, u in zip(opened, graph.es["capacity"], strict=True)]
        lower = [floor if a == 0 else v for a, v in enumerate(graph.es["lower"])]
        return min_cost_flow(
            graph, capacity=capacity, lower=lower, gamma="gamma", modulus=m, residue=1
        )

    free, near, far = solve(None, -math.inf), solve(100, -100), solve(200, -200)
    if near.objective == far.objective:
        assert_answer(free, near.objective)
    else:
        assert free.status == "unbounded" and free.objective is None and free.bound is None
        assert free.ray @ graph.es["cost"] < 0 and free.ray @ graph.es["gamma"] % m == 0
        assert not (incidence(graph) @ free.ray).any()


def test_certificates():
    short = min_cost_flow(two_arcs(capacity=[1, 0]), gamma=1, modulus=2, residue=0).certificate
    assert (short.kind, short.support) == ("cut", [0])
    hidden = families.flow_hidden(50)
    proof = prepare(hidden)().certificate
    twist = hidden.weight - proof.labels[hidden.tail] + proof.labels[hidden.head]
    free = proof.multipliers[hidden.tail] == proof.multipliers[hidden.head]
    assert (proof.kind, proof.divisor) == ("labels", 3) and not (twist[free] % 3).any()
    duals = min_cost_flow(two_arcs(cost=[0.5, 4]), gamma=[0, 1], modulus=2, residue=1).certificate
    assert (duals.kind, duals.bound) == ("duals", 1)
    assert Fraction(int(duals.multipliers @ [1, -1]), duals.scale) == Fraction(1, 2)


def test_networkx_and_results():
    graph = nx.MultiDiGraph()
    graph.add_edge("z", "a", key="rail", cost=Decimal("0.1"), full=1)
    graph.add_edge("z", "a", key="road", cost=Fraction(1, 3), full=0, capacity=np.uint8(9))
    graph.add_edge("a", "idle", full=0)
    graph.add_nodes_from([("z", {"supply": 5.0}), ("a", {"supply": -5})])
    before = nx.to_dict_of_dicts(graph.copy())
    result = min_cost_flow(graph, gamma="full", modulus=4, residue={-4})
    assert result.by_name() == {("z", "a", "rail"): 4, ("z", "a", "road"): 1, ("a", "idle", 0): 0}
    assert result.objective == result.bound == Fraction(11, 15) and "11/15" in str(result)
    assert nx.to_dict_of_dicts(graph) == before and result.status is cctugraph.Status.OPTIMAL
    with pytest.raises(AttributeError):
        result.objective = 0
    with pytest.raises(ValueError, match="read-only"):
        result.x[0] = 0
    parallel = min_cost_flow(two_arcs(cost=[1, 2]), gamma=0, modulus=1, residue=0)
    assert parallel.by_name() == {("a", "b", 0): 2, ("a", "b", 1): 0}
    assert_answer(min_cost_flow(igraph.Graph(directed=True), gamma=1, modulus=2, residue=0), 0)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"cost": "cost"}, "no attribute 'cost'"),
        ({"cost": [1, math.nan]}, r"arc 1 \(a -> b\): cost nan"),
        ({"gamma": [1, "2"]}, "arc 1 .* gamma '2'"),
        ({"gamma": [1]}, "1 values for 2 edges"),
        ({"supply": [0.5, 0]}, "vertex a: supply 0.5"),
        ({"capacity": [1, -1]}, "arc 1 .* below the lower bound 0"),
        ({"modulus": 0}, "at least 1"),
        ({"modulus": 2.5}, "modulus 2.5"),
        ({"residue": []}, "empty"),
        ({"method": "simplex"}, "not one of"),
        ({"time_limit": -1}, "time_limit"),
        ({"rng": "seed"}, "rng"),
        ({"graph": igraph.Graph([(0, 1)])}, "directed"),
        ({"graph": [(0, 1)]}, "igraph or NetworkX"),
    ],
)
def test_bad_input_names_the_place(change, message):
    with pytest.raises(InputError, match=message):
        min_cost_flow(**{"graph": two_arcs(), "gamma": 1, "modulus": 2, "residue": 0} | change)


def test_a_wrong_solution_is_never_returned(monkeypatch):
    def careless(network, method, outcome, budget):
        outcome.x = np.array([2, 0])
        outcome.conclude()

    monkeypatch.setattr("cctugraph.flow.solver.solve_network", careless)
    with pytest.raises(RuntimeError, match="its own check failed"):
        min_cost_flow(two_arcs(), gamma=[0, 1], modulus=2, residue=1)
