"""Ways to find a solution near a node's relaxation."""

import numpy as np

from ...core.budget import Budget
from ...groups.knapsack import Steps, pack
from ...search.best import Best
from .knapsack_bound import allowance, packs_whole
from .relaxation import Relaxed

_FEW = 8


def offer_free_stretches(relaxed: Relaxed, extra: int, best: Best, budget: Budget) -> None:
    """Pack only the stretches that break no arc alone. Mostly they break none together.

    groups.schedule_group needs it.
    """
    if not packs_whole(relaxed):
        return
    group, floating = relaxed.system.target.group, relaxed.floating
    codes, room, target = relaxed.codes, relaxed.room.copy(), relaxed.target
    start = np.zeros_like(room)
    if floating is not None:  # go nearly to the row's end first
        start[floating] = max(0, abs(relaxed.rest) // relaxed.node.slope[1] - _FEW)
        room[floating] = min(room[floating] - start[floating], 2 * _FEW)
        target = target.minus(group.plus(0, codes[floating], start[floating]))
    steps = Steps(codes, relaxed.price, room)
    found = pack(steps, target, relaxed.spare(best.limit), allowance(codes, target, extra), budget)
    if found.amounts is not None and relaxed.offer(relaxed.moved(start + found.amounts), best):
        budget.events["free stretches"] += 1
