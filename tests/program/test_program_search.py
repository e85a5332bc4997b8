"""The exact search over TU matrices, and several congruences with every method."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.linalg import block_diag

from cctugraph import AnyBut, InputError, each_residue, solve
from cctugraph.core.budget import Budget, OutOfTime
from cctugraph.groups import table
from cctugraph.program import attempts, solver
from cctugraph.program.search import (
    branching,
    halves_bound,
    knapsack_bound,
    lift,
    listing_bound,
    pairing,
    root_bound,
)
from cctugraph.search import frontier

import peers
from families import tu
from harness import matrix_arguments
from oracles import (
    all_points,
    assert_answer,
    least,
    least_in_group,
    random_program,
    some_group,
    some_residues,
)

MATRICES = {
    "network": lambda seed: tu.network(6, 7, seed),
    "conetwork": lambda seed: tu.conetwork(8, 7, seed),
    "r10": lambda seed: tu.r10_blown_up(8, seed),
    "r12": lambda seed: tu.R12,
    "one_sum": lambda seed: block_diag(tu.R10, tu.R12),
    "two_sums": lambda seed: tu.two_sums(2, 6, seed),
    "three_sums": lambda seed: tu.three_sums(2 + seed % 2, 6, seed),
    "nested": lambda seed: tu.two_sum(tu.two_sum(tu.R10, tu.scramble(tu.R12, seed)), tu.R10),
}

# Each setting sends small programs down a path that only large ones take.
THRESHOLDS = [
    (listing_bound, "_LEAST_WORK", -(10**9)),
    (listing_bound, "_LEAST_WORK", 400),
    (knapsack_bound, "_LARGEST_MODULUS", 4),
    (knapsack_bound, "_LARGEST_GROUP", 1),
    (table, "_MOST_CELLS", 20),
    (halves_bound, "_LEAST_RARITY", 1),
    (lift, "_LEAST_STEPS", 1),
    (frontier, "_MOST_STORED", 150),
    (branching, "_MOST_WEIGHTED", 0),
    (pairing, "_FIRST_WORK", 0),
    (root_bound, "_FIRST_WORK", 30_000),
]


def small_program(seed, m=3):
    """Its arguments, its points, and a generator for the rest."""
    rng, matrix = np.random.default_rng(seed), list(MATRICES.values())[seed % len(MATRICES)]
    program = random_program(rng, tu.scramble(matrix(seed), seed), m, narrow=0.2)
    return program, all_points(program), rng


def sum_of_blocks(n, m, seed, **options):
    matrix = tu.scramble(tu.three_sums(n // 25, n, seed), seed)
    return tu.program(matrix, m, seed=seed, **{"twists": 8} | options)


def one_congruence(rng, program, points, values):
    m, n = program["modulus"], points.shape[1]
    gammas = program["gamma"], rng.integers(0, m, n), np.full(n, 3), rng.integers(-2, 4, n)
    gamma = gammas[rng.integers(len(gammas))]
    met = [int(gamma @ rng.choice(points))]
    residues = some_residues(rng, m) if rng.random() < 0.4 else met
    return {"gamma": gamma, "residue": residues}, least(points, values, gamma, m, residues)


def several_congruences(rng, points, values):
    moduli, residue, tuples = some_group(rng)
    shape = len(moduli), points.shape[1]
    gamma = rng.integers(0, 9, shape) * (rng.random(shape) < rng.choice([0.15, 0.4, 1]))
    best = least_in_group(points, values, gamma, moduli, tuples)
    return {"gamma": gamma, "modulus": moduli, "residue": residue}, best


def check_with_low_thresholds(seed):
    program, points, rng = small_program(seed, [2, 3, 7, 12, 20, 53, 101][seed % 7])
    for _ in range(5):
        c = rng.integers(-9, 10, points.shape[1]) // rng.choice([1, 1, 5]) * (rng.random() < 0.9)
        if rng.random() < 0.15:
            c = c.astype(object) * 2 ** int(rng.choice([50, 70])) + rng.integers(0, 3, len(c))
        if rng.random() < 0.3:
            rule, best = several_congruences(rng, points, points @ c)
        else:
            rule, best = one_congruence(rng, program, points, points @ c)
        with pytest.MonkeyPatch.context() as patch:
            for setting in itertools.compress(THRESHOLDS, rng.random(len(THRESHOLDS)) < 0.5):
                patch.setattr(*setting)
            assert_answer(solve(**program | rule, c=c, method="search"), best)


def test_every_bound_and_finder_agrees_with_enumeration(events):
    for seed in range(120):
        check_with_low_thresholds(seed)
    bounds = "halves", "knapsack", "listing", "the root's listing", "quotient"
    finders = "the vertex", "one edge", "the knapsack", "the listing", "pairing"
    assert {
        *(f"closed by {name}" for name in bounds),
        *(f"found by {name}" for name in finders),
        "split by halves",
        "split by quotient",
        "hashed table",
    } <= set(events)
    assert not events["milp"]


def test_several_congruences_with_every_method():
    answered, refused = Counter(), Counter()
    for seed in range(64):
        program, points, rng = small_program(seed)
        c = rng.integers(-9, 10, points.shape[1])
        rule, best = several_congruences(rng, points, points @ c)
        for method in ("auto", "search", "graph", "decomposition", "elimination", "milp"):
            for cost in (c, None):
                try:
                    result = solve(**program | rule, c=cost, method=method)
                except InputError as error:
                    assert str(error).startswith(f'method "{method}"')
                    refused[method] += 1
                    continue
                answered[method, type(rule["residue"]).__name__] += 1
                if cost is None:
                    assert result.status == ("infeasible" if best is None else "feasible")
                else:
                    assert_answer(result, best)
    assert set(refused) == {"graph", "decomposition", "elimination"}
    ways = itertools.product(("auto", "search", "graph", "milp"), ("list", "AnyOf", "AnyBut"))
    assert {*ways, ("decomposition", "AnyBut"), ("elimination", "AnyBut")} <= set(answered)


@pytest.mark.parametrize("moduli", [[2, 2], [2, 3], [3, 3]])
def test_each_residue_of_a_group(moduli):
    for seed in range(len(MATRICES)):
        program, points, rng = small_program(seed)
        c, gamma = rng.integers(-9, 10, points.shape[1]), rng.integers(0, 3, (2, points.shape[1]))
        results = each_residue(solve, **program | {"gamma": gamma, "modulus": moduli}, c=c)
        assert len(results) == math.prod(moduli)
        for residue, result in results.items():
            assert_answer(result, least_in_group(points, points @ c, gamma, moduli, {residue}))


@pytest.mark.parametrize("moduli", [[20] * 50, [2] * 40, [2**61 - 1, 2**89 - 1], [10**9 + 7]])
def test_huge_groups(moduli):
    for seed in range(len(MATRICES)):
        program, points, rng = small_program(seed)
        shape = len(moduli), points.shape[1]
        gamma = rng.integers(0, 2**60, shape).astype(object) * (rng.random(shape) < 0.5)
        c = rng.integers(-9, 10, points.shape[1])
        points = points[(points @ c).argsort()]
        cheapest, later = (tuple(gamma @ points[k] % moduli) for k in (0, min(len(points), 99) - 1))
        points, data = points[:300], program | {"gamma": gamma, "modulus": moduli, "c": c}
        best = least_in_group(points, points @ c, gamma, moduli, {later})
        assert_answer(solve(**data, residue=later, method="search"), best)
        others = set(map(tuple, points.astype(object) @ gamma.T % moduli)) - {cheapest}
        if others:
            best = least_in_group(points, points @ c, gamma, moduli, others)
            assert_answer(solve(**data, residue=AnyBut([cheapest]), method="search"), best)


@pytest.mark.parametrize("m", [10007, 99991, 1000003])
def test_six_variables_and_a_large_modulus(m, events):
    rng = np.random.default_rng(m)
    box = {"A": tu.R12.astype(int), "lower": np.zeros(6, int), "upper": np.full(6, 7)}
    program = box | {"b": rng.integers(8, 16, 6), "modulus": m}
    points = all_points(program)
    for planted in (True, True, False):
        c, gamma = rng.integers(-9, 10, 6), rng.integers(0, m, 6)
        residue = gamma @ rng.choice(points) if planted else 1
        result = solve(**program, c=c, gamma=gamma, residue=residue)
        assert_answer(result, least(points, points @ c, gamma, m, [residue]))
    assert not events["milp"] and events["node"] < 1000


def test_wide_boxes_agree_across_the_tables(monkeypatch, events):
    """Too many points to list, so the dense table checks what stands in for it."""
    for seed, m in itertools.product(range(6), (211, 1009)):
        data = matrix_arguments(tu.program(tu.R12, m, seed=seed, width=3000, twists=2 + seed % 5))
        dense = solve(**data, method="search")
        with monkeypatch.context() as patch:
            patch.setattr(knapsack_bound, "_LARGEST_MODULUS", 1)
            assert_answer(solve(**data, method="search"), dense.objective)
    assert events["hashed table"]


def test_many_multiples_on_a_sum(events):
    """Each of 25 variables comes in whole loads. HiGHS gets a column for the number of loads."""
    for seed in range(3):
        model = sum_of_blocks(100, 20, seed, width=200)
        data, rng = matrix_arguments(model), np.random.default_rng(seed)
        plain = data | {"gamma": None, "modulus": None, "residue": None}
        gamma = rng.permutation(np.eye(len(model.c), dtype=int))[:25]
        residue = gamma @ solve(**plain | {"c": rng.permutation(model.c)}).x % 20
        data |= {"gamma": gamma, "modulus": [20] * 25, "residue": residue}
        events.clear()
        result = solve(**data)
        assert result.method == "search" and events["node"] < 2000
        assert_answer(result, solve(**data, method="milp").objective)


def test_medium_sums_agree_with_scip(events):
    for seed, m in itertools.product(range(4), (3, 7, 20)):
        model = sum_of_blocks(75, m, seed)
        status, value, _ = peers.scip(model, 60)
        assert status != "limit"
        for method in ("auto", "search"):
            assert_answer(solve(**matrix_arguments(model), method=method), value)
    assert events["node"] and not events["milp"]


def test_a_stopped_search_brackets_the_optimum(monkeypatch):
    data, optimum = matrix_arguments(sum_of_blocks(100, 20, 2)), -333  # SCIP agrees
    readings, bounds = [0], set()

    def check(_):
        readings[0] -= 1
        if readings[0] < 0:
            raise OutOfTime

    monkeypatch.setattr(Budget, "check", check)
    for allowed in itertools.count(0, 5):
        readings[0] = allowed
        if (result := solve(**data, method="search")).status != "limit":
            break
        assert result.bound is None or result.bound <= optimum
        if result.x is not None:
            assert result.bound <= optimum <= result.objective
            bounds.add(result.bound)
    assert result.objective == optimum and len(bounds) > 1


def test_a_first_solution_comes_early_in_a_large_group(monkeypatch):
    data = matrix_arguments(sum_of_blocks(100, 10**8 + 7, 0))
    data["gamma"] = np.random.default_rng(0).integers(0, data["modulus"], len(data["c"]))

    def stop(relaxed):
        attempts._search(relaxed, 2 * 10**8)
        raise OutOfTime

    monkeypatch.setitem(attempts.ATTEMPTS, "search", (stop,))
    result = solve(**data, method="search")
    assert result.status == "limit" and result.bound < result.objective


def test_auto_searches_a_core_before_it_guesses(monkeypatch):
    data = matrix_arguments(tu.program(tu.r10_blown_up(30), 20, width=50, twists=8))
    searched = solve(**data)
    monkeypatch.setattr(attempts, "_FIRST_SHARE", 0)
    guessed = solve(**data)
    assert (searched.method, guessed.method) == ("search", "graph")
    assert_answer(searched, guessed.objective)


def test_the_search_goes_on_where_highs_does_not_finish(monkeypatch, events):
    for name in ("_FIRST_SHARE", "_SUGGESTION_NODES", "_FIRST_NODES"):
        monkeypatch.setattr(attempts, name, 0)
    monkeypatch.setattr(attempts, "_GENEROUS_SHARE", 1)
    result = solve(**matrix_arguments(sum_of_blocks(100, 20, 2)))
    assert (result.objective, result.method) == (-333, "search") and events["milp"] > 2


def test_a_sum_too_large_for_a_tableau_says_who_decided(monkeypatch):
    monkeypatch.setattr(solver, "_LARGEST_TABLEAU", 0)
    program, points, rng = small_program(3)
    c = rng.integers(-9, 10, 6)
    result = solve(**program, c=c, residue=1)
    assert_answer(result, least(points, points @ c, program["gamma"], 3, [1]))
    assert result.method == "milp"
