"""The search that goes ahead of the algebra for exact lengths."""

from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest

from cctugraph import exact_length_circulation, exact_matching
from cctugraph.algebra import monomials
from cctugraph.core.budget import Budget
from cctugraph.flow import exact_solver
from cctugraph.network.blossoms import perfect_matching

LOOPS = igraph.Graph([(0, 0), (0, 0)], directed=True)


@pytest.mark.parametrize("target, x", [(1000, None), (1010, [10, 10]), (-5, None), (-3000, None)])
def test_two_loops(target, x):
    result = exact_length_circulation(LOOPS, length=[30, 71], target=target)
    assert result.status == ("infeasible" if x is None else "feasible")
    assert x is None or result.x.tolist() == x


def test_the_determinant_refutes_a_target_of_the_wrong_sign_at_once():
    result = exact_length_circulation(LOOPS, length=[30, 71], target=-3000, method="determinant")
    assert (result.status, result.error_probability) == ("infeasible", 0)


def test_lengths_too_large_for_the_algebra():
    result = exact_length_circulation(LOOPS, length=[10**9 + 7, -(10**9)], target=21)
    assert (result.method, result.x @ [10**9 + 7, -(10**9)]) == ("search", 21)
    graph = igraph.Graph.Full(60)
    lengths = np.random.default_rng(0).integers(0, 10**4, graph.ecount())
    result = exact_matching(graph, length=lengths, target=10**5, rng=0, time_limit=60)
    assert (result.method, result.x @ lengths) == ("search", 10**5)


@pytest.mark.parametrize("hurried", [False, True])
def test_the_search_agrees_with_the_algebra(hurried, monkeypatch):
    if hurried:
        monkeypatch.setattr(exact_solver, "_HEAD_START", 0)
        monkeypatch.setattr(monomials, "_PASSES", 0)
    seen = Counter()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        given = {"length": rng.integers(-2, 9, 16), "target": int(rng.integers(25)), "rng": seed}
        ends = rng.integers(0, 8, (16, 2))
        if seed % 2:
            graph, solve = igraph.Graph(8, ends.tolist(), directed=True), exact_length_circulation
            given["capacity"] = rng.integers(0, 3, 16)
        else:
            ends = ends % 4 + [0, 4] if seed % 4 else ends
            graph, solve = igraph.Graph(8, ends.tolist()), exact_matching
        result = solve(graph, **given)
        assert result.status == solve(graph, **given, method="pfaffian").status
        seen[result.method, result.status] += 1
    assert seen["search", "feasible"] > 10 and seen["search", "infeasible"] > 10
    if hurried:
        assert seen["determinant", "infeasible"] and seen["pfaffian", "infeasible"]


def test_perfect_matchings_against_networkx():
    perfect = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        n = 2 * int(rng.integers(0, 16))
        tail, head = rng.integers(0, max(n, 1), (2, 2 * n))
        x = perfect_matching(n, tail, head, Budget())
        most = nx.max_weight_matching(nx.Graph(zip(tail.tolist(), head.tolist(), strict=True)))
        assert (x is not None) == (2 * len(most) == n)
        if x is not None:
            assert sorted([*tail[x > 0], *head[x > 0]]) == list(range(n))
            perfect += 1
    assert perfect > 50
