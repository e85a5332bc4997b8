"""The cheapest steps along the edges that mend the residue, if the basic lines had no bounds.

This is Gomory's corner relaxation: a knapsack over the group, or over a quotient of a large one.
"""

import numpy as np

from ...core.numbers import NARROW, Array, fit
from ...groups.congruence import Target
from ...groups.group import Group
from ...groups.products import product_of
from ...groups.table import Items, tabulate
from .dual_simplex import DIGITS
from .moves import Moves
from .node import Corner, Prices

_LARGEST_MODULUS = 2**18
_LARGEST_GROUP = 2**12  # with several digits
_LARGEST_PART = 2**8  # of a larger group, when several of its congruences share one table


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
        amounts: tuple[Array, ...] = edges[1:]
        if basis.value.dtype.hasobject or unit > 1:  # the table itself always fits in int64
            parts = (edges.price // unit, cap), (edges.fall, len(mask)), (edges.rise, len(mask))
            amounts = tuple(np.minimum(a, top).astype(np.int64) for a, top in parts)
        table = tabulate(Items(twist, *amounts), moduli, mask, start, cap, relaxation.budget)
        if unit == 1:
            corner.prices = Prices(moduli, twist, start, table.rows, table.level)
        corner.require(table.least * unit)
        if not corner.closed and table.amounts.any():
            corner.wish = corner.change(table.amounts)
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
