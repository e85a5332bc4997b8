"""Choose how to read a model: as trucks, a timetable or congruences, or through a relaxation."""

import copy
import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.budget import Budget
from ...core.check import Rejected
from ...core.errors import InputError, NotTotallyUnimodularError, TooLargeError
from ...core.numbers import Array, dot, from_ints
from ...core.result import Outcome, Status
from ..problem import Program, divide_rows
from .congruences import Congruences
from .continuous import fractional_lines, has_integral_vertices
from .floats import Inexact
from .form import Finding
from .relaxations import side_rows, sum_of_goods, without_rows
from .timetables import TimetableReading, read_timetable
from .trucks import FEWEST_LANES, TruckReading, read_trucks
from .wording import Names

_FEW_CONGRUENCES = 12  # with more, a relaxation is tried before the search on them
_GOODS_WORK = 3 * 10**7  # for each second of a time limit, before the best trucks are loaded
_ASIDE = "row {row} is left aside, and checked afterwards"
_GOODS = "several goods share the trucks, and their sum gives a bound"


class Unsettled(InputError):
    """A relaxation's optimum is no solution. HiGHS should take the model, with the `hints`."""

    def __init__(self, reason: str, outcome: Outcome, hints: dict[str, Any]) -> None:
        super().__init__(reason)
        self.outcome, self.hints = outcome, hints


class Model:
    """`findings` are those of the reading that is being solved.

    Whatever a reading returns is tested against the program, so it need only be a relaxation.
    """

    def __init__(self, program: Program, names: Names, inexact: Inexact | None = None) -> None:
        free = ~(program.lower.finite | program.upper.finite)[: program.matrix.rows]
        self.program = without_rows(program, free) if free.any() else program
        self.names, self._inexact = names, inexact
        self.findings: tuple[Finding, ...] = ()

    def solve(self, method: str, outcome: Outcome, budget: Budget) -> None:
        program = self.program
        if method != "auto":
            return self._by_congruences(program, method, outcome, budget)
        integral = self._is_integral(program, budget)
        if integral and (reading := _structure(program, budget)):
            if self._through(reading, program, (), outcome, budget):
                return
        relax_first = not integral or _sized_rows(program) > _FEW_CONGRUENCES
        if relax_first and self._by_relaxation(outcome, budget):
            return
        if not integral:
            raise self._continuous_refusal(budget)
        try:
            self._by_congruences(program, method, outcome, budget)
        except NotTotallyUnimodularError:
            if relax_first or not self._by_relaxation(outcome, budget):
                raise

    def _by_congruences(
        self, program: Program, method: str, outcome: Outcome, budget: Budget
    ) -> None:
        model = Congruences(program, self.names, self._inexact is not None)
        try:
            model.solve(method, outcome, budget)
        finally:
            self.findings = model.findings

    def _by_relaxation(self, outcome: Outcome, budget: Budget) -> bool:
        none = np.zeros(self.program.matrix.rows, bool)
        for sides in itertools.chain([none], side_rows(self.program)):
            rest = without_rows(self.program, sides)
            aside = tuple(Finding(row, 0, 0, _ASIDE) for row in np.flatnonzero(sides).tolist())
            integral = bool(aside) and self._is_integral(rest, budget)
            if integral and (reading := _structure(rest, budget)):
                return self._through(reading, rest, aside, outcome, budget)
            if not self._fractional(rest).any() and (goods := sum_of_goods(rest)):
                total, owner = goods
                if self._is_integral(total, budget, owner) and _sized_rows(total) >= FEWEST_LANES:
                    if reading := read_trucks(total, budget):
                        aside += (Finding(None, 0, 0, _GOODS),)
                        return self._through(reading, total, aside, outcome, budget, owner)
            # Of a plain matrix, `solve` promises to say why it is not totally unimodular.
            if integral and (self._inexact is not None or _sized_rows(rest)):
                with suppress(NotTotallyUnimodularError):
                    try:
                        return self._settles(
                            lambda inner: self._by_congruences(rest, "auto", inner, budget),  # noqa: B023
                            outcome,
                        )
                    finally:
                        self.findings = aside + self.findings
        return False

    def _through(
        self,
        reading: TruckReading | TimetableReading,
        relaxation: Program,
        notes: tuple[Finding, ...],
        outcome: Outcome,
        budget: Budget,
        owner: Array | None = None,
    ) -> bool:
        """Whether the reading decides the model. With trucks, raises `Unsettled` if it does not."""
        self.findings, plans = notes + reading.findings, list[Array | None]()

        def solve(inner: Outcome) -> None:
            if owner is None or budget.remaining == math.inf:
                reading.solve(inner, budget)
            else:
                (brief := copy.copy(budget)).limit_work(int(_GOODS_WORK * budget.remaining))
                with suppress(TooLargeError):
                    reading.solve(inner, brief)
            plans.append(inner.x)

        if self._settles(solve, outcome):
            return True
        budget.check()
        if isinstance(reading, TimetableReading):
            return False
        return self._by_hints(relaxation, plans[0], owner, outcome, budget)

    def _settles(self, solve: Callable[[Outcome], None], outcome: Outcome) -> bool:
        """Solve a relaxation, and keep what holds for the model."""
        inner = Outcome("auto")
        try:
            solve(inner)
        finally:
            outcome.method, outcome.certificate = inner.method, None
            if inner.x is not None and self._allows(inner.x):
                outcome.x = inner.x
            if inner.ray is None and inner.status == Status.OPTIMAL and inner.x is not None:
                outcome.bound = dot(self.program.cost, inner.x)
            elif inner.ray is None:
                outcome.bound = inner.bound
            elif self._allows(inner.ray, is_ray=True):
                outcome.ray = inner.ray
        if inner.status == Status.INFEASIBLE or self._is_decided(outcome):
            outcome.conclude()
        return outcome.status != Status.LIMIT

    def _is_decided(self, outcome: Outcome) -> bool:
        if outcome.x is None:
            return False
        return outcome.ray is not None or dot(self.program.cost, outcome.x) == outcome.bound

    def _allows(self, x: Array, is_ray: bool = False) -> bool:
        model, inexact = self.program.model(), self._inexact
        try:
            (model.check_ray if is_ray else model.value)(x)
        except Rejected:
            return False
        return inexact is None or (not inexact.aside.any() if is_ray else inexact.allows(x))

    def _by_hints(
        self,
        relaxation: Program,
        x: Array | None,
        owner: Array | None,
        outcome: Outcome,
        budget: Budget,
    ) -> bool:
        """The goods may fit on the trucks of their sum's optimum. Otherwise HiGHS must decide."""
        from .hints import WholeModel

        matrix, hints = relaxation.matrix, dict[str, Any]()
        whole = WholeModel(
            self.program, np.arange(matrix.columns) if owner is None else owner, budget
        )
        if owner is not None and x is not None:
            counts = np.unique(matrix.column[np.abs(matrix.value) > 1])
            if (point := whole.completed(x, counts)) is not None:
                hints["start"] = point
                if self._allows(x := from_ints([*map(round, point.tolist())])):
                    outcome.x = x
        if self._is_decided(outcome):
            outcome.conclude()
            return True
        budget.stage("rows for HiGHS")
        if reading := read_trucks(relaxation, budget, pairs_only=True):
            if (rows := whole.cut_sets(reading)) is not None:
                hints["more_rows"] = rows
        sides = [finding.row for finding in self.findings if finding.words == _ASIDE]
        if self._inexact is not None:
            sides += np.flatnonzero(self._inexact.aside).tolist()
        reason = "several goods share the trucks"
        if owner is None:
            reason = f"the best plan for its trucks breaks {self.names.listed(sides)}"
        raise Unsettled(f"{reason}; it had cctugraph's cut-set rows", outcome, hints)

    def _fractional(self, program: Program) -> Array:
        if self._inexact is None:
            return np.zeros(0, bool)
        return fractional_lines(program, self._inexact.model.continuous, self._inexact.rounded)

    def _is_integral(self, program: Program, budget: Budget, owner: Array | None = None) -> bool:
        """Whether nothing is lost if all variables are integers. An `owner` stands for a sum."""
        if self._inexact is None or not (continuous := self._inexact.model.continuous).any():
            return True
        rounded = self._inexact.rounded
        if owner is not None:
            continuous, rounded = np.bincount(owner, continuous, len(owner)) > 0, rounded & False
        if fractional_lines(program, continuous, rounded).any():
            return False
        return has_integral_vertices(program, continuous, budget)

    def _continuous_refusal(self, budget: Budget) -> InputError:
        reason = "its continuous variables may need values that are not integers"
        if len(lines := np.flatnonzero(self._fractional(self.program))):
            reason += f", as in {self.names.line(int(lines[0]))}"
        with suppress(TooLargeError):
            sum_fits = _sized_rows(self.program) >= FEWEST_LANES and sum_of_goods(self.program)
            if _structure(self.program, budget) or (
                not sum_fits and Congruences(self.program, self.names).fits(budget)
            ):
                reason += "; if they are whole units, declaring them integer would help"
        return InputError(reason)


def _sized_rows(program: Program) -> int:
    matrix = divide_rows(program)[0].matrix
    return len(np.unique(matrix.row[np.abs(matrix.value) > 1]))


def _structure(program: Program, budget: Budget) -> TruckReading | TimetableReading | None:
    """A reading that is the same problem goes before one that may be a relaxation."""
    if _sized_rows(program) < FEWEST_LANES:
        return None
    budget.stage("recognition")
    timetable = read_timetable(program, budget)
    if timetable is not None and timetable.is_equivalent:
        return timetable
    return read_trucks(program, budget) or timetable
