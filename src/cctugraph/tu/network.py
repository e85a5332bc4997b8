"""Network matrices: from a tree for the support to directed graphs with the right signs."""

from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.matrices import Matrix
from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from ..network.digraph import group, rooted
from .realisation import realise
from .reduction import COPY, UNIT, Reduction


class WrongSigns(Exception):
    """The support is a network's, but no signs of lines make the matrix one. By Camion's theorem
    it is then not totally unimodular.
    """


class Digraphs(NamedTuple):
    """(tail, head) of each row's tree arc, and of each column's arc, on rows + 1 vertices."""

    tree: Array
    arcs: Array

    def matrix(self) -> Matrix:
        above, depth = (values.tolist() for values in _hang(self.tree))
        tree, entries = self.tree.tolist(), []
        for j, ends in enumerate(self.arcs.tolist()):
            while ends[0] != ends[1]:
                end = int(depth[ends[1]] > depth[ends[0]])
                i = above[ends[end]]
                entries.append((i, j, 1 if tree[i][end] == ends[end] else -1))
                ends[end] = sum(tree[i]) - ends[end]
        return Matrix(len(tree), len(self.arcs), *np.array(entries, np.int64).reshape(-1, 3).T)


def incidence_like(matrix: Matrix) -> Digraphs | None:
    """With at most two entries in each column, the tree is a star."""
    if len(matrix.value) > 2 * matrix.columns or np.bincount(matrix.column).max(initial=0) > 2:
        return None
    return _orient(matrix, np.stack((np.arange(matrix.rows), np.full(matrix.rows, matrix.rows)), 1))


def as_network(
    matrix: Matrix, reduction: Reduction, transposed: bool, budget: Budget
) -> Digraphs | None:
    """Realise the core, or its transpose, and put the stripped lines back."""
    core, steps = reduction.core, reduction.steps.copy()
    lines = np.concatenate((reduction.rows, matrix.rows + reduction.columns))
    if transposed:
        renamed = np.roll(np.arange(matrix.size), -matrix.columns)
        steps[:, [0, 2]] = renamed[steps[:, [0, 2]]]
        matrix, core, lines = matrix.T, core.T, np.roll(renamed[lines], -core.rows)
    tree = realise(core, budget)
    found = None if tree is None else _orient(core, tree)
    if found is None or not len(steps):
        return found
    ends = np.zeros((matrix.size, 2), np.int64)
    ends[lines] = np.concatenate(found)
    _regrow(steps, matrix.rows, core.rows + 1, ends)
    return _orient(matrix, ends[: matrix.rows])


def _hang(tree: Array) -> tuple[Array, Array]:
    """The edge above each vertex, and its depth."""
    tail, head = tree.T.copy()
    return rooted(len(tree) + 1, tail, head, np.arange(len(tree)))[1:]


def _orient(matrix: Matrix, tree: Array) -> Digraphs | None:
    start, order = group(matrix.column, matrix.columns)
    tree, arcs = tree.copy(), np.zeros((matrix.columns, 2), np.int64)
    verdict = _sign(start, matrix.row[order], matrix.value[order], *_hang(tree), tree, arcs)
    if verdict == _WRONG_SIGNS:
        raise WrongSigns
    return Digraphs(tree, arcs) if verdict == _SIGNED else None


_SIGNED, _NO_PATH, _WRONG_SIGNS = 0, 1, 2


@kernel
def _regrow(steps: Array, rows: int, vertices: int, ends: Array) -> None:
    """A repeated row halves its partner's edge. A unit row lengthens its partner's path."""
    for s in range(len(steps) - 1, -1, -1):
        line, kind, partner = steps[s, 0], steps[s, 1], steps[s, 2]
        if kind in (UNIT, COPY):
            ends[line, 0], ends[line, 1] = ends[partner, 0], ends[partner, 1]
            if line < rows:
                ends[partner, 1] = vertices
        if line < rows:
            ends[line, 0] = vertices
            vertices += 1


@helper
def _find(leader: Array, flip: Array, i: int) -> tuple[int, int]:
    """The leader of row i, and the sign of i relative to it."""
    sign = 1
    while leader[i] != i:
        flip[i] *= flip[leader[i]]
        leader[i] = leader[leader[i]]
        sign *= flip[i]
        i = leader[i]
    return i, sign


@kernel
def _sign(
    start: Array, row: Array, value: Array, above: Array, depth: Array, tree: Array, arcs: Array
) -> int:
    """Walk each column's path, which checks it; then turn tree arcs and arcs to fit the signs."""
    rows = len(tree)
    if np.count_nonzero(above < 0) > 1:
        return _NO_PATH
    odd, wanted = np.zeros(rows + 1, np.bool_), np.zeros(rows, np.int64)
    leader, flip = np.arange(rows), np.ones(rows, np.int64)
    witness, agrees = np.full(len(arcs), -1), np.zeros(len(arcs), np.int64)
    verdict = _SIGNED
    for j in range(len(arcs)):
        for k in range(start[j], start[j + 1]):
            wanted[row[k]] = value[k]
            for end in range(2):
                odd[tree[row[k], end]] ^= True
        found = 0
        for k in range(start[j], start[j + 1]):
            for end in range(2):
                if odd[tree[row[k], end]]:
                    if found == 2:
                        return _NO_PATH
                    odd[tree[row[k], end]], arcs[j, found] = False, tree[row[k], end]
                    found += 1
        u, v = arcs[j, 0], arcs[j, 1]
        while u != v:  # two odd vertices in a tree: the support is the path between them
            if depth[u] >= depth[v]:
                i = above[u]
                fit, u = wanted[i] if tree[i, 0] == u else -wanted[i], tree[i, 0] + tree[i, 1] - u
            else:
                i = above[v]
                fit, v = wanted[i] if tree[i, 1] == v else -wanted[i], tree[i, 0] + tree[i, 1] - v
            if witness[j] < 0:
                witness[j], agrees[j] = i, fit
            top, sign = _find(leader, flip, i)
            other, other_sign = _find(leader, flip, witness[j])
            if top != other:
                leader[top], flip[top] = other, sign * other_sign * fit * agrees[j]
            elif sign * fit != other_sign * agrees[j]:
                verdict = _WRONG_SIGNS
    for j in range(len(arcs)):
        if witness[j] >= 0 and _find(leader, flip, witness[j])[1] != agrees[j]:
            arcs[j, 0], arcs[j, 1] = arcs[j, 1], arcs[j, 0]
    for i in range(rows):
        if _find(leader, flip, i)[1] < 0:
            tree[i, 0], tree[i, 1] = tree[i, 1], tree[i, 0]
    return verdict
