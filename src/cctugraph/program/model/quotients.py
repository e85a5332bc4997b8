"""An integer column q that stands in one row, ``g.x + a q = r``, makes g.x = r modulo a.

Eliminating q moves its cost and its gamma onto x, and leaves the row to hold its bounds. In an
inequality, the slack becomes a variable first, and takes over q's column.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import require_memory
from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, dot, from_ints, sum_by
from ...groups.congruence import Target
from ..problem import Program, divide_rows
from .form import Digit, Finding, Form, Linear, scaled_limits, terms, with_limits, with_values
from .repeats import equations, fold_unit_rows

_BYTES_PER_WEIGHT = 64


class Quotients(NamedTuple):
    """Columns that stand in one row. Where one is `unbound`, the other bounds imply its own."""

    row: Array
    column: Array
    entry: Array
    unbound: Array

    def only(self, mask: Array) -> "Quotients":
        return Quotients(*(values[mask] for values in self))


def find_quotients(form: Form, written: Matrix, definitions: bool) -> tuple[Form, Quotients]:
    """With `definitions`, also the columns with the entry 1 or -1 in any equation, such as a total
    that must be a multiple. The form that is returned has their bounds as bounds, not as rows.

    An entry that the gcd of its row has brought down to 1 counts as large if it was `written` so.
    """
    form = replace(form, program=divide_rows(form.program)[0])
    matrix = form.program.matrix
    shared = np.bincount(matrix.row, minlength=matrix.rows)[matrix.row] > 1
    lone = np.bincount(matrix.column[shared], minlength=matrix.columns) == 1
    form = fold_unit_rows(form, lone)
    program, matrix = form.program, form.program.matrix
    bounded = (program.lower.finite | program.upper.finite)[: matrix.rows] & ~form.postponed
    large = np.abs(matrix.value) > 1
    weighted = np.bincount(matrix.row[large], minlength=matrix.rows) > 0
    sized = np.bincount(written.column[np.abs(written.value) > 1], minlength=matrix.columns) > 0
    large |= weighted[matrix.row] & sized[matrix.column]
    defining = equations(program) & (weighted | definitions)
    entries = lone[matrix.column] & bounded[matrix.row] & (large | defining[matrix.row])
    part = matrix.only(entries)
    found = Quotients(part.row, part.column, part.value, _unbound(program, part))
    wanted = large[entries] | found.unbound
    if definitions:
        wanted |= _congruent(form)[found.column]
    return form, found.only(wanted)


def _congruent(form: Form) -> Array:
    """The mask of the columns that stand in a congruence that was found."""
    found = form.digits[len(form.program.target.group.moduli) :]
    weighed = (digit.linear.weights != 0 for digit in found)
    return np.logical_or.reduce([form.multiple_of > 1, *weighed])


def _unbound(program: Program, part: Matrix) -> Array:
    """For each of these entries, whether the rest of its row keeps its column within bounds."""
    matrix = program.matrix
    rows = matrix.only(np.bincount(part.row, minlength=matrix.rows)[matrix.row] > 0)
    own, every = terms(program, part), terms(program, rows)
    implied = np.ones(len(part.row), bool)
    for side, way, limits in ((0, -1, program.lower), (1, 1, program.upper)):
        # The term is at its extreme where the row is too, and the others are at the opposite one.
        others, mine = every[1 - side], own[1 - side]
        endless = np.bincount(rows.row[~others.finite], minlength=matrix.rows)[part.row]
        rest = compact(sum_by(rows.row, others.values, matrix.rows)[part.row] - mine.values)
        extreme = compact(limits.values[part.row] - rest)
        within = way * compact(extreme - own[side].values) < np.abs(part.value)
        implied &= ~own[side].finite | (
            limits.finite[part.row] & (endless == ~mine.finite) & within
        )
    return implied


def one_of_each_row(program: Program, found: Quotients, rank: int = 0) -> Quotients:
    """The column whose bounds are the least likely to matter, or the one `rank` places behind."""
    low, high = terms(program, Matrix(0, 0, *found[:3]))
    spans = (high.values - low.values).tolist()
    widths = [
        w if ends else math.inf for w, ends in zip(spans, low.finite & high.finite, strict=True)
    ]
    sizes = np.abs(found.entry).tolist()
    merit = list(zip(found.unbound.tolist(), (s > 1 for s in sizes), widths, sizes, strict=True))
    rows = found.row.tolist()
    ranked: dict[int, list[int]] = {}
    for k in sorted(range(len(rows)), key=merit.__getitem__, reverse=True):
        ranked.setdefault(rows[k], []).append(k)
    picks = [ranked[row][rank if rank < len(ranked[row]) else 0] for row in sorted(ranked)]
    return found.only(np.array(picks, np.int64))


def eliminate(form: Form, found: Quotients) -> Form:
    """`found` has at most one column of each row."""
    if not len(found.row):
        return form
    form = _multiples_as_digits(form, found.column)
    program = form.program
    rest, side, slack = _as_equations(program, found)

    def substituted(linear: Linear) -> Linear:
        if not linear.weights[found.column].any():
            return linear
        linear, amount = linear.over(found.column, found.entry)
        weights = with_values(linear.weights, found.column, np.zeros(len(amount), np.int64))
        weights = compact(weights - rest.T.apply(amount))
        return Linear(weights, linear.scale, linear.shift + dot(amount, side))

    def back(z: Array, is_ray: bool) -> Array:
        left = -rest.apply(z) if is_ray else side - rest.apply(z)
        return with_values(z, found.column, compact(left // found.entry))

    findings = map(Finding, *(v.tolist() for v in (found.row, found.column, np.abs(found.entry))))
    form = _with_congruences(form.changed(substituted), rest, side, np.abs(found.entry))
    form = _with_bounds_as_rows(form, found, rest, side, slack)
    return replace(form, steps=(*form.steps, back), findings=(*form.findings, *findings))


def _multiples_as_digits(form: Form, columns: Array) -> Form:
    held = columns[form.multiple_of[columns] > 1]
    digits = [
        Digit(Linear(1 * (np.arange(len(form.multiple_of)) == j)), Target.of(int(step), [0]))
        for j, step in zip(held, form.multiple_of[held], strict=True)
    ]
    multiple_of = with_values(form.multiple_of, held, np.ones(len(held), np.int64))
    return replace(form, digits=(*form.digits, *digits), multiple_of=multiple_of)


def _as_equations(program: Program, found: Quotients) -> tuple[Matrix, Array, Limits]:
    """``rest @ z + entry * q = side``, with a row for each quotient; and each slack's limit."""
    lower, upper = program.lower.take(found.row), program.upper.take(found.row)
    rest = program.matrix.take(found.row, np.arange(program.matrix.columns))
    own = rest.column == found.column[rest.row]
    slack_sign = np.where(equations(program)[found.row], 0, np.where(upper.finite, 1, -1))
    rest = rest._replace(value=compact(np.where(own, slack_sign[rest.row], rest.value)))
    slack = Limits(compact(upper.values - lower.values), lower.finite & upper.finite)
    return rest.only(rest.value != 0), np.where(upper.finite, upper.values, lower.values), slack


def _with_congruences(form: Form, rest: Matrix, side: Array, moduli: Array) -> Form:
    """A congruence that makes one variable a multiple needs no digit."""
    single = (np.bincount(rest.row, minlength=rest.rows) == 1) & (side % moduli == 0)
    multiple_of, units = form.multiple_of.tolist(), rest.only(single[rest.row])
    for j, value, modulus in zip(
        *(v.tolist() for v in (*units[3:], moduli[units.row])), strict=True
    ):
        multiple_of[j] = math.lcm(multiple_of[j], modulus // math.gcd(modulus, value))
    others = np.flatnonzero(~single & (moduli > 1))
    require_memory(
        len(others) * rest.columns * _BYTES_PER_WEIGHT,
        f"a model with {len(others):,} congruences",
        'use method="milp"',
    )
    weights = rest.take(others, np.arange(rest.columns)).dense()
    digits = (
        Digit(Linear(row, 1, -int(side[k])), Target.of(int(moduli[k]), [0]))
        for k, row in zip(others, weights, strict=True)
    )
    return replace(form, digits=(*form.digits, *digits), multiple_of=from_ints(multiple_of))


def _with_bounds_as_rows(
    form: Form, found: Quotients, rest: Matrix, side: Array, slack: Limits
) -> Form:
    """A row with one entry cannot spoil total unimodularity, so it is not postponed."""
    program, matrix, lines = (
        form.program,
        form.program.matrix,
        form.program.matrix.rows + found.column,
    )
    dropped, postponed = form.dropped.copy(), form.postponed.copy()
    dropped[found.row] = found.unbound
    postponed[found.row] = ~found.unbound & (np.bincount(rest.row, minlength=rest.rows) > 1)
    old = matrix.only(~np.isin(matrix.row, found.row))
    new = rest.only(~found.unbound[rest.row])
    entries = zip(old[2:], (found.row[new.row], new.column, new.value), strict=True)
    matrix = Matrix(matrix.rows, matrix.columns, *map(np.concatenate, entries))
    low, high = scaled_limits(program.lower.take(lines), program.upper.take(lines), -found.entry)
    lower, upper = (
        with_limits(
            with_limits(limits, lines, of_slack),
            found.row,
            Limits(compact(of_row.values + side), of_row.finite & ~found.unbound),
        )
        for limits, of_slack, of_row in (
            (program.lower, Limits.of(np.zeros(len(lines), np.int64)), low),
            (program.upper, slack, high),
        )
    )
    program = replace(program, matrix=matrix._replace(value=compact(matrix.value)))
    program = replace(program, lower=lower, upper=upper)
    return replace(form, program=program, dropped=dropped, postponed=postponed)
