"""The knapsack's table for a group too large to index: only the codes that cheap steps reach.

Codes that agree in their last bits share a cell, which holds their least price. So a cell is still
a lower bound, and a listing that looks it up meets the table in the middle.
"""

import numpy as np

from ...core.numbers import Array, from_ints
from ...groups.congruence import Target
from .node import Edges, Prices

_MOST_CELLS = 2**23


def hashed_table(
    target: Target, start: int, twist: Array, edges: Edges, ceiling: int, most: int
) -> Prices:
    """For prices up to `ceiling`, with as many edges as keep it under `most` codes.

    The width of its rows is a power of 2.
    """
    group, cap = target.group, ceiling + 1
    lists = [(from_ints(list(target)), np.zeros(target.size, np.int64))]
    level, beyond = np.zeros(len(twist) + 1, np.int64), cap
    for j in np.flatnonzero((twist != 0) & (edges.price < cap)).tolist():
        (codes, prices), price = lists[-1], int(edges.price[j])
        reach = np.minimum((ceiling - prices) // price, most) if price else prices * 0 + most
        fall, rise = np.minimum(reach, edges.fall[j]), np.minimum(reach, edges.rise[j])
        count = fall + rise + 1
        level[j + 1 :] = len(lists)
        if count.sum() > min(most, _MOST_CELLS // (4 * len(lists) + 8)):
            beyond = price  # this edge and the later ones count with their price alone
            break
        steps = np.arange(count.sum()) - (count.cumsum() - rise - 1).repeat(count)
        back = group.times(twist[j].repeat(len(steps)), -steps)
        lists.append(
            _cheapest(
                group.add(codes.repeat(count), back), prices.repeat(count) + price * abs(steps)
            )
        )
    rows = np.full((len(lists) + 1, 2 << len(lists[-1][0]).bit_length()), cap)
    for row, (codes, prices) in zip(rows, lists, strict=False):
        np.minimum.at(row, codes & (len(row) - 1), prices)
    np.minimum(rows[-2], beyond, out=rows[-1])
    return Prices(np.array(group.moduli), twist, start, rows, level)


def _cheapest(codes: Array, prices: Array) -> tuple[Array, Array]:
    """Each code once, with its least price."""
    order = codes.argsort()
    codes = codes[order]
    first = np.flatnonzero(np.diff(codes, prepend=-1))
    return codes[first], np.minimum.reduceat(prices[order], first)
