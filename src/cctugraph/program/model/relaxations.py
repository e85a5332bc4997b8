"""Models that are near our class: a few side rows spoil them, or several goods share the trucks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, sum_by
from ..problem import Program, divide_rows
from .batches import sizes_by_row
from .form import Form, scaled_limits, with_limits, with_values
from .repeats import equations, without_repeats

_FEW_ROWS, _SHARE = 3, 8  # side rows: so many, or one row in so many
_KINDS = 3


def are_few(sides: Array) -> bool:
    return bool(sides.sum() <= min(max(_FEW_ROWS, len(sides) // _SHARE), len(sides) // 2))


def without_rows(program: Program, sides: Array) -> Program:
    """The rows of a mask keep their numbers, and say nothing."""
    rows = np.flatnonzero(sides)
    lower, upper = (
        with_limits(end, rows, Limits.absent(len(rows))) for end in (program.lower, program.upper)
    )
    matrix = program.matrix.only(~sides[program.matrix.row])
    return replace(program, matrix=matrix, lower=lower, upper=upper)


def side_rows(program: Program) -> Iterator[Array]:
    """Masks of the inequalities that may be at fault, each larger than the last.

    First come those with weights. Then also those whose every column has no room for them: a flow
    needs its two ends, and a count needs only the row that gives its size.
    """
    program = divide_rows(program)[0]
    matrix, large = program.matrix, np.abs(program.matrix.value) > 1
    length = np.bincount(matrix.row, minlength=matrix.rows)
    heavy, sizes = np.bincount(matrix.row[large], minlength=matrix.rows), sizes_by_row(matrix)
    loose = ~equations(program) & (length > 1)
    weighted = loose & (heavy > 1) & ((sizes > 2) | (heavy == length))
    sizing = (heavy == 1) & (length > 1)
    if not are_few(weighted):  # then the short ones are lanes with several kinds of truck
        sizing |= weighted & (heavy <= _KINDS) & (heavy < length)
        weighted &= ~sizing
    if weighted.any() and are_few(weighted):
        yield weighted
    room = np.full(matrix.columns, 2)
    room[matrix.column[large & sizing[matrix.row]]] = 0
    rest = matrix.only((~weighted & ~sizing & (length > 1))[matrix.row])
    room -= np.bincount(rest.column, minlength=matrix.columns)
    crowded = loose & ~weighted & ~sizing
    crowded[rest.row[room[rest.column] >= 0]] = False
    sides = weighted.copy()
    if are_few(crowded):
        for row in sorted(np.flatnonzero(crowded).tolist(), key=lambda row: -length[row]):
            if (room[columns := rest.column[rest.row == row]] < 0).all():
                room[columns] += 1
                sides[row] = True
    if (sides != weighted).any() and are_few(sides):
        yield sides


class Sum(NamedTuple):
    """A relaxation, in which column j of the model is part of column `owner[j]`."""

    program: Program
    owner: Array


def sum_of_goods(program: Program) -> Sum | None:
    """Add up the flows that share a truck, and the balances that hold the same such flows.

    Any sum of rows holds. So a wrong guess only fails the test that each flow has its lane's ends.
    """
    program = without_repeats(Form.of(program)).program
    matrix, n = program.matrix, program.matrix.columns
    large = np.abs(matrix.value) > 1
    length = np.bincount(matrix.row, minlength=matrix.rows)
    signs = sum_by(matrix.row[~large], matrix.value[~large], matrix.rows)
    shared = (np.bincount(matrix.row[large], minlength=matrix.rows) == 1) & (length > 2)
    shared &= np.abs(signs) == length - 1
    goods = matrix.only(shared[matrix.row] & ~large)
    lower, upper, lines = program.lower, program.upper, matrix.rows + goods.column
    if not shared.any() or program.target.missing or np.bincount(goods.column).max() > 1:
        return None
    if not (lower.finite & (lower.values >= 0))[lines].all():
        return None
    cheapest, owner = np.zeros(matrix.rows, np.int64), np.arange(n)
    order = np.argsort(-program.cost[goods.column], kind="stable")
    cheapest[goods.row[order]] = goods.column[order]
    owner[goods.column] = cheapest[goods.row]

    salt = np.zeros(n, np.int64)
    salt[goods.column] = np.random.default_rng(0).integers(1, 2**40, n)[owner[goods.column]]
    mark = np.where(shared, 0, matrix.apply(salt))
    _, first, twin = np.unique(np.abs(mark), return_index=True, return_inverse=True)
    twin = np.where(mark == 0, np.arange(matrix.rows), first[twin])
    sign = np.where(mark == mark[twin], 1, -1)
    rows = Matrix.summed(
        matrix.rows, n, twin[matrix.row], matrix.column, matrix.value * sign[matrix.row]
    )
    places = Matrix.summed(rows.rows, n, rows.row, owner[rows.column], rows.value)
    kept, members = rows.only(owner[rows.column] == rows.column), np.bincount(owner, minlength=n)
    expected = kept._replace(value=kept.value * members[kept.column])
    if not all(map(np.array_equal, places[2:], expected[2:])):
        return None
    if (np.abs(rows.value[members[owner[rows.column]] > 1]) > 1).any():
        return None
    into, factor = (
        np.concatenate((twin, matrix.rows + owner)),
        np.concatenate((sign, 0 * owner + 1)),
    )
    ends = []
    for end in scaled_limits(lower, upper, factor):
        finite = np.bincount(into[~end.finite], minlength=matrix.size) == 0
        ends.append(Limits(sum_by(into, end.values, matrix.size) * finite, finite))
    gone = np.flatnonzero(members == 0)
    cost = with_values(program.cost, gone, 0 * gone)
    return Sum(replace(program, matrix=kept, lower=ends[0], upper=ends[1], cost=cost), owner)
