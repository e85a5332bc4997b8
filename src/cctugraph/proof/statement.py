"""Each kind of problem as the integer program that a proof speaks of."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.check import Checkable, LinearModel
from ..core.linear_maps import Entries, Incidence, LinearMap
from ..core.numbers import Array, Exact, Limits, compact, modulo, signed
from ..cuts.mincut import CutProblem
from ..cycles.problem import CycleProblem
from ..groups.congruence import Residues, Target
from ..groups.products import Listed, listed
from ..rounding.rows import Rows
from ..timetables.problem import Activities

Term = tuple[Array, Any]  # a variable for each row, and their coefficients


class Statement:
    """Numbers its variables, and apart from them its rows, in the order in which they are added."""

    def __init__(self, model: Checkable) -> None:
        self.model = model
        self._cost: list[int] = []
        self._lower: list[int | None] = []
        self._upper: list[int | None] = []
        self._rows: list[list[Any]] = []
        self._congruences: list[list[Any]] = []
        self._definitions: list[Callable[[Array], Array]] = []
        self._period = 1  # a ray times this has whole auxiliary values
        if isinstance(model, LinearModel):
            self._linear(model)
        elif isinstance(model, CutProblem):
            self._cut(model)
        elif isinstance(model, CycleProblem):
            self._cycle(model)
        else:
            assert isinstance(model, Activities)
            self._timetable(model)

    def problem(self, sense: int = 1, offset: Exact = 0) -> dict[str, Any]:
        """The file's objective is ``sense * the model's + offset``."""
        columns: dict[str, list[Any]] = {"cost": [sense * c for c in self._cost]}
        columns |= {"lower": self._lower, "upper": self._upper}
        return {key: values[: self._own] for key, values in columns.items()} | {
            "auxiliary": {key: values[self._own :] for key, values in columns.items()},
            "rows": self._rows,
            "congruences": self._congruences,
            "scale": self.model.scale,
            "offset": plain(offset),
            "maximize": sense < 0,
        }

    def auxiliary(self, x: Array) -> list[int]:
        return [int(v) for define in self._definitions for v in define(x.astype(object))]

    def ray(self, ray: Array) -> list[int]:
        ray = ray.astype(object) * self._period
        return [*ray.tolist(), *self.auxiliary(ray)]

    def _variables(
        self, cost: Array, lower: Any, upper: Any, define: Callable[[Array], Array] | None = None
    ) -> Array:
        """Auxiliary ones have a function that gives their values for a solution."""
        first = len(self._cost)
        self._cost += cost.tolist()
        self._lower += _listed(lower, len(cost))
        self._upper += _listed(upper, len(cost))
        if define is None:
            self._own = len(cost)
        else:
            self._definitions.append(define)
        return np.arange(first, len(self._cost))

    def _matrix(self, matrix: Entries, lower: Any, upper: Any) -> None:
        count = matrix.rows
        row, column, value, _ = Rows.of(*matrix[2:4], matrix.entry.astype(object), np.zeros(0))
        starts = np.searchsorted(row, np.arange(count + 1)).tolist()
        columns, values = column.tolist(), value.tolist()
        sides = zip(starts, starts[1:], _listed(lower, count), _listed(upper, count), strict=False)
        self._rows += [[columns[a:b], values[a:b], low, high] for a, b, low, high in sides]

    def _sums(self, terms: list[Term], lower: Any, upper: Any) -> None:
        """A row for each entry of the terms."""
        count = len(terms[0][0])
        column = np.concatenate([columns for columns, _ in terms])
        value = np.concatenate([np.full(count, a, object) for _, a in terms])
        row = np.tile(np.arange(count), len(terms))
        self._matrix(Entries(count, 0, row, column, value), lower, upper)

    def _congruence(self, columns: Array, weights: Array, allowed: Residues) -> None:
        if allowed.missing:
            weights = signed(modulo(weights, allowed.modulus), allowed.modulus)
            terms = columns[weights != 0].tolist(), weights[weights != 0].tolist()
            self._congruences.append([*terms, allowed.modulus, allowed.ends.tolist()])

    def _target(self, gamma: Array, target: Target) -> None:
        """A set that is no product takes a variable for each residue, and restricts their code."""
        group, own = target.group, np.arange(len(gamma))
        rows = group.decode(group.reduce(gamma))
        if not isinstance(target, Listed):
            for weights, allowed in zip(rows, target.factors(), strict=True):
                self._congruence(own, weights, allowed)
            return
        moduli = np.array(group.moduli, object)
        digits = self._variables(
            0 * moduli, 0, moduli - 1, lambda x: np.array(group.digits(group.dot(gamma, x)), object)
        )
        for weights, digit, modulus in zip(rows, digits, group.moduli, strict=True):
            self._congruence(np.append(own, digit), np.append(weights, -1), Target.of(modulus, [0]))
        codes = Target.of(group.order, sorted(target.codes))
        places = np.cumprod(np.append(1, moduli[:-1]))
        self._congruence(digits, places, codes.complement() if target.others else codes)

    def _linear(self, model: LinearModel) -> None:
        self._variables(model.cost, model.lower, model.upper)
        self._matrix(entries(model.matrix), model.row_lower, model.row_upper)
        if model.trucks is not None:
            lanes = np.flatnonzero(model.trucks.fare)
            load, fare = (values[lanes].astype(object) for values in model.trucks)
            trucks = self._variables(fare, 0, None, lambda x: -(-x[lanes] // load))
            self._sums([(trucks, load), (lanes, -1)], 0, load - 1)
            self._period = math.lcm(*set(load.tolist()))
        if model.multiple_of is not None:
            whole = np.flatnonzero(model.multiple_of > 1)
            step = model.multiple_of[whole].astype(object)
            counts = self._variables(0 * step, None, None, lambda x: x[whole] // step)
            self._sums([(counts, step), (whole, -1)], 0, 0)
        self._target(model.gamma, model.target)

    def _cut(self, cut: CutProblem) -> None:
        """An auxiliary variable is 1 if its arc leaves the set. An edge is an arc each way."""
        n, (tail, head, capacity) = len(cut.gamma), arcs_of(cut)
        own = np.arange(n)
        self._variables(0 * own, 1 * (own == cut.source), 1 * (own != cut.sink))
        paid = self._variables(capacity.values, 0, 1 * capacity.finite, lambda x: x[tail] > x[head])
        self._sums([(tail, 1), (head, -1), (paid, -1)], None, 0)
        self._rows.append([own.tolist(), [1] * n, 1, n - 1])
        self._target(cut.gamma, cut.target)

    def _cycle(self, cycle: CycleProblem) -> None:
        """A circulation whose gamma is not 0 holds such a cycle, which costs no more."""
        own = self._variables(cycle.cost, -1 if cycle.both_ways else 0, 1)
        self._matrix(entries(Incidence(cycle.n, cycle.tail, cycle.head)), 0, 0)
        if cycle.both_ways:
            against = self._variables(2 * cycle.cost.astype(object), 0, 1, lambda x: x < 0)
            self._sums([(own, 1), (against, 1)], 0, None)
        self._target(cycle.gamma, listed(cycle.group, [0], others=True))

    def _timetable(self, given: Activities) -> None:
        """Each activity has its slack, and the number of periods by which it wraps."""
        tail, head, period, lower = given.tail, given.head, given.period, given.lower.astype(object)
        self._variables(np.zeros(given.n, np.int64), 0, period - 1)
        slack = self._variables(
            given.cost, 0, np.minimum(given.upper - lower, period - 1), given.slack
        )
        wraps = self._variables(
            0 * lower, None, None, lambda x: -((x[head] - x[tail] - lower) // period)
        )
        self._sums([(head, 1), (tail, -1), (slack, -1), (wraps, period)], lower, lower)


def arcs_of(cut: CutProblem) -> tuple[Array, Array, Limits]:
    if cut.directed:
        return cut.tail, cut.head, cut.capacity
    tail, head = np.concatenate((cut.tail, cut.head)), np.concatenate((cut.head, cut.tail))
    return tail, head, Limits.join(cut.capacity, cut.capacity)


def entries(matrix: LinearMap) -> Entries:
    if isinstance(matrix, Entries):
        return matrix
    n, tail, head = matrix if isinstance(matrix, Incidence) else matrix.arcs
    vertex, arc = np.concatenate((tail, head)).astype(np.int64), np.tile(np.arange(len(tail)), 2)
    sign = np.repeat([1, -1], len(tail))
    if isinstance(matrix, Incidence):
        return Entries(n, len(tail), vertex, arc, sign)
    return Entries(len(tail), n, arc, vertex, sign)


def plain(value: Exact) -> int | str:
    return value.numerator if value.denominator == 1 else str(value)


def _listed(bounds: Any, size: int) -> list[int | None]:
    if isinstance(bounds, Limits):
        return list(np.where(bounds.finite, bounds.values.astype(object), None))  # type: ignore[call-overload]
    return compact(bounds).tolist() if isinstance(bounds, np.ndarray) else [bounds] * size
