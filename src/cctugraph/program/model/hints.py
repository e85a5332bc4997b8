"""What a relaxation with trucks can give HiGHS for the whole model: cut-set rows, and a start.

The rows hold for all integer flows of the relaxation. With the counts fixed, those are the vertices
of its flows, so the rows hold for continuous flows as well.
"""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ...core.budget import Budget
from ...core.numbers import Array, Limits, magnitude
from ...kernels.background import apart
from ...trucks.cutsets import CutSets
from ...trucks.freight import Freight
from ..highs.worker import load
from ..problem import Program
from .trucks import TruckReading, read_trucks

_LARGEST = 2**31  # of a bound or a size
_TAIL, _TAIL_GAIN, _MOST_ROUNDS = 3, 0.01, 60  # so many rounds must add this share of the rise
_ROWS_A_LANE, _PULL = 0.5, 0.4
_PIVOTS = 2000  # between two looks at the clock


class WholeModel:
    """The linear program of a model. Its column j is part of column `owner[j]` of a relaxation."""

    def __init__(self, program: Program, owner: Array, budget: Budget) -> None:
        self._owner, self._budget, self._rows = owner, budget, program.matrix.rows
        self._lower, self._upper = (
            np.where(end.finite, end.values.astype(float), absent)
            for end, absent in ((program.lower, -np.inf), (program.upper, np.inf))
        )
        matrix = program.matrix._replace(value=program.matrix.value.astype(float)).sparse().tocsc()
        self._highs, rows = highspy.Highs(), self._rows
        model: dict[str, Any] = {
            "cost": program.cost / max(1, magnitude(program.cost) >> 20),
            "lower": self._lower[rows:],
            "upper": self._upper[rows:],
            "row_lower": self._lower[:rows],
            "row_upper": self._upper[:rows],
            "columns": (matrix.indptr, matrix.indices, matrix.data),
            "integer": [],
            "options": {
                "output_flag": False,
                "presolve": "off",
                "simplex_iteration_limit": _PIVOTS,
            },
        }
        model["cost"] = model["cost"].astype(float)
        load(model, self._highs, highspy)

    def _optimum(self) -> Array | None:
        while True:
            self._budget.check()
            apart(self._highs.run)
            if (status := self._highs.getModelStatus().name) != "kIterationLimit":
                return (
                    np.array(self._highs.getSolution().col_value) if status == "kOptimal" else None
                )

    def loaded(self, plan: Array, counts: Array) -> Array | None:
        """A solution with the plan's values on the `counts`; or else with more, rounded up."""
        highs, lines, least = self._highs, self._rows + counts, plan[counts].astype(float)
        highs.changeColsBounds(len(counts), counts, least, least)
        if (point := self._optimum()) is None:
            highs.changeColsBounds(len(counts), counts, least, self._upper[lines])
            if (point := self._optimum()) is not None:
                more = np.ceil(point[counts] - 1e-6)
                highs.changeColsBounds(len(counts), counts, more, more)
                point = self._optimum()
        highs.changeColsBounds(len(counts), counts, self._lower[lines], self._upper[lines])
        return point

    def hints(self, relaxation: Program, start: Array | None) -> dict[str, Any]:
        """For the worker."""
        self._budget.stage("rows for HiGHS")
        reading = read_trucks(relaxation, self._budget, pairs_only=True)
        hints = {"start": start, "more_rows": reading and self._cut_sets(reading)}
        return {name: hint for name, hint in hints.items() if hint is not None}

    def _cut_sets(self, reading: TruckReading) -> tuple[Any, ...] | None:
        """The arguments of `addRows`, for the rows on which the last of some rounds leans."""
        if (x := self._optimum()) is None or not (cuts := _Cuts.of(reading, self._owner, x)):
            return None
        separate, highs = CutSets(cuts.freight, self._budget).separate, self._highs
        rows, sides = sparse.csr_array((0, len(x))), np.zeros(0)
        values, centre = list[float](), x
        while x is not None and len(values) < _MOST_ROUNDS:
            idle = rows @ x - sides > 1e-6
            highs.deleteRows(int(idle.sum()), self._rows + np.flatnonzero(idle))
            rows, sides = rows[~idle], sides[~idle]
            values.append(highs.getObjectiveValue())
            rise = values[-1] - values[0]
            if len(values) > _TAIL and values[-1] - values[-1 - _TAIL] <= _TAIL_GAIN * rise:
                break
            centre = centre + _PULL * (x - centre)
            new, side = cuts.violated([separate(cuts.point(at), False) for at in (centre, x)], x)
            if not len(side):
                break
            highs.addRows(*_arguments(new, side))
            rows, sides = sparse.vstack((rows, new), "csr"), np.concatenate((sides, side))
            x = self._optimum()
        self._budget.events["rows for HiGHS"] += len(sides)
        return _arguments(rows, sides)


def _arguments(rows: Any, sides: Array) -> tuple[Any, ...]:
    return len(sides), sides, sides + np.inf, rows.nnz, rows.indptr[:-1], rows.indices, rows.data


class _Cuts:
    """The separator needs finite bounds. A row that leans on a made-up one is not used."""

    def __init__(self, freight: Freight, flows: Any, counts: Any, made_up: list[Array]) -> None:
        lanes = freight.counted
        rooms = sparse.diags_array(freight.load[lanes] * 1.0) @ counts[lanes] - flows[lanes]
        steps = sparse.diags_array(1 / freight.step) @ flows
        self._columns = sparse.vstack((steps, rooms), "csr")
        self.freight, self._counts = freight, counts[lanes]
        self._no_lower, self._no_upper = (np.pad(mask, (0, len(lanes))) for mask in made_up)

    @classmethod
    def of(cls, reading: TruckReading, owner: Array, x: Array) -> "_Cuts | None":
        network, matrix, counts, n = reading.network, reading.matrix, reading.counts, len(owner)
        assert network.trucks is not None
        load, column = (
            np.maximum(network.trucks.load, 1),
            np.maximum(reading.lines - matrix.rows, 0),
        )
        step = 0 * load + 1 if network.multiple_of is None else network.multiple_of
        lower, upper, most = network.lower, network.upper, counts.most.take(column)
        numbers = load, step, lower.values, upper.values, most.values, network.supply
        if max(map(magnitude, numbers)) >= _LARGEST:
            return None
        size = (reading.units.multiple_of // reading.form.multiple_of)[owner].astype(float)
        variables = sparse.csr_array((size, (owner, np.arange(n))), (n, n))
        lines = sparse.vstack((matrix.sparse() @ variables, variables), "csr")
        flows = sparse.diags_array(reading.sign * 1.0) @ lines[reading.lines]
        # A side row may ask for more trucks than the flow needs, so only their own bound counts.
        loose = (load > 1) & ~(
            most.finite & upper.finite & (upper.values > (most.values - 1) * load)
        )
        upper = Limits(
            np.where(loose, most.values * load, upper.values),
            np.where(loose, most.finite, upper.finite),
        )
        unit = np.maximum(load, step)
        far = int(min(4 * np.abs(flows @ x).max(), _LARGEST)) + unit * int(unit.max())
        low = -(-np.where(lower.finite, lower.values, -far) // step) * step
        high = np.where(upper.finite, upper.values, far) // step * step
        if magnitude(high) >= _LARGEST or magnitude(low) >= _LARGEST or (low > high).any():
            return None
        ends = network.supply, network.target, network.tail, network.head
        freight = Freight(*ends, low, high, step, load, 0 * load, 0 * load, 0 * load)
        trucks = sparse.eye_array(n, format="csr")[counts.column[column]]
        short = (load > 1) & (freight.trucks(high) < most.values)  # a step has cut off a truck
        return cls(freight, flows, trucks, [~lower.finite, ~upper.finite | short])

    def point(self, x: Array) -> Array:
        return np.concatenate((self._columns @ x, self._counts @ x))

    def violated(self, parts: list[Any], x: Array) -> tuple[Any, Array]:
        """The deepest of these rows, in the model's columns."""
        found = parts[0].join(*parts)
        leans = np.where(
            found.value > 0, self._no_lower[found.column], self._no_upper[found.column]
        )
        found = found.only(found.sums(leans) == 0)
        shape = len(found.side), self._columns.shape[0]
        rows = sparse.csr_array((found.value * 1.0, (found.row, found.column)), shape)
        rows = rows @ self._columns
        scale = 1 / np.maximum(np.sqrt(rows.power(2).sum(axis=1)), 1)
        depth = (found.side - rows @ x) * scale
        marks = rows @ np.random.default_rng(0).random(len(x)) * scale
        order = np.unique(np.round(marks + depth, 9), return_index=True)[1]
        order = order[np.argsort(-depth[order], kind="stable")]
        order = order[depth[order] > 1e-4][: 20 + int(_ROWS_A_LANE * len(self.freight.lanes))]
        return rows[order], found.side[order] * 1.0
