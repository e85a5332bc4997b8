"""List the steps from a vertex, cheapest first, that mend the residue and respect the basic lines.

The knapsack's table prunes the list, so only about one point in |G| is ever met.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.numbers import NARROW, Array
from ...groups.arithmetic import Goal, allows
from ...groups.table import shifted
from ...kernels.jit import helper, kernel
from .dual_simplex import COST, DIGITS, Basis
from .moves import Moves
from .node import Corner, Edges, Prices

_WORK_FOR_EACH_STEP = 6
_WORK_FOR_EACH_ROUND = 10_000


class Order(NamedTuple):
    """List the steps with a price up to `ceiling`, whose true cost is at most `limit`.

    Such steps have a price of at most ``scale * limit + offset``. In the whole group, the vertex
    has the code `start`, and edge j adds ``twist[j]``. The table holds a code at ``code & fold``.
    """

    ceiling: int
    limit: int
    scale: int
    offset: int
    start: int
    twist: Array
    fold: int
    work: int


class Rows(NamedTuple):
    """The entries of the edges by column. Each basic line can still rise by `up` and fall by
    `down`, if the edges that are not yet decided help it as much as they can.
    """

    first: Array
    row: Array
    entry: Array
    up: Array
    down: Array


def goal_of(moves: Moves) -> Goal | None:
    """None if the numbers are too large for a listing."""
    narrow = not moves.basis.value.dtype.hasobject and moves.target.group.order < NARROW
    return moves.target.goal(np.int64) if narrow else None


def whole_twist(corner: Corner) -> Array:
    """What each edge adds in the whole group."""
    relaxation = corner.relaxation
    return relaxation.moves.target.group.encode(relaxation.basis.forms[DIGITS:, corner.edges.place])


def list_steps(
    corner: Corner, goal: Goal, work: int, table_for: Callable[[int], tuple[Prices, int]]
) -> int:
    """Raise the ceiling on the price until the corner is closed or the work is spent.

    `table_for` gives the table for a ceiling, and the work to make it. Returns the work done.
    """
    slowdown = (len(goal.moduli) + 1) // 2  # a step adds each digit
    relaxation, twist, work = corner.relaxation, whole_twist(corner), work // slowdown
    allowance = work
    basis, start = relaxation.basis, relaxation.moves.target.group.code(corner.digits)
    cost = int(basis.forms[COST] @ basis.value[basis.nonbasic])
    fixed = corner.scale, corner.scale * cost - corner.floor, start, twist
    ceiling = max(0, corner.scale * corner.bound - corner.floor)
    stride = ceiling // 8 + 1
    while work > 0 and not corner.closed:
        ceiling, steps = min(ceiling + stride, corner.slack), np.zeros_like(twist)
        table, spent = table_for(ceiling)
        width = table.rows.shape[1]
        fold = -1 if width == table.moduli.prod() else width - 1
        order = Order(ceiling, relaxation.best.limit - cost, *fixed, fold, work)
        found, left = relaxation.budget.run(
            _list, basis, corner.edges, table, goal, order, steps, work=work
        )
        if found:
            corner.offer(basis.value + corner.change(steps), "the listing")
        if left > 0:
            corner.require(min(ceiling, corner.slack) + 1)
        stride = min(stride * (4 if left > 0.95 * work else 1), corner.slack)
        work = left - spent // slowdown - _WORK_FOR_EACH_ROUND
    return (allowance - work) * slowdown


@helper
def _share(rows: Rows, j: int, low: int, high: int, sign: int) -> None:
    """Count on edge j for any value from low to high (`sign` 1), or take that back (-1)."""
    for k in range(rows.first[j], rows.first[j + 1]):
        i = rows.row[k]
        rows.up[i] -= sign * (low if rows.entry[k] > 0 else -high)
        rows.down[i] += sign * (high if rows.entry[k] > 0 else -low)


@helper
def _rows(basis: Basis, edges: Edges, low: Array, high: Array) -> Rows:
    table, basic, _, lower, upper, value, _ = basis
    count, height = len(low), len(basic)
    first, row = np.empty(count + 1, np.int64), np.empty(count * height + 1, np.int32)
    entry = np.empty(count * height + 1, np.int8)
    rows = Rows(first, row, entry, np.empty(height, np.int64), np.empty(height, np.int64))
    for i in range(height):
        line = basic[i]
        rows.up[i], rows.down[i] = upper[line] - value[line], value[line] - lower[line]
    first[0] = k = 0
    for j in range(count):
        for i in range(height if low[j] < high[j] else 0):
            row[k], entry[k] = i, table[i, edges.place[j]]
            k += 1 if entry[k] else 0
        first[j + 1] = k
        _share(rows, j, low[j], high[j], 1)
    return rows


@helper
def _within(rows: Rows, j: int, low: int, high: int) -> tuple[int, int]:
    """The part of a range that the rows leave to edge j."""
    for k in range(rows.first[j], rows.first[j + 1]):
        up, down = rows.up[rows.row[k]], rows.down[rows.row[k]]
        low = max(low, -down if rows.entry[k] > 0 else -up)
        high = min(high, up if rows.entry[k] > 0 else down)
    return low, high


@kernel
def _list(
    basis: Basis, edges: Edges, table: Prices, goal: Goal, order: Order, best: Array, stop: Array
) -> tuple[bool, int]:
    """Depth first, from the dearest edge down. Says if `best` now holds a solution's steps, and
    how much work is left; the list is complete only if some is.
    """
    ceiling, limit, work, found, price = order.ceiling, order.limit, order.work, False, edges.price
    count = 0
    while count < len(price) and price[count] <= ceiling:
        count += 1
    state = np.empty((10, count + 1), np.int64)
    low, high, least, most = state[0, :count], state[1, :count], state[2], state[3]
    steps, turn, paid, cost, part, code = state[4], state[5], state[6], state[7], state[8], state[9]
    for j in range(count):
        reach = ceiling // price[j] if price[j] else NARROW
        low[j], high[j] = -min(edges.fall[j], reach), min(edges.rise[j], reach)
    rows = _rows(basis, edges, low, high)
    work -= count * len(rows.up) // 4
    paid[count], cost[count], part[count], code[count] = 0, 0, table.start, order.start
    j, entering = count - 1, True  # edge j is next; place j + 1 holds the sums over those above
    while j < count and work > 0 and not stop[0]:
        if j < 0:
            if cost[0] <= limit and allows(goal, code[0]):
                limit, found = cost[0] - 1, True
                ceiling = min(ceiling, order.scale * limit + order.offset)
                for k in range(count):
                    best[k] = steps[k]
            j, entering = 0, False
            continue
        work -= _WORK_FOR_EACH_STEP + 2 * (rows.first[j + 1] - rows.first[j])
        if entering:
            _share(rows, j, low[j], high[j], -1)
            least[j], most[j] = _within(rows, j, low[j], high[j])
            turn[j] = 0
        else:
            _share(rows, j, steps[j], steps[j], -1)
        entering, centre = False, min(max(0, least[j]), most[j])
        span = max(most[j] - centre, centre - least[j]) if least[j] <= most[j] else -1
        while turn[j] <= 2 * span and not entering and work > 0:  # 0, 1, -1, 2, ... from the centre
            step = centre + ((turn[j] + 1) // 2 if turn[j] % 2 else -turn[j] // 2)
            turn[j] += 1
            if least[j] <= step <= most[j]:
                work -= _WORK_FOR_EACH_STEP
                paid[j] = paid[j + 1] + price[j] * abs(step)
                if paid[j] > ceiling:
                    break
                steps[j], part[j] = step, shifted(table.moduli, part[j + 1], table.twist[j], step)
                entering = paid[j] + table.rows[table.level[j], part[j] & order.fold] <= ceiling
        if entering:
            cost[j] = cost[j + 1] + steps[j] * basis.forms[COST, edges.place[j]]
            code[j] = shifted(goal.moduli, code[j + 1], order.twist[j], steps[j])
            _share(rows, j, steps[j], steps[j], 1)
        else:
            _share(rows, j, low[j], high[j], 1)
        j += -1 if entering else 1
    return found, work
