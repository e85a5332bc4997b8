"""The knapsack over a small group, as a dense table with a row for each prefix of the items.

A search that chooses the amounts from the last item to the first reads its bounds there.
"""

from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from .arithmetic import add, multiply, negate

_MOST_CELLS = 2**21


class Items(NamedTuple):
    """Item j has an amount from ``-fall[j]`` to ``rise[j]``. Either way a unit costs its price.

    The prices rise with j. All arrays are int64.
    """

    code: Array
    price: Array
    fall: Array
    rise: Array


class Table(NamedTuple):
    """``rows[level[j], r]`` is the least price at which the first j items take the code r into
    the target, but at most the cap. Where memory ends, later items count with their price alone.
    """

    rows: Array
    level: Array
    least: int  # from the start, with all items
    amounts: Array  # that have this price, if memory sufficed and it is under the cap


def tabulate(
    items: Items, moduli: Array, mask: Array, start: int, cap: int, budget: Budget
) -> Table:
    """`mask` is the target's, and `cap` fits four times in int64."""
    height = min(int(np.count_nonzero(items.code)), _MOST_CELLS // len(mask)) + 2
    rows, level = np.empty((height, len(mask)), np.int64), np.empty(len(items.code) + 1, np.int64)
    amounts, work = np.zeros(len(items.code), np.int64), 4 * rows.size
    least = budget.run(_fill, items, moduli, mask, start, cap, rows, level, amounts, work=work)
    budget.spend(work)
    return Table(rows, level, int(least), amounts)


@helper
def shifted(moduli: Array, code: int, step: int, count: int) -> int:
    """``code + count * step``, for a count of either sign."""
    turned = step if count >= 0 else negate(moduli, step)
    return add(moduli, code, multiply(moduli, turned, abs(count)))


@helper
def _take(moduli: Array, row: Array, before: Array, step: int, price: int) -> None:
    """Allow one more lot, which adds `step` for `price`."""
    for r in range(len(row)):
        before[r] = row[r] + price
    size = moduli[0]
    turn = step % size
    for block in range(0, len(row), size):  # the first digit turns within each block
        other = add(moduli, block, step - turn)
        own, source = row[block : block + size - turn], before[other + turn : other + size]
        for r in range(len(own)):
            own[r] = min(own[r], source[r])
        own, source = row[block + size - turn : block + size], before[other : other + turn]
        for r in range(len(own)):
            own[r] = min(own[r], source[r])


@kernel
def _fill(
    items: Items,
    moduli: Array,
    mask: Array,
    code: int,
    cap: int,
    rows: Array,
    level: Array,
    amounts: Array,
    stop: Array,
) -> int:
    twist, prices, fall, rise = items
    order, spare, top = len(mask), len(rows) - 1, 0
    for r in range(order):
        rows[0, r] = 0 if mask[r] else cap
    level[0] = 0
    for j in range(len(twist)):
        price = prices[j]
        if twist[j] and price < cap and top < spare and not stop[0]:
            top += 1
            row, previous = rows[top], rows[top - 1]
            for r in range(order):
                row[r] = previous[r] if top < spare else min(previous[r], price)
            for way in range(-1, 2 if top < spare else -1, 2):
                left = min(rise[j] if way > 0 else fall[j], order - 1)
                left, size = min(left, cap // price) if price else left, 1
                while left:  # lots of 1, 2, 4, ... make up every amount
                    size = min(size, left)
                    step = shifted(moduli, 0, twist[j], way * size)
                    _take(moduli, row, rows[spare], step, price * size)
                    left, size = left - size, 2 * size
        level[j + 1] = top
    least = rows[top, code]
    for j in range(len(twist) - 1, -1, -1):
        if level[j] < level[j + 1] < spare and rows[level[j + 1], code] < cap:
            wanted, previous, count = rows[level[j + 1], code], rows[level[j]], 0
            while not (
                -fall[j] <= count <= rise[j]
                and previous[shifted(moduli, code, twist[j], count)] + prices[j] * abs(count)
                == wanted
            ):
                count = -count if count > 0 else 1 - count
            amounts[j], code = count, shifted(moduli, code, twist[j], count)
    return least
