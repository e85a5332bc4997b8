"""The incumbent and the lower bound of a search for the cheapest correction."""

from collections.abc import Callable

from ..core.numbers import Array
from ..core.result import Outcome


class Best:
    """Costs count in `unit`s above `base`. Every change is written to the outcome at once."""

    def __init__(
        self,
        outcome: Outcome,
        limit: int,
        base: int = 0,
        unit: int = 1,
        solution: Callable[[Array], Array] = lambda x: x,
    ) -> None:
        self.limit = limit  # only solutions up to this cost are still of interest
        self.bound = 0
        self.found = False
        self._outcome, self._base, self._unit, self._solution = outcome, base, unit, solution
        outcome.bound = base

    @property
    def proven(self) -> bool:
        return self.bound > self.limit

    def accept(self, cost: int, correction: Array) -> None:
        self._outcome.x = self._solution(correction)
        self.limit, self.found = cost - 1, True

    def raise_bound(self, bound: int) -> None:
        """No solution costs less than `bound`, except the incumbent."""
        self.bound = max(self.bound, min(bound, self.limit + 1))
        self._outcome.bound = self._base + self._unit * self.bound
