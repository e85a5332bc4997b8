"""A matrix as [A, e f; g h, B], and its two summands."""

from typing import NamedTuple

import numpy as np

from ..core.matrices import Matrix
from ..core.numbers import Array
from .classification import NotRegular
from .reduction import adjacency


class Sum(NamedTuple):
    """`rows` and `columns` are the indices of A and of B. g and h vanish in a 2-sum, and e and f
    too in a 1-sum. `links` are the lines that the markers stand for.
    """

    order: int
    rows: tuple[Array, Array]
    columns: tuple[Array, Array]
    a: Matrix
    b: Matrix
    e: Array
    f: Array
    g: Array
    h: Array
    links: list[int]

    def summands(self) -> tuple[Matrix, Matrix]:
        """[A e] and [f; B], or [A e e; h 0 1] and [0 1 f; g g B]."""
        if self.order == 1:
            return self.a, self.b
        e, f, g, h = map(Matrix.of_row, (self.e, self.f, self.g, self.h))
        if self.order == 2:
            return Matrix.blocks([[self.a, e.T]]), Matrix.blocks([[f], [self.b]])
        corner = Matrix.of_row([0, 1])
        return (
            Matrix.blocks([[self.a, e.T, e.T], [h, corner]]),
            Matrix.blocks([[corner, f], [g.T, g.T, self.b]]),
        )

    def swapped(self) -> "Sum":
        """The same split with B first. A 2-sum then has e = f = 0 instead."""
        order, rows, columns, a, b, e, f, g, h, links = self
        return Sum(order, rows[::-1], columns[::-1], b, a, g, h, e, f, links)


def add(order: int, first: Matrix, second: Matrix) -> Matrix:
    """The sum of two summands, with the lines of A first."""
    extra_rows, extra_columns = [(0, 0), (0, 1), (1, 2)][order - 1]
    a = first.take(np.arange(first.rows - extra_rows), np.arange(first.columns - extra_columns))
    b = second.take(np.arange(order > 1, second.rows), np.arange(2 * (order > 2), second.columns))
    e = first.T.row_vector(a.columns)[: a.rows]
    f = second.row_vector(0)[second.columns - b.columns :]
    g = second.T.row_vector(0)[second.rows - b.rows :]
    h = first.row_vector(a.rows)[: a.columns]
    return Matrix.blocks([[a, Matrix.outer(e, f)], [Matrix.outer(g, h), b]])


def crossing_pivot(matrix: Matrix, side: Array) -> tuple[int, int] | None:
    """If all the rank of a split is 2 in one corner, an entry to pivot on; else None.

    The pivot swaps the sides of its row and its column, and leaves rank 1 in each corner.
    """
    row_side, column_side = side[matrix.row], side[matrix.rows + matrix.column]
    corners = [matrix.only(row_side & ~column_side), matrix.only(~row_side & column_side)]
    for corner, other in (corners, corners[::-1]):
        full = len(np.unique(corner.row)) * len(np.unique(corner.column))
        if not len(other.value) and len(corner.value) < full:
            return int(corner.row[0]), int(corner.column[0])
    return None


def as_sum(matrix: Matrix, side: Array) -> Sum:
    """For a split with rank at most 1 in each corner. A is the given side, unless a 2-sum needs
    the other.
    """
    (rows_a, columns_a), (rows_b, columns_b) = matrix.split_lines(side), matrix.split_lines(~side)
    e, f = _factors(matrix.take(rows_a, columns_b))
    g, h = _factors(matrix.take(rows_b, columns_a))
    if g.any() and not e.any():
        return as_sum(matrix, ~side)
    a, b = matrix.take(rows_a, columns_a), matrix.take(rows_b, columns_b)
    lines_a, lines_b = np.flatnonzero(side), np.flatnonzero(~side)
    path_a: list[int] = []
    path_b: list[int] = []
    if g.any():
        # A shortest path closes to a chordless cycle with the markers. Its sum must be 0 mod 4.
        (path_a, sum_a), (path_b, sum_b) = _link(a, e, h), _link(b, g, f)
        if ((sum_a if path_a else sum_b) + 1) % 4:
            g, h = -g, -h
    elif e.any():
        path_a, path_b = [int(np.flatnonzero(e)[0])], [b.rows + int(np.flatnonzero(f)[0])]
    return Sum(
        1 + int(e.any()) + int(g.any()),
        (rows_a, rows_b),
        (columns_a, columns_b),
        a,
        b,
        e,
        f,
        g,
        h,
        lines_a[path_a].tolist() + lines_b[path_b].tolist(),
    )


def _factors(block: Matrix) -> tuple[Array, Array]:
    if not len(block.value):
        return np.zeros(block.rows, np.int64), np.zeros(block.columns, np.int64)
    left = block.T.row_vector(block.column[0]) * block.value[0]
    right = block.row_vector(block.row[0])
    full = np.count_nonzero(left) * np.count_nonzero(right)
    if len(block.value) != full or (left[block.row] * right[block.column] != block.value).any():
        raise NotRegular  # the split is no sum
    return left, right


def _link(block: Matrix, left: Array, right: Array) -> tuple[list[int], int]:
    """A shortest path from a row where `left` is not 0 to a column where `right` is not.

    Returns its lines, and the sum of its entries with those two. There is a path unless the
    matrix also has a split of lower rank.
    """
    start, other, value = (part.tolist() for part in adjacency(block))
    queue = np.flatnonzero(left).tolist()
    came = {line: (-1, int(left[line])) for line in queue}
    for line in queue:
        if line >= block.rows and right[line - block.rows]:
            path, total = [], int(right[line - block.rows])
            while line >= 0:
                path.append(line)
                line, entry = came[line]
                total += entry
            return path, total
        for k in range(start[line], start[line + 1]):
            if other[k] not in came:
                came[other[k]] = line, value[k]
                queue.append(other[k])
    return [], 0
