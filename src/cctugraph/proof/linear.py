"""The linear program over the lines that are still open. HiGHS solves it in doubles.

Each such line is a column and each equation a row, so a row's dual is a multiplier for the ledger.
"""

import heapq
import math
from collections.abc import Mapping
from fractions import Fraction

import highspy
import numpy as np

from ..checker import INF
from ..core.numbers import Array
from ..kernels.background import apart
from .draft import Draft

_LARGEST_COST = 2**16  # HiGHS gets the costs scaled down to this
_DENOMINATOR = 10**7  # the largest that is recognised in doubles
_FINE = 2**34  # the denominator where none is
_SLICE = 10**7  # work between two looks at the clock
_STATUS, _BASIS = highspy.HighsModelStatus, highspy.HighsBasisStatus


def whole(values: Array) -> tuple[Array, int] | None:
    """The values as whole doubles over a small common denominator, if they seem to have one."""
    scale = 1
    while scale <= _DENOMINATOR:
        scaled = values * scale
        error = np.abs(scaled - np.rint(scaled)) - 1e-14 * np.abs(scaled).max(initial=0)
        if not len(wrong := np.flatnonzero(error > 1e-9 * scale + 1e-8)):
            return np.rint(scaled), scale
        least = float(scaled[wrong[np.abs(scaled[wrong]).argmin()]])
        most = 10
        while abs((near := Fraction(least).limit_denominator(most)) - least) > 1e-9 * scale + 1e-8:
            most *= 10
        scale *= max(near.denominator, 2)
    return None


def essential(draft: Draft, equations: list[int]) -> list[int]:
    """Without the equations that can be met, at no price, whatever values their terms take."""
    low, high, kept, used = draft.low, draft.high, [], set[int]()
    for line in reversed(equations):
        least = most = 0
        for j, a in draft.terms[line].items():
            least += a * (low[j] if a > 0 else high[j])
            most += a * (high[j] if a > 0 else low[j])
        is_free = line not in used and line not in draft.congruence and not draft.ledger.get(line)
        if not (low[line] <= least and most <= high[line] and (is_free or low[line] == high[line])):
            kept.append(line)
            if line > draft.cost:
                used.update(draft.terms[line])
    draft.budget.spend(200 * len(equations))
    return kept[::-1]


class Linear:
    """Minimises the present ledger's payments. `near` holds the values of lines at a good start.

    After `solve`, `point`, `lower` and `upper` have an entry for each of the `columns`.
    """

    def __init__(self, draft: Draft, equations: list[int], near: Mapping[int, float]) -> None:
        self.draft, self.highs = draft, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self.point = self.duals = np.zeros(0)
        ledger, low, high = draft.ledger, draft.low, draft.high
        loose = [j for j, w in ledger.items() if w and (low[j] if w > 0 else -high[j]) == -INF]
        self._load(essential(draft, equations), loose)
        priced = [j for j in self.columns if ledger.get(j)]
        self.objective = draft.condense(priced, [ledger[j] for j in priced])
        if not draft.closed:
            costs = draft.terms[self.objective]
            self._shrink = (
                2 ** (max(map(abs, costs.values()), default=0) // _LARGEST_COST).bit_length()
            )
            cost = np.array([costs.get(j, 0) / self._shrink for j in self.columns])
            self.highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
            self._start(cost, near)

    def _load(self, equations: list[int], columns: list[int]) -> None:
        """The rows; these columns, and the others that the rows need."""
        low, high, self.equations = self.draft.low, self.draft.high, equations
        self.place = place = {line: j for j, line in enumerate(columns)}
        column: list[int] = []
        starts, entry, sides = [], [], []
        for line in equations:
            starts.append(len(column))
            side = 0
            for j, a in (*self.draft.terms[line].items(), (line, -1)):
                if low[j] < high[j]:
                    column.append(place.setdefault(j, len(place)))
                    entry.append(a)
                else:
                    side -= a * low[j]
            sides.append(side)
        self.columns = list(place)
        self.lower, self.upper = self._bounds()
        self.highs.addVars(len(place), self.lower, self.upper)
        right, first = np.array(sides, float), np.array(starts, np.int32)
        index, value = np.array(column, np.int32), np.array(entry, float)
        self.highs.addRows(len(right), right, right, len(index), first, index, value)
        if self.highs.getNumRow() != len(right):
            # It refuses huge numbers. Without these rows the search is blind, but still exact.
            self.highs.addRows(len(right), 0 * right, 0 * right, 0, 0 * first, index[:0], value[:0])
        self.row = np.repeat(np.arange(len(right)), np.diff(first, append=len(index)))
        self.column, self.entry = index.astype(np.int64), value
        self.draft.budget.spend(20_000 + 100 * len(index))

    def _start(self, cost: Array, near: Mapping[int, float]) -> None:
        """A triangular basis of cheap columns, as by Prim's rule.

        HiGHS would leave a row's slack in the basis wherever that is optimal, and a table on the
        tableau would then ignore the row.
        """
        value = np.array([near.get(j, math.nan) for j in self.columns], float)
        inside = (self.lower < value) & (value < self.upper)
        rank = np.argsort(np.lexsort((self.lower - self.upper, np.abs(cost), ~inside))).tolist()
        starts = np.searchsorted(self.row, np.arange(len(self.equations) + 1)).tolist()
        column, left = self.column.tolist(), np.bincount(self.column, minlength=len(cost)).tolist()
        last = np.bincount(self.column, self.row, len(cost)).astype(np.int64).tolist()
        heap = sorted((rank[j], j) for j, count in enumerate(left) if count == 1)
        high = ((cost < 0) | (value >= self.upper) | (self.lower == -INF)) & (self.upper < INF)
        kinds = _BASIS.kLower, _BASIS.kUpper, _BASIS.kZero
        columns = [kinds[k] for k in np.where(high, 1, 2 * (self.lower == -INF)).tolist()]
        rows, spare = [None] * len(self.equations), iter(range(len(self.equations)))
        for _ in self.equations:
            while heap and not left[heap[0][1]]:
                heapq.heappop(heap)
            if heap:
                columns[j := heapq.heappop(heap)[1]] = _BASIS.kBasic
                rows[i := last[j]] = _BASIS.kLower
            else:
                rows[i := next(i for i in spare if rows[i] is None)] = _BASIS.kBasic
            for j in column[starts[i] : starts[i + 1]]:
                left[j], last[j] = left[j] - 1, last[j] - i
                if left[j] == 1:
                    heapq.heappush(heap, (rank[j], j))
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = columns, rows, False
        self.highs.setBasis(basis)

    def _bounds(self) -> list[Array]:
        ends = self.draft.low, self.draft.high
        return [np.array([end[j] for j in self.columns], float) for end in ends]

    def update(self) -> None:
        """Take over the draft's bounds."""
        lower, upper = self._bounds()
        if len(moved := np.flatnonzero((lower != self.lower) | (upper != self.upper))):
            self.highs.changeColsBounds(len(moved), moved, lower[moved], upper[moved])
        self.lower, self.upper = lower, upper

    def _run(self, pivots: float = math.inf) -> object:
        budget, size = self.draft.budget, len(self.entry)
        step, pivots = 200 + _SLICE // (500 + size // 4), min(pivots, 1000 + 100 * size)
        self.highs.setOptionValue("simplex_iteration_limit", int(min(step, pivots)))
        while True:
            budget.check()
            apart(self.highs.run)
            done = max(self.highs.getInfoValue("simplex_iteration_count")[1], 0)
            budget.spend(20_000 + 10 * size + done * (500 + size // 4))
            status, pivots = self.highs.getModelStatus(), pivots - step
            if status != _STATUS.kIterationLimit or pivots <= 0:
                return status

    def estimate(self) -> bool:
        """Solve in doubles alone. Says if there is a point."""
        if self._run() != _STATUS.kOptimal:
            return False
        solution = self.highs.getSolution()
        self.point, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.value = self.highs.getObjectiveValue() * self._shrink
        return True

    def solve(self) -> bool:
        """The duals become the ledger, in which a unit of the objective is `scale`.

        Says if there is a point.
        """
        self.update()
        if not len(self.entry):
            self.point, self.duals, self.value = np.zeros(len(self.columns)), np.zeros(0), 0.0
            self._enter(self.duals, 1)
            return False
        for _ in range(2):
            if self.estimate():
                self._enter(self.duals * self._shrink, 1)
                return True
            status = self.highs.getModelStatus()
            if status == _STATUS.kInfeasible and (ray := apart(self.highs.getDualRay))[1]:
                self._enter(ray[2] / np.abs(ray[2]).max(), 0)
                if self.draft.closed:
                    break
            self.highs.clearSolver()
        return False

    def _enter(self, duals: Array, costs: int) -> None:
        if not np.isfinite(duals).all():
            raise FloatingPointError
        values, self.scale = whole(duals) or (np.rint(duals * _FINE), _FINE)
        lines, multipliers = self.sum(-values)
        self.draft.do("restart", [self.objective, *lines], [costs * self.scale, *multipliers])
        if (draft := self.draft).endless and not draft.closed:
            # Rounding has left weights that lean on absent bounds. A row's own equation lifts one.
            ends = ((j, draft.ledger.get(j, 0)) for j in self.equations)
            wrong = {
                j: w for j, w in ends if w and (draft.low[j] if w > 0 else -draft.high[j]) == -INF
            }
            draft.do("add", list(wrong), list(wrong.values()))

    def sum(self, multipliers: Array) -> tuple[list[int], list[int]]:
        """A sum of equations, as the checker takes it."""
        used = np.flatnonzero(multipliers)
        return [self.equations[i] for i in used.tolist()], [*map(int, multipliers[used].tolist())]

    def gain(self, column: int, sign: int, value: int, pivots: int) -> float:
        """By about how much an assumption would raise the objective."""
        low, high = self.lower[column], self.upper[column]
        ends = (value, high) if sign > 0 else (low, value)
        if ends[0] > ends[1]:
            return math.inf
        self.highs.changeColBounds(column, *map(float, ends))
        status = self._run(pivots)
        after = self.highs.getObjectiveValue() * self._shrink
        self.highs.changeColBounds(column, low, high)
        return math.inf if status == _STATUS.kInfeasible else max(after - self.value, 0.0)

    def tableau(self, columns: list[int]) -> list[tuple[int, Array, Array, int]]:
        """For those of the columns that are basic: the column, the multipliers of the sum in which
        it is the only basic one, that sum's coefficients, and its own.
        """
        basic, found = self.highs.getBasicVariables()[1], []
        for column in columns:
            for i in np.flatnonzero(basic == column).tolist():
                if exact := whole(self.highs.getBasisInverseRow(i)[1]):
                    factors = np.bincount(self.column, exact[0][self.row] * self.entry)
                    if np.abs(factors).max() < 2**52 and factors[column] == exact[1]:
                        found.append((column, exact[0], factors.astype(np.int64), exact[1]))
        return found

    def values(self) -> dict[int, float]:
        return dict(zip(self.columns, self.point.tolist(), strict=False))
