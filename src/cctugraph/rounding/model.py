"""An integer program with congruences on some of its lines, and what a bound on it implies."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.numbers import Array
from .rows import Rows

NEVER = 2**1000  # the bound of a box without a solution


class Box(NamedTuple):
    """Finite bounds on the columns, and then on the counts."""

    lower: Array
    upper: Array

    def within(self, lines: Array | int | slice, low: Array | int, high: Array | int) -> "Box":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[lines], upper[lines] = np.maximum(lower[lines], low), np.minimum(upper[lines], high)
        return Box(lower, upper)

    @property
    def is_empty(self) -> bool:
        return bool((self.lower > self.upper).any())


@dataclass(frozen=True)
class Model:
    """Integers z in a box meet the `rows`, of which the first `equations` hold with equality.

    Row j of `forms` is ``side[j] + modulus[j] * count[j]`` for an integer count. Columns and counts
    are the *lines*, in that order. Once the lines in `branch` are fixed, the problem's own solver
    does the rest.

    A solution costs an integer of at least ``(constant + cost.z) / scale``. Only `cost` may hold
    Python integers, of under 200 bits. No row or form can pass `LARGEST` in the box.
    """

    cost: Array
    constant: int
    scale: int
    box: Box
    rows: Rows
    equations: int
    forms: Rows
    modulus: Array
    branch: Array

    @property
    def columns(self) -> int:
        return len(self.cost)

    def lines(self, z: Array) -> Array:
        """The columns' values, followed by the counts."""
        return np.concatenate((z, -self.forms.shortfall(z) / self.modulus))

    @cached_property
    def _starts(self) -> Array:
        return np.searchsorted(self.forms.row, np.arange(len(self.modulus)))

    def _by_form(self, operation: np.ufunc, values: Array) -> Array:
        return operation.reduceat(values, self._starts) if len(values) else values

    def narrowed(self, box: Box, proof: "Proof", limit: int) -> Box:
        """The part of the proof's box that can cost at most `limit`, which is not under its bound.

        A line can leave its cheaper end only as far as the spare cost pays for. A form moves no
        more cheaply than by the best of its columns. The floats err only towards more room.
        """
        forms, n, (lower, upper) = self.forms, self.columns, box
        spare = float(min(limit * proof.unit - proof.least, NEVER)) * (1 + 1e-12)
        reduced = proof.reduced.astype(float)
        room = np.minimum(spare / np.maximum(np.abs(reduced), 0.5), upper - lower).astype(np.int64)
        room = np.where(reduced == 0, upper - lower, room)
        low, high = (
            np.where(reduced < 0, upper - room, lower),
            np.where(reduced < 0, upper, lower + room),
        )
        slope = reduced[forms.column] / forms.value
        ends = forms.value * low[forms.column], forms.value * high[forms.column]
        least, most = np.minimum(*ends), np.maximum(*ends)
        for way, best, worst in ((1, most, least), (-1, -least, -most)):
            dear = (way * slope > 0) & (least < most)
            free = self._by_form(np.add, np.where(dear, worst, best)) - way * forms.side
            price = self._by_form(np.minimum, np.where(dear, np.abs(slope), np.inf))
            paid = np.minimum(spare / price, self._by_form(np.add, dear * (most - least)))
            reach = (free + paid.astype(np.int64)) // self.modulus
            if way > 0:
                high[n:] = np.minimum(high[n:], reach)
            else:
                low[n:] = np.maximum(low[n:], -reach)
        return self.settled(Box(low, high))

    def settled(self, box: Box) -> Box:
        """With the columns fixed that a count's bound leaves no room."""
        forms, n, (lower, upper) = self.forms, self.columns, box
        rising, low, high = forms.value > 0, lower.copy(), upper.copy()
        for way, end in ((1, upper), (-1, lower)):
            at = np.where(rising == (way > 0), lower[forms.column], upper[forms.column])
            room = way * (
                forms.side + self.modulus * end[n:] - self._by_form(np.add, forms.value * at)
            )
            held = np.flatnonzero(room[forms.row] <= 0)
            np.maximum.at(low, forms.column[held], at[held])
            np.minimum.at(high, forms.column[held], at[held])
        return Box(low, high)


class Proof(NamedTuple):
    """In some box, ``unit * cost >= least + sum(|reduced| * distance from the cheaper end)``.

    `reduced` has an entry for each line.
    """

    least: int
    unit: int
    reduced: Array

    @property
    def bound(self) -> int:
        return -(-self.least // self.unit)
