"""Integer matrices as lists of their non-zero entries."""

from typing import Any, NamedTuple

import numpy as np

from .errors import InputError
from .numbers import Array, compact, fit, integers, magnitude, sum_by, times


class Matrix(NamedTuple):
    """Entry k is ``value[k]`` at ``(row[k], column[k])``. No place repeats and no value is 0."""

    rows: int
    columns: int
    row: Array
    column: Array
    value: Array

    @classmethod
    def read(cls, data: Any, name: str = "A", columns: int = 0) -> "Matrix":
        """From nested lists, an array or a SciPy sparse matrix. `columns` is the width of []."""
        if isinstance(data, Matrix):
            return data
        if hasattr(data, "tocoo"):
            sparse = data.tocoo()
            if len(sparse.shape) != 2:
                raise InputError(f"{name} must have two dimensions, not shape {sparse.shape}")
            shape, values = sparse.shape, sparse.data
            row, column = sparse.row.astype(np.int64), sparse.col.astype(np.int64)
        else:
            dense = _dense(data, name, columns)
            shape = dense.shape
            flat = np.flatnonzero(dense != 0)
            (row, column), values = np.divmod(flat, max(shape[1], 1)), dense.ravel()[flat]
        exact = integers(values, lambda k: f"{name}: row {row[k]}, column {column[k]}: entry")
        if getattr(data, "has_canonical_format", isinstance(data, list | tuple | np.ndarray)):
            return cls(int(shape[0]), int(shape[1]), row, column, exact).only(exact != 0)
        return cls.summed(int(shape[0]), int(shape[1]), row, column, exact)

    @classmethod
    def summed(cls, rows: int, columns: int, row: Array, column: Array, value: Array) -> "Matrix":
        """From entries that may repeat."""
        place = row * columns + column
        order = np.argsort(place)
        first = np.flatnonzero(np.diff(place[order], prepend=-1))
        (value,) = fit(magnitude(value) * len(value), value[order])
        sums = compact(np.add.reduceat(value, first)) if len(first) else value
        return cls(rows, columns, row[order[first]], column[order[first]], sums).only(sums != 0)

    @classmethod
    def outer(cls, left: Array, right: Array) -> "Matrix":
        i, j = np.flatnonzero(left), np.flatnonzero(right)
        row, column = np.repeat(i, len(j)), np.tile(j, len(i))
        return cls(len(left), len(right), row, column, left[row] * right[column])

    @classmethod
    def blocks(cls, grid: list[list["Matrix"]]) -> "Matrix":
        row, column, value = [], [], []
        top = left = 0
        for band in grid:
            left = 0
            for block in band:
                row.append(block.row + top)
                column.append(block.column + left)
                value.append(block.value)
                left += block.columns
            top += band[0].rows
        return cls(top, left, *map(np.concatenate, (row, column, value)))

    @classmethod
    def of_row(cls, values: Any) -> "Matrix":
        return cls.outer(np.ones(1, np.int64), np.asarray(values, np.int64))

    @property
    def T(self) -> "Matrix":
        return Matrix(self.columns, self.rows, self.column, self.row, self.value)

    @property
    def size(self) -> int:
        """The number of *lines*. Rows come first: line ``rows + j`` is column j."""
        return self.rows + self.columns

    def only(self, entries: Array) -> "Matrix":
        return self._replace(
            row=self.row[entries], column=self.column[entries], value=self.value[entries]
        )

    def take(self, rows: Any, columns: Any) -> "Matrix":
        """The submatrix on these indices, in their order."""
        new_row, new_column = np.full(self.rows, -1), np.full(self.columns, -1)
        new_row[rows], new_column[columns] = np.arange(len(rows)), np.arange(len(columns))
        part = Matrix(
            len(rows), len(columns), new_row[self.row], new_column[self.column], self.value
        )
        return part.only((part.row >= 0) & (part.column >= 0))

    def split_lines(self, mask: Array) -> tuple[Array, Array]:
        """The rows and the columns in a mask over the lines."""
        return np.flatnonzero(mask[: self.rows]), np.flatnonzero(mask[self.rows :])

    def row_vector(self, i: int) -> Array:
        vector = np.zeros(self.columns, self.value.dtype)
        vector[self.column[self.row == i]] = self.value[self.row == i]
        return vector

    def apply(self, x: Array) -> Array:
        return sum_by(self.row, times(self.value, x[self.column]), self.rows)

    def pivoted(self, i: int, j: int) -> "Matrix":
        """[e p; q C] becomes [-e, e p; e q, C - e q p], for the entry e = +-1 at (i, j)."""
        p, q = self.row_vector(i), self.T.row_vector(j)
        e = p[j]
        rest = self.only((self.row != i) & (self.column != j))
        p[j] = q[i] = -1
        step = Matrix.outer(-e * q, p)
        parts = (np.concatenate(pair) for pair in zip(rest[2:], step[2:], strict=True))
        return Matrix.summed(self.rows, self.columns, *parts)

    def dense(self, dtype: Any = None) -> Array:
        dense = np.zeros((self.rows, self.columns), dtype or self.value.dtype)
        dense[self.row, self.column] = self.value
        return dense

    def sparse(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.value, (self.row, self.column)), (self.rows, self.columns))


def _dense(data: Any, name: str, columns: int) -> Array:
    if isinstance(data, list | tuple):
        widths = [len(row) if hasattr(row, "__len__") else -1 for row in data]
        for i, width in enumerate(widths):
            if width < 0:
                raise InputError(f"{name}: row {i} is not a sequence")
            if width != widths[0]:
                raise InputError(f"{name}: row {i} has {width} entries, and row 0 has {widths[0]}")
        dense = np.array(data, object).reshape(0, columns) if not data else np.array(data, object)
    else:
        dense = np.asarray(data)
        dense = dense.reshape(0, columns) if dense.shape == (0,) else dense
    if dense.ndim != 2:
        raise InputError(f"{name} must be a matrix with two dimensions, not shape {dense.shape}")
    return dense
