"""A model as a periodic timetable, whether it is written with times or with cycles.

Without the *offsets*, which each stand in one row with the period as their entry, each row and
column is a difference of two potentials. Modulo the period, each is then an activity. This forgets
the bounds of the offsets, so it is a relaxation unless each row has one whose bounds are implied.
"""

from dataclasses import dataclass

import numpy as np

from ...core.budget import Budget
from ...core.matrices import Matrix
from ...core.numbers import Array, compact, dot, times
from ...core.result import Outcome
from ..problem import Program
from .form import Finding, Form, with_values
from .graphs import digraphs
from .quotients import Quotients, find_quotients
from .repeats import without_repeats

_FEWEST_OFFSETS = 5  # fewer are quicker as congruences
_OFFSET = "column {column} counts periods of {modulus} in row {row}, of a timetable"


@dataclass(frozen=True)
class TimetableReading:
    """Line i is ``start[i] + way[i] * slack``, and the slack of its activity costs at least 0.

    The model's cost is ``(constant + cost.slack) / period``.
    """

    matrix: Matrix
    offsets: Quotients
    tail: Array
    head: Array
    start: Array
    way: Array
    span: Array
    cost: Array
    constant: int
    period: int
    is_equivalent: bool

    @property
    def findings(self) -> tuple[Finding, ...]:
        places = zip(self.offsets.row.tolist(), self.offsets.column.tolist(), strict=True)
        return tuple(Finding(row, column, self.period, _OFFSET) for row, column in places)

    def solve(self, outcome: Outcome, budget: Budget) -> None:
        """In the model's own variables and costs."""
        from ...timetables.network import Network
        from ...timetables.solver import solve_timetable

        budget.events["timetable in a model"] += 1
        unit = int(np.gcd.reduce(self.cost)) or 1
        data = self.tail, self.head, self.way * self.start, self.span, compact(self.cost // unit)
        network = Network.of(self.matrix.columns + 1, *data, self.period)
        network = network.only((network.cost > 0) | ~network.free)
        inner = solve_timetable(network, None, budget)
        outcome.method, outcome.status = inner.method, inner.status
        if inner.bound is not None:
            outcome.bound = -(-(self.constant + unit * inner.bound) // self.period)
        if inner.x is not None:
            time, (row, column, entry, _) = inner.x.astype(object), self.offsets
            slack = (time[self.head] - time[self.tail] - self.way * self.start) % self.period
            lines = compact(self.start + self.way * slack)
            x = with_values(lines[self.matrix.rows :], column, 0 * column)
            outcome.x = with_values(x, column, (lines[row] - self.matrix.apply(x)[row]) // entry)


def read_timetable(program: Program, budget: Budget) -> TimetableReading | None:
    if program.target.missing:
        return None
    form, offsets = find_quotients(without_repeats(Form.of(program)), program.matrix, False)
    program, matrix = form.program, form.program.matrix
    offsets = offsets.only(np.abs(offsets.entry) > 1)
    periods, rows = np.unique(np.abs(offsets.entry)), np.unique(offsets.row)
    if len(periods) != 1 or not _FEWEST_OFFSETS <= len(rows) == len(offsets.row):
        return None
    period, lower, upper = int(periods[0]), program.lower, program.upper
    is_offset = np.isin(np.arange(matrix.size), matrix.rows + offsets.column)
    is_row, boxed = np.arange(matrix.size) < matrix.rows, lower.finite & upper.finite
    width = compact(upper.values - lower.values)
    if 4 * len(rows) < 3 * len(np.unique(matrix.row)) or program.crossed().any():
        return None
    # An amount that may well exceed the period is no time, and a relaxation would miss the point.
    short = (boxed & (width <= period)) | is_offset
    used = np.isin(np.arange(matrix.size), matrix.row) | ~is_row
    is_equivalent = bool(offsets.unbound.all()) and len(rows) == used[is_row].sum()
    if not (is_equivalent or short[used].all()):
        return None

    # An offset's cost moves onto the value of its row, and off the row's other columns.
    rest = matrix.only(~is_offset[matrix.rows + matrix.column])
    on_rows = with_values(
        np.zeros(matrix.rows, np.int64),
        offsets.row,
        program.cost[offsets.column] * np.sign(offsets.entry),
    )
    cost = np.concatenate((on_rows, compact(times(program.cost, period) - rest.T.apply(on_rows))))
    cost[is_offset] = 0
    way = np.where((cost < 0) | ((cost == 0) & ~lower.finite), -1, 1)
    if ((cost != 0) & ~np.where(way > 0, lower.finite, upper.finite)).any():
        return None
    if (graphs := digraphs(rest, True, budget)) is None:
        return None
    ends = np.concatenate((graphs.arcs, graphs.tree)).T  # a line is its tail less its head
    start = np.where(way > 0, lower.values, upper.values)
    span = np.where(boxed & ~is_offset, width, period)
    tail, head = np.where(way > 0, ends[::-1], ends)
    data = tail, head, start, way, span, cost * way, dot(cost, start)
    return TimetableReading(rest, offsets, *data, period, is_equivalent)
