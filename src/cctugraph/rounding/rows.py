"""Sparse inequalities on integer variables, and the rounding of an equation into one."""

from typing import NamedTuple

import numpy as np

from ..core.numbers import Array

# The terms and the side of a row add up to no more in size, anywhere in the box.
LARGEST = 2**60


class Rows(NamedTuple):
    """Row i: the sum of ``value * z[column]`` over its entries is at least ``side[i]``.

    All four arrays are int64, and the entries are sorted by row.
    """

    row: Array
    column: Array
    value: Array
    side: Array

    @classmethod
    def of(cls, row: Array, column: Array, value: Array, side: Array) -> "Rows":
        """From entries in any order. Those in one place add up."""
        width = int(column.max(initial=0)) + 1
        order = np.argsort(place := row * width + column, kind="stable")
        first = np.flatnonzero(np.diff(place[order], prepend=-1))
        sums = np.add.reduceat(value[order], first) if len(first) else value
        kept = order[first[sums != 0]]
        return cls(row[kept], column[kept], sums[sums != 0], side)

    @classmethod
    def join(cls, *parts: "Rows") -> "Rows":
        shifts = np.cumsum([0, *(len(part.side) for part in parts)])
        moved = [part._replace(row=part.row + by) for part, by in zip(parts, shifts, strict=False)]
        return cls(*map(np.concatenate, zip(NO_ROWS, *moved, strict=True)))

    def only(self, kept: Array) -> "Rows":
        """The rows of a mask."""
        entries = np.flatnonzero(kept[self.row])
        row = (np.cumsum(kept) - 1)[self.row[entries]]
        return Rows(row, self.column[entries], self.value[entries], self.side[kept])

    def without(self, fixed: Array, values: Array) -> "Rows":
        """With the columns of a mask at their values."""
        gone, side = fixed[self.column], self.side.copy()
        np.subtract.at(side, self.row[gone], self.value[gone] * values[self.column[gone]])
        return Rows(self.row[~gone], self.column[~gone], self.value[~gone], side)

    def sums(self, values: Array) -> Array:
        """By row, in floats, of one value for each entry."""
        return np.bincount(self.row, values, len(self.side))

    def shortfall(self, point: Array) -> Array:
        return self.side - self.sums(self.value * point[self.column])

    def divided(self) -> "Rows":
        """Each row over the common divisor of its entries, with its side rounded up."""
        divisor = np.ones(len(self.side), np.int64)
        if len(first := np.flatnonzero(np.diff(self.row, prepend=-1))):
            divisor[self.row[first]] = np.gcd.reduceat(np.abs(self.value), first)
        return self._replace(value=self.value // divisor[self.row], side=-(-self.side // divisor))


NO_ROWS = Rows(*np.zeros((4, 0), np.int64))


def rounded(factor: Array, residue: Array | int, modulus: int) -> Array:
    """A term's coefficient in the row that ``sum(factor * term) = residue (mod modulus)`` gives.

    The terms are integers >= 0, and the row's side is ``residue * (modulus - residue)``. As a
    function of the factor this is subadditive in the group, which is why the row holds.
    """
    factor = factor % modulus
    return np.minimum(factor * (modulus - residue), (modulus - factor) * residue)
