"""A matrix of polynomials in y and z, made of random rank-one terms.

Term t adds ``y**y[t] * z**z[t] * outer(u, v)``, where u and v are random on a stretch of the
rows and of the columns. The matrix is the identity plus the terms, and its value is the
determinant; or it is skew, the terms minus their transposes, and its value is the Pfaffian.
Either value has degree 1 in each term, so a monomial stands for a set of terms.

The exponents of y are codes in a group, and y runs through the characters of that group.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array
from ..groups.group import Group
from ..kernels.jit import helper, kernel
from .elimination import determinants, invert, pfaffians
from .field import Grid

_BATCH_ENTRIES = 2**17


@dataclass(frozen=True)
class Terms:
    """Each row of `table` is: first row, rows, first column, columns, y, z.

    Two stretches are equal or disjoint. Every monomial must hold the first `held` terms; they
    border the matrix instead of adding to it, and their exponents do not count.
    """

    size: int
    skew: bool
    group: Group
    table: Array
    held: int = 0

    @property
    def order(self) -> int:
        return self.size + self.held * (2 if self.skew else 1)

    @cached_property
    def degrees(self) -> tuple[int, int]:
        """Bounds on the exponent of z in the value."""
        z = self.table[self.held :, 5]
        return -self._most(-z), self._most(z)

    def _most(self, z: Array) -> int:
        free = self.table[self.held :]
        if self.skew:  # each open index meets exactly one term
            top = np.full(self.size, z.min(initial=0))
            np.maximum.at(top, np.concatenate((free[:, 0], free[:, 2])), np.concatenate((z, z)))
            top[self.table[: self.held, [0, 2]]] = 0
            return int(top.sum()) // 2
        sums = []
        for first, width in (free[:, :2].T, free[:, 2:4].T):  # at most one term for each index
            order = np.lexsort((-z, first))
            rank = np.arange(len(z)) - np.searchsorted(first[order], first[order])
            sums.append(int(np.maximum(z[order], 0)[rank < width[order]].sum()))
        return min(sums)

    def subset(self, held: Array, free: Array) -> "Terms":
        """With only these terms, and without the parts of the identity that none of them meets."""
        table = self.table[np.concatenate((held, free))]
        if self.skew:
            return replace(self, table=table, held=len(held))
        edges = np.zeros(self.size + 1, np.int64)
        for side in (0, 2):
            np.add.at(edges, table[:, side], 1)
            np.add.at(edges, table[:, side] + table[:, side + 1], -1)
        number = np.cumsum(np.cumsum(edges) > 0)
        table[:, [0, 2]] = number[table[:, [0, 2]]] - 1
        return replace(self, size=int(number[-1]), table=table, held=len(held))


class _Roots(NamedTuple):
    """The powers of a root of unity for the group's exponent, and of one for the columns."""

    moduli: Array
    ys: Array
    zs: Array
    prime: int


class Pencil(NamedTuple):
    """Terms with their random vectors, on a grid. Point ``i * columns + j`` is (y_i, z_j)."""

    terms: Terms
    grid: Grid
    u: Array
    v: Array

    @classmethod
    def draw(cls, terms: Terms, budget: Budget) -> "Pencil":
        low, high = terms.degrees
        grid = Grid.choose(terms.group, max(high - low, 0) + 1, budget)
        shape = 2, len(terms.table), int(terms.table[:, [1, 3]].max(initial=1))
        u, v = budget.rng.integers(0, grid.prime, shape)
        return cls(terms, grid, u, v)

    def monomials(self, points: Array, y: int, z: int) -> Array:
        """``y**y * z**z`` at the points."""
        return _powers(self._roots(), points, y, z)

    def _roots(self) -> _Roots:
        grid, group = self.grid, self.grid.group
        ys, zs = (grid.roots(order).astype(np.int64) for order in (group.exponent, grid.columns))
        return _Roots(np.array(group.moduli), ys, zs, grid.prime)

    def values(self, first: int, stop: int, budget: Budget) -> Array:
        """The determinant or Pfaffian at a range of points."""
        roots, step = self._roots(), max(1, _BATCH_ENTRIES // (self.terms.order**2 + 1))
        parts = [
            self._value(self._matrices(start, min(start + step, stop), roots, budget), budget)
            for start in range(first, stop, step)
        ]
        return np.concatenate(parts)

    def inverses(self, first: int, stop: int, budget: Budget) -> tuple[Array, Array]:
        """The values and the inverse matrices at a range of points."""
        stack = self._matrices(first, stop, self._roots(), budget)
        values = self._value(stack.copy(), budget) if self.terms.skew else None
        work = stack.size * self.terms.order / 4
        found = budget.run(invert, stack, float(self.grid.prime), work=work)
        return (found if values is None else values).astype(np.int64), stack

    def slopes(
        self, asked: Array, first: int, weights: Array, inverses: Array, budget: Budget
    ) -> Array:
        """For each term asked, the part of ``sum(weights)`` that comes from monomials holding it.

        `weights` are multiples of the values at the points from `first` on.
        """
        return budget.run(
            _slopes,
            self.terms.table,
            self.u,
            self.v,
            asked,
            self._roots(),
            first,
            weights,
            inverses,
            work=20 * len(weights) * len(asked) * self.u.shape[1] ** 2,
        )

    def _matrices(self, first: int, stop: int, roots: _Roots, budget: Budget) -> Array:
        terms = self.terms
        stack = np.zeros((stop - first, terms.order, terms.order))
        budget.run(
            _fill,
            terms.table,
            self.u,
            self.v,
            terms.held,
            roots,
            first,
            terms.size,
            terms.skew,
            stack,
            work=5 * len(stack) * self.u.size * self.u.shape[1],
        )
        return stack

    def _value(self, stack: Array, budget: Budget) -> Array:
        function = pfaffians if self.terms.skew else determinants
        work = stack.size * self.terms.order / 12
        return budget.run(function, stack, float(self.grid.prime), work=work)


@helper
def _power(roots: _Roots, i: int, j: int, y: int, z: int) -> int:
    """``y**y * z**z`` at the point (y_i, z_j)."""
    moduli, ys, zs, prime = roots
    turn = 0
    for modulus in moduli:
        if y == 0:
            break
        turn += i % modulus * (y % modulus) % modulus * (len(ys) // modulus)
        i, y = i // modulus, y // modulus
    return int(ys[turn % len(ys)] * zs[j * z % len(zs)] % prime)


@kernel
def _powers(roots: _Roots, points: Array, y: int, z: int) -> Array:
    powers = np.empty_like(points)
    for at, point in enumerate(points):
        powers[at] = _power(roots, point // len(roots.zs), point % len(roots.zs), y, z)
    return powers


@kernel
def _fill(
    table: Array,
    u: Array,
    v: Array,
    held: int,
    roots: _Roots,
    first: int,
    size: int,
    skew: bool,
    stack: Array,
    stop: Array,
) -> None:
    prime = roots.prime
    for s in range(len(stack)):
        a, (i, j) = stack[s], divmod(first + s, len(roots.zs))
        for t in range(len(table)):
            if stop[0]:
                return
            row, rows, column, columns, y, z = table[t]
            if t >= held:
                power = _power(roots, i, j, y, z)
                for r in range(rows):
                    factor = power * u[t, r] % prime
                    for c in range(columns):
                        entry = factor * v[t, c] % prime
                        a[row + r, column + c] += entry
                        if skew:
                            a[column + c, row + r] -= entry
            elif skew:
                for end, border in ((row, size + 2 * t), (column, size + 2 * t + 1)):
                    a[end, border], a[border, end] = 1, -1
            else:
                for r in range(rows):
                    a[row + r, size + t] = u[t, r]
                for c in range(columns):
                    a[size + t, column + c] = v[t, c]
        for r in range(len(a)):
            if r < size and not skew:
                a[r, r] += 1
            line = a[r]
            for c in range(len(line)):
                line[c] -= prime * np.rint(line[c] * (1.0 / prime))


@kernel
def _slopes(
    table: Array,
    u: Array,
    v: Array,
    asked: Array,
    roots: _Roots,
    first: int,
    weights: Array,
    inverses: Array,
    stop: Array,
) -> Array:
    """A term's share of the value is ``value * power * v.(inverse u)``."""
    sums, prime = np.zeros(len(asked), np.int64), roots.prime
    for s in range(len(weights)):
        i, j = divmod(first + s, len(roots.zs))
        for k in range(0 if stop[0] else len(asked)):
            t = asked[k]
            row, rows, column, columns, y, z = table[t]
            form = 0
            for c in range(columns):
                for r in range(rows):
                    entry = int(inverses[s, column + c, row + r])
                    form += entry * u[t, r] % prime * v[t, c] % prime
            power = _power(roots, i, j, y, z)
            sums[k] = (sums[k] + form % prime * power % prime * weights[s]) % prime
    return sums
