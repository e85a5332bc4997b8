from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cctugraph import InputError, min_cost_potential, min_cut

import families
import peers
from families import tied
from harness import prepare
from oracles import (
    assert_answer,
    best_cut,
    best_potential,
    cases,
    random_cut_graph,
    random_differences,
    seeds,
    some_residues,
)

BOX = {"gamma": "gamma", "lower": "lower", "upper": "upper"}


def methods(m):
    return ["auto", "search", *["enumeration"] * (m not in (6, 12, 30))]


def some_ends(rng, n):
    ends = rng.permutation(n)[:2].tolist() if n > 1 else [None, None]
    return [v if rng.random() < 0.4 else None for v in ends]


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("m", [2, 3, 4, 5, 6, 12])
def test_engines_agree_with_enumeration(m):
    for seed in range(80):
        rng = np.random.default_rng([m, seed])
        system, graph = random_differences(rng), random_cut_graph(rng, 11)
        congruence = {"modulus": m, "residue": some_residues(rng, m)}
        source, target = some_ends(rng, graph.vcount())
        potential = best_potential(system, *congruence.values())
        cut = best_cut(graph, *congruence.values(), source, target)
        for method in methods(m):
            assert_answer(min_cost_potential(system, **BOX, **congruence, method=method), potential)
            result = min_cut(
                graph, gamma="gamma", **congruence, source=source, target=target, method=method
            )
            assert_answer(result, cut)
            assert method in ("auto", result.method)


@pytest.mark.usefixtures("proofs")
@given(seeds, st.sampled_from([4, 5, 7, 12]))
def test_tied_lattices(seed, m):
    """Every vertex is a terminal, and none is cheap to cut off."""
    rng = np.random.default_rng(seed)
    graph = igraph.Graph.Lattice([int(rng.integers(2, 4)), 5], directed=seed % 3 == 0, mutual=True)
    graph.es["capacity"] = rng.integers(2, 4, graph.ecount()).tolist()
    graph.vs["gamma"] = rng.choice([1, [1, -1, 2][seed % 3]], graph.vcount()).tolist()
    residue, ends = int(rng.integers(m)), some_ends(rng, graph.vcount())
    result = min_cut(
        graph,
        gamma="gamma",
        modulus=m,
        residue=residue,
        source=ends[0],
        target=ends[1],
        method="search",
    )
    assert_answer(result, best_cut(graph, m, [residue], *ends))


@pytest.mark.parametrize("m", [3, 4, 5])
def test_medium_problems_agree_across_engines(m):
    for seed in range(6):
        grid = tied.unit_grid(100, m, seed % m, seed)
        for instance in (
            families.schedule(150, m, 1, seed),
            families.pit(900, m, 1, seed),
            families.clusters(120, m, seed, seed),
            grid,
        ):
            solve = prepare(instance)
            assert_answer(solve(method="enumeration"), solve(method="search").objective)
        instance = families.schedule(60, m, 1, seed)
        assert prepare(instance)().objective == peers.highs(instance.model(), 20)[1]


@pytest.mark.parametrize(
    "instance, value",
    [
        (lambda: families.schedule(2000, 7, 3), -132321),
        (lambda: families.pit(10000), -12756),
        (lambda: families.clusters(600, 5, 2), 134),
        (lambda: families.clusters(6000), 59),
        (lambda: tied.unit_cycle(600, 11, 5), 10),
        (lambda: tied.triangles(900), 4),
        (lambda: tied.locked_pairs(2000), None),
        (lambda: tied.free_schedule(500), 0),
    ],
)
def test_known_optima(instance, value):
    assert_answer(prepare(instance())(), value)


@pytest.mark.parametrize("case", cases("pitfalls.json", "cut"))
@pytest.mark.parametrize("method", methods(2))
def test_pitfalls(case, method):
    graph = igraph.Graph(case["n"], [edge[:2] for edge in case["edges"]])
    result = min_cut(
        graph,
        capacity=[edge[2] for edge in case["edges"]],
        gamma=case["weight"],
        modulus=case["m"],
        residue=case["r"],
        method=method,
    )
    assert_answer(result, case["objective"])


def test_odd_cuts_come_from_a_gomory_hu_tree():
    result = min_cut(igraph.Graph.Famous("Zachary"), modulus=2, residue=1)
    assert (result.method, result.objective, result.sets) == ("gomory-hu", 1, [frozenset([11])])


def test_enumeration_refuses_other_moduli():
    with pytest.raises(InputError, match="prime power"):
        min_cut(igraph.Graph.Ring(7), modulus=6, residue=1, method="enumeration")


@pytest.mark.usefixtures("proofs")
@given(seeds, st.sampled_from([2**55, 2**62, 10**30]), st.sampled_from(methods(2)))
def test_numbers_of_any_size(seed, big, method):
    rng = np.random.default_rng(seed)
    graph, system, m = random_cut_graph(rng), random_differences(rng), int(rng.integers(2, 6))
    ends = dict(zip(("source", "target"), some_ends(rng, graph.vcount()), strict=True))
    rule = {"modulus": m, "residue": 1, "method": method}
    for result, best in (
        (
            min_cut(
                graph,
                gamma="gamma",
                capacity=[c * big + c % 2 for c in graph.es["capacity"]],
                **ends,
                **rule,
            ),
            best_cut(graph, m, [1], **ends),
        ),
        (
            min_cost_potential(
                system, cost=[c * big + 1 for c in system.vs["cost"]], **BOX, **rule
            ),
            best_potential(system, m, [1]),
        ),
    ):
        assert best == (None if result.x is None else (result.objective + 100) // big)
    unit, rule = 2 * big, {"modulus": 6 * big + 1, "residue": 6 * big}
    result = min_cut(graph, gamma=[g * unit for g in graph.vs["gamma"]], **ends, **rule)
    assert_answer(result, best_cut(graph, 10**6, [3], **ends))
    result = min_cost_potential(
        system, **BOX | {"gamma": [g * unit for g in system.vs["gamma"]]}, **rule
    )
    assert_answer(result, best_potential(system, 10**6, [3]))


def test_cuts_by_name():
    graph = nx.DiGraph([("s", "a", {"capacity": 0.1}), ("a", "t", {"capacity": None}), ("s", "b")])
    graph.add_edge("b", "t", capacity=1)
    result = min_cut(graph, modulus=2, residue=0, source="s", target="t")
    assert (result.objective, result.sets) == (Fraction(11, 10), [frozenset("sb")])
    assert min_cut(graph, modulus=4, residue=3, source="s", target="t").status == "infeasible"
    for change, message in (
        ({"source": "x"}, "source 'x'"),
        ({"source": "s", "target": "s"}, "same"),
        ({"capacity": -1}, r"arc 0 \(s -> a\): capacity -1"),
    ):
        with pytest.raises(InputError, match=message):
            min_cut(graph, modulus=2, residue=1, **change)
