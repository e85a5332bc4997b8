"""When continuous variables may be read as integers."""

import numpy as np

from ...core.budget import Budget
from ...core.errors import NotTotallyUnimodularError
from ...core.matrices import Matrix
from ...core.numbers import Array
from ...tu.tree import Decomposition, grow
from ...tu.violator import tree_or_error
from ..problem import Program


def continuous_lines(matrix: Matrix, continuous: Array) -> Array:
    """The mask of the rows that hold a continuous column, and then that of these columns."""
    rows = np.bincount(matrix.row[continuous[matrix.column]], minlength=matrix.rows) > 0
    return np.concatenate((rows, continuous))


def fractional_lines(program: Program, continuous: Array, rounded: Array) -> Array:
    """The mask of the lines where, with the integer variables fixed, the others do not face integer
    bounds on a row of 1 and -1. `rounded` marks those whose given bounds were not integers.
    """
    matrix = program.matrix
    own = matrix.only(continuous[matrix.column])
    unit = np.ones(matrix.rows, matrix.value.dtype)
    unit[own.row] = np.abs(own.value)
    lines = rounded & continuous_lines(matrix, continuous)
    lines[own.row[np.abs(own.value) != unit[own.row]]] = True
    lines[matrix.row[matrix.value % unit[matrix.row] != 0]] = True
    for side in (program.lower, program.upper):
        lines[: matrix.rows] |= side.values[: matrix.rows] % unit != 0
    return lines


def has_integral_vertices(program: Program, continuous: Array, budget: Budget) -> bool:
    """Without fractional lines, whether the continuous columns are totally unimodular.

    Then some optimum is integral for each choice of the integer variables, so nothing is lost.
    """
    return isinstance(grow(_signs(program, continuous)[0], budget), Decomposition)


def rows_of_fractional_vertex(program: Program, continuous: Array, budget: Budget) -> Array:
    """Those of a submatrix of the continuous columns that is not totally unimodular."""
    signs, rows = _signs(program, continuous)
    try:
        tree_or_error(signs, budget)
    except NotTotallyUnimodularError as error:
        return rows[error.rows]
    return rows[:0]


def _signs(program: Program, continuous: Array) -> tuple[Matrix, Array]:
    """Of the continuous columns, in the rows that hold several; and these rows."""
    own = program.matrix.only(continuous[program.matrix.column])
    rows = np.flatnonzero(np.bincount(own.row, minlength=own.rows) > 1)
    signs = own._replace(value=np.where(own.value > 0, 1, -1))
    return signs.take(rows, np.flatnonzero(continuous)), rows
