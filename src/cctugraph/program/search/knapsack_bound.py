"""The cheapest steps along the edges that mend the residue, if the basic lines had no bounds.

This is Gomory's corner relaxation: a knapsack over the group, or over a quotient of a large one.
"""

from typing import NamedTuple

import numpy as np

from ...core.numbers import NARROW, Array, fit
from ...groups import arithmetic
from ...groups.congruence import Target
from ...groups.group import Group
from ...groups.products import product_of
from ...kernels.jit import helper, kernel
from .dual_simplex import DIGITS
from .moves import Moves
from .node import Corner, Edges

_LARGEST_MODULUS = 2**18
_LARGEST_GROUP = 2**12  # with several digits
_LARGEST_PART = 2**8  # of a larger group, when several of its congruences share one table
_MOST_CELLS = 2**21


class Table(NamedTuple):
    """``rows[level[j], r]`` is the least price at which the first j edges take the code r into
    the target, but at most `cap`. Where memory ends, the later edges count with their price alone.

    Prices are in `unit`s. The vertex has the code `start`, and edge j adds ``twist[j]``.
    """

    moduli: Array
    twist: Array
    start: int
    rows: Array
    level: Array
    cap: int
    unit: int


class KnapsackBound:
    name = "knapsack"

    def __init__(self, moves: Moves) -> None:
        self._moves, group = moves, moves.target.group
        self._whole = group.order <= (_LARGEST_MODULUS if group.cyclic else _LARGEST_GROUP)
        self._orders = [_largest_divisor(modulus) for modulus in group.moduli]
        self._images: dict[tuple[int, ...], tuple[Group, Array, Array]] = {}

    def tighten(self, corner: Corner) -> None:
        relaxation, chosen = corner.relaxation, self._digits(corner)
        group, moduli, mask = self._image(chosen)
        basis, edges = relaxation.basis, corner.edges
        forms = [basis.forms[DIGITS + d, edges.place] for d in chosen] or [0 * edges.place]
        twist, start = group.encode(forms), group.code([corner.digits[d] for d in chosen] or [0])
        unit = corner.slack // (NARROW // 4) + 1
        cap = corner.slack // unit + 1
        if basis.value.dtype.hasobject or unit > 1:  # the table itself always fits in int64
            parts = (edges.price // unit, cap), (edges.fall, len(mask)), (edges.rise, len(mask))
            edges = Edges(edges.place, *(np.minimum(a, top).astype(np.int64) for a, top in parts))
        height = min(int(np.count_nonzero(twist)), _MOST_CELLS // len(mask)) + 2
        rows, level = np.empty((height, len(mask)), np.int64), np.empty(len(twist) + 1, np.int64)
        table, steps = Table(moduli, twist, start, rows, level, cap, unit), np.zeros_like(twist)
        narrow = table._replace(unit=1)  # the kernel needs no unit, which may not fit in int64
        price = relaxation.budget.run(_fill, narrow, edges, mask, steps, work=4 * rows.size)
        relaxation.work += 4 * rows.size
        corner.table = table
        corner.require(int(price) * unit)
        if not corner.closed and steps.any():
            corner.wish = corner.change(steps)
            corner.offer(basis.value + corner.wish, "the knapsack")

    def _digits(self, corner: Corner) -> tuple[int, ...]:
        """All digits; or, in a large group, some broken ones that fit in one table."""
        if self._whole or len(self._orders) == 1:
            return tuple(range(len(self._orders)))
        chosen, order = [], 1
        for d in self._moves.broken(corner.digits):
            if order == 1 or order * self._orders[d] <= _LARGEST_PART:
                chosen.append(d)
                order *= self._orders[d]
        return tuple(chosen)

    def _image(self, chosen: tuple[int, ...]) -> tuple[Group, Array, Array]:
        """The quotient on these digits, its moduli, and the mask of the target's image."""
        if chosen not in self._images:
            target: Target = self._moves.target
            if not self._whole:
                factors = self._moves.factors
                target = product_of([factors[d].coarsened(self._orders[d]) for d in chosen])
            if len(self._images) > 1000:
                self._images.clear()
            self._images[chosen] = target.group, np.array(target.group.moduli), target.mask()
        return self._images[chosen]


def _largest_divisor(modulus: int) -> int:
    """That a table can hold."""
    if modulus <= _LARGEST_MODULUS:
        return modulus
    (candidates,) = fit(modulus, np.arange(1, _LARGEST_MODULUS + 1))
    return int(candidates[modulus % candidates == 0][-1])


@helper
def shifted(moduli: Array, code: int, twist: int, count: int) -> int:
    """``code + count * twist``."""
    step = twist if count >= 0 else arithmetic.negate(moduli, twist)
    return arithmetic.add(moduli, code, arithmetic.multiply(moduli, step, abs(count)))


@helper
def _take(moduli: Array, row: Array, before: Array, step: int, price: int) -> None:
    """Allow one more item, which adds `step` for `price`."""
    for r in range(len(row)):
        before[r] = row[r] + price
    size = moduli[0]
    turn = step % size
    for block in range(0, len(row), size):  # the first digit turns within each block
        other = arithmetic.add(moduli, block, step - turn)
        own, source = row[block : block + size - turn], before[other + turn : other + size]
        for r in range(len(own)):
            own[r] = min(own[r], source[r])
        own, source = row[block + size - turn : block + size], before[other : other + turn]
        for r in range(len(own)):
            own[r] = min(own[r], source[r])


@kernel
def _fill(table: Table, edges: Edges, mask: Array, steps: Array, stop: Array) -> int:
    """Returns the least price from the vertex, and writes the steps that have it."""
    moduli, twist, code, rows, level, cap, _ = table
    order, spare, top = len(mask), len(rows) - 1, 0
    for r in range(order):
        rows[0, r] = 0 if mask[r] else cap
    level[0] = 0
    for j in range(len(twist)):
        price = edges.price[j]
        if twist[j] and price < cap and top < spare and not stop[0]:
            top += 1
            row, previous = rows[top], rows[top - 1]
            for r in range(order):
                row[r] = previous[r] if top < spare else min(previous[r], price)
            for way in range(-1, 2 if top < spare else -1, 2):
                left = min(edges.rise[j] if way > 0 else edges.fall[j], order - 1)
                left, size = min(left, cap // price) if price else left, 1
                while left:  # bundles of 1, 2, 4, ... make up every count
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
                -edges.fall[j] <= count <= edges.rise[j]
                and previous[shifted(moduli, code, twist[j], count)] + edges.price[j] * abs(count)
                == wanted
            ):
                count = -count if count > 0 else 1 - count
            steps[j], code = count, shifted(moduli, code, twist[j], count)
    return least
