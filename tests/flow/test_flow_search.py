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
    cycle_bound,
    knapsack,
    lattice_bound,
    levels,
    portfolio,
    walk_bound,
)
from cctugraph.flow.search.attainable_costs import attainable_costs
from cctugraph.flow.search.diving import offer_dive
from cctugraph.flow.search.packing import offer_packing
from cctugraph.groups.congruence import Target
from cctugraph.search import frontier

import families
from harness import prepare
from oracles import (
    all_flows,
    assert_answer,
    best_flow,
    grid,
    least,
    random_network,
    some_residues,
)

BOUNDS = {"knapsack": "knapsack_bound", "walks": "walk_bound", "slopes": "slope_bound"}


def only(bound, monkeypatch):
    for name in ["single_bound", "cycle_bound", *BOUNDS.values()]:
        if name != BOUNDS[bound]:
            monkeypatch.setattr(portfolio, name, lambda *_: None)
    monkeypatch.setattr(portfolio.Account, "allowance", lambda *_: 10**9)
    monkeypatch.setattr(portfolio, "_FIRST_GUESS", 10**5)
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
    monkeypatch.setattr(portfolio, "cycle_bound", lambda *_: None)
    expected, dropped = list(map(solve, range(60))), []
    monkeypatch.setattr(portfolio, "cycle_bound", counting)
    assert list(map(solve, range(60))) == expected and sum(dropped) > 3


def test_a_bound_that_ran_out_of_work_returns_to_the_root(monkeypatch, events):
    def allowance(self, *_):
        return 10**9 if self.name == "knapsack" or self.least else 1000 * (self.name == "walks")

    monkeypatch.setattr(portfolio.Account, "allowance", allowance)
    monkeypatch.setattr(walk_bound, "_BUCKETS", 4)
    for seed in range(600):
        graph, m = random_network(np.random.default_rng(seed), 4, 11, top_cost=20), 3 + seed % 9
        result = min_cost_flow(graph, gamma="gamma", modulus=m, residue=seed, method="search")
        assert_answer(result, best_flow(graph, m, [seed]))
    assert events["flow retry"] > 5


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
    for seed in range(1000):
        rng = np.random.default_rng(seed)
        room, cost, codes = rng.integers(3, 9, 4), rng.integers(8, 20, 4), rng.integers(1, 3, 4)
        m, points = int(rng.integers(5, 14)), grid([0] * 4, room)
        given = room, 0 * room, cost, codes, Target.of(m, [m - 2]), 10**4, 10**9, Budget()
        best = least(points, points @ cost, codes, m, [m - 2])
        assert knapsack.cheapest_amounts(*given)[0] == (best or 10**4 + 1)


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
@pytest.mark.parametrize("way", ["packing", "dive"])
def test_guesses_are_solutions(way, scale):
    optimal = 0
    for graph, best, costs in reduced_graphs(400, scale):
        for attempt in range(3 * (way == "packing")):
            offer_packing(graph, attempt, 10**5, best, Budget())
        if way == "dive":
            offer_dive(graph, 10**7, best, Budget())
        if best.found:
            assert best.limit + 1 in costs
            optimal += best.limit + 1 == costs[0]
    assert optimal > 20


@pytest.mark.parametrize("meet_from", [1, 10**9])
def test_the_knapsack_with_one_table_or_two(meet_from, monkeypatch):
    monkeypatch.setattr(knapsack, "_MEET_FROM", meet_from)
    monkeypatch.setattr(knapsack, "_FIRST_RECORDS", 4)
    for seed in range(300):
        rng = np.random.default_rng(seed)
        m, spare = int(rng.choice([5, 12, 97])), int(rng.choice([6, 100]))
        room, cost, codes = rng.integers(0, 6, 4), rng.integers(0, 5, 4), rng.integers(0, m, 4)
        back, residues = rng.integers(0, 3, 4) * (cost == 0), rng.integers(1, m, 2).tolist()
        points, goal = grid(-back, room), Target.of(m, residues)
        best = least(points, points @ cost, codes, m, residues)
        paid, x, _ = knapsack.cheapest_amounts(
            room, back, cost, codes, goal, spare, 10**9, Budget()
        )
        assert paid == (spare + 1 if best is None else min(best, spare + 1))
        if paid <= spare:
            assert x @ cost == paid and x @ codes in goal and (points == x).all(axis=1).any()
