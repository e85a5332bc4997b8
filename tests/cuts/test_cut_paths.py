"""Each path of the cut engines, forced on instances that enumeration can check."""

import itertools
import math
import os
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import igraph
import numpy as np
import pytest

from cctugraph import min_cost_potential, min_cut
from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.core.graphs import GraphView
from cctugraph.cuts import mincut
from cctugraph.cuts.api import read_cut, solve_read_cut
from cctugraph.cuts.engines import attempts, contraction, levels, node, solver
from cctugraph.cuts.engines.node import Report, Verdict
from cctugraph.cuts.engines.search import finders, packing, pieces, quotient
from cctugraph.groups.allowed import read_congruence
from cctugraph.search import frontier

import families
from counting import CountingBudget
from families import hard
from harness import prepare
from oracles import (
    assert_answer,
    best_potential,
    grid,
    incidence,
    least_in_group,
    random_cut_graph,
    random_differences,
    some_group,
)

COUNT = int(os.environ.get("CCTUGRAPH_CUT_SEEDS", "100"))
ENTRIES = {entry.name: entry for entry in attempts.ATTEMPTS["auto"]}


class Case(NamedTuple):
    graph: igraph.Graph
    capacity: list
    congruence: tuple
    ends: list
    optimum: int | None


def _graph(rng):
    """Random graphs, and meshes and chains, whose pieces lie apart."""
    if rng.random() < 0.5:
        return random_cut_graph(rng, 11)
    shape = [[3, 4], [2, 6], [1, 12]][rng.integers(3)]
    graph = igraph.Graph.Lattice(shape, directed=rng.random() < 0.3, mutual=True, circular=False)
    graph.es["capacity"] = rng.integers(1, rng.choice([2, 4, 30]), graph.ecount()).tolist()
    return graph


@cache
def case(seed):
    """With ties, unlimited edges, groups, and moduli from 2 to far over the weights."""
    rng = np.random.default_rng(seed)
    n = (graph := _graph(rng)).vcount()
    moduli, residue, tuples = some_group(rng)
    if is_cyclic := rng.random() < 0.75:
        moduli = [int(rng.choice([2, 3, 5, 8, 12, 30, 1009]))]
    low, high = [(1, 2), (0, 2), (-1, 2), (0, 6), (0, 1009), (7, 8)][rng.integers(6)]
    rows = rng.integers(low, high, (len(moduli), n))
    if is_cyclic:
        sums = rows @ (rng.random((n, rng.integers(1, 3))) < rng.random()) + (rng.random() < 0.1)
        residue, tuples = [sums[0].tolist()], {(r % moduli[0],) for r in sums[0].tolist()}
    ends = rng.permutation(n)[:2].tolist() if n > 1 and rng.random() < 0.6 else [None, None]
    ends = [end if rng.random() < 0.85 else None for end in ends]
    sets = grid([0] * n, [1] * n)[1:-1]
    for vertex, side in zip(ends, (1, 0), strict=True):
        sets = sets if vertex is None else sets[sets[:, vertex] == side]
    leaving = sets @ incidence(graph)
    crossing = leaving > 0 if graph.is_directed() else leaving != 0
    unlimited = rng.random(graph.ecount()) < rng.choice([0, 0, 0.15])
    finite = ~(crossing & unlimited).any(axis=1)
    values = crossing @ np.array(graph.es["capacity"], int)
    optimum = least_in_group(sets[finite], values[finite], rows, moduli, tuples)
    capacity = np.where(unlimited, None, graph.es["capacity"]).tolist()
    return Case(graph, capacity, (rows, moduli, residue), ends, optimum)


def solve(case, method, budget, factor=1):
    view = GraphView(case.graph)
    codes, target = read_congruence(*case.congruence, view.vertices.integers)
    capacity = [math.inf if c is None else c * factor for c in case.capacity]
    return solve_read_cut(read_cut(view, codes, target, capacity, *case.ends), method, budget, ())


def events_of_all(method="search", count=COUNT, factor=1):
    events = Counter()
    for seed in range(count):
        optimum, budget = case(seed).optimum, Budget()
        result = solve(case(seed), method, budget, factor)
        assert_answer(result, optimum and optimum * factor)
        events += budget.events + Counter([result.method + " reported"])
    return events


class NoKernel:
    def runner(self, args):
        return lambda *args: None


@pytest.fixture
def bare(monkeypatch):
    """Small problems end at the first solution and the probes, unless those are switched off."""
    monkeypatch.setattr(contraction, "_probe", NoKernel())
    monkeypatch.setattr(finders, "grow", lambda *args: 0)
    monkeypatch.setattr(mincut, "is_odd_cut", lambda *args: False)
    return monkeypatch


def keep_only(patch, *names):
    for method in ("auto", "search"):
        patch.setitem(attempts.ATTEMPTS, method, [ENTRIES[name] for name in names])


def never_decide(patch):
    stalling = attempts.Entry("none", lambda *args: Report(Verdict.PAUSED, 10**9), "search")
    patch.setitem(attempts.ATTEMPTS, "search", [stalling])
    patch.setattr(attempts, "_DEEPEST", 0)
    patch.setattr(solver.Sizes, "search", lambda *args: iter(()))


def test_as_shipped():
    events_of_all("auto")


@pytest.mark.parametrize("names", [["terminals"], ["pieces"], ["forest", "terminals"]])
@pytest.mark.parametrize("first_work", [1, 10**5])
def test_each_search_alone(bare, names, first_work):
    """With little work at a time, they pause and go on."""
    keep_only(bare, *names)
    bare.setattr(attempts, "_FIRST_WORK", first_work)
    bare.setattr(pieces, "_ROOM", 10**4)
    if first_work == 1:
        bare.setattr(packing, "_QUICK_PACKING", 0)
        bare.setattr(node, "_TRAIL_AN_EDGE", 1)
    events = events_of_all()
    assert events[names[0]] > 10
    assert names != ["pieces"] or events["packed"] > 5


@pytest.mark.parametrize("names", [["terminals"], ["pieces"], ["pieces", "terminals"]])
def test_branches_are_split_off_and_limits_lowered(bare, names):
    keep_only(bare, *names)
    for name in ("_FIRST_WORK", "_SPLIT_WORK", "_CONTRACTION_WORK"):
        bare.setattr(attempts, name, 1)
    bare.setattr(levels, "_PATIENCE", 1)
    bare.setattr(levels, "_PATIENCE_AN_EDGE", 0)
    events = events_of_all()
    assert events["split"] > 100 and events["retreat"] > 10


@pytest.mark.parametrize("factor, count", [(1, COUNT), (10**20, 25)])
def test_the_quotient_search_alone(bare, factor, count):
    never_decide(bare)
    bare.setattr(quotient, "_MANY_MOVES", 0)
    bare.setattr(frontier, "_MOST_STORED", 40)
    bare.setattr(mincut, "common_divisor", lambda values: 1)
    assert events_of_all(count=count, factor=factor)["slope bound"] > count


def test_numbers_of_any_size(monkeypatch):
    monkeypatch.setattr(mincut, "common_divisor", lambda values: 1)
    for factor in (2**52, 10**20):
        keep_only(monkeypatch, "forest", "pieces")
        assert events_of_all(count=40, factor=factor)["pieces"]


def test_clusters_are_gathered(bare):
    bare.setattr(contraction, "_FEWEST_GATHERED", 0)
    bare.setattr(contraction, "_attached", lambda *args: np.zeros((2, 0), int))
    assert events_of_all()["gathered"] > 20


def test_auto_hands_over_to_the_enumeration(bare):
    keep_only(bare, "terminals", "enumeration")
    bare.setattr(attempts, "_FIRST_WORK", 1)
    events = events_of_all("auto")
    assert events["handover"] and events["enumeration reported"]


@pytest.mark.parametrize("m", [2, 3, 5, 8])
def test_the_enumeration_alone(bare, m):
    box, events = {"gamma": "gamma", "lower": "lower", "upper": "upper"}, Counter()
    bare.setattr(node, "_TRAIL_AN_EDGE", 0)
    for seed in range(COUNT // 2):
        system = random_differences(np.random.default_rng([m, seed]))
        result = min_cost_potential(system, **box, modulus=m, residue=1, method="enumeration")
        assert_answer(result, best_potential(system, m, [1]))
    for seed in range(COUNT):
        if case(seed).congruence[1] == [m]:
            assert_answer(solve(case(seed), "enumeration", budget := Budget()), case(seed).optimum)
            events += budget.events
    assert events["enumeration"] and events["longer trail"]
    assert not events["terminals"] and not events["pieces"]


def stop_after_the_finders(patch):
    def stop_after(*args, finding=solver.keep_finding):
        yield from finding(*args)
        raise OutOfTime

    never_decide(patch)
    patch.setattr(solver, "search_quotient", lambda *args: iter(()))
    patch.setattr(solver, "keep_finding", stop_after)


def test_the_residue_bound_finds_a_set_or_refutes(bare):
    stop_after_the_finders(bare)
    bare.setattr(finders, "_LAST_WORK", 10**6)
    bare.setattr(finders, "_pack_singles", lambda *args: (True, 0))
    found = 0
    for seed in range(COUNT):
        if None not in (instance := case(seed)).capacity:
            result = solve(instance, "search", Budget())
            if instance.optimum is None:
                assert result.x is None
            elif result.x is not None:
                assert result.bound <= instance.optimum <= result.objective
                found += result.status == "limit"
            else:
                assert result.status == "limit" and None in instance.ends  # only the empty set
    assert found > 10


@pytest.mark.parametrize("searching", [True, False])
def test_bounds_at_every_limit_hold(bare, searching):
    bare.setattr(attempts, "_FIRST_WORK", 1)
    bare.setattr(quotient, "_MANY_MOVES", 0)
    bare.setattr(solver, "_HEAD_START", 0)
    if not searching:
        never_decide(bare)
    tight = 0
    for seed in range(40):
        for looks in itertools.accumulate(itertools.count(1)):
            result = solve(case(seed), "search", CountingBudget(looks))
            if result.status != "limit":
                break
            if (optimum := case(seed).optimum) is not None and result.bound is not None:
                assert result.bound <= optimum
                tight += 0 < result.bound >= optimum / 2
    assert tight > 10


def test_a_long_search_has_a_solution_and_a_bound_to_stop_with():
    graph = igraph.Graph.Full(60)
    rule = (np.ones((1, 60), int), [20], [10])
    result = solve(Case(graph, [1] * 1770, rule, [None, None], 500), "auto", CountingBudget(60))
    assert result.status == "limit" and 0 < result.bound <= 500 == result.objective


def test_a_closure_with_a_large_modulus_has_a_solution_to_stop_with(monkeypatch):
    pit, m = families.pit(900), 100_003
    gamma = np.random.default_rng(0).integers(0, m, pit.n)
    solve = prepare(replace(pit, weight=gamma, m=m, r=5))
    monkeypatch.setattr(finders, "grow", lambda *args: 0)
    stop_after_the_finders(monkeypatch)
    result = solve(method="search")
    assert result.status == "limit" and result.bound <= result.objective


def test_the_searches_agree_at_medium_size(monkeypatch):
    def optima():
        rng = np.random.default_rng(0)
        mesh = igraph.Graph.Lattice([9, 9], circular=False)
        capacity, gamma = rng.integers(1, 20, mesh.ecount()), rng.integers(0, 4, 81)
        return [
            min_cut(mesh, capacity=capacity, gamma=gamma, modulus=30, residue=r).objective
            for r in (7, 11, 16)
        ] + [prepare(hard.sized_cut(40, 10, seed))().objective for seed in range(2)]

    expected = optima()
    monkeypatch.setattr(solver, "search_quotient", lambda *args: iter(()))
    for name in ("terminals", "pieces"):
        keep_only(monkeypatch, name)
        assert optima() == expected
