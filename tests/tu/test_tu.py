import itertools
import json
import pickle
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import cctugraph
from cctugraph.tu import classification, separation, submatrices

from families import flow_random, incidence, mps, tu
from oracles import SHARED, determinant, grid, needs_shared

SECOND_CORE = [[1, 1, 1, 1, 1], [1, 1, 1, 0, 0], [1, 0, 1, 1, 0], [1, 0, 0, 1, 1], [1, 1, 0, 0, 1]]

GENERATORS = {
    "network": lambda seed: tu.network(3 + seed % 20, 3 + seed % 17, seed),
    "conetwork": lambda seed: tu.conetwork(3 + seed % 20, 3 + seed % 17, seed),
    "r10": lambda seed: tu.r10_blown_up(5 + seed % 20, seed),
    "two_sums": lambda seed: tu.two_sums(2 + seed % 4, 10 + seed % 40, seed),
    "three_sums": lambda seed: tu.three_sums(2 + seed % 4, 10 + seed % 40, seed),
}


def by_all_minors(A):
    for order in range(1, min(A.shape) + 1):
        rows, columns = (np.array(list(itertools.combinations(range(n), order))) for n in A.shape)
        if abs(np.linalg.det(A[rows[:, None, :, None], columns[None, :, None, :]])).max() > 1.5:
            return False
    return True


def assert_represents(found, A):
    """A tree's incidence matrix has full column rank, so this identity fixes A."""
    tree, graph = found.tree, found.graph
    assert tree.is_directed() and graph.is_directed() and tree.is_tree(mode="all")
    assert tree.vcount() == graph.vcount() == A.shape[0] + 1
    tree_matrix, graph_matrix = (
        incidence(tree.vcount(), *np.array(g.get_edgelist(), int).reshape(-1, 2).T)
        for g in (tree, graph)
    )
    assert not (tree_matrix @ sp.csr_array(A) - graph_matrix).count_nonzero()


def assert_sum(node):
    first, second = node.children
    left, right, order = first.matrix, second.matrix, int(node.kind[0])
    rows = [child.rows[child.rows >= 0] for child in node.children]
    columns = [child.columns[child.columns >= 0] for child in node.children]
    assert min(map(len, columns)) >= 2
    k, n = len(rows[0]), len(columns[0])
    a, b = left[:k, :n], right[order > 1 :, 2 * (order == 3) :]
    upper, lower = np.zeros((k, b.shape[1])), np.zeros((len(b), n))
    if order > 1:
        upper = np.outer(left[:k, n], right[0, -b.shape[1] :])
    if order == 3:
        lower = np.outer(right[1:, 0], left[k, :n])
        assert left[k, n:].tolist() == right[0, :2].tolist() == [0, 1]
        assert (left[:k, n] == left[:k, n + 1]).all() and (right[1:, 0] == right[1:, 1]).all()
    whole = node.matrix[np.ix_(np.concatenate(rows), np.concatenate(columns))]
    assert whole.shape == node.shape and np.array_equal(whole, np.block([[a, upper], [lower, b]]))


def assert_tree(root, A):
    assert np.array_equal(root.matrix, A) and np.array_equal(root.compose(), A)
    for _, node in root.walk():
        M = node.matrix
        if node.kind in ("network", "transposed-network"):
            assert_represents(node.representation, M if node.kind == "network" else M.T)
        elif node.kind == "core":
            assert M.shape == (5, 5) and by_all_minors(M) and np.count_nonzero(M) in (15, 17)
        elif node.kind == "reduction":
            (child,) = node.children
            assert np.array_equal(M[np.ix_(child.rows, child.columns)], child.matrix)
        elif node.kind == "pivot":
            (i, j), (child,) = node.pivot, node.children
            expected = M - M[i, j] * np.outer(M[:, j], M[i])
            expected[i], expected[:, j], expected[i, j] = (
                M[i, j] * M[i],
                M[i, j] * M[:, j],
                -M[i, j],
            )
            assert np.array_equal(child.matrix, expected) and child.kind == "3-sum"
        else:
            assert_sum(node)


def assert_violator(error, A):
    bad = A[np.ix_(error.rows, error.columns)]
    assert len(error.rows) == len(error.columns) and abs(determinant(bad)) > 1
    for k in range(len(bad)):
        for axis in (0, 1):
            smaller = np.delete(bad, k, axis)
            assert (by_all_minors if len(bad) < 8 else cctugraph.is_totally_unimodular)(smaller)


def verdict(A):
    """The answer, with its evidence checked."""
    A = np.asarray(A)
    try:
        assert_tree(cctugraph.decompose(A), A)
        answer = True
    except cctugraph.NotTotallyUnimodularError as error:
        assert_violator(error, A)
        answer = False
    assert cctugraph.is_totally_unimodular(A) is answer
    return answer


@settings(max_examples=500)
@given(
    arrays(
        np.int8,
        array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=6),
        elements=st.sampled_from([0, 0, 1, 1, -1]),
        fill=st.nothing(),
    )
)
def test_small_matrices_agree_with_all_minors(A):
    assert verdict(A) == by_all_minors(A)


@pytest.mark.parametrize("name", GENERATORS)
def test_generators_scrambled_and_spoiled(name):
    answers = Counter()
    for seed in range(80):
        A = tu.scramble(GENERATORS[name](seed), seed)
        assert verdict(A)
        answers[verdict(tu.spoil(A, seed))] += 1
        found = cctugraph.network_representation(A)
        if name == "network":
            assert_represents(found, A)
        elif name != "conetwork":
            assert found is None
    assert answers[False] > 20


def test_separations_need_no_random_shortcuts(monkeypatch):
    monkeypatch.setattr(classification, "pivots_show_a_two", lambda core, budget: False)
    monkeypatch.setattr(separation, "_seeds", lambda size: np.zeros((0, 2), np.int64))
    for seed in range(40):
        for name in ("two_sums", "three_sums"):
            A = tu.scramble(GENERATORS[name](seed), seed)
            assert verdict(A)
            verdict(tu.spoil(A, seed))


def test_no_line_of_r12_can_change_sides():
    """The sweep for 3-separations rests on this."""
    support = np.block([[np.zeros((6, 6)), abs(tu.R12)], [abs(tu.R12).T, np.zeros((6, 6))]])
    sizes = set()
    for side in grid([0] * 12, [1] * 12).astype(bool):
        span = {0}
        for row in (support[side][:, ~side] @ 2 ** np.arange((~side).sum())).astype(int):
            span |= {vector ^ row for vector in span}
        if len(span) <= 4:
            sizes.add(int(side.sum()))
    assert 6 in sizes and not sizes & {5, 7}


def test_every_kind_of_node_occurs():
    blocks = [tu.R10, tu.R12, SECOND_CORE, tu.two_sums(3, 30), tu.three_sums(5, 60)]
    A = tu.scramble(sp.block_diag(blocks).toarray(), pivots=30)
    tree = cctugraph.decompose(A)
    assert_tree(tree, A)
    assert {node.kind for _, node in tree.walk()} == {
        "network",
        "transposed-network",
        "core",
        "reduction",
        "pivot",
        "1-sum",
        "2-sum",
        "3-sum",
    }
    assert len(str(tree).splitlines()) == len(list(tree.walk()))


def test_known_matrices():
    assert cctugraph.decompose(tu.R10).kind == cctugraph.decompose(SECOND_CORE).kind == "core"
    assert verdict(tu.R12) and cctugraph.decompose(tu.R12).kind in ("3-sum", "pivot")
    for seed in (18, 39):  # CMR gives no verdict on these
        assert not verdict(tu.spoil(tu.scramble(tu.r10_blown_up(40, seed), seed), seed))


@needs_shared
def test_labelled_matrices():
    for case in json.loads((SHARED / "cases" / "matrices.json").read_text()):
        A = np.array(case["matrix"])
        assert verdict(A) == case["tu"], case["name"]
        for label, M in (("network", A), ("conetwork", A.T)):
            found = cctugraph.network_representation(M)
            assert (found is not None) == case[label], case["name"]
            if found is not None:
                assert_represents(found, M)


@pytest.fixture
def tested(monkeypatch):
    """The number of lines of each matrix that gets the full test."""
    sizes, grow = [], submatrices.grow
    monkeypatch.setattr(submatrices, "grow", lambda A, *r: sizes.append(A.size) or grow(A, *r))
    return sizes


def test_submatrices_change_no_verdict(monkeypatch, tested):
    monkeypatch.setattr(submatrices, "_SIZES", (6, 12, 24))
    monkeypatch.setattr(submatrices, "_SHARE", 1)
    early = Counter()
    for seed, generator in itertools.product(range(10, 25), GENERATORS.values()):
        A = tu.scramble(generator(seed), seed)
        assert verdict(A)
        spoiled = tu.spoil(A, seed)
        if not verdict(spoiled):
            early[tested[-1] < sum(A.shape)] += 1
    assert early[True] and early[False]


@pytest.mark.parametrize("shape, density", [((30, 3000), 0.2), ((2000, 900), 0.005)])
def test_a_large_matrix_is_refuted_by_a_small_part(shape, density, tested):
    A = (np.random.default_rng(0).random(shape) < density).astype(np.int8)
    assert not verdict(A) and max(tested) <= 96


@needs_shared
@pytest.mark.parametrize("name", mps.NOT_TU)
def test_public_models_are_refuted_by_a_small_part(name, tested):
    A = mps.matrix(name).tocsr()
    with pytest.raises(cctugraph.NotTotallyUnimodularError) as caught:
        cctugraph.decompose(A)
    assert abs(determinant(A[caught.value.rows][:, caught.value.columns].toarray())) > 1
    assert max(tested) <= 192


def test_sparse_stays_sparse():
    flow = flow_random(20_000)
    A = sp.vstack([incidence(flow.n, flow.tail, flow.head), sp.eye_array(len(flow.tail))])
    assert_represents(cctugraph.network_representation(A), A)
    tree = cctugraph.decompose(A.T)
    assert tree.kind == "transposed-network" and sp.issparse(tree.matrix)


def test_long_odd_cycle():
    A = sp.eye_array(1001) + sp.eye_array(1001, k=1) + sp.eye_array(1001, k=-1000)
    with pytest.raises(cctugraph.NotTotallyUnimodularError) as caught:
        cctugraph.decompose(A)
    assert pickle.loads(pickle.dumps(caught.value)).rows == list(range(1001))


def test_depth_is_not_bound_by_recursion(monkeypatch):
    monkeypatch.setattr(separation, "_seeds", lambda size: np.zeros((0, 2), np.int64))
    A = tu.R10
    for _ in range(90):  # a chain of 2-sums
        corner = np.outer(A[:, -1], tu.R10[0])
        A = np.block([[A[:, :-1], corner], [np.zeros((4, A.shape[1] - 1), int), tu.R10[1:]]])
    cctugraph.decompose(tu.R12).compose()
    limit = sys.getrecursionlimit()
    frame, depth = sys._getframe(), 0
    while frame:
        frame, depth = frame.f_back, depth + 1
    sys.setrecursionlimit(depth + 50)  # room for the frames of threads and libraries
    try:
        tree = cctugraph.decompose(A)
        composed = tree.compose()
    finally:
        sys.setrecursionlimit(limit)
    assert np.array_equal(composed, A) and max(depth for depth, _ in tree.walk()) > 60


def test_odd_inputs():
    assert cctugraph.is_totally_unimodular([]) and cctugraph.is_totally_unimodular([[], []])
    assert cctugraph.is_totally_unimodular(np.eye(3, dtype=bool))
    assert cctugraph.is_totally_unimodular([[1.0, Fraction(-1)], [0, 0]])
    assert not cctugraph.is_totally_unimodular([[1, 2**70]])
    assert not cctugraph.is_totally_unimodular(sp.coo_array(([1, 1], ([0, 0], [0, 0]))))
    assert cctugraph.network_representation([[2]]) is None
    with pytest.raises(cctugraph.NotTotallyUnimodularError, match="row 1, column 0"):
        cctugraph.decompose([[1, 0], [-3, 1]])
    for bad, message in (([[1, 0], [1]], "row 1"), ([[0.5]], "row 0, column 0"), ([1, 0], "row 0")):
        with pytest.raises(cctugraph.InputError, match=message):
            cctugraph.decompose(bad)
