"""A column that is m times a TU column is a variable that must be a multiple of m."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, from_ints, magnitude, times
from ..problem import divide_rows
from .form import Finding, Form, Linear, with_values

MOST_SIZES = 7


class NoBatches(Exception):
    """No sizes of the columns explain the entry at `row` and `column` along with the others."""

    def __init__(self, row: int, column: int) -> None:
        self.row, self.column = row, column


def in_units(form: Form) -> Form:
    """With each variable times its batch size, so that the active rows hold only 1 and -1.

    Its steps and findings are its own. They lead back to `form`, which keeps the postponed rows.
    """
    program = divide_rows(form.program)[0]
    matrix = program.matrix.only(~form.postponed[program.matrix.row])
    if magnitude(matrix.value) <= 1:
        return replace(form, program=program, steps=(), findings=())
    size = batch_sizes(matrix)
    factor = with_values(
        np.ones(matrix.rows, np.int64), matrix.row, size[matrix.column] // np.abs(matrix.value)
    )
    lower, upper = (
        Limits(times(limits.values, np.concatenate((factor, size))), limits.finite)
        for limits in (program.lower, program.upper)
    )
    signs = matrix._replace(value=np.where(matrix.value > 0, 1, -1))
    columns = np.flatnonzero(size > 1)

    def divided(linear: Linear) -> Linear:
        linear, weights = linear.over(columns, size[columns])
        return linear._replace(weights=with_values(linear.weights, columns, weights))

    return replace(
        form.changed(divided),
        program=replace(program, matrix=signs, lower=lower, upper=upper),
        multiple_of=times(form.multiple_of, size),
        steps=(lambda z, is_ray: compact(z // size),),
        findings=tuple(Finding(None, j, int(size[j])) for j in columns.tolist()),
    )


def knapsack_rows(units: Form) -> Array:
    """The rows with many different batch sizes. They fit, but branching on them is slow."""
    matrix, size = units.program.matrix, [1] * len(units.multiple_of)
    for finding in units.findings:
        size[finding.column] = finding.modulus
    if len(set(size)) <= MOST_SIZES:
        return np.zeros(0, np.int64)
    sized = matrix._replace(value=from_ints(size)[matrix.column])
    return np.flatnonzero(sizes_by_row(sized) > MOST_SIZES)


def sizes_by_row(matrix: Matrix) -> Array:
    """How many different magnitudes each row has."""
    sizes, kind = np.unique(np.abs(matrix.value), return_inverse=True)
    rows = np.unique(matrix.row * len(sizes) + kind) // max(len(sizes), 1)
    return np.bincount(rows, minlength=matrix.rows)


def batch_sizes(matrix: Matrix) -> Array:
    """The least sizes to which the magnitudes in each row are proportional. Each row has gcd 1."""
    matrix = matrix._replace(value=np.abs(matrix.value))
    size = np.ones(matrix.columns, matrix.value.dtype)
    np.maximum.at(size, matrix.column, matrix.value)
    factor = np.ones(matrix.rows, size.dtype)
    factor[matrix.row] = size[matrix.column] // matrix.value
    if (times(factor[matrix.row], matrix.value) == size[matrix.column]).all():
        return compact(size)
    return _by_search(matrix)


def _by_search(matrix: Matrix) -> Array:
    """Each entry is its column's size over its row's factor. Pass these on from line to line."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(matrix.size)]
    for i, j, value in zip(*(values.tolist() for values in matrix[2:]), strict=True):
        neighbours[i].append((matrix.rows + j, value))
        neighbours[matrix.rows + j].append((i, value))
    scale: dict[int, Fraction] = {}
    for root in (line for line in range(matrix.size) if line not in scale):
        scale[root], queue = Fraction(1), [root]
        for line in queue:
            own = scale[line]
            for other, value in neighbours[line]:
                needed = own if value == 1 else own * value if line < matrix.rows else own / value
                if other not in scale:
                    scale[other] = needed
                    queue.append(other)
                elif scale[other] != needed:
                    raise NoBatches(min(line, other), max(line, other) - matrix.rows)
        common = math.lcm(*(scale[line].denominator for line in queue))
        scale.update({line: scale[line] * common for line in queue})
    return from_ints([int(scale[line]) for line in range(matrix.rows, matrix.size)])
