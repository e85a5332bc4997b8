"""Go on with the root's listing beside the tree, with twice the work each time.

Where solutions are rare but spread evenly, branching only multiplies the work of listing them.
The family `several(50, 3, 101)` stalls without it, and `r12(10**7 + 19, 1000)` without its hashing.
"""

from dataclasses import replace

from ...core.budget import Budget
from ...search.turns import Sideline
from .hashed_table import hashed_table
from .listing import goal_of, list_steps, whole_twist
from .moves import Moves
from .node import Corner, Prices

_FIRST_WORK = 4 * 10**6
_MOST_TARGETS = 2**12
_WORK_FOR_EACH_CELL = 8
_WORK_FOR_EACH_CODE = 1500  # of the allowance, so that it pays for several tables
_SLOWDOWN = 2  # of a step, once the table no longer fits in the cache
_PAUSE = 6  # times its own work, while the tree has the better bound


class RootBound:
    name = "the root's listing"

    def __init__(self, moves: Moves, budget: Budget) -> None:
        self._goal, self._target = goal_of(moves), moves.target
        self._root: Corner | None = None
        self._allowance, self._sideline = _FIRST_WORK, Sideline(budget, _FIRST_WORK)

    def tighten(self, corner: Corner) -> None:
        relaxation, best = corner.relaxation, corner.relaxation.best
        if self._goal is None or corner.prices is None:
            return
        if relaxation.visits == 1:
            own = replace(relaxation, basis=relaxation.basis.copy())
            self._root = replace(corner, relaxation=own)
        if (root := self._root) is None or not self._sideline.is_due:
            return
        with self._sideline.turn(_PAUSE if self._sideline.turns and root.bound < best.bound else 1):
            work = list_steps(root, self._goal, self._allowance, self._table)
            relaxation.budget.spend(_SLOWDOWN * work)
        self._allowance = 2 * self._allowance
        best.raise_bound(root.bound)
        if root.closed:
            corner.bound = root.bound

    def _table(self, ceiling: int) -> tuple[Prices, int]:
        root, target = self._root, self._target
        assert root is not None and root.prices is not None
        if root.prices.rows.shape[1] == target.group.order or target.size > _MOST_TARGETS:
            return root.prices, 0
        root.relaxation.budget.events["hashed table"] += 1
        start, most = target.group.code(root.digits), self._allowance // _WORK_FOR_EACH_CODE + 1
        table = hashed_table(target, start, whole_twist(root), root.edges, ceiling, most)
        return table, _WORK_FOR_EACH_CELL * table.rows.size * len(target.group.moduli)
