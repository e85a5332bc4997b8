"""A model as a flow with trucks and multiples. Both have the same optimum.

A *count* y stands in one inequality only, which more of it makes easier, and costs at least 0. So
with ``load * y`` replaced by a new variable t, the cheapest y is ``ceil(t / load)``: t is an arc
with trucks. In ``x <= load * y``, x itself is that arc.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.check import Trucks
from ...core.matrices import Matrix
from ...core.numbers import Array, Limits, compact, dot, magnitude, times
from ...core.result import Outcome
from ...flow.problem import Network
from ...network.balance import outflow
from ...trucks.solver import solve_flow
from ..problem import Program, tidy
from .batches import MOST_SIZES, NoBatches, in_units, sizes_by_row
from .bundles import solve_bundled
from .form import Finding, Form, row_ranges, with_limits, with_values
from .graphs import digraphs
from .quotients import eliminate, find_quotients, one_of_each_row
from .repeats import equations, without_repeats

FEWEST_LANES = 5  # fewer are quicker as congruences
_MOST_CONGRUENCES = 3
_TRUCKS = "column {column} counts trucks of {modulus} in row {row}"


class Counts(NamedTuple):
    """For each column: its trucks, and the column that counts them with its upper bound."""

    load: Array
    fare: Array
    column: Array
    most: Limits


@dataclass(frozen=True)
class TruckReading:
    """Arc a carries ``sign[a]`` times line ``lines[a]`` of `matrix`, whose form is `units`."""

    form: Form
    units: Form
    counts: Counts
    matrix: Matrix
    network: Network
    lines: Array
    sign: Array

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.form.findings + self.units.findings

    def solve(self, outcome: Outcome, budget: Budget) -> None:
        """In the model's own variables and costs."""
        budget.events["trucks in a model"] += 1
        if self.network.crossed():
            return outcome.conclude()
        try:
            if not solve_bundled(self.network, outcome, budget):
                solve_flow(self.network, "auto", outcome, budget)
        finally:
            outcome.x, outcome.ray = self._back(outcome.x, False), self._back(outcome.ray, True)
            if outcome.bound is not None:
                outcome.bound = self.units.model_bound(outcome.bound)

    def _back(self, flow: Array | None, is_ray: bool) -> Array | None:
        if flow is None:
            return None
        z = with_values(np.zeros(self.matrix.size, np.int64), self.lines, flow)[self.matrix.rows :]
        return self.form.back(self.units.back(z, is_ray), is_ray)


def read_trucks(program: Program, budget: Budget, pairs_only: bool = False) -> TruckReading | None:
    """With `pairs_only` no variable is new: a count that is in a longer row stays a batch."""
    if (sizes_by_row(program.matrix) > MOST_SIZES).sum() > _MOST_CONGRUENCES:
        return None
    for form in _without_quotients(program):
        if (sizes_by_row(form.program.matrix) > MOST_SIZES).any():  # a knapsack
            continue
        form, counts = _without_counts(form, pairs_only)
        try:
            units = in_units(form)
        except NoBatches:
            continue
        # Sizes that are products of the entries come from a row that only happens to fit.
        sizes = units.multiple_of // form.multiple_of
        natural = magnitude(sizes) <= magnitude(program.matrix.value)
        if natural and len(form.findings + units.findings) >= FEWEST_LANES:
            if reading := _as_network(form, units, counts, budget):
                return reading
    return None


def _without_quotients(program: Program) -> Iterator[Form]:
    """First only ``x = 20 y`` goes, and then also a few congruences on longer rows."""
    form, found = find_quotients(without_repeats(Form.of(program)), program.matrix, False)
    program = form.program
    found = found.only(equations(program)[found.row] & (np.abs(found.entry) > 1))
    pair = np.bincount(program.matrix.row, minlength=program.matrix.rows)[found.row] == 2
    multiple = pair & (program.upper.values[found.row] % found.entry == 0)
    more = ~multiple & found.unbound
    few = 0 < len(np.unique(found.row[more])) <= _MOST_CONGRUENCES
    for gone in (multiple, multiple | more)[: 1 + few]:
        yield without_repeats(eliminate(form, one_of_each_row(program, found.only(gone))))


def _without_counts(form: Form, pairs_only: bool) -> tuple[Form, Counts]:
    program, matrix, n = form.program, form.program.matrix, form.program.matrix.columns
    lower, upper, rows = program.lower, program.upper, slice(matrix.rows)
    way = np.where(upper.finite[rows], 1, -1)  # makes each row one with <=
    side = np.where(upper.finite, upper.values, -lower.values)[rows]
    matrix = matrix._replace(value=matrix.value * way[matrix.row])
    free = np.logical_and.reduce([digit.linear.weights == 0 for digit in form.digits])
    free &= (np.bincount(matrix.column, minlength=n) == 1) & (form.multiple_of == 1)
    free &= lower.finite[matrix.rows :] & (form.cost.weights >= 0)
    one_sided = (lower.finite != upper.finite)[rows]
    is_count = free[matrix.column] & one_sided[matrix.row] & (matrix.value < -1)
    from_zero = lower.finite & (lower.values >= 0)
    flows = matrix.only((matrix.value == 1) & from_zero[matrix.rows + matrix.column])
    lane = np.full(matrix.rows, -1)  # the x of each row that says x <= load * y
    lane[flows.row] = flows.column
    lane[(np.bincount(matrix.row, minlength=matrix.rows) != 2) | (side != 0)] = -1
    pairs = is_count & (lane[matrix.row] >= 0) & (lower.values[matrix.rows + matrix.column] == 0)
    firsts = np.unique(lane[matrix.row[pairs]], return_index=True)[1]  # one for each x
    is_pair = np.zeros(len(pairs), bool)
    is_pair[np.flatnonzero(pairs)[firsts]] = True
    is_count = is_pair if pairs_only else is_count

    own, paired = matrix.only(is_count), is_pair[is_count]
    y, load, lines = own.column, -own.value, matrix.rows + own.column
    arc, least = np.where(paired, lane[own.row], y), lower.values[lines]
    most, fare = upper.take(lines).minus(least), form.cost.weights[y]
    side = compact(side - own.apply(with_values(np.zeros(n, np.int64), y, least)))
    zeros, room = Limits.of(np.zeros(len(y), np.int64)), times(most.values, load)
    lower, upper = with_limits(lower, lines, zeros), with_limits(upper, lines, zeros)
    held = upper.take(matrix.rows + arc)
    held_by_x = paired & held.finite & (~most.finite | (held.values < room))
    capacity = Limits(np.where(held_by_x, held.values, room), most.finite | held_by_x)
    upper = with_limits(upper, matrix.rows + arc, capacity)

    # Where the rest of its row is never under the side, t need be no more than the row asks for.
    changed, at = np.unique(own.row), Limits.of(side * way)
    rest = row_ranges(program, matrix.only(~is_count))[0]
    tight = (rest.finite & (rest.values >= side))[changed]
    dropped = form.dropped | np.isin(np.arange(matrix.rows), own.row[paired])
    lower, upper = (
        with_limits(end, changed, Limits(at.values[changed], kept & ~dropped[changed]))
        for end, kept in ((end, end.finite[changed] | tight) for end in (lower, upper))
    )
    values = compact(np.where(is_count, -1, matrix.value) * way[matrix.row])
    matrix = matrix._replace(value=values).only(~dropped[matrix.row])

    def back(z: Array, is_ray: bool) -> Array:
        return with_values(z, y, -(-z[arc] // load) + (0 if is_ray else least))

    weights = with_values(form.cost.weights, y, zeros.values)
    found = zip(own.row.tolist(), y.tolist(), load.tolist(), strict=True)
    form = replace(
        form,
        program=replace(program, matrix=matrix, lower=lower, upper=upper),
        cost=form.cost._replace(weights=weights, shift=form.cost.shift + dot(fare, least)),
        dropped=dropped,
        steps=(*form.steps, back),
        findings=(*form.findings, *(Finding(*each, _TRUCKS) for each in found)),
    )
    loads, fares, columns = (
        with_values(np.zeros(n, np.int64), arc, values) for values in (load, fare, y)
    )
    return form, Counts(loads, fares, columns, with_limits(Limits.absent(n), arc, most))


def _as_network(form: Form, units: Form, counts: Counts, budget: Budget) -> TruckReading | None:
    """A tree arc carries its row's value, and each column's arc carries its variable back."""
    program = tidy(units.with_target()).program
    matrix, rows = program.matrix, np.arange(program.matrix.rows)
    if (graphs := digraphs(matrix, False, budget)) is None:
        return None
    tail, head = np.concatenate((graphs.tree, graphs.arcs[:, ::-1])).T
    lower, upper = (
        with_limits(end, absent := rows[~end.finite[rows]], implied.take(absent))
        for end, implied in zip(
            (program.lower, program.upper), row_ranges(program, matrix), strict=True
        )
    )
    is_row = np.arange(matrix.size) < matrix.rows
    fixed = lower.finite & upper.finite & (lower.values == upper.values)
    fixed &= is_row | (lower.values == 0)
    supply = -outflow(matrix.rows + 1, tail[fixed], head[fixed], lower.values[fixed])
    lines = np.flatnonzero(~fixed)
    turned = (is_row & ~lower.finite)[lines]  # the solver prefers arcs with a lower bound
    low, high, ends = lower.take(lines), upper.take(lines), np.stack((tail, head))[:, lines]
    tail, head = np.where(turned, ends[::-1], ends)
    load = times(counts.load, units.multiple_of // form.multiple_of)
    fare = times(counts.fare, units.cost.scale // form.cost.scale)
    steps = program.multiple_of
    network = Network(
        tail,
        head,
        Limits(
            np.where(turned, -high.values, low.values), np.where(turned, high.finite, low.finite)
        ),
        Limits(np.where(turned, 0, high.values), high.finite & ~turned),
        program.on_lines(program.cost)[lines],
        supply,
        program.on_lines(program.gamma)[lines],
        program.target,
        multiple_of=None if steps is None else np.maximum(program.on_lines(steps)[lines], 1),
        trucks=Trucks(*(program.on_lines(values)[lines] for values in (load, fare))),
    )
    return TruckReading(form, units, counts, matrix, network, lines, np.where(turned, -1, 1))
