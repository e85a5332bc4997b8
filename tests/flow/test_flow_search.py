"""The parts of the flow search that small networks seldom reach, forced onto them."""

import math

import igraph
import numpy as np
import pytest

from cctugraph import min_cost_flow
from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.flow import correction
from cctugraph.flow.reduction import reduce
from cctugraph.flow.search import (
    accounts,
    cycle_bound,
    lattice_bound,
    levels,
    portfolio,
    walk_bound,
)
from cctugraph.flow.search.attainable_costs import attainable_costs
from cctugraph.flow.search.packing import offer_packing
from cctugraph.search import frontier

import families
from harness import prepare
from oracles import (
    all_flows,
    assert_answer,
    best_flow,
    least,
    random_network,
    some_residues,
)

BOUNDS = ["knapsack", "walks", "slopes"]
ENTRIES = portfolio.BOUNDS


def only(bound, monkeypatch):
    monkeypatch.setattr(portfolio, "BOUNDS", [entry for entry in ENTRIES if entry.name == bound])
    monkeypatch.setattr(accounts._Account, "allowance", lambda *_: 10**9)
    monkeypatch.setattr(accounts, "_FIRST_PACKING", 10**5)
    monkeypatch.setattr(frontier, "_MOST_STORED", 3000)
    monkeypatch.setattr(levels, "_FIRST_ARCS", 1)


@pytest.mark.parametrize("bound", BOUNDS)
def test_each_bound_alone_is_exact(bound, monkeypatch, events):
    only(bound, monkeypatch)
    for seed in range(500):
        rng = np.random.default_rng(seed)
        graph = random_network(rng, 4, 10, top_cost=int(rng.choice([1, 6])))
        m = int(rng.choice([3, 5, 8, 13, 40]))
        residues = some_residues(rng, m)
        result = min_cost_flow(graph, gamma="gamma", modulus=m, residue=residues, method="search")
        assert_answer(result, best_flow(graph, m, residues))
    assert events[bound] > 100 and events["flow branch"] > 5
    assert (events["flow pin"] > 20) == (bound == "slopes")


@pytest.mark.parametrize("steps", [2, 8])
def test_dropping_arcs_on_no_cheap_cycle(steps, monkeypatch):
    def solve(seed):
        instance = families.assignment(40 if seed else 400, m=5 + seed % 9, r=seed % 5, seed=seed)
        return prepare(instance)(method="search").objective

    def counting(*given):
        found = cycle_bound.cycle_bound(*given)
        dropped.append(bool(found and found.smaller))
        return found

    monkeypatch.setattr(cycle_bound, "_STEPS", steps)
    monkeypatch.setattr(portfolio, "BOUNDS", [e for e in ENTRIES if e.name != "cycles"])
    expected, dropped = list(map(solve, range(60))), []
    counted = [e._replace(bounder=counting) if e.name == "cycles" else e for e in ENTRIES]
    monkeypatch.setattr(portfolio, "BOUNDS", counted)
    assert list(map(solve, range(60))) == expected and sum(dropped) > 3


@pytest.mark.parametrize("allowance", [20, 1000])
def test_bounds_that_run_out_of_work(allowance, monkeypatch, events):
    only("walks", monkeypatch)
    monkeypatch.setattr(
        portfolio, "BOUNDS", [e for e in ENTRIES if e.name in ("knapsack", "walks")]
    )
    monkeypatch.setattr(accounts._Account, "allowance", lambda *_: allowance)
    monkeypatch.setattr(walk_bound, "_BUCKETS", 4)
    for seed in range(200):
        graph, m = random_network(np.random.default_rng(seed), 4, 11, top_cost=20), 3 + seed % 9
        result = min_cost_flow(graph, gamma="gamma", modulus=m, residue=seed, method="search")
        assert_answer(result, best_flow(graph, m, [seed]))
    assert events["flow branch"] > 5


@pytest.mark.parametrize("lines, cycles", [(1, 6), (10**5, 6), (10**5, 2)])
def test_the_lattice_against_enumeration(lines, cycles, monkeypatch, events):
    monkeypatch.setattr(lattice_bound, "_LEAST_ORDER", 0)
    monkeypatch.setattr(lattice_bound, "_MOST_LINES", lines)
    monkeypatch.setattr(lattice_bound, "_MOST_CYCLES", cycles)
    for seed in range(300):
        rng = np.random.default_rng(seed)
        graph = random_network(rng, 4, 6, top_cost=int(rng.choice([1, 9])))
        graph.es["capacity"] = (graph.es["capacity"] + rng.integers(0, 5, graph.ecount())).tolist()
        m = int(rng.choice([4, 13, 60]))
        graph.es["gamma"], residues = rng.integers(0, m, graph.ecount()), some_residues(rng, m)
        result = min_cost_flow(graph, gamma="gamma", modulus=m, residue=residues, method="search")
        assert_answer(result, best_flow(graph, m, residues))
    assert events["lattice"] > 30 and (events["knapsack"] > 5) == (lines == 1 or cycles == 2)


def test_parallel_loops_with_few_different_gammas():
    """Equal steps at different prices, where the knapsack skips lots."""
    loops = igraph.Graph([(0, 0)] * 4, directed=True)
    given = {"capacity": [8, 4, 5, 0], "cost": [9, 13, 11, 0], "gamma": 1}
    assert_answer(min_cost_flow(loops, **given, modulus=12, residue=8), 72)


def test_two_cycles_and_a_huge_modulus():
    graph = igraph.Graph([(0, 1), (1, 0), (2, 2)], directed=True)
    given = {"cost": [87, 2, 92], "gamma": [2612817, 0, 8916155], "modulus": 10_000_019}
    amounts = np.arange(10_000_019)
    rest = (1 - 2612817 * amounts) % 10_000_019 * pow(8916155, -1, 10_000_019) % 10_000_019
    assert_answer(min_cost_flow(graph, **given, residue=1), (89 * amounts + 92 * rest).min())


def test_the_bounds_agree_where_limits_are_absent(monkeypatch):
    def solve(seed):
        rng = np.random.default_rng(seed)
        graph, m = random_network(rng, 5, 10), int(rng.choice([7, 12, 31]))
        capacity = [None if rng.random() < 0.5 else u for u in graph.es["capacity"]]
        lower = [-math.inf if rng.random() < 0.1 else v for v in graph.es["lower"]]
        cost = np.abs(graph.es["cost"]) // rng.choice([1, 3])
        given = {"capacity": capacity, "lower": lower, "cost": cost, "gamma": "gamma"}
        result = min_cost_flow(graph, **given, modulus=m, residue=seed, method="search")
        return result.status, result.objective

    expected = list(map(solve, range(150)))
    for bound in BOUNDS:
        with monkeypatch.context() as patch:
            only(bound, patch)
            assert list(map(solve, range(150))) == expected


@pytest.mark.parametrize("multiple", [None, 2])
def test_a_stopped_search_brackets_the_optimum(multiple, monkeypatch):
    looks = [0]

    def check(self):
        looks[0] -= 1
        if looks[0] < 0:
            raise OutOfTime

    monkeypatch.setattr(Budget, "check", check)
    raised = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        graph, m = random_network(rng, 3, 10, top_cost=20), int(rng.choice([5, 13, 40]))
        steps = np.where(np.arange(graph.ecount()) < 2, multiple or 1, 1)
        flows = all_flows(graph)
        flows = flows[~(flows % steps).any(axis=1)]
        best = least(flows, flows @ np.array(graph.es["cost"], int), graph.es["gamma"], m, [seed])
        for allowed in (3, 6, 12) if best is not None else ():
            looks[0] = allowed
            given = {"gamma": "gamma", "modulus": m, "residue": seed, "multiple_of": steps}
            result = min_cost_flow(graph, **given)
            assert result.bound is None or result.bound <= best
            assert result.objective is None or best <= result.objective
            if result.status == "limit" and result.certificate:
                raised += result.bound > result.certificate.bound
    assert raised > 5


def reduced_graphs(count, scale=1):
    """Networks whose gamma often follows the cost, as the search receives them, and the costs of
    all their solutions in the search's units.
    """
    for seed in range(count):
        rng = np.random.default_rng(seed)
        graph, m = random_network(rng, 4, 10), int(rng.choice([4, 6, 7, 12, 40]))
        cost = np.array(graph.es["cost"], int) * rng.integers(1, 3)
        gamma = cost * rng.integers(4) + np.array(graph.es["gamma"], int) * rng.choice([0, 1, 2])
        cost = cost.astype(object) * scale + (scale > 1)
        flows, roots = all_flows(graph), []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(correction, "_search", lambda *given, to=roots: to.append(given[:2]))
            min_cost_flow(graph, cost=cost, gamma=gamma, modulus=m, residue=seed)
        for root, best in roots:
            values = flows @ cost
            above = (values - values.min())[(flows @ gamma - seed) % m == 0].tolist()
            if (reduced := reduce(root)) is not None:
                yield reduced, best, sorted({value // best._unit for value in above})


def test_rounding_up_skips_no_optimum():
    skipped = 0
    for graph, _, costs in reduced_graphs(1000):
        attainable = attainable_costs(graph)
        for bound in range(costs[0] + 1 if costs else 0):
            assert bound <= attainable.round_up(bound) <= costs[0]
            skipped += attainable.round_up(bound) > bound
    assert skipped > 100


@pytest.mark.parametrize("scale", [1, 10**30 + 57])
def test_packings_are_solutions(scale):
    optimal = 0
    for graph, best, costs in reduced_graphs(400, scale):
        for attempt in range(3):
            offer_packing(graph, attempt, 10**5, best, Budget())
        if best.found:
            assert best.limit + 1 in costs
            optimal += best.limit + 1 == costs[0]
    assert optimal > 20
