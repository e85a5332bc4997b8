"""The simplex method on a totally unimodular tableau, whose entries stay -1, 0 and 1.

It is exact for numbers of any size, and one tableau serves many small changes of the bounds.
"""

import copy
from collections.abc import Iterator

import numpy as np

from ...core.budget import Budget
from ...core.errors import require_memory
from ...core.numbers import Array, compact, fit, magnitude, total
from ...kernels.jit import Kernel, helper, kernel
from ..problem import Program

PATIENCE = 30  # pivots without progress before Bland's rule takes over


class Tableau:
    """``value[basic] == table @ value[nonbasic]``. A nonbasic line may lie between its bounds."""

    def __init__(self, program: Program, budget: Budget) -> None:
        matrix, lower, upper = program.matrix, program.lower, program.upper
        require_memory(3 * matrix.rows * matrix.columns, "the tableau", 'use method="milp"')
        self.budget, self.rows = budget, matrix.rows
        self.table = matrix.dense(np.int8)
        self.basic, self.nonbasic = np.arange(matrix.rows), np.arange(matrix.rows, matrix.size)
        # A vertex is a signed sum of bounds, so none comes near a bound that stands for infinity.
        far = 4 * (total(np.abs(lower.values)) + total(np.abs(upper.values)) + matrix.size + 1)
        most = 8 * max(far, total(np.abs(program.cost))) * (matrix.size + 1)
        self.lower, self.upper = (a.copy() for a in fit(most, lower.values, upper.values))
        self.endless = far * 4 * (matrix.size + 1)
        self.lower[~lower.finite], self.upper[~upper.finite] = -self.endless, self.endless
        start = np.minimum(np.maximum(self.lower, 0), self.upper)[matrix.rows :]
        self.value = program.lines(compact(start)).astype(self.lower.dtype)
        self.weights = np.zeros_like(self.value)  # the last objective, on the nonbasic lines

    @property
    def x(self) -> Array:
        return compact(self.value[self.rows :].copy())

    def copy(self) -> "Tableau":
        other = copy.copy(self)
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray):
                setattr(other, name, array.copy())
        return other

    def repair(self) -> bool:
        """Move to a point within the bounds. If there is none, `weights` show why."""
        if (self.lower > self.upper).any():
            return False
        return bool(self._run(_repair, self.lower, self.upper, self.value, self.weights))

    def minimise(self, weights: Array) -> Array | None:
        """From a point within the bounds. Returns a ray over the lines if there is no minimum."""
        self.weights = weights.astype(self.value.dtype)
        j = self._run(
            _minimise, self.lower, self.upper, self.value, self.weights, self.endless // 2
        )
        return None if j < 0 else self.edge(j) * (1 if self.weights[self.nonbasic[j]] < 0 else -1)

    def extreme(self, line: int, way: int) -> int | None:
        """Move to the largest (`way` 1) or least value of a line."""
        weights = np.zeros(len(self.value), np.int64)
        weights[line] = -way
        return int(self.value[line]) if self.minimise(weights) is None else None

    def edge(self, j: int) -> Array:
        """The change of every line when the j-th nonbasic one rises by 1."""
        change = np.zeros(len(self.value), np.int64)
        change[self.basic], change[self.nonbasic[j]] = self.table[:, j], 1
        return change

    def retire(self, lines: Array) -> None:
        """Make these lines nonbasic, but for those that the others determine (a projection)."""
        self._run(_retire, lines)

    def on_nonbasic(self, weights: Array) -> Array:
        """The same linear function of the lines, written on the nonbasic ones alone."""
        (weights,) = fit(magnitude(weights) * len(weights), weights)
        rows = np.flatnonzero(weights[self.basic])
        return weights[self.nonbasic] + weights[self.basic[rows]] @ self.table[rows]

    def interior(self) -> tuple[Array, Array]:
        """The mask of the lines that are constant on the polyhedron, and a direction from the
        current point that leaves every other bound that is tight there.
        """
        start, bounds = self.value.copy(), (self.lower, self.upper)
        self.lower, self.upper = (
            np.maximum(self.lower, start - 1),
            np.minimum(self.upper, start + 1),
        )
        way = (start == self.lower).astype(np.int64) - (start == self.upper)
        direction = np.zeros(len(start), np.int64)
        while way.any():
            self.minimise(-way)
            moved = (self.value - start).astype(np.int64)
            if not (way * moved).any():
                break
            direction += moved
            way[moved != 0] = 0
        self.value, (self.lower, self.upper) = start, bounds
        return (way != 0) | (self.lower == self.upper), direction

    def circuits(self, vector: Array) -> Iterator[tuple[int, Array]]:
        """A vector over the lines as positive multiples of circuits that agree with it in sign."""
        (vector,) = fit(2 * magnitude(vector) * len(vector), vector)
        while vector.any():
            j = self._run(_conformal, vector.copy())
            circuit = self.edge(j) * (1 if vector[self.nonbasic[j]] > 0 else -1)
            count = int(np.abs(vector[circuit != 0]).min())
            vector = vector - circuit.astype(vector.dtype) * count
            yield count, circuit

    def _run(self, function: Kernel, *args: object) -> int:
        size = self.table.size * min(self.table.shape)
        arrays = self.table, self.basic, self.nonbasic
        return int(self.budget.run(function, *arrays, *args, work=size / 50))


@helper
def pivot(table: Array, basic: Array, nonbasic: Array, i: int, j: int) -> None:
    sign, row = table[i, j], table[i]
    for c in range(len(row)):
        row[c] *= -sign
    row[j] = sign
    for r in range(len(table)):
        if r != i and table[r, j]:
            other, factor = table[r], table[r, j]
            other[j] = 0
            for c in range(len(row)):
                other[c] += factor * row[c]
    basic[i], nonbasic[j] = nonbasic[j], basic[i]


@helper
def _substitute(table: Array, nonbasic: Array, weights: Array, i: int, line: int) -> None:
    """Move the weight of the basic line in row i onto the nonbasic ones."""
    weight, weights[line] = weights[line], 0
    for c in range(len(nonbasic) if weight != 0 else 0):
        if table[i, c]:
            weights[nonbasic[c]] += weight * int(table[i, c])


@helper
def _descend(
    table: Array,
    basic: Array,
    nonbasic: Array,
    lower: Array,
    upper: Array,
    value: Array,
    weights: Array,
    endless: int,
    stop: Array,
) -> int:
    """Returns -1 at an optimum, or the nonbasic place whose edge is a ray."""
    for i in range(len(basic)):
        _substitute(table, nonbasic, weights, i, basic[i])
    stalled = 0
    while not stop[0]:
        j = -1
        for c in range(len(nonbasic)):
            line = nonbasic[c]
            weight = weights[line]
            if (weight < 0 and value[line] < upper[line]) or (
                weight > 0 and value[line] > lower[line]
            ):
                if j < 0 or (
                    line < nonbasic[j]
                    if stalled > PATIENCE
                    else abs(weight) > abs(weights[nonbasic[j]])
                ):
                    j = c
        if j < 0:
            break
        entering = nonbasic[j]
        way = 1 if weights[entering] < 0 else -1
        step = upper[entering] - value[entering] if way > 0 else value[entering] - lower[entering]
        i = -1
        for r in range(len(basic)):
            if table[r, j]:
                line = basic[r]
                room = (
                    upper[line] - value[line] if table[r, j] == way else value[line] - lower[line]
                )
                if room < step or (room == step and i >= 0 and line < basic[i]):
                    step, i = room, r
        if 0 < endless < step:
            return j
        stalled = 0 if step else stalled + 1
        value[entering] += way * step
        for r in range(len(basic) if step else 0):
            if table[r, j]:
                value[basic[r]] += way * step * int(table[r, j])
        if i >= 0:
            pivot(table, basic, nonbasic, i, j)
            _substitute(table, nonbasic, weights, i, entering)
    return -1


_minimise = kernel(_descend)  # `_repair` can call only the helper


@kernel
def _repair(
    table: Array,
    basic: Array,
    nonbasic: Array,
    lower: Array,
    upper: Array,
    value: Array,
    weights: Array,
    stop: Array,
) -> bool:
    """Bring in one line at a time. The others may not stray further than they have."""
    low, high = lower.copy(), upper.copy()
    for line in range(len(value)):
        if lower[line] <= value[line] <= upper[line]:
            continue
        for other in range(len(value)):
            low[other], high[other] = (
                min(lower[other], value[other]),
                max(upper[other], value[other]),
            )
            weights[other] = 0
        way = 1 if value[line] > upper[line] else -1
        if way > 0:
            low[line] = upper[line]
        else:
            high[line] = lower[line]
        weights[line] = way
        _descend(table, basic, nonbasic, low, high, value, weights, 0, stop)
        if not lower[line] <= value[line] <= upper[line]:
            weights[line] -= way
            return False
    return True


@helper
def _make_nonbasic(table: Array, basic: Array, nonbasic: Array, lines: Array, stop: Array) -> None:
    for i in range(len(basic)):
        for j in range(len(nonbasic) if lines[basic[i]] and not stop[0] else 0):
            if table[i, j] and not lines[nonbasic[j]]:
                pivot(table, basic, nonbasic, i, j)
                break


@kernel
def _retire(table: Array, basic: Array, nonbasic: Array, lines: Array, stop: Array) -> int:
    _make_nonbasic(table, basic, nonbasic, lines, stop)
    return 0


@kernel
def _conformal(table: Array, basic: Array, nonbasic: Array, vector: Array, stop: Array) -> int:
    """A nonbasic place whose edge agrees with the vector in sign. The vector is used up.

    While an edge disagrees, subtract it until a line reaches 0; that keeps the other signs.
    """
    zero = np.zeros(len(vector), np.bool_)
    for line in range(len(vector)):
        zero[line] = vector[line] == 0
    _make_nonbasic(table, basic, nonbasic, zero, stop)
    for j in range(len(nonbasic)):
        line = nonbasic[j]
        if vector[line] == 0 or stop[0]:
            continue
        way, step, i, agrees = 1 if vector[line] > 0 else -1, abs(vector[line]), -1, True
        for r in range(len(basic)):
            if table[r, j]:
                room = way * int(table[r, j]) * vector[basic[r]]
                agrees = agrees and room > 0
                if 0 <= room < step:
                    step, i = room, r
        if agrees:
            return j
        vector[line] -= way * step
        for r in range(len(basic)):
            vector[basic[r]] -= way * step * int(table[r, j])
        if i >= 0:
            pivot(table, basic, nonbasic, i, j)
        for r in range(len(basic)):
            zero[basic[r]] = vector[basic[r]] == 0
        zero[nonbasic[j]] = True
        _make_nonbasic(table, basic, nonbasic, zero, stop)
    return 0
