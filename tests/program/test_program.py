import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from cctugraph import InputError, NotTotallyUnimodularError, solve, solve_modular, to_modular
from cctugraph.program import attempts
from cctugraph.program.paper import patterns, recursion

import families
import peers
from families import tu
from harness import matrix_arguments, prepare
from oracles import all_points, assert_answer, cases, determinant, least, random_program, seeds

MATRICES = {
    "network": lambda seed: tu.network(6, 7, seed),
    "conetwork": lambda seed: tu.conetwork(8, 7, seed),
    "r10": lambda seed: tu.r10_blown_up(8, seed),
    "r12": lambda seed: tu.R12,
    "one_sum": lambda seed: sp.block_diag([tu.R10, tu.R12]).toarray(),
    "two_sums": lambda seed: tu.two_sums(2, 6, seed),
    "three_sums": lambda seed: tu.three_sums(2 + seed % 2, 6, seed),
}
BASE_BLOCKS = ("network", "conetwork", "r10")


def instance(name, seed, m):
    """A program, its points, and its residues from the rarest on."""
    rng = np.random.default_rng([seed, m])
    program = random_program(rng, tu.scramble(MATRICES[name](seed), seed), m)
    points = all_points(program)
    return (
        program,
        points,
        np.argsort(np.bincount(points @ program["gamma"] % m, minlength=m)).tolist(),
    )


def assert_decides(result, feasible):
    assert (result.status, result.objective) == ("feasible" if feasible else "infeasible", None)


@pytest.mark.parametrize("name", MATRICES)
def test_every_method_agrees_with_enumeration(name, events):
    answers = Counter()
    for seed, m in itertools.product(range(7), (2, 3, 5, 7)):
        program, points, rare = instance(name, seed, m)
        c = np.random.default_rng(seed).integers(-9, 10, points.shape[1])
        for residues in {tuple(rare[:size]) for size in (1, max(m - 2, 1), m - 1)}:
            best = least(points, points @ c, program["gamma"], m, residues)
            answers[best is None] += 1
            events.clear()
            for method, missing in (("elimination", 1), ("decomposition", 2)):
                if m - len(residues) <= missing:
                    assert_decides(
                        solve(**program, residue=residues, method=method), best is not None
                    )
            assert not events["milp"]
            assert_decides(solve(**program, residue=residues), best is not None)
            for method in (
                ["auto", "search"] + ["graph"] * (name in BASE_BLOCKS) + ["milp"] * (seed < 2)
            ):
                assert_answer(solve(**program, residue=residues, c=c, method=method), best)
    assert min(answers.values()) > 5


def test_auto_hands_over_when_the_search_has_had_its_share(monkeypatch, events):
    monkeypatch.setattr(attempts, "_FIRST_SHARE", 0)
    monkeypatch.setattr(attempts, "_GENEROUS_SHARE", 0)
    reached = set()
    for seed, m in itertools.product(range(25), (2, 3, 5)):
        program, points, rare = instance("three_sums", seed, m)
        c = np.random.default_rng(seed).integers(-9, 10, points.shape[1])
        best = least(points, points @ c, program["gamma"], m, rare[:1])
        priced, plain = solve(**program, residue=rare[0], c=c), solve(**program, residue=rare[0])
        assert_answer(priced, best)
        assert_decides(plain, best is not None)
        reached |= {(m, result.method, str(result.status)) for result in (priced, plain)}
    assert events["milp"] and not events["node"]
    assert {
        (3, "milp", "optimal"),
        (3, "decomposition", "infeasible"),
        (2, "elimination", "feasible"),
    } <= reached
    assert (3, "milp", "infeasible") not in reached  # HiGHS' word is never the proof there


def test_each_branch_of_the_recursion_is_reached_and_right(events, monkeypatch):
    subpatterns = Counter()

    def watched(pattern, cells, modulus):
        subpatterns["linear" if max(map(len, pattern.values())) == 1 else "proper"] += 1
        return patterns.linear_subpattern(pattern, cells, modulus)

    monkeypatch.setattr(recursion, "linear_subpattern", watched)
    decided = {True: Counter(), False: Counter()}
    for name, seed in itertools.product(
        ("r10", "r12", "one_sum", "two_sums", "three_sums"), range(100, 200)
    ):
        program, points, rare = instance(name, seed, 3)
        feasible = least(points, points[:, 0], program["gamma"], 3, rare[:1]) is not None
        events.clear()
        assert_decides(solve(**program, residue=rare[0], method="decomposition"), feasible)
        decided[feasible] += events
    steps = {
        "1-sum",
        "2-sum",
        "3-sum",
        "pivot",
        "core",
        "network",
        "transposed-network",
        "integration",
        "cauchy-davenport",
    }
    endings = {
        "solved by a cell's relaxation",
        "solved by the pattern",
        "solved by cauchy-davenport",
    }
    assert steps <= set(decided[False]) and steps | endings <= set(decided[True])
    assert subpatterns["linear"] and subpatterns["proper"]


@pytest.mark.usefixtures("proofs")
@pytest.mark.parametrize("generator", [tu.two_sums, tu.three_sums])
def test_deep_trees_agree_with_highs(generator):
    for seed in range(24):
        A = tu.scramble(generator(3 + seed % 4, 40, seed), seed)
        model = tu.program(A, seed=seed, r=1 + seed % 2, width=1, twists=1 + seed % 3)
        status, value, _ = peers.highs(model, 20)
        arguments = matrix_arguments(model)
        assert_answer(solve(**arguments), value)
        assert_decides(
            solve(**arguments | {"c": None}, method="decomposition"), status == "optimal"
        )


def test_the_pattern_of_the_papers_figure():
    pattern = {(-1, 1): {0, 1}, (0, 1): {1}, (-1, 0): {0}, (0, 0): {0, 1}, (0, -1): {0}}
    assert patterns.cells_to_cover(pattern) == [(-1, 0)]
    singles = [cell for cell, residues in pattern.items() if len(residues) == 1]
    for cells in ([(-1, 0)], singles[:2], singles[1:]):
        linear = patterns.linear_subpattern(pattern, cells, 3)
        assert all(linear.residue(cell, 3) in pattern[cell] for cell in cells)
    with pytest.raises(RuntimeError):  # no one linear function covers all three
        patterns.linear_subpattern(pattern, singles, 3)


@pytest.mark.parametrize("case", cases("programs.json") + cases("pitfalls.json", "program"))
def test_cases(case):
    m, residues = case["m"], case.get("R") or [case["r"]]
    data = {
        "A": case["A"],
        "b": case["b"],
        "lower": case["lo"],
        "upper": case["hi"],
        "gamma": case["gamma"],
        "modulus": m,
        "residue": residues,
    }
    for method in ("auto", "search", "milp"):
        assert_answer(solve(**data, c=case["c"], method=method), case["objective"])
    if m in (2, 3, 5, 7) and len(residues) >= m - 2:
        assert_decides(solve(**data, method="decomposition"), case["status"] == "optimal")


@pytest.mark.usefixtures("proofs")
@settings(max_examples=300)
@given(seeds, st.sampled_from(list(MATRICES)), st.sampled_from([1, 2, 3, 4]))
def test_free_variables_rays_and_empty_polyhedra(seed, name, m):
    rng = np.random.default_rng(seed)
    A = tu.scramble(MATRICES[name](seed), seed).astype(int)
    A = np.r_[A, -A[rng.random(len(A)) < 0.7]]
    n = A.shape[1]
    data = {
        "A": A,
        "b": rng.integers(-(seed % 3 == 0), 3, len(A)),
        "gamma": rng.integers(0, m, n),
        "c": -rng.integers(0, 3, len(A)) @ A + (seed % 2) * rng.integers(-1, 2, n),
        "modulus": m,
        "residue": 1,
    }
    free, near, far = solve(**data), *(solve(**data, lower=-box, upper=box) for box in (100, 200))
    for method in ("search", "milp"):
        result = solve(**data, method=method)
        assert (result.status, result.objective) == (free.status, free.objective)
    if near.objective == far.objective:
        assert_answer(free, near.objective)
    else:
        assert free.status == "unbounded" and (A @ free.ray <= 0).all()
        assert free.ray @ data["c"] < 0 and free.ray @ data["gamma"] % m == 0
        if m in (2, 3):
            assert solve(**data, method="decomposition").status == "unbounded"


@pytest.mark.usefixtures("proofs")
@given(seeds, st.sampled_from(list(MATRICES)), st.sampled_from([2**58, 10**30]))
def test_numbers_of_any_size(seed, name, big):
    program, points, rare = instance(name, seed, 3)
    n, A = points.shape[1], program["A"].astype(object)
    c = [int(v) * big + 1 for v in np.random.default_rng(seed).integers(-5, 6, n)]
    points = points[points @ program["gamma"] % 3 == rare[0]].astype(object) + 3 * big
    moved = program | {
        "b": program["b"] + A @ np.full(n, 3 * big, object),
        **{side: program[side].astype(object) + 3 * big for side in ("lower", "upper")},
    }
    assert_answer(
        solve(**moved, c=c, residue=rare[0]), min(points @ np.array(c, object), default=None)
    )
    assert_decides(solve(**moved, residue=rare[0], method="decomposition"), len(points))


@pytest.mark.usefixtures("proofs")
@given(seeds, st.sampled_from(list(MATRICES)), st.sampled_from([2**61 - 1, 2**89 - 1]))
def test_huge_moduli(seed, name, m):
    program, points, _ = instance(name, seed, 2)
    sums = sorted(set((points @ program["gamma"]).tolist()))
    program |= {"gamma": program["gamma"].astype(object) * (m // 2), "modulus": m}
    first = sums[0] * (m // 2)
    for method in ("elimination", "auto"):
        result = solve(**program, residue=range(first + 1, first + m), method=method)
        assert_decides(result, len(sums) > 1)
    if seed % 4 == 0:
        assert_decides(solve(**program, residue=first), True)
        result = solve(**program, residue=range(first + 1, first + m - 1), method="decomposition")
        assert_decides(result, any((s * (m // 2) - first) % m not in (0, m - 1) for s in sums))


@pytest.mark.parametrize(
    "family", [families.flow_random, families.assignment, families.schedule, families.pit]
)
def test_graph_families_reach_the_graph_solvers(family):
    given = family(300)
    arguments = matrix_arguments(given.model())
    result = solve(**arguments)
    assert (result.method, result.objective) == ("graph", prepare(given)().objective)
    eye = sp.eye_array(len(arguments["c"]))
    stacked = arguments | {
        "A": sp.vstack([arguments["A"], arguments["A_eq"], -3 * arguments["A_eq"], eye, -eye]),
        "b": np.r_[
            arguments["b"],
            arguments["b_eq"],
            2 - 3 * arguments["b_eq"],
            arguments["upper"],
            -arguments["lower"],
        ],
        "A_eq": None,
        "b_eq": None,
        "lower": None,
        "upper": None,
    }
    assert solve(**stacked).objective == result.objective


def test_milp_tells_unbounded_from_infeasible():
    data = {"A": [[2, -3], [-2, 3]], "c": [-1, 0], "gamma": [1, 0], "modulus": 3, "method": "milp"}
    result = solve(**data, b=[1, -1], residue=2)
    assert result.status == "unbounded" and 2 * result.ray[0] == 3 * result.ray[1] > 0
    assert solve(**data, b=[0, -1], residue=2).status == "infeasible"


def test_a_matrix_that_is_not_tu():
    A = [[1, 0, 0], [2, 2, 0], [0, 1, 1], [0, -1, -1], [1, 0, 1]]
    data = {"b": [1, 3, 1, 0, 1], "c": -1, "lower": 0, "gamma": 1, "modulus": 2, "residue": 1}
    with pytest.raises(NotTotallyUnimodularError, match=r'rows 1, 2, 4 .*method="milp"') as caught:
        solve(A, **data)
    assert (caught.value.rows, caught.value.columns) == ([1, 2, 4], [0, 1, 2])
    assert_answer(solve(A, **data, method="milp"), -1)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"method": "elimination"}, r"\|R\| = m - 1"),
        ({"method": "decomposition", "modulus": 4, "residue": [0, 1]}, "prime"),
        ({"method": "decomposition", "c": 1}, "feasibility"),
        ({"method": "graph"}, "sum"),
        ({"method": "milp", "modulus": 2**61}, "doubles"),
        ({"b": [1, 2]}, "2 values for 6 rows"),
        ({"b": 0.5}, "row 0: b 0.5"),
        ({"A_eq": [[1]], "b_eq": [0]}, "columns"),
        ({"A_eq": tu.R12}, "together"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        solve(
            **{"A": tu.R12, "b": 1, "lower": 0, "upper": 1, "gamma": 1, "modulus": 3, "residue": 1}
            | change
        )


def test_edge_shapes():
    rule = {"modulus": 3, "residue": 2}
    assert solve([], [], gamma=[2], c=[0.5], lower=0, **rule).objective == Fraction(1, 2)
    assert solve(None, None, A_eq=[[2, 2]], b_eq=[3], gamma=1, **rule).status == "infeasible"
    assert solve([[0, 0]], [-1], gamma=1, **rule).status == "infeasible"
    assert solve([[]], [0], gamma=[], modulus=3, residue=0).status == "feasible"
    for method in ("auto", "search", "milp", "decomposition"):
        assert solve([], [], gamma=[3], method=method, **rule).status == "infeasible"
        assert (
            solve([[1]], [5], gamma=1, lower=1, upper=0, method=method, **rule).status
            == "infeasible"
        )


@given(seeds, st.sampled_from(["network", "r10", "r12"]), st.sampled_from([2, 3, 5]))
def test_modular_programs_both_ways(seed, name, p):
    program, points, rare = instance(name, seed, p)
    rng, n = np.random.default_rng(seed), points.shape[1]
    c, eye = rng.integers(-5, 6, n), np.eye(n, dtype=int)
    A, b, cost = to_modular(
        np.r_[program["A"], eye, -eye],
        np.r_[program["b"], program["upper"], -program["lower"]],
        gamma=program["gamma"],
        modulus=p,
        residue=rare[0],
        c=c,
    )
    assert abs(determinant(A[rng.choice(len(A), n + 1, replace=False)])) in (0, p)
    mixing = np.triu(rng.integers(-1, 2, (n + 1, n + 1)), 1) + np.eye(n + 1, dtype=int)
    order, mixing = rng.permutation(len(A)), mixing[rng.permutation(n + 1)]
    result = solve_modular((A @ mixing)[order], b[order], c=cost @ mixing)
    assert_answer(result, least(points, points @ c, program["gamma"], p, rare[:1]))


def test_modular_edge_cases():
    assert solve_modular([[1, 1], [1, -2]], [1, 1], c=[1, 0]).status == "unbounded"
    assert solve_modular([[3], [-3]], [2, -1]).status == "infeasible"
    for A, message in (
        ([[2], [1]], "not strictly modular"),
        ([[1, 1]], "rank"),
        ([[1, 0], [0, 1], [1, 1], [1, -1]], r"rows \[2, 3\]"),
    ):
        with pytest.raises(InputError, match=message):
            solve_modular(A, 1)
