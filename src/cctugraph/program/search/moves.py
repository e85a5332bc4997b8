"""A program in terms of the moves from its relaxation's vertex, made as small as it can be."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...core.errors import require_memory
from ...core.matrices import Matrix
from ...core.numbers import Array, compact, dot, fit, magnitude, sum_by, times
from ...groups.congruence import Residues, Target, common_divisor
from ..problem import Program
from .dual_simplex import Basis
from .lift import Lift, smallest_lift
from .sparse_gamma import sparsest
from .tableau import Tableau

_COPIES = 8  # of the tableau, at most, at a byte for each entry
_RECODED_ORDER = 2**12  # a larger group keeps its digits, since each is a bound by itself


@dataclass(frozen=True)
class Moves:
    """min cost.y with ``weights @ y`` in `target`, over the lines y of `basis`. 0 is the vertex.

    `weights` has a row for each digit. A move costs `unit` times its cost here, and at most `most`.
    """

    basis: Basis
    weights: Array
    target: Target
    lift: Lift | None
    unit: int
    most: int
    _start: Array
    _free: Array  # the lines that were nonbasic at the vertex
    _edges: Matrix  # how each of them moves x

    @cached_property
    def box_type(self) -> Any:
        """The smallest type that holds the bounds, since every open node keeps a copy."""
        widest = max(magnitude(self.basis.lower), magnitude(self.basis.upper))
        return object if self.basis.value.dtype.hasobject else np.min_scalar_type(-widest - 1)

    @cached_property
    def weighted(self) -> Array:
        """The lines with a weight. Once they are fixed, so is the residue."""
        return np.flatnonzero((self.weights != 0).any(axis=0))

    @cached_property
    def factors(self) -> tuple[Residues, ...]:
        return self.target.factors()

    def rounded_box(self) -> Array | None:
        """The lower and the upper bounds of the root, or None if a line has no allowed value.

        Where a congruence has a single line, that line's bounds move in to values that it allows.
        Without that, the family `multiples(100, 40)` takes a third longer, and at times stalls.
        """
        box = np.array((self.basis.lower, self.basis.upper), self.box_type)
        for weights, allowed in zip(self.weights, self.factors, strict=True):
            if len(lines := weights.nonzero()[0]) != 1:
                continue
            weight, (low, high) = int(weights[lines[0]]), box[:, lines[0]].tolist()
            rise = allowed.minus(weight * low).first_multiple(weight)
            fall = allowed.minus(weight * high).first_multiple(-weight)
            if rise is None or fall is None or rise > high - low:
                return None
            box[:, lines[0]] = low + rise, high - fall
        return box

    def digits(self, move: Array) -> list[int]:
        sums = (self.weights @ move).tolist()
        return [total % m for total, m in zip(sums, self.target.group.moduli, strict=True)]

    def broken(self, digits: list[int]) -> list[int]:
        """The digits that are wrong whatever the others are."""
        return [d for d, digit in enumerate(digits) if not self._allows(d, digit)]

    @cached_property
    def _allows(self) -> Callable[[int, int], bool]:
        factors = self.factors
        return lru_cache(2**12)(lambda d, digit: digit in factors[d])

    def solution(self, move: Array) -> Array:
        return compact(self._start + self._edges.apply(compact(move[self._free])))


def moves_from(program: Program, vertex: Tableau, constant: Array) -> Moves | None:
    """None if no move can reach the target. `constant` masks the lines that never vary."""
    require_memory(_COPIES * vertex.table.size, "the search", 'use method="milp"')
    start, group = vertex.x, program.target.group
    tableau = _projected(program, vertex, constant)
    need = program.target.minus(program.residue(start))
    given = [np.where(constant, 0, row) for row in group.decode(program.on_lines(program.gamma))]
    sparse = [sparsest(tableau, row, m) for row, m in zip(given, group.moduli, strict=True)]
    if (smaller := _in_smaller_group(need, sparse)) is None:
        return None
    weights, target = np.array(smaller[0]), smaller[1]

    lower, upper = _box(program, start, min(need.reach, target.reach))
    entries = _entries(tableau.table)
    least, most = _activity(entries, lower[tableau.nonbasic], upper[tableau.nonbasic])
    binding = (least < lower[tableau.basic]) | (most > upper[tableau.basic])
    rows = np.flatnonzero(binding | (weights[:, tableau.basic] != 0).any(axis=0))
    lines = np.concatenate((tableau.basic[rows], tableau.nonbasic))

    cost = tableau.on_nonbasic(program.on_lines(program.cost))
    unit = common_divisor(cost) or 1
    cost = compact(cost // unit)
    lift = smallest_lift(tableau, need, given, sparse)
    widths = compact(upper[lines] - lower[lines])
    slopes = np.zeros_like(cost) if lift is None else lift.weights
    forms = np.array([cost, cost, slopes, *map(tableau.on_nonbasic, weights)])
    size = _largest_number(forms, widths, group.exponent)
    forms, lower, upper = fit(size, forms, lower[lines], upper[lines])
    free = np.arange(len(rows), len(lines))
    basis = Basis(
        tableau.table[rows], np.arange(len(rows)), free, lower, upper, np.zeros_like(lower), forms
    )
    largest = magnitude(weights) * magnitude(widths) * len(lines) + group.exponent
    return Moves(
        basis,
        fit(largest, weights[:, lines])[0],
        target,
        lift,
        unit,
        dot(np.abs(cost), widths[free]),
        start,
        free.copy(),
        _edges(tableau, entries, program.matrix),
    )


def _projected(program: Program, vertex: Tableau, constant: Array) -> Tableau:
    """An optimal tableau at the same point, whose nonbasic lines span the lattice of moves."""
    tableau = vertex.copy()
    tableau.lower[constant] = tableau.upper[constant] = tableau.value[constant]
    tableau.retire(constant)
    tableau.minimise(program.on_lines(program.cost))
    free = np.flatnonzero(~constant[tableau.nonbasic])
    tableau.table, tableau.nonbasic = tableau.table.take(free, axis=1), tableau.nonbasic[free]
    return tableau


def _in_smaller_group(need: Target, rows: list[Array]) -> tuple[list[Array], Target] | None:
    """The same congruences in the subgroup that the weights generate; None if it misses."""
    if (smaller := need.restricted(need.group.encode(rows))) is None:
        return None
    codes, target = smaller
    if need.group.cyclic or target.group.order <= _RECODED_ORDER:
        return target.group.decode(codes), target
    return rows, need


def _box(program: Program, start: Array, reach: int) -> tuple[Array, Array]:
    """Bounds on the move of each line, by proximity. A row gets those that its columns imply."""
    values, rows = program.lines(start), program.matrix.rows
    lower = program.lower.minus(values).clip(reach, -1)
    upper = program.upper.minus(values).clip(reach, 1)
    least, most = _activity(program.matrix, lower[rows:], upper[rows:])
    return (
        compact(np.maximum(lower, np.concatenate((least, lower[rows:])))),
        compact(np.minimum(upper, np.concatenate((most, upper[rows:])))),
    )


def _activity(matrix: Matrix, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The least and the largest value of each row over a box."""
    ends = [times(matrix.value, side[matrix.column]) for side in (lower, upper)]
    return (
        sum_by(matrix.row, np.minimum(*ends), matrix.rows),
        sum_by(matrix.row, np.maximum(*ends), matrix.rows),
    )


def _entries(table: Array) -> Matrix:
    row, column = np.nonzero(table)
    return Matrix(len(table), table.shape[1], row, column, table[row, column].astype(np.int64))


def _edges(tableau: Tableau, entries: Matrix, matrix: Matrix) -> Matrix:
    """How each nonbasic line moves the program's variables."""
    places = np.arange(entries.columns)
    row = np.concatenate((tableau.basic[entries.row], tableau.nonbasic)) - matrix.rows
    column = np.concatenate((entries.column, places))
    value = np.concatenate((entries.value, np.ones_like(places)))
    return Matrix(matrix.columns, entries.columns, row, column, value).only(row >= 0)


def _largest_number(forms: Array, widths: Array, exponent: int) -> int:
    """A bound on all that the kernels compute. In any basis, a form's entry is a signed sum of
    its entries here, and a line's value is a signed sum of bounds.
    """
    _, cost, lift, *digits = (magnitude(form) * len(form) + 1 for form in forms)
    extent = (magnitude(widths) + 1) * (len(widths) + 1) * 4
    return max(4 * cost * lift * extent, 2 * exponent, *digits)
