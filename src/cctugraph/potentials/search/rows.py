"""A congruence read as an integer row, whose value lies in a window and has an allowed residue."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.numbers import Array, compact, dot, modulo, sum_by, times, total
from ...groups.congruence import Residues, common_divisor
from ...groups.rows import MOST_DIVIDED, small_row


@dataclass(frozen=True)
class Row:
    """``weight.y`` is `allowed` modulo its modulus, and lies from `low` to `high`."""

    weight: Array
    allowed: Residues
    low: int
    high: int
    unit: int = 0  # if not 0, the cost is this times the weight

    @cached_property
    def mass(self) -> int:
        return total(np.abs(self.weight))

    @cached_property
    def scattered(self) -> bool:
        """Whether any few steps wrap round the modulus, so that the value says nothing."""
        count = int(np.count_nonzero(self.weight))
        return not self.unit and count > 4 and 8 * self.mass > count * max(self.allowed.modulus, 32)

    @cached_property
    def spacing(self) -> int:
        """A divisor of the difference of any two allowed values."""
        starts = self.allowed.ends[::2]
        if self.allowed.size > len(starts):
            return 1
        return common_divisor(starts - starts[0], self.allowed.modulus)

    def around(self, value: int) -> "list[Row]":
        """The windows that remain on either side of a value that is not allowed."""
        if not self.allowed:
            return []
        below, above = self.allowed.at_or_below(value), self.allowed.at_or_above(value)
        rows = replace(self, high=below), replace(self, low=above)
        return [row for row in rows if row.low <= row.high]

    def merged(self, y: Array, vertex: Array, n: int) -> "Row":
        """For moves from `y` that are equal on the vertices with one number in `vertex`."""
        value, weight = dot(self.weight, y), sum_by(vertex, self.weight, n)
        weight[0] = 0
        allowed = self.allowed.minus(value)
        return Row(weight, allowed, self.low - value, self.high - value, self.unit)


def row_of(gamma: Array, allowed: Residues, cost: Array, radius: int) -> Row:
    """For moves of up to `radius`. Of the rows that say the same, the cost, or else a small one."""
    few, unit = allowed.size <= MOST_DIVIDED, 0
    if few and gamma.any() and (factor := _ratio(gamma, cost, allowed.modulus)) is not None:
        weight, allowed, unit = cost, allowed.over(factor), 1
    else:
        weight, allowed = small_row(gamma, allowed)
    if few and (divisor := common_divisor(weight)) > 1:
        weight, allowed, unit = weight // divisor, allowed.over(divisor), unit * divisor
    reach = total(np.abs(weight)) * radius
    return Row(compact(weight), allowed, -reach, reach, unit)


def _ratio(gamma: Array, cost: Array, modulus: int) -> int | None:
    """A factor that makes gamma of the cost, if one is easy to see."""
    factors = [1]
    for v in np.flatnonzero(cost)[:20].tolist():
        if math.gcd(int(cost[v]), modulus) == 1:
            factors = [int(gamma[v]) * pow(int(cost[v]), -1, modulus) % modulus]
            break
    return next((k for k in factors if (modulo(times(cost, k), modulus) == gamma).all()), None)
