"""`shortest_cycle` and its form on arrays, against enumeration."""

import math
from fractions import Fraction

import igraph
import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cctugraph import AnyBut, InputError, InputWarning, min_cost_circulation, shortest_cycle
from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.core.check import Rejected
from cctugraph.core.graphs import GraphView
from cctugraph.cycles import dijkstra
from cctugraph.cycles.api import read_cycle
from cctugraph.cycles.walks import Walks
from cctugraph.groups.group import Group

TRIANGLE = igraph.Graph([(0, 1), (1, 2), (0, 2)], directed=True)
GROUPS = [[2], [2, 2, 1], [2] * 70, [3], [4, 6], [10**9, 10**12, 3], [2**70], [1]]
COSTS = [
    [1],
    [0, 0, 1],
    range(10),
    [0.1, 0.2, 0.3, 0.1 + 0.2, 1 / 3, 2 / 3, 1e-300],
    [2**62 - 1, 2**62, 2**61, 1, 2**124 - 1],
    [2**61, 2**61 - 1, 1],
]


def simple_cycles(n, edges, both_ways):
    """Each as its x."""
    darts = [(u, v, e, 1) for e, (u, v) in enumerate(edges)]
    darts += [(v, u, e, -1) for e, (u, v) in enumerate(edges) if both_ways]

    def extend(path, x):
        for u, v, e, sign in darts:
            if u == path[-1] and not x[e]:
                longer = (*x[:e], sign, *x[e + 1 :])
                if v == path[0]:
                    yield longer
                elif v > path[0] and v not in path:
                    yield from extend([*path, v], longer)

    return [x for v in range(n) for x in extend([v], (0,) * len(edges))]


@pytest.mark.usefixtures("proofs")
@settings(max_examples=400)
@given(st.integers(0, 2**32))
def test_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(1, 9)), int(rng.integers(0, 14))
    edges = [e for e in rng.integers(0, n, (m, 2)).tolist() if e[0] != e[1] or rng.random() < 0.2]
    moduli, prices = GROUPS[rng.integers(len(GROUPS))], COSTS[rng.integers(len(COSTS))]
    graph = igraph.Graph(n, edges, directed=max(moduli) > 2 or rng.random() < 0.5)
    directed, edges = [None, False][rng.integers(2)], graph.get_edgelist()
    cost = [prices[i] for i in rng.integers(0, len(prices), len(edges))]
    shape = len(moduli), len(edges)
    gamma = rng.integers(-3, 4, shape) * (rng.random(shape) < rng.random() / len(moduli))
    if rng.random() < 0.5:  # differences of labels change no cycle
        label = rng.integers(0, 9, (len(moduli), n))
        gamma += label[:, [v for _, v in edges]] - label[:, [u for u, _ in edges]]
    costs = {
        x: sum(Fraction(str(c)) for c, used in zip(cost, x, strict=True) if used)
        for x in simple_cycles(n, edges, directed is False or not graph.is_directed())
        if any(total % m for total, m in zip((gamma @ x).tolist(), moduli, strict=True))
    }
    given = {"gamma": gamma, "modulus": moduli, "cost": cost, "directed": directed}
    result = shortest_cycle(graph, **given, prove=len(moduli) < 70)  # too many for the prover
    assert result.status == ("optimal" if costs else "infeasible")
    if costs:
        assert result.objective == costs[tuple(result.x)] == min(costs.values())


@given(st.integers(0, 2**32))
def test_the_two_cheapest_walks(seed):
    rng = np.random.default_rng(seed)
    (tail, head), cost, code = rng.integers(0, 5, (2, 12)), *rng.integers(0, 4, (2, 12))
    least, limit = np.full((5, 4), math.inf), int(rng.integers(1, 12))
    least[0, 0] = 0
    for a in list(range(12)) * 20:
        least[head[a]] = np.minimum(least[head[a]], np.roll(least[tail[a]], code[a]) + cost[a])
    walks = Walks(5, tail, head, cost, code, Group((4,)), Budget()).paths(0, 1, limit)
    assert [cost[walk].sum() for walk in walks] == [c for c in sorted(least[1])[:2] if c < limit]
    assert len({code[walk].sum() % 4 for walk in walks}) == len(walks)
    assert all([0, *head[walk]] == [*tail[walk], 1] for walk in walks)


@pytest.mark.parametrize("seed", range(4))
def test_a_torus_against_the_circulation(seed):
    torus = igraph.Graph.Lattice([9, 9], directed=True)
    (tail, head), rng = np.array(torus.get_edgelist()).T, np.random.default_rng(seed)
    label, cost = rng.integers(0, 6, 81), rng.integers(1, 30, len(tail))
    gamma = 2 * (head < tail - 9) + 3 * (head == tail - 8) + label[head] - label[tail]
    data = {"gamma": gamma, "modulus": 6}
    expected = min_cost_circulation(torus, cost=cost, residue=AnyBut([0]), **data).objective
    assert shortest_cycle(torus, cost=cost, **data).objective == expected
    torus.add_edges(np.c_[head, tail])
    doubled = shortest_cycle(torus, cost=[*cost, *cost], gamma=[*gamma, *-gamma], modulus=6)
    torus.delete_edges(range(len(tail), 2 * len(tail)))
    assert shortest_cycle(torus, cost=cost, directed=False, **data).objective == doubled.objective


def test_running_against_an_arc_counts_minus_its_gamma():
    assert shortest_cycle(TRIANGLE, gamma=1, modulus=3).status == "infeasible"
    assert shortest_cycle(TRIANGLE, gamma=[1, 1, 2], modulus=3, directed=False).x is None
    x = shortest_cycle(TRIANGLE, gamma=1, modulus=3, directed=False).x
    assert (x * x[0]).tolist() == [1, 1, -1]


def test_names_and_an_unread_cost():
    graph = networkx.MultiGraph([("a", "b", {"flip": 1, "cost": 2}), ("a", "b", {"cost": 0.5})])
    result = shortest_cycle(graph, gamma="flip", modulus=2, cost="cost")
    assert result.objective == 2.5 and set(result.by_name()) == {("a", "b", 0), ("a", "b", 1)}
    with pytest.warns(InputWarning, match="every cost is 1. Pass cost='cost'"):
        assert shortest_cycle(graph, gamma="flip", modulus=2).objective == 2


def test_the_time_limit_keeps_the_best_cycle(monkeypatch):
    ring = igraph.Graph.Ring(5)
    assert shortest_cycle(ring, gamma=1, modulus=2, time_limit=0).status == "limit"

    def run_out(budget, kernel, *args, work):
        dijkstra.search(*args, np.zeros(1, np.uint8))
        raise OutOfTime

    monkeypatch.setattr(Budget, "run", run_out)
    result = shortest_cycle(ring, gamma=1, modulus=2)
    assert (result.status, result.objective, result.bound) == ("limit", 5, 0)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (TRIANGLE, {"cost": [1, -0.5, 1]}, r"arc 1 \(1 -> 2\): cost -0.5 is negative"),
        (TRIANGLE, {"cost": [1, 1, math.nan]}, r"arc 2 \(0 -> 2\): cost nan"),
        (TRIANGLE, {"directed": "no"}, "directed must be"),
        (TRIANGLE, {"modulus": None}, "modulus None is not an integer"),
        (igraph.Graph.Ring(3), {"modulus": [2, 3]}, "modulus 3 needs a directed graph"),
        (igraph.Graph.Ring(3), {"directed": True}, "this one is undirected"),
    ],
)
def test_bad_input(graph, options, message):
    with pytest.raises(InputError, match=message):
        shortest_cycle(graph, **{"gamma": 1, "modulus": 2} | options)


@pytest.mark.parametrize(
    "x", [[0, 0, 0, 0], [1, 0, 0, 0], [1, 1, 0, 0], [1, 1, 1, 0], [0, 0, 1, 1], [0, 0, -1, 0], [1]]
)
def test_the_check_takes_only_one_cycle_with_a_gamma(x):
    graph = igraph.Graph([(0, 1), (1, 0), (1, 1), (2, 2)], directed=True)
    problem = read_cycle(GraphView(graph), 1, 2, 1, None)
    assert problem.value(np.array([0, 0, 1, 0])) == 1
    with pytest.raises(Rejected):
        problem.value(np.array(x))
