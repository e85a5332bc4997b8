"""A short listing settles a node with few edges at once, however large the modulus.

Without it, `r12(10007, 100)` and `several(50, 12, 2)` take two to three times as long.
"""

from .listing import goal_of, list_steps
from .moves import Moves
from .node import Corner

_LEAST_WORK = 400_000
_WORK_FOR_EACH_CELL = 16  # of the knapsack's table, which a child would have to fill again
_REST = 16  # nodes to leave alone after one that was not settled


class ListingBound:
    name = "listing"

    def __init__(self, moves: Moves) -> None:
        self._goal, self._rest = goal_of(moves), 0

    def tighten(self, corner: Corner) -> None:
        self._rest -= 1
        table = corner.prices
        if self._goal is None or table is None or self._rest > 0:
            return
        work = _LEAST_WORK + _WORK_FOR_EACH_CELL * table.rows.size
        corner.relaxation.budget.spend(list_steps(corner, self._goal, work, lambda _: (table, 0)))
        self._rest = 0 if corner.closed else _REST
