"""The gap bound, for congruences that hold only one vertex, or the difference of two.

Each must cross a gap to its nearest allowed value. Gaps that share no stretch pay separately.
needs.timetable needs it.
"""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array
from ...groups.congruence import Target
from ...groups.products import product_of
from .bounds import Bound, Gap
from .relaxation import Relaxed


def gap_bound(relaxed: Relaxed, limit: int, extra: int, budget: Budget) -> Bound | None:
    if relaxed.floating is not None:
        return None
    too_dear, crossings = relaxed.spare(limit) + 1, []
    on_line: dict[tuple[int, int], list[int]] = {}  # one at a time, coprime ones would climb
    for i, ends in relaxed.lines.items():
        on_line.setdefault(ends, []).append(i)
    factors = relaxed.target.factors() if on_line else ()
    for (u, v), held in on_line.items():
        part = product_of([factors[i] for i in held])
        digit = part.group.code(relaxed.system.digits[i][u] for i in held)
        if 0 not in part:
            line = np.zeros(relaxed.system.n, np.int64)
            line[u], line[v] = 1, -1
            change = relaxed.changes(line) * (relaxed.most > 0)
            sides = [_cross(relaxed, change, way, part, digit, too_dear) for way in (-1, 1)]
            (down, low), (up, high) = sides
            gap = Gap(u, v, down if low < too_dear else None, up if high < too_dear else None)
            crossings.append((min(low, high), max(low, high), gap, change != 0))
    if not crossings:
        return None
    crossings.sort(key=lambda crossing: (-crossing[0], -crossing[1]))
    paid, used = 0, np.zeros(relaxed.system.n, bool)
    for price, _, _, stretches in crossings:
        if not (used & stretches).any():
            paid, used = paid + price, used | stretches
    budget.spend(len(crossings) * (5000 + 3 * relaxed.system.n))
    return Bound(relaxed.cost_of(paid), gaps=[crossing[2] for crossing in crossings])


def _cross(
    relaxed: Relaxed, change: Array, way: int, part: Target, digit: int, too_dear: int
) -> tuple[int, int]:
    """The steps to the nearest allowed value in one direction, and the least that they cost."""
    steps = left = part.first_multiple(part.group.plus(0, digit, way)) or 0
    helping, paid = np.flatnonzero(change == way), 0
    for price, most in sorted(
        zip(relaxed.price[helping].tolist(), relaxed.most[helping].tolist(), strict=True)
    ):
        paid, left = paid + price * min(left, most), left - min(left, most)
    return steps, too_dear if left or not steps else min(paid, too_dear)
