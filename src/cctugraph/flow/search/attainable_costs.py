"""The costs that a solution can have at all, whatever the capacities.

The pairs (cost, gamma.x) of all circulations form a lattice. Where gamma follows the cost, or all
cycles have an even cost, most costs never come with an allowed residue, so bounds round up.
hard.hop_count needs that.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.numbers import Array, compact, times
from ...groups.congruence import Residues, Target, common_divisor
from ...groups.smith import bezout
from ..reduction import Reduced


class AttainableCosts(NamedTuple):
    """A solution costs ``base + k * step``, with ``k * shift`` in the set for each of `rules`."""

    base: int
    step: int
    rules: list[tuple[int, Residues]]

    def round_up(self, bound: int) -> int | float:
        k = -((self.base - bound) // self.step)
        for shift, allowed in self.rules:
            if (more := allowed.minus(k * shift).first_multiple(shift)) is None:
                return math.inf
            k += more
        return self.base + k * self.step


def true_costs(graph: Reduced) -> tuple[int, Array]:
    """Of the zero circulation, and of the cycle that each arc closes."""
    if graph.pin is None:
        return graph.offset, graph.sums[0]
    need, price, scale = graph.pin
    sums = times(graph.sums[1], price) + graph.sums[0]
    return (graph.offset - price * need) // scale, compact(sums // scale)


def attainable_costs(graph: Reduced) -> AttainableCosts:
    (base, cost), rows = true_costs(graph), graph.sums[1:]
    step, shifts = 0, [0] * len(rows)
    while len(odd := np.flatnonzero(cost % step if step else cost)):
        size = int(cost[odd[0]])
        step, u, v = bezout(step, abs(size))
        v = v if size > 0 else -v
        shifts = [u * s + v * int(row[odd[0]]) for s, row in zip(shifts, rows, strict=True)]
    step, rules = step or 1, []
    for shift, row, part in zip(shifts, rows, graph.target.factors(), strict=True):
        shift = shift if graph.pin else shift % part.modulus
        free = common_divisor(times(cost // step, shift) - row, 0 if graph.pin else part.modulus)
        if free > 1:
            allowed = Target.of(free, [graph.pin.need]) if graph.pin else part.coarsened(free)
            rules.append((shift % free, allowed))
    return AttainableCosts(base, step, rules)
