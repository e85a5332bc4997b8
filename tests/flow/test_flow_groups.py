"""Flows with several congruences, and with arcs that carry whole loads."""

import math

import igraph
import numpy as np
import pytest

from cctugraph import TooLargeError, min_cost_circulation, min_cost_flow
from cctugraph.flow import correction, reduction
from cctugraph.search import frontier

from oracles import (
    all_flows,
    assert_answer,
    grid,
    incidence,
    least_in_group,
    random_network,
    some_group,
)


def grouped(rng, graph):
    """Congruences, some of them on one arc; and how to find the best of some flows."""
    moduli, residue, tuples = some_group(rng)
    shape = len(moduli), graph.ecount()
    rows = rng.integers(-3, 7, shape) * (rng.random(shape) < rng.choice([0.2, 0.5, 1]))
    cost = np.array(graph.es["cost"], int)
    given = {"gamma": rows, "modulus": moduli, "residue": residue}
    return given, lambda flows: least_in_group(flows, flows @ cost, rows, moduli, tuples)


def roomy_network(rng):
    graph = random_network(rng, 4, 6, top_cost=int(rng.choice([1, 9])))
    graph.es["capacity"] = [u + int(rng.integers(5)) for u in graph.es["capacity"]]
    return graph


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("most_order", [2**40, 5])
def test_groups_against_enumeration(most_order, monkeypatch):
    monkeypatch.setattr(reduction, "_MOST_ORDER", most_order)
    for seed in range(700):
        rng = np.random.default_rng(seed)
        graph = random_network(rng, 4, 10)
        given, best = grouped(rng, graph)
        assert_answer(min_cost_flow(graph, **given), best(all_flows(graph)))


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("method, count", [("determinant", 400), ("exact-length", 100)])
def test_the_algebraic_engines_over_groups(method, count, monkeypatch):
    monkeypatch.setattr(correction, "Search", None)  # the named engine decides alone
    doubted = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        graph = random_network(rng, 4, 9 if method == "determinant" else 5, top_cost=3)
        given, best = grouped(rng, graph)
        steps = rng.choice([1, 1, 1, 1, 1, 1 + seed % 2], graph.ecount())
        flows = all_flows(graph)
        result = min_cost_flow(graph, **given, multiple_of=steps, method=method, rng=seed)
        assert_answer(result, best(flows[~(flows % steps).any(axis=1)]))
        doubted += result.error_probability > 0
    assert doubted


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("congruences, head_start", [(False, 200), (True, 200), (True, -100)])
def test_multiples_against_enumeration(congruences, head_start, monkeypatch, events):
    monkeypatch.setattr("cctugraph.flow.lanes.search._HEAD_START", head_start)
    monkeypatch.setattr("cctugraph.flow.lanes.search._ROUND_FROM", 2)
    monkeypatch.setattr(frontier, "_MOST_STORED", 300)
    for seed in range(500):
        rng = np.random.default_rng(seed)
        graph = roomy_network(rng)
        steps = rng.choice([[1, 1, 2, 3], [2, 2, 4, 2], [1, 1, 1, 5]][seed % 3], graph.ecount())
        flows = all_flows(graph)
        flows = flows[~(flows % steps).any(axis=1)]
        given, best = grouped(rng, graph)
        value = min((flows @ np.array(graph.es["cost"], int)).tolist(), default=None)
        result = min_cost_flow(graph, multiple_of=steps, **given if congruences else {})
        assert_answer(result, best(flows) if congruences else value)
    assert events["inherited rule"] > 5


@pytest.mark.usefixtures("proofs")
def test_branching_on_lanes_against_enumeration(events):
    """Five roomy arcs between two or three vertices, with a planted solution."""
    for seed in range(150):
        rng = np.random.default_rng(seed)
        graph = igraph.Graph(3, rng.integers(0, 2 + seed % 2, (5, 2)).tolist(), directed=True)
        steps, cost = rng.integers(2, 6, 5), rng.integers(-9, 10, 5)
        supply = incidence(graph) @ (steps * rng.integers(0, 5, 5))
        flows = grid([0] * 5, 23 // steps) * steps
        flows = flows[(flows @ incidence(graph).T == supply).all(axis=1)]
        given = {"capacity": 23, "cost": cost, "supply": supply, "multiple_of": steps}
        assert_answer(min_cost_flow(graph, **given, method="search"), (flows @ cost).min())
    assert events["lane branch"] > 30


@pytest.mark.usefixtures("proofs")
def test_multiples_on_unlimited_arcs():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        graph = roomy_network(rng)
        steps, opened = rng.choice([1, 1, 2, 3, 4], graph.ecount()), rng.random(graph.ecount())

        def solve(limit, graph=graph, steps=steps, opened=opened):
            capacity = np.where(opened < 0.6, limit, graph.es["capacity"])
            lower = np.where(opened < 0.15, -limit, graph.es["lower"])
            return min_cost_flow(graph, capacity=capacity, lower=lower, multiple_of=steps)

        free, near, far = solve(math.inf), solve(60), solve(120)
        if near.objective == far.objective:
            assert_answer(free, near.objective)
        else:
            assert free.status == "unbounded" and not (free.ray % steps).any()
            assert free.ray @ graph.es["cost"] < 0 and not (incidence(graph) @ free.ray).any()


def test_loads_of_any_size():
    big = 10**30
    graph = igraph.Graph([(0, 1)] * 3, directed=True)
    given = {"supply": [7 * big + 1, -7 * big - 1], "cost": [1, 2, 9 * big]}
    result = min_cost_flow(graph, **given, multiple_of=[3 * big, 2 * big, 1])
    assert result.x.tolist() == [3 * big, 4 * big, 1]


def test_a_huge_load_with_a_huge_modulus():
    load, modulus, loop = 10**10, 10**12 + 39, igraph.Graph([(0, 0)], directed=True)
    given = {"gamma": 1, "modulus": modulus, "residue": -load, "multiple_of": load}
    assert_answer(min_cost_circulation(loop, cost=1, **given), (modulus - 1) * load)


def test_unlimited_lanes_that_contradict_a_congruence():
    graph = igraph.Graph([(1, 0), (2, 0), (0, 0), (0, 2), (2, 1), (2, 2)], directed=True)
    graph.es["cost"], graph.es[3]["capacity"] = [19, 17, 3, 3, 9, 20], 19
    given = {"gamma": [-1, -1, 1, 1, 0, 1], "modulus": 5, "residue": 1, "time_limit": 60}
    assert_answer(min_cost_flow(graph, multiple_of=[7, 7, 5, 5, 7, 5], **given), None)


@pytest.mark.parametrize("count", [2, 3, 20])
@pytest.mark.parametrize("between", [1, 2])
def test_lanes_in_series_with_coprime_loads(count, between):
    """A ring of lanes, each followed by parallel free arcs. Every other one is turned."""
    loads = [1_000_000_007, 1_000_000_009, 998_244_353, *[7, 11, 13] * 6][:count]
    lanes = [(2 * i, 2 * i + 1)[:: (-1) ** i] for i in range(count)]
    free = [(2 * i + 1, (2 * i + 2) % (2 * count)) for i in range(count)] * between
    ways, rest = [(-1) ** i for i in range(count)], [0] * len(free)
    result = min_cost_circulation(
        igraph.Graph(lanes + free, directed=True),
        cost=ways + rest,
        lower=[1 if way > 0 else -math.inf for way in ways] + rest,
        multiple_of=loads + [1] * len(free),
        time_limit=20,
    )
    assert_answer(result, count * math.lcm(*loads))


def test_one_lane_that_feeds_two():
    graph, p, q = igraph.Graph([(0, 1), (1, 0), (1, 0)], directed=True), 1_000_003, 999_983
    given = {"cost": [1, 1, 2], "lower": [1, 0, 0], "multiple_of": [p, q, 2 * q]}
    assert_answer(min_cost_circulation(graph, **given, time_limit=20), 2 * p * q)


@pytest.mark.parametrize("p, q", [(1_000_003, 999_983), (1_000_000_007, 1_000_000_009)])
def test_a_dive_yields_to_the_search_over_the_group(p, q, events):
    """Lanes in series but for a dear way round. Branching alone would climb load by load."""
    graph = igraph.Graph([(0, 1), (1, 0), (1, 0), (0, 1)], directed=True)
    given = {"cost": [1, 1, 3 * p * q, 3 * p * q], "lower": [1, 0, 0, 0], "time_limit": 20}
    assert_answer(min_cost_circulation(graph, **given, multiple_of=[p, q, 1, 1]), 2 * p * q)
    assert events["lanes as a group"] and events["lane branch"] < 10**4


def test_the_search_refuses_to_leave_its_box(monkeypatch):
    monkeypatch.setattr("cctugraph.flow.lanes.search.MOST_MOVES", 3)
    graph = igraph.Graph([(0, 1), (1, 0), (1, 0)], directed=True)
    with pytest.raises(TooLargeError, match="moved the lanes"):
        min_cost_circulation(graph, cost=1, lower=[1, 0, 0], multiple_of=[1009, 997, 991])


def test_wide_ranges_of_huge_moduli_heed_the_time_limit():
    given = {"modulus": [10**13 + 37, 10**13 + 51], "residue": [range(1, 5001)] * 2, "cost": 1}
    loop, gamma = igraph.Graph([(0, 0)], directed=True), [[123456789012], [987654321098]]
    assert min_cost_circulation(loop, gamma=gamma, **given, time_limit=0.2).status == "limit"


def test_a_group_of_20_to_the_50_needs_no_table():
    loops = igraph.Graph([(0, 0)] * 51, directed=True)
    rows = np.eye(50, 51, dtype=int) + np.eye(50, 51, 1, dtype=int)
    given = {"gamma": rows, "modulus": [20] * 50, "residue": [0] * 20 + [1, 1] + [0] * 28}
    assert_answer(min_cost_circulation(loops, cost=range(51), **given), 21)
    with pytest.raises(TooLargeError, match="characters"):
        min_cost_circulation(loops, cost=range(51), **given, method="determinant")
