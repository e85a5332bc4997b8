"""A proof in the making. The checker applies each step at once, so a prover need not be right."""

import copy
import math
from typing import Any

import numpy as np

from .. import checker
from ..checker import INF
from ..core.budget import Budget
from ..core.numbers import Array

UNIT = 25  # the checker's unit of work, in that of a `Budget`
_PACE = 50_000  # units between two looks at the clock


class Draft(checker.Lines):
    """Refutes that a solution of the `problem` costs at most `limit`."""

    def __init__(self, problem: dict[str, Any], limit: float, budget: Budget) -> None:
        super().__init__(problem)
        self.problem, self.limit, self.budget = problem, limit, budget
        self.steps: list[list[Any]] = []
        self._looked = 0
        self.tighten(self.cost, -INF, limit)

    def do(self, rule: str, *arguments: Any) -> None:
        if not self.closed or rule in ("assume", "close"):
            before = self.work
            checker.apply(self, step := [rule, *arguments])
            self.steps.append(step)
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
        for name in ("low", "high", "terms", "ledger", "steps"):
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
        return line

    def propagate(self, line: int) -> None:
        """Bound the terms of one equation by each other. This uses up the ledger."""
        for sign in (1, -1):
            self.do("restart", [line], [sign])
            self.do("narrow")

    def is_open(self, line: int) -> bool:
        return bool(self.low[line] < self.high[line])
