"""Choose how to read a model: as trucks, a timetable or congruences, or through a relaxation."""

import copy
import itertools
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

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
from .relaxations import Sum, side_rows, sum_of_goods, without_rows
from .timetables import TimetableReading, read_timetable
from .trucks import FEWEST_LANES, TruckReading, read_trucks
from .wording import Names

if TYPE_CHECKING:
    from .hints import WholeModel

_FEW_CONGRUENCES = 12  # with more, a relaxation is tried before the search on them
# The work on a sum of goods: at first for each lane, and then for each second of a time limit.
_EARLY_WORK, _WORK_A_SECOND = 10**5, 3 * 10**7
_ASIDE = "row {row} is left aside, and checked afterwards"
_GOODS = "several goods share the trucks, and their sum gives a bound"


class Unsettled(InputError):
    """A relaxation's optimum is no solution. HiGHS should take the model, with the `hints`."""

    def __init__(self, reason: str, outcome: Outcome, hints: dict[str, Any]) -> None:
        super().__init__(f"{reason}; it had cctugraph's cut-set rows")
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
            if self._through(reading, program, [], outcome, budget):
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
        for mask in itertools.chain([none], side_rows(self.program)):
            rest, sides = without_rows(self.program, mask), np.flatnonzero(mask).tolist()
            integral = bool(sides) and self._is_integral(rest, budget)
            if integral and (reading := _structure(rest, budget)):
                return self._through(reading, rest, sides, outcome, budget)
            if not self._fractional(rest).any() and (goods := sum_of_goods(rest)):
                if self._is_integral(goods.program, budget, goods.owner):
                    if trucks := read_trucks(goods.program, budget):
                        return self._through_sum(trucks, goods, sides, outcome, budget)
            # Of a plain matrix, `solve` promises to say why it is not totally unimodular.
            if integral and (self._inexact is not None or _sized_rows(rest)):
                solve = partial(self._by_congruences, rest, "auto", budget=budget)
                with suppress(NotTotallyUnimodularError):
                    try:
                        return self._settles(solve, Outcome("auto"), outcome)
                    finally:
                        self.findings = _aside(sides) + self.findings
        return False

    def _through(
        self,
        reading: TruckReading | TimetableReading,
        relaxation: Program,
        sides: list[int],
        outcome: Outcome,
        budget: Budget,
    ) -> bool:
        """Whether the reading decides the model. With trucks, raises `Unsettled` if it does not."""
        self.findings = _aside(sides) + reading.findings
        if self._settles(partial(reading.solve, budget=budget), Outcome("auto"), outcome):
            return True
        budget.check()
        if isinstance(reading, TimetableReading):
            return False
        if self._inexact is not None:
            sides = sides + np.flatnonzero(self._inexact.aside).tolist()
        reason = f"the best plan for its trucks breaks {self.names.listed(sides)}"
        whole = self._whole(np.arange(relaxation.matrix.columns), budget)
        raise Unsettled(reason, outcome, whole.hints(relaxation, None))

    def _through_sum(
        self, reading: TruckReading, goods: Sum, sides: list[int], outcome: Outcome, budget: Budget
    ) -> bool:
        """The sum is solved to the end only if the goods fit on the trucks of an early plan."""
        self.findings = (*_aside(sides), Finding(None, 0, 0, _GOODS), *reading.findings)
        whole, matrix = self._whole(goods.owner, budget), goods.program.matrix
        counts, start = np.unique(matrix.column[np.abs(matrix.value) > 1]), None

        def solve(work: float, inner: Outcome) -> None:
            (brief := copy.copy(budget)).limit_work(int(min(work, 2**62)))
            with suppress(TooLargeError):
                reading.solve(inner, brief)

        for work in (_EARLY_WORK * len(counts), _WORK_A_SECOND * budget.remaining):
            if self._settles(partial(solve, work), inner := Outcome("auto"), outcome):
                return True
            if inner.x is None or (start := whole.loaded(inner.x, counts)) is None:
                break
            if self._allows(x := from_ints([*map(round, start.tolist())])):
                outcome.x = x
            if self._is_decided(outcome):
                outcome.conclude()
                return True
            fits = outcome.x is x and dot(self.program.cost, x) <= dot(goods.program.cost, inner.x)
            if not fits or inner.status != Status.LIMIT:
                break
        raise Unsettled(
            "several goods share the trucks", outcome, whole.hints(goods.program, start)
        )

    def _whole(self, owner: Array, budget: Budget) -> "WholeModel":
        from .hints import WholeModel  # with HiGHS and SciPy, which most models can spare

        return WholeModel(self.program, owner, budget)

    def _settles(self, solve: Callable[[Outcome], None], inner: Outcome, outcome: Outcome) -> bool:
        """Solve a relaxation into `inner`, and keep what holds for the model."""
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


def _aside(rows: list[int]) -> tuple[Finding, ...]:
    return tuple(Finding(row, 0, 0, _ASIDE) for row in rows)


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
