"""A proof in the making. The checker applies each step at once, so a prover need not be right."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np

from .. import checker
from ..checker import INF
from ..core.budget import Budget
from ..core.numbers import Array
from .script import Script, Step

UNIT = 25  # the checker's unit of work, in that of a `Budget`
_PACE = 50_000  # units between two looks at the clock


class Reached(NamedTuple):
    """Given the limit, the first so many steps show that the cost is at least `bound`."""

    bound: int
    steps: list[Step]
    length: int


class Draft(checker.Lines):
    """Refutes that a solution of the `problem` costs at most `limit`.

    If a lesser bound will do, it notes in `reached` those that it passes on the way.
    """

    def __init__(
        self,
        problem: dict[str, Any],
        limit: Any,
        budget: Budget,
        reached: "list[Reached] | None" = None,
    ) -> None:
        super().__init__(problem)
        self.problem, self.limit, self.budget, self.reached = problem, limit, budget, reached
        self.steps: list[Step] = []
        self._ledger: list[Step] = []  # the steps that made it, outside all assumptions
        self._links: list[list[Step]] = []  # the ledgers that gave each condensed line its bound
        self._looked = 0
        self.tighten(self.cost, -INF, limit)

    def do(self, rule: str, *arguments: Any) -> None:
        if not self.closed or rule in ("assume", "close"):
            before = self.work
            checker.apply(self, step := [rule, *arguments])
            self.steps.append(step)
            if rule in ("restart", "add") and not self.frames:
                self._ledger = [*self._ledger * (rule == "add"), step]
            self.budget.spend(UNIT * (self.work - before))

    def attempt(self, allowance: float, rule: str, *arguments: Any) -> bool:
        """A table or a scan. One that fails, or needs more work than that, leaves no trace."""
        before = self.work
        self.most_work = int(min(before + allowance / UNIT, checker.MOST_WORK))
        try:
            self.do(rule, *arguments)
        except checker.Refused:
            self.budget.spend(UNIT * (min(self.work, self.most_work) - before))
            self.work = self._looked = before
        finally:
            self.most_work = checker.MOST_WORK
        return self.closed

    def spend(self, work: int, states: int = 0) -> None:
        super().spend(work, states)
        if self.work > self._looked + _PACE:
            self._looked = self.work
            self.budget.check()

    def fork(self) -> "Draft":
        """A copy that goes its own way, within the last assumption."""
        other = copy.copy(self)
        for name in ("low", "high", "terms", "ledger", "steps", "_links"):
            setattr(other, name, getattr(self, name).copy())
        other.frames, other.trail = [], []
        return other

    def restart_from(self, first: int, multipliers: Array, costs: int = 0) -> None:
        """A ledger of `costs` times the cost's equation, and those of the lines from `first` on."""
        used = np.flatnonzero(multipliers)
        self.do(
            "restart", [self.cost, *(first + used).tolist()], [costs, *multipliers[used].tolist()]
        )

    def condense(self, lines: list[int], weights: list[int]) -> int:
        """A new line with the bound that the ledger gives it, for these of the ledger's terms."""
        divisor, line = math.gcd(*weights) or 1, len(self.terms)
        self.do("define", lines, [weight // divisor for weight in weights])
        self.do("add", [line], [-divisor])
        self.do("narrow")
        if not self.frames:
            self._links.append(self._ledger)
        return line

    def note_bound(self) -> None:
        """Pass the condensed lines' lower bounds back to the cost. This uses up the ledger."""
        if self.reached is not None and not self.frames:
            for steps in reversed(self._links):
                for step in (*steps, ["narrow"]):
                    self.do(*step)
            before = self.reached[-1].bound if self.reached else -INF
            if not self.closed and self.low[self.cost] > before:
                self.reached.append(Reached(self.low[self.cost], self.steps, len(self.steps)))

    def steps_to(self, reached: Reached) -> list[Step]:
        """They rule out any cost under the bound.

        The steps depend on the limit. So they speak of a copy of the cost, assumed to be within it.
        """
        script, cost, terms = Script(self.cost + 1), self.cost, self.terms[self.cost]
        twin = script.new("define", [*terms], [*terms.values()])
        compare = ["restart", [cost, twin], [1, -1]]
        script.steps.append(["assume", twin, -1, self.limit])
        script.include(reached.steps[: reached.length], [*range(cost), twin])
        return [*script.steps, compare, ["close"], compare]

    def propagate(self, line: int) -> None:
        """Bound the terms of one equation by each other. This uses up the ledger."""
        for sign in (1, -1):
            self.do("restart", [line], [sign])
            self.do("narrow")

    def is_open(self, line: int) -> bool:
        return bool(self.low[line] < self.high[line])
