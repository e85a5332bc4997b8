"""A congruence read as an integer row, whose value lies in a window and has an allowed residue."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.numbers import Array, compact, dot, modulo, signed, sum_by, times, total
from ...groups.congruence import Residues, Target, common_divisor

_MOST_LISTED = 1000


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
        first = self.allowed.spans[0][0]
        gaps = (1 if stop - start > 1 else start - first for start, stop in self.allowed.spans)
        return math.gcd(self.allowed.modulus, *gaps)

    def around(self, value: int) -> "list[Row]":
        """The windows that remain on either side of a value that is not allowed."""
        if not (rest := self.allowed.minus(value)):
            return []
        below, above = value + rest.spans[-1][1] - 1 - rest.modulus, value + rest.spans[0][0]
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
    modulus = allowed.modulus
    weight, unit = signed(gamma, modulus), 0
    if allowed.size <= _MOST_LISTED and gamma.any():
        if (factor := _ratio(gamma, cost, modulus)) is not None:
            weight, allowed, unit = cost, _divided(allowed, factor), 1
        else:
            values, counts = np.unique(gamma[gamma != 0], return_counts=True)
            factor = int(values[counts.argmax()])
            if 1 < factor < modulus - 1 and math.gcd(factor, modulus) == 1:
                scaled = signed(modulo(times(gamma, pow(factor, -1, modulus)), modulus), modulus)
                if 2 * total(np.abs(scaled)) < total(np.abs(weight)):
                    weight, allowed = scaled, _divided(allowed, factor)
    if (factor := common_divisor(weight)) > 1 and allowed.size <= _MOST_LISTED:
        weight, allowed, unit = weight // factor, _divided(allowed, factor), unit * factor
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


def _divided(allowed: Residues, factor: int) -> Residues:
    """The t with ``factor * t`` allowed."""
    divisor = math.gcd(factor, allowed.modulus)
    allowed = allowed.divided(divisor)
    inverse = pow(factor // divisor, -1, allowed.modulus)
    return Target.of(allowed.modulus, [residue * inverse for residue in allowed])
