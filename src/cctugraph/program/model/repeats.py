"""Rows that hide a quotient column: a second side of its row, and bounds written as rows."""

from dataclasses import replace

import numpy as np

from ...core.numbers import Array, Limits, compact, magnitude
from ..problem import Program, divide_rows
from .form import Form, scaled_limits, with_limits


def merge_sides(form: Form) -> Form:
    """Rows with an entry over 1 that agree up to sign become one, as two halves of an equation."""
    program, matrix = form.program, form.program.matrix
    count = np.bincount(matrix.row, minlength=matrix.rows)
    large = np.bincount(matrix.row[np.abs(matrix.value) > 1], minlength=matrix.rows) > 0
    wanted = large & ~equations(program)
    part = matrix.only(wanted[matrix.row])
    order = np.lexsort((part.column, part.row))
    columns, values = part.column[order].tolist(), part.value[order].tolist()
    first: dict[tuple[tuple[int, ...], ...], tuple[int, int]] = {}
    repeats, at = [], 0
    for row, size in zip(np.flatnonzero(wanted).tolist(), count[wanted].tolist(), strict=True):
        sign = 1 if values[at] > 0 else -1
        key = tuple(columns[at : at + size]), tuple(sign * v for v in values[at : at + size])
        twin, twin_sign = first.setdefault(key, (row, sign))
        repeats += [(row, twin, sign * twin_sign)] if twin != row else []
        at += size
    return _merged(form, *np.array(repeats, np.int64).reshape(-1, 3).T)


def fold_unit_rows(form: Form, columns: Array) -> Form:
    """A row whose one entry, 1 or -1, is in a column of this mask becomes that column's bound."""
    matrix = form.program.matrix
    count = np.bincount(matrix.row, minlength=matrix.rows)
    units = matrix.only((count[matrix.row] == 1) & columns[matrix.column])
    return _merged(form, units.row, matrix.rows + units.column, compact(units.value))


def without_repeats(form: Form) -> Form:
    """With each row over its gcd, both halves of a row as one, and no bound written as a row."""
    form = merge_sides(replace(form, program=divide_rows(form.program)[0]))
    return fold_unit_rows(form, np.ones(form.program.matrix.columns, bool))


def equations(program: Program) -> Array:
    lower, upper = program.lower, program.upper
    return (lower.finite & upper.finite & (lower.values == upper.values))[: program.matrix.rows]


def _merged(form: Form, rows: Array, lines: Array, signs: Array) -> Form:
    """Drop each of the rows, which is `signs` times one of the lines, and pass on its bounds."""
    if not len(rows):
        return form
    program, dropped = form.program, form.dropped.copy()
    dropped[rows] = True
    low, high = scaled_limits(program.lower.take(rows), program.upper.take(rows), signs)
    absent = Limits.absent(len(rows))
    program = replace(
        program,
        matrix=program.matrix.only(~dropped[program.matrix.row]),
        lower=with_limits(_tightened(program.lower, lines, low, -1), rows, absent),
        upper=with_limits(_tightened(program.upper, lines, high, 1), rows, absent),
    )
    return replace(form, program=program, dropped=dropped, postponed=form.postponed & ~dropped)


def _tightened(limits: Limits, lines: Array, more: Limits, way: int) -> Limits:
    both = Limits.join(limits, more)
    place = np.concatenate((np.arange(len(limits.values)), lines))[both.finite]
    least = np.full(len(limits.values), magnitude(both.values), both.values.dtype)
    np.minimum.at(least, place, way * both.values[both.finite])
    finite = np.bincount(place, minlength=len(least)) > 0
    return Limits(compact(np.where(finite, way * least, 0)), finite)
