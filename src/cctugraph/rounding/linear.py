"""A linear program that HiGHS' simplex solves, and whose bounds are then proved in integers.

Any multipliers of the rows give a bound, if the variables' own bounds take up what is left of the
costs (Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming"). So
the duals are rounded to fractions, and a fault of HiGHS can weaken a bound but not falsify it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot, magnitude
from ..kernels.background import apart
from .model import NEVER, Box, Model, Proof
from .rows import NO_ROWS, Rows

_LEAST_BITS = 26  # of a dual's fraction. If int64 leaves fewer, Python integers take over.
_LARGEST_COST = 2**16  # HiGHS gets the costs scaled down to this
_SLICE = 2 * 10**7  # work between two looks at the clock
_BLUR, _ZOOM = 1e-3, 2.0**34  # of the scaled objective; and the magnification that resolves it
WHOLE = 1e-6  # a value this near an integer counts as one
EQUATION, INEQUALITY, CUT = -3, -2, -1  # the kinds of row. A form's row has its number as its kind.


class Relaxed(NamedTuple):
    """Only `proof` is exact. `point` has a value for each line; it is None if the box is closed,
    or if HiGHS failed on it.
    """

    proof: Proof
    value: float
    point: Array | None


class LinearProgram:
    """A count is no column. Its form becomes a row only while a point would break its bounds."""

    def __init__(self, model: Model, budget: Budget) -> None:
        import highspy

        self._model, self._budget, self._status = model, budget, highspy.HighsModelStatus
        self._shrink = 2.0 ** (magnitude(model.cost) // _LARGEST_COST).bit_length()
        self._highs = highs = highspy.Highs()
        self._basic = highspy.HighsBasisStatus.kBasic
        highs.silent()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_scale_strategy", 0)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex: no costly restarts
        self._box, n = model.box, model.columns
        highs.addVars(n, model.box.lower[:n], model.box.upper[:n])
        highs.changeColsCost(n, np.arange(n), model.cost.astype(float) / self._shrink)
        self.rows, self.kind = NO_ROWS, np.zeros(0, np.int64)
        self._sizes, self.duals = np.zeros(0), np.zeros(0)
        self._point: Array | None = None
        self.add(
            model.rows,
            np.where(np.arange(len(model.rows.side)) < model.equations, EQUATION, INEQUALITY),
        )

    def add(self, rows: Rows, kind: Array) -> None:
        """HiGHS gets each row scaled to entries around 1."""
        count, old = len(kind), len(self.kind)
        lengths = np.bincount(rows.row, minlength=count)
        sizes = 2.0 ** np.rint(rows.sums(np.log2(np.abs(rows.value))) / np.maximum(lengths, 1))
        self.rows, self.kind = Rows.join(self.rows, rows), np.concatenate((self.kind, kind))
        self._sizes, self.duals = np.append(self._sizes, sizes), np.append(self.duals, 0 * sizes)
        entries = np.cumsum(lengths) - lengths, rows.column, rows.value / sizes[rows.row]
        self._highs.addRows(
            count, *self._sides(np.arange(old, old + count)), len(rows.row), *entries
        )

    def drop(self, dropped: Array) -> None:
        """The rows of a mask. The basis survives if they are slack."""
        self._highs.deleteRows(int(dropped.sum()), np.flatnonzero(dropped))
        self.rows, self.kind = self.rows.only(~dropped), self.kind[~dropped]
        self._sizes, self.duals = self._sizes[~dropped], self.duals[~dropped]

    def basis(self) -> Any:
        return self._highs.getBasis(), self._point

    def restore(self, basis: Any) -> None:
        """Start the next solve from there. Since then, rows may have entered but not left."""
        statuses, self._point = basis
        if more := len(self.kind) - len(statuses.row_status):
            statuses.row_status += [self._basic] * more
        self._highs.setBasis(statuses)

    def _sides(self, rows: Array) -> tuple[Array, Array]:
        kind, low = self.kind[rows], self.rows.side[rows].astype(float)
        high = np.where(kind == EQUATION, low, math.inf)
        form = kind[kind >= 0]
        modulus, line = self._model.modulus[form], self._model.columns + form
        high[kind >= 0] = low[kind >= 0] + modulus * self._box.upper[line]
        low[kind >= 0] += modulus * self._box.lower[line]
        return low / self._sizes[rows], high / self._sizes[rows]

    def solve(self, box: Box, limit: int, pivots: float = math.inf) -> Relaxed:
        """It may end once the bound passes `limit`, or after about so many `pivots`."""
        model = self._model
        if box.is_empty:
            return Relaxed(Proof(NEVER, 1, 0 * box.lower), math.inf, None)
        self._move_to(box)
        cutoff = min((limit + 0.01) * model.scale - model.constant, 1e300) / self._shrink
        self._enforce()
        while True:
            relaxed, status = self._run(cutoff + 1e-9 * abs(cutoff), pivots)
            if relaxed.proof.bound > limit:
                return relaxed._replace(point=None)
            if relaxed.point is None and cutoff < math.inf:
                cutoff = math.inf
                if status != self._status.kObjectiveBound:
                    self._highs.clearSolver()
            elif relaxed.point is None or pivots < math.inf:
                return relaxed
            elif not self._enforce():
                blur = _BLUR * self._shrink / model.scale  # what doubles cannot see
                return (
                    self._refined(relaxed, limit)
                    if 1 < blur > limit - relaxed.proof.bound
                    else relaxed
                )

    def _refined(self, relaxed: Relaxed, limit: int) -> Relaxed:
        """Long costs can tie in doubles. Magnify what the duals leave of them, and solve again.

        See Gleixner, Steffy and Wolter, "Iterative refinement for linear programming".
        """
        model, n = self._model, self._model.columns
        held = (np.abs(self.duals) * _ZOOM > _LARGEST_COST) | (self.kind == EQUATION)
        first, rows = self.duals * held, np.flatnonzero(held & (self.kind != EQUATION))
        proof, (low, high) = self.prove(first * self._shrink, model.cost, 0), self._sides(rows)
        left = proof.reduced[:n].astype(float) * (_ZOOM * model.scale / proof.unit / self._shrink)
        active = np.where(first[rows] > 0, low, high)
        self._price(np.clip(left, -_LARGEST_COST, _LARGEST_COST), rows, active, active)
        point, duals = self._run(math.inf, math.inf)[0].point, self.duals * (self._shrink / _ZOOM)
        self._price(model.cost.astype(float) / self._shrink, rows, low, high)
        self.duals = first
        proof = self.prove(first * self._shrink, model.cost, model.constant, duals)
        if point is None or proof.bound <= relaxed.proof.bound:
            return relaxed
        return Relaxed(proof, relaxed.value, point if proof.bound <= limit else None)

    def _price(self, cost: Array, rows: Array, low: Array, high: Array) -> None:
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        for sides in zip(rows.tolist(), low, high, strict=True):
            self._highs.changeRowBounds(*sides)

    def _move_to(self, box: Box) -> None:
        n = self._model.columns
        changed = (box.lower != self._box.lower) | (box.upper != self._box.upper)
        self._box, columns = box, np.flatnonzero(changed[:n])
        self._highs.changeColsBounds(len(columns), columns, box.lower[columns], box.upper[columns])
        if len(rows := np.flatnonzero((self.kind >= 0) & changed[n + np.maximum(self.kind, -1)])):
            for sides in zip(rows.tolist(), *self._sides(rows), strict=True):
                self._highs.changeRowBounds(*sides)

    def _enforce(self) -> bool:
        """Add the forms whose bounds the last point breaks, even in the columns' box."""
        if self._point is None:
            return False
        model, n, (lower, upper) = self._model, self._model.columns, self._box
        counts = model.lines(np.clip(self._point[:n], lower[:n], upper[:n]))[n:]
        broken = (counts < lower[n:] - WHOLE) | (counts > upper[n:] + WHOLE)
        broken[self.kind[self.kind >= 0]] = False
        if found := bool(broken.any()):
            self.add(model.forms.only(broken), np.flatnonzero(broken))
        return found

    def _run(self, cutoff: float, pivots: float) -> tuple[Relaxed, object]:
        highs, known, model = self._highs, self._status, self._model
        size = len(self.rows.row) + 4 * len(self.kind) + model.columns
        pivot_work = 500 + size // 2
        highs.setOptionValue("objective_bound", cutoff)
        step = int(min(pivots, 200 + _SLICE // pivot_work))
        highs.setOptionValue("simplex_iteration_limit", step)
        pivots = min(pivots, 100 * size)  # beyond this it is cycling
        while True:
            self._budget.check()
            apart(highs.run)
            done = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            self._budget.spend(40_000 + 10 * size + done * pivot_work)
            pivots -= step
            if (status := highs.getModelStatus()) != known.kIterationLimit or pivots <= 0:
                break
        if status == known.kInfeasible:
            _, found, ray = apart(highs.getDualRay)
            if found and self.prove(ray, 0 * model.cost, 0).least > 0:
                return Relaxed(Proof(NEVER, 1, 0 * self._box.lower), math.inf, None), status
        solution = highs.getSolution()
        self.duals = np.array(solution.row_dual if solution.dual_valid else 0 * self._sizes)
        proof = self.prove(self.duals * self._shrink, model.cost, model.constant)
        point = None
        if status in (known.kOptimal, known.kIterationLimit) and solution.value_valid:
            point = model.lines(np.array(solution.col_value))
            self._point = point if status == known.kOptimal else self._point
        return Relaxed(proof, proof.least / proof.unit, point), status

    def prove(self, duals: Array, cost: Array, constant: int, finer: Array | None = None) -> Proof:
        """The exact bound in the present box, from any multipliers of the scaled rows.

        `finer` holds further digits of them.
        """
        model, rows, kind, y = self._model, self.rows, self.kind, duals / self._sizes
        more = 0 * self._sizes if finer is None else finer / self._sizes
        wrong = ~(np.abs(y) + np.abs(more) < 2.0**400)
        wrong |= (y + more < 0) & (kind < 0) & (kind != EQUATION)
        y[wrong] = more[wrong] = 0
        used, forms = np.flatnonzero(((y != 0) | (more != 0))[rows.row]), np.flatnonzero(kind >= 0)
        row, column, value = rows.row[used], rows.column[used], rows.value[used]
        modulus = model.modulus[kind[forms]]
        most = np.abs(y[row] * value).sum() + np.abs(y[forms]) @ modulus + np.abs(y).sum()
        bits = 60 - math.frexp(most + magnitude(cost) + 1)[1]
        coarsest = self._sizes[y != 0].max(initial=1) / model.scale  # what a multiplier's 1 costs
        if finer is not None or bits < max(0, _LEAST_BITS + math.log2(coarsest)):
            bits, cost, value = 100, cost.astype(object), value.astype(object)
            whole = np.array(
                [int(a) + int(b) for a, b in np.stack((y, more), 1) * 2.0**bits], object
            )
        else:  # truncation makes no term larger, so no sum below passes 2**61
            whole = (y * 2.0**bits).astype(np.int64)
        reduced = np.concatenate((cost * 2**bits, np.zeros(len(model.modulus), whole.dtype)))
        np.subtract.at(reduced, column, whole[row] * value)
        reduced[model.columns + kind[forms]] = whole[forms] * modulus
        ends = np.where(reduced > 0, *self._box)
        least = (constant << bits) + dot(whole, rows.side) + dot(reduced, ends)
        return Proof(least, model.scale << bits, reduced)
