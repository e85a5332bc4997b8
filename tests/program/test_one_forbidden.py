"""The decomposition with costs, and the tree that both recursions share."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from cctugraph import AnyBut, InputError, decompose, solve
from cctugraph.core.budget import OutOfTime
from cctugraph.program.paper.nonzero import solver as nonzero
from cctugraph.program.paper.plan import Layout
from cctugraph.tu import tree
from cctugraph.tu.pieces import pieces

import peers
from families import flow_random, schedule, tu
from harness import forbid_the_relaxation, matrix_arguments
from oracles import all_points, assert_answer, least_in_group, random_program

MODULI = [(2,), (3,), (6,), (2, 2), (4, 6), (2**70,)]


def padded(A, seed):
    """With lines in series and in parallel."""
    rng = np.random.default_rng(seed)
    for _ in range(6):
        unit = np.arange(A.shape[1]) == rng.integers(A.shape[1])
        A = np.vstack([A, -1 * unit if rng.random() < 0.4 else A[rng.integers(len(A))]]).T
    return A


MATRICES = {
    "network": lambda seed: tu.network(6, 7, seed),
    "conetwork": lambda seed: tu.conetwork(8, 7, seed),
    "r10": lambda seed: tu.r10_blown_up(8, seed),
    "r12": lambda seed: padded(tu.R12, seed),
    "one_sum": lambda seed: block_diag(tu.R10, tu.R12, [[1]], [[0]]),
    "two_sums": lambda seed: tu.two_sums(2, 6, seed),
    "three_sums": lambda seed: tu.three_sums(2 + seed % 2, 6, seed),
    "nested": lambda seed: tu.two_sum(tu.two_sum(tu.R10, tu.scramble(tu.R12, seed)), tu.R10),
}


@pytest.fixture
def crossed(monkeypatch):
    """Counts the kinds of link that have a part of an optimal move on each side."""
    counter, optimise = Counter(), nonzero.optimise

    def watched(program, tree, start, weights, outcome, budget):
        optimise(program, tree, start, weights, outcome, budget)
        if outcome.x is not None:
            moved, below = program.lines(outcome.x - start) != 0, Counter()
            for piece in pieces(tree, budget):
                below[piece] += moved[piece.lines].sum()
                below[piece.parent] += below[piece]
                if piece.up and 0 < below[piece] < moved.sum():
                    counter[piece.up.kind] += 1
                    counter["nested"] += piece.parent.up is not None

    monkeypatch.setattr("cctugraph.program.attempts.optimise", watched)
    return counter


def forbid_the_optimum(rng, program, points, c, moduli):
    """The arguments of a congruence that the cheapest point misses, and the optimum with it."""
    density = rng.choice([0.15, 0.4, 1])
    rows = [rng.integers(0, min(m, 9), len(c)) * (rng.random(len(c)) < density) for m in moduli]
    sums = points.astype(object) @ np.array(rows, object).T % moduli
    barred = tuple(sums[(points @ c).argmin()])
    best = least_in_group(points, points @ c, rows, moduli, set(map(tuple, sums)) - {barred})
    return {"gamma": rows, "modulus": moduli, "residue": AnyBut([barred])}, best


@pytest.mark.parametrize("name", MATRICES)
def test_agrees_with_enumeration(name, events, crossed):
    answers = Counter()
    for seed in range(20):
        rng = np.random.default_rng(seed)
        program = random_program(rng, tu.scramble(MATRICES[name](seed), seed), 2, narrow=0.2)
        points = all_points(program)
        c = rng.integers(-9, 10, points.shape[1]) // rng.choice([1, 1, 7])
        for moduli in MODULI[seed % 2 :: 2]:
            rule, best = forbid_the_optimum(rng, program, points, c, moduli)
            result = solve(**program | rule, c=c, method="decomposition")
            assert_answer(result, best)
            assert result.method == "decomposition" and (best is None or result.bound == best)
            answers[best is None] += 1
    assert answers[False] > 20 and not events["milp"]
    reached, used = {
        "network": ({"network"}, set()),
        "conetwork": ({"transposed-network"}, set()),
        "r10": ({"core"}, {"series"}),
        "r12": ({"network", "transposed-network"}, {"3-sum", "series"}),
        "one_sum": ({"1-sum", "core", "lone"}, {"3-sum"}),
        "two_sums": ({"network", "transposed-network"}, {"2-sum"}),
        "three_sums": ({"network", "transposed-network"}, {"3-sum"}),
        "nested": ({"core", "network", "transposed-network"}, {"2-sum", "3-sum", "nested"}),
    }[name]
    assert reached <= set(+events) and used <= set(+crossed)


def mixed(seed, size):
    threes = tu.scramble(tu.three_sums(3 + seed % 4, size, seed), seed)
    A = tu.two_sum(tu.two_sum(threes, tu.R10), tu.scramble(tu.three_sums(2, size // 3, seed), seed))
    return tu.scramble(padded(A, seed), seed)


@pytest.mark.parametrize("family", [mixed, lambda seed, size: tu.three_sums(10, size, seed)])
def test_deep_trees_agree_with_scip(family, crossed):
    for seed in range(6):
        m = 2 + seed % 3
        A = tu.scramble(family(seed, 45), seed)
        model = tu.program(A, m, seed=seed, twists=1 + seed % 4)
        arguments = forbid_the_relaxation(matrix_arguments(model))
        others = set(range(m)) - set(arguments["residue"].values)
        values = {peers.scip(replace(model, r=r), 60)[1] for r in others} - {None}
        assert_answer(solve(**arguments, method="decomposition"), min(values, default=None))
    assert crossed["3-sum"] and crossed["nested"]


@pytest.mark.parametrize("family", [flow_random, schedule])
def test_graph_blocks_agree_with_the_search(family):
    for m in (2, 12):
        arguments = forbid_the_relaxation(matrix_arguments(family(150).model()) | {"modulus": m})
        result = solve(**arguments, method="decomposition")
        assert_answer(result, solve(**arguments).objective)


@pytest.mark.parametrize("name", MATRICES)
def test_free_variables_rays_and_huge_costs(name):
    statuses = set()
    for seed in range(4):
        rng = np.random.default_rng(seed)
        A = tu.scramble(MATRICES[name](seed), seed).astype(int)
        A = np.r_[A, -A[rng.random(len(A)) < 0.7]]
        c = -rng.integers(0, 3, len(A)) @ A + (seed % 3 == 1) * rng.integers(-1, 2, A.shape[1])
        data = {"A": A, "b": rng.integers(-(seed % 3 == 0), 3, len(A)), "modulus": 4}
        data |= {"gamma": rng.integers(0, 4, A.shape[1]), "c": c.astype(object) * 10**25 + c}
        for barred in range(4):
            ours, other = (
                solve(**data, residue=AnyBut([barred]), method=method)
                for method in ("decomposition", "search")
            )
            assert ours.status == other.status
            assert ours.status != "optimal" or ours.objective == other.objective
            statuses.add(str(ours.status))
    assert "optimal" in statuses and len(statuses) > 1


@pytest.mark.parametrize("m, costs", [(2, True), (3, False)])
def test_the_matrix_is_recognised_once(m, costs, events, monkeypatch):
    A = tu.scramble(tu.two_sums(6, 60), 0)
    sums = sum(node.kind.endswith("sum") for _, node in decompose(A).walk())
    separate, calls = tree.separate, []
    monkeypatch.setattr(tree, "separate", lambda *args: calls.append(1) or separate(*args))
    for seed, r in itertools.product(range(3), range(m)):
        calls.clear()
        arguments = matrix_arguments(tu.program(A, m, r, seed, twists=3))
        solve(**arguments | ({} if costs else {"c": None}), method="decomposition")
        assert len(calls) == sums
    assert events["2-sum"]


def test_a_split_whose_inner_side_is_a_sum(events, monkeypatch):
    """Pieces seldom turn into sums, so hand the recursion whole branches of the tree as pieces."""
    fine = Layout.of

    def coarse(*args):
        home, parent = fine(*args)
        while (deep := parent[home] != len(parent) - 1).any():
            home[deep] = parent[home[deep]]
        return Layout(home, parent)

    monkeypatch.setattr(Layout, "of", coarse)
    reached = set()
    for seed in range(12):
        A = tu.scramble(tu.three_sums(6, 20, seed), seed)
        model = tu.program(A, 3, 1 + seed % 2, seed, width=1, twists=1 + seed % 3)
        events.clear()
        result = solve(**matrix_arguments(model) | {"c": None}, method="decomposition")
        assert (result.status == "feasible") == (peers.highs(model, 60)[0] == "optimal")
        if events["inner sum"]:
            reached.add(str(result.status))
    assert reached == {"feasible", "infeasible"}


@pytest.mark.parametrize(
    "rule, message",
    [
        ({"modulus": 3, "residue": 1, "c": 1}, r"feasibility unless \|R\| = m - 1"),
        ({"modulus": [2, 2], "residue": AnyBut([(0, 0), (0, 1)])}, '"decomposition" needs.*2 x 2'),
        ({"modulus": 4, "residue": [1, 2]}, '"decomposition" needs.*prime'),
    ],
)
def test_refusals_name_the_engine(rule, message):
    with pytest.raises(InputError, match=message):
        solve(tu.R12, 1, lower=0, upper=1, gamma=1, method="decomposition", **rule)


def test_a_stopped_run_keeps_its_best_circuit(monkeypatch):
    A = tu.scramble(tu.three_sums(4, 60), 0)
    arguments = forbid_the_relaxation(matrix_arguments(tu.program(A, 2, twists=20)))
    best, cycles = solve(**arguments, method="decomposition"), nonzero._ever_cheaper_cycles

    def stopped(*args):
        yield next(cycles(*args))
        raise OutOfTime

    monkeypatch.setattr(nonzero, "_ever_cheaper_cycles", stopped)
    result = solve(**arguments, method="decomposition")
    assert result.status == "limit" and result.bound <= best.objective <= result.objective
