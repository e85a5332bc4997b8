"""The splits that the recursion makes, read off Seymour's tree. Each is worked out once."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.matrices import Matrix
from ...core.numbers import Array
from ...tu.classification import Block
from ...tu.pieces import SERIES, Piece, pieces
from ...tu.sums import Sum, as_sum, crossing_pivot
from ...tu.tree import Decomposition, Recognised, grow
from ..blocks import Core

_FEWEST_LINES = 4  # on a side that splits off, since up to three take its place


class Layout(NamedTuple):
    """Line i lies in piece ``home[i]``. The pieces come children first, and the last is the root.

    No piece but the root has more than half of the lines at or below it.
    """

    home: Array
    parent: Array

    @classmethod
    def of(cls, tree: Decomposition, budget: Budget) -> "Layout":
        """Lines in series stay together, and the parts of a 1-sum hang from the largest."""
        forest = pieces(tree, budget)
        root = len(forest) - 1
        home, parent = np.zeros(sum(tree.shape), np.int64), np.full(root + 1, root)
        number: dict[Piece, int] = {}
        for k, piece in reversed(list(enumerate(forest))):
            parent[k] = number[piece.parent] if piece.parent else root
            number[piece] = parent[k] if piece.up and piece.up.kind == SERIES else k
            home[piece.lines] = number[piece]
        return cls(home, parent)

    def smaller_side(self) -> "tuple[Layout, int] | None":
        """The first piece with lines enough to split off. Earlier ones join their parents."""
        home = self.home.copy()
        while (piece := int(home.min())) < len(self.parent) - 1:
            if np.count_nonzero(home == piece) >= _FEWEST_LINES:
                return self._replace(home=home), piece
            home[home == piece] = self.parent[piece]
        return None


class Plan:
    """A matrix is a base `block`, or has a `split`."""

    def __init__(self, matrix: Matrix, budget: Budget, block: Block | None, layout: Layout | None):
        self.matrix, self._budget = matrix, budget
        self.block, self._layout = block or Block(None, None, None), layout
        self.answers: dict[Any, Array | None] = {}  # of the subproblems solved on this matrix

    @classmethod
    def of(cls, matrix: Matrix, known: Recognised, budget: Budget) -> "Plan":
        return cls(matrix, budget, known, None if known.kind else Layout.of(known.tree, budget))

    @classmethod
    def of_piece(cls, matrix: Matrix, budget: Budget) -> "Plan":
        """One piece, with rows and columns in place of its links. These can make it a sum again."""
        tree = grow(matrix, budget)
        assert isinstance(tree, Decomposition)
        return cls.of(matrix, Recognised.of(tree), budget)

    @cached_property
    def core(self) -> Core:
        assert self.block.reduction is not None
        return Core(self.matrix, self.block.reduction, self._budget)

    @cached_property
    def split(self) -> "Split":
        found = self._layout and self._layout.smaller_side()
        assert found, "the first split of a tree leaves four lines on each side"
        return Split(self.matrix, *found, self._budget)


class Split:
    """The matrix, after the `pivot` if there is one, is [A, e f; g h, B], and B is one piece.

    With alpha = f.x_B and beta = h.x_A, `extended` has three more rows: alpha, beta, their sum.
    """

    def __init__(self, matrix: Matrix, layout: Layout, piece: int, budget: Budget) -> None:
        self._budget, self._piece, home = budget, piece, layout.home.copy()
        self.pivot = crossing_pivot(matrix, home == piece)
        if self.pivot is not None:
            pair = [self.pivot[0], matrix.rows + self.pivot[1]]
            matrix, home[pair] = matrix.pivoted(*self.pivot), home[pair[::-1]]
        self.matrix, self._layout = matrix, layout._replace(home=home)
        self.sum: Sum = as_sum(matrix, home != piece)
        if (home[self.lines(0)] == piece).any():
            self.sum = self.sum.swapped()
        self.products = np.zeros((3, matrix.columns), np.int64)
        self.products[::2, self.sum.columns[1]] = self.sum.f
        self.products[1:, self.sum.columns[0]] = self.sum.h
        self.extended = Matrix.blocks([[matrix], [Matrix.read(self.products)]])
        self.has_alpha, self.has_beta = bool(self.sum.f.any()), bool(self.sum.h.any())

    def lines(self, side: int) -> Array:
        """Those of A (0) or of B (1)."""
        return np.concatenate((self.sum.rows[side], self.matrix.rows + self.sum.columns[side]))

    @cached_property
    def inner(self) -> Plan:
        """[B; f]."""
        matrix = Matrix.blocks([[self.sum.b], [Matrix.of_row(self.sum.f)]])
        plan = Plan.of_piece(matrix, self._budget)
        self._budget.events["inner sum"] += plan.block.kind is None
        return plan

    @cached_property
    def outer(self) -> Plan:
        """[A e; h 0; h 1] on x_A and alpha, less the lines that a 1- or 2-sum does not need.

        The equation beta = h.x_A is already projected away. The new lines lie in B's parent.
        """
        e, h = Matrix.of_row(self.sum.e).T, Matrix.of_row(self.sum.h)
        whole = Matrix.blocks([[self.sum.a, e], [h, Matrix.of_row([0])], [h, Matrix.of_row([1])]])
        matrix = whole.take(*whole.split_lines(self.outer_lines))
        (home, parent), rows = self._layout, self.sum.a.rows
        own = home[self.lines(0)]
        home = np.insert(own, [rows, rows, len(own)], parent[self._piece])
        layout = Layout(home[self.outer_lines], parent)
        if layout.smaller_side() is None:
            return Plan.of_piece(matrix, self._budget)
        return Plan(matrix, self._budget, None, layout)

    @cached_property
    def outer_lines(self) -> Array:
        rows = [True] * self.sum.a.rows + [self.has_beta, self.has_alpha and self.has_beta]
        return np.array(rows + [True] * self.sum.a.columns + [self.has_alpha])
