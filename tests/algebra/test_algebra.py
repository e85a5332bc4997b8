import itertools

import galois
import igraph
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cctugraph import TooLargeError, exact_length_circulation, exact_matching, min_cost_flow
from cctugraph.algebra import elimination, field, monomials
from cctugraph.algebra.elimination import centred
from cctugraph.algebra.interpolation import interpolate
from cctugraph.algebra.pencil import Pencil, Terms
from cctugraph.core.budget import Budget
from cctugraph.flow import correction
from cctugraph.flow.algebraic import reductions
from cctugraph.groups.group import Group

import families
from families import tied
from harness import prepare
from oracles import all_flows, assert_answer, best_flow, random_network, seeds, some_residues

GO = np.zeros(1, np.uint8)
PRIMES = [7, galois.prev_prime(field.PRIME_LIMITS[0]), galois.prev_prime(field.PRIME_LIMITS[1])]


def on_one(function, matrix, p):
    stack = centred(matrix[None], p)
    return int(function(stack, float(p), GO)[0]) % p, stack[0].astype(int) % p


@pytest.mark.parametrize("p", PRIMES)
def test_the_kernels_equal_galois(p):
    rng, GF = np.random.default_rng(p), galois.GF(p, compile="python-calculate")
    for n, density in itertools.product([1, 2, 5, 9, 33, 80], [0.15, 1]):
        A = rng.integers(0, p, (n, n)) * (rng.random((n, n)) < density)
        expected = int(np.linalg.det(GF(A)))
        value, inverse = on_one(elimination.invert, A, p)
        assert on_one(elimination.determinants, A, p)[0] == value == expected
        if expected:
            assert np.array_equal(inverse, np.linalg.inv(GF(A)))


@pytest.mark.parametrize("p", PRIMES[1:])
def test_the_largest_sums_stay_exact(p):
    worst = np.full((2, 300), p // 2)
    product = elimination.multiply(centred(worst, p), centred(worst.T, p), float(p), GO)
    assert (product.astype(int) % p == 300 * (p // 2) ** 2 % p).all()


@given(seeds, st.integers(0, 70), st.sampled_from(PRIMES))
def test_pfaffian_squared_is_the_determinant(seed, n, p):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.integers(0, p, (n, n)) * (rng.random((n, n)) < rng.random()), 1)
    A = upper - upper.T
    pfaffian = on_one(elimination.pfaffians, A, p)[0]
    assert pfaffian**2 % p == on_one(elimination.determinants, A, p)[0]
    if n == 4:
        assert pfaffian == (A[0, 1] * A[2, 3] - A[0, 2] * A[1, 3] + A[0, 3] * A[1, 2]) % p


def test_a_rank_one_update_keeps_the_inverse():
    p, rng = PRIMES[1], np.random.default_rng(0)
    A, (u, v) = rng.integers(0, p, (9, 9)), rng.integers(0, p, (2, 9))
    inverse = on_one(elimination.invert, A, p)[1]
    stack, left, right = centred(inverse[None], p), inverse @ u % p, v @ inverse % p
    parts = (centred(np.array([part]), p) for part in (left, right, 1 + v @ left))
    elimination.update(stack, *parts, float(p), GO)
    assert np.array_equal(stack[0] % p, on_one(elimination.invert, A + np.outer(u, v), p)[1])


@pytest.mark.parametrize("rows, length", [(1, 1), (3, 10), (6, 50), (7, 131)])
def test_interpolation(rows, length):
    grid = field.Grid.choose(Group((rows,)), length, Budget())
    p = grid.prime
    assert grid.columns >= length and galois.is_prime(p)
    coefficients = np.random.default_rng(0).integers(0, p, (rows, grid.columns))
    ys, zs = (
        np.array([[pow(int(root), k, p) for k in range(n)] for root in grid.roots(n)])
        for n in coefficients.shape
    )
    values = ys @ coefficients % p @ zs.T % p
    assert np.array_equal(interpolate(values.ravel(), grid, Budget()), coefficients)


@pytest.mark.parametrize("method, count", [("determinant", 1200), ("exact-length", 500)])
def test_engines_agree_with_enumeration(method, count, monkeypatch):
    monkeypatch.setattr(correction, "Search", None)  # the named engine decides alone
    doubted = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        graph, m = random_network(rng, 5, 9), 2 + seed % 5
        residues = some_residues(rng, m)
        result = min_cost_flow(
            graph, gamma="gamma", modulus=m, residue=residues, method=method, rng=seed
        )
        assert_answer(result, best_flow(graph, m, residues))
        assert result.method == method
        doubted += result.error_probability > 0
    assert doubted > count // 100


@pytest.mark.parametrize("method, n", [("determinant", 25), ("exact-length", 4)])
def test_engines_agree_with_the_search(method, n):
    for seed in range(3):
        for instance in (
            families.flow_bottleneck(n, seed=seed, twists=2, top_cost=3),
            families.flow_blocked(n, seed=seed),
        ):
            solve = prepare(instance)
            assert_answer(solve(method=method, rng=seed), solve(method="search").objective)


def test_a_witness_without_room_for_the_inverses(monkeypatch):
    monkeypatch.setattr(monomials, "_KEPT_ENTRIES", 0)
    solve = prepare(families.flow_bottleneck(20, top_cost=1))
    assert_answer(solve(method="determinant"), solve().objective)
    assert exact_matching(igraph.Graph.Full(8), length=1, target=4, method="pfaffian").x.sum() == 4


def test_auto_hands_over(monkeypatch):
    monkeypatch.setattr(correction, "MOST_DIVIDED", 0)  # which would settle it at once
    result = prepare(tied.gadgets(24))()
    assert (result.status, result.method) == ("infeasible", "determinant")
    assert 0 < result.error_probability <= 1e-9
    monkeypatch.setattr(correction, "_HEAD_START", 0)
    monkeypatch.setattr(monomials, "_PASSES", 0)
    methods = set()
    for seed in range(300):
        graph = random_network(np.random.default_rng(seed), 4, 10)
        result = min_cost_flow(graph, gamma="gamma", modulus=7, residue=seed)
        assert_answer(result, best_flow(graph, 7, [seed]))
        methods.add((result.method, result.status))
    assert ("determinant", "optimal") in methods


@given(seeds, st.integers(-6, 14), st.sampled_from(["auto", "determinant", "pfaffian"]))
def test_exact_length_circulation(seed, target, method):
    graph = random_network(np.random.default_rng(seed))
    graph.es["capacity"] = np.subtract(graph.es["capacity"], graph.es["lower"]).tolist()
    graph.es["lower"] = graph.vs["supply"] = 0
    lengths = np.array(graph.es["cost"], int)
    result = exact_length_circulation(graph, length="cost", target=target, method=method)
    assert result.status == ("feasible" if target in all_flows(graph) @ lengths else "infeasible")
    assert result.x is None or result.x @ lengths == target


def test_exact_length_without_capacities():
    loops = igraph.Graph([(0, 0), (0, 0)], directed=True)
    found = [
        t
        for t in range(12)
        if exact_length_circulation(loops, length=[3, 5], target=t).x is not None
    ]
    assert found == [0, 3, 5, 6, 8, 9, 10, 11]
    assert exact_length_circulation(loops, length=[7, -5], target=1).x @ [7, -5] == 1


@pytest.mark.parametrize("method", ["auto", "determinant", "pfaffian"])
def test_exact_length_with_a_far_target(method):
    loops = igraph.Graph([(0, 0), (0, 0)], directed=True)
    for target in (10**20, 10**20 + 1):
        x = exact_length_circulation(loops, length=[2, 3], target=target, method=method).x.tolist()
        assert 2 * x[0] + 3 * x[1] == target
    for target in range(88, 103):  # 0 to 20 of each reach all but 99, and nothing past 100
        result = exact_length_circulation(
            loops, length=[2, 3], capacity=20, target=target, method=method
        )
        assert (result.status == "feasible") == (target <= 100 and target != 99)


def matching_lengths(vertices, edges):
    if not vertices:
        return {0}
    return {
        length + rest
        for u, v, length in edges
        if u != v and min(vertices) in (u, v) and {u, v} <= vertices
        for rest in matching_lengths(vertices - {u, v}, edges)
    }


@settings(max_examples=300)
@given(seeds, st.sampled_from(["auto", "pfaffian"]))
def test_exact_matching(seed, method):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([0, 1, 2, 4, 5, 6, 6, 8, 8]))
    edges = [(*rng.integers(0, n, 2).tolist(), int(rng.integers(-2, 4))) for _ in range(3 * n)]
    graph, target = igraph.Graph(n, [edge[:2] for edge in edges]), int(rng.integers(-2, 7))
    lengths = [edge[2] for edge in edges]
    result = exact_matching(graph, length=lengths, target=target, method=method, rng=seed)
    assert result.status == (
        "feasible" if target in matching_lengths(set(range(n)), edges) else "infeasible"
    )


def test_the_reductions_map_graphs_to_graphs():
    ccc = igraph.Graph(
        [(0, 1), (1, 0), (1, 1)],
        directed=True,
        edge_attrs={"capacity": [2, 2, 1], "cost": [3, -1, 5], "gamma": [1, 0, 2]},
    )
    xlc = reductions.circulation_to_exact_length(ccc, Group((3,)), Budget())
    assert xlc.decode(np.dot(xlc.graph.es["length"], [2, 2, 1])) == (1, 9)
    matching = reductions.exact_length_to_matching(xlc.graph)
    target = int(np.dot(xlc.graph.es["length"], [1, 1, 1]))
    matched = exact_matching(matching.graph, length="length", target=target).x
    assert matching.circulation(matched).tolist() == [1, 1, 1]


def test_failures_in_a_tiny_field_stay_under_the_bound(monkeypatch):
    monkeypatch.setattr(field, "PRIME_LIMITS", (32,))
    triangle = Terms(
        3,
        False,
        Group((2,)),
        np.array([[0, 1, 1, 1, 1, 0], [1, 1, 2, 1, 0, 0], [2, 1, 0, 1, 0, 0]]),
    )
    budget = Budget(rng=0)

    def odd(y, z):
        return (1, 0) if 1 in y else None

    misses = sum(monomials.find_monomial(triangle, odd, budget, False) is None for _ in range(4000))
    assert (
        0.1 < misses / 4000 <= monomials.miss_probability(Pencil.draw(triangle, budget)) == 6 / 31
    )
    assert all(
        monomials.find_monomial(triangle, odd, Budget(rng=seed), True) for seed in range(200)
    )
    held = monomials.witness(triangle, (1, 0), lambda held: len(held) == 3, budget)
    assert sorted(held) == [0, 1, 2]


def test_work_that_cannot_fit_is_refused():
    with pytest.raises(TooLargeError, match=r"needs about [\d,]+ MB"):
        prepare(families.flow_blocked(20_000, seed=1))(method="determinant", cost=0)
    with pytest.raises(TooLargeError, match="MB"):
        lengths = [1, 10**12, 0, 10**12]
        exact_matching(igraph.Graph.Ring(4), length=lengths, target=10**12, method="pfaffian")


def test_the_same_seed_gives_the_same_result():
    first, second = (
        exact_matching(igraph.Graph.Full(12), length=1, target=6, rng=5) for _ in range(2)
    )
    assert first.to_dict() == second.to_dict()
