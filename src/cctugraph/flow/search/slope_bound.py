"""The slope bound: the linear program that moves gamma.x, as an integer, to an allowed value.

A solution has gamma.x at or beyond the nearest allowed value above 0, or the nearest below. Each
side is a flow with one more inequality. All capacities count, but not the gaps between the allowed
values, so this bound is strong where the walk bound is weak.

It can also *pin* a side: make the congruence an equation, and price it into the costs. The spare
cost is then only the gap above the linear program, so most arcs drop out.
"""

import math
from dataclasses import replace

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, compact, dot, fit, magnitude, modulo, signed
from ...groups.congruence import Residues, Target, common_divisor
from ...network.cycles import part_of
from ..reduction import Reduced
from ..residual import Lift, Pin, Residual
from .attainable_costs import true_costs
from .bounds import Bound, Case
from .branching import Split
from .lagrangian import Lagrangian, OutOfWork, Vertex

_FEW_RESIDUES = 4  # up to this many become a case each, so that they can be pinned
_MOST_FACTORS = 3


def slope_bound(graph: Reduced, limit: int, allowance: int, budget: Budget) -> Bound | None:
    factors = enumerate(graph.target.factors())
    broken = [(i, part) for i, part in factors if graph.pin or 0 not in part][:_MOST_FACTORS]
    strongest: Bound | None = None
    end = budget.work + allowance
    for row, part in broken:
        found = _Slopes(graph, row, part, limit, end, budget).bound()
        if found.cost is None:
            return strongest or found
        if strongest is None or found.cost > (strongest.cost or 0):
            strongest = found
        if found.cost > limit:
            break
    return strongest


class _Slopes:
    """For one congruence."""

    def __init__(
        self, graph: Reduced, row: int, part: Residues, limit: int, end: int, budget: Budget
    ) -> None:
        self.graph, self.part, self.limit, self.budget = graph, part, limit, budget
        self.gamma, self.sums = graph.gamma[row], graph.sums[1 + row]
        if graph.pin is None and 2 * magnitude(self.sums) > part.modulus:
            wrapped = signed(modulo(self.sums, part.modulus), part.modulus)
            if 4 * np.count_nonzero(wrapped != self.sums) > np.count_nonzero(self.sums):
                self.gamma = self.sums = compact(wrapped)  # the caller's integers are mere noise
        self.base, self.cost = true_costs(graph)
        self.program = Lagrangian(graph, self.cost, end, budget)
        self.divisor = common_divisor(self.sums)

    def bound(self) -> Bound:
        graph, limit = self.graph, self.limit
        guesses, sides = [], []
        try:
            for way, need in self._needs():
                vertex = self.program.solve(way * self.sums, need, self._most())
                if vertex is not None:
                    x = self._near(vertex, way, need)
                    guesses += [x, vertex.high.x]
                    sides.append((self.base + math.ceil(vertex.value), way, need, vertex, x))
        except OutOfWork:
            return Bound(None, guesses)
        if not sides:
            return Bound(limit + 1, guesses)
        cost, way, need, vertex, _ = min(sides, key=lambda side: side[0])
        split = _fractional(graph, way * self.sums, vertex.low.x, vertex.high.x, need)
        flat = not all(side[3].price for side in sides)
        if graph.pin is None and (
            not graph.target.group.cyclic
            or self.part.size > _FEW_RESIDUES
            or (flat and 8 * magnitude(self.sums) > self.part.modulus)
        ):
            return Bound(cost, guesses, split)
        if self.part.size > 1:
            alone = (Target.of(self.part.modulus, [residue]) for residue in self.part)
            plain = graph.holding(graph.values)
            cases = [Case(replace(plain, target=target), cost) for target in alone]
        else:
            cases = [self._pinned(*side) for side in sides]
        self.budget.spend(20 * graph.arcs)
        return Bound(cost, guesses, cases=cases)

    def _most(self) -> int | None:
        """The true cost that may be added; None if the limit is beyond every circulation."""
        graph = self.graph
        return self.limit - self.base if graph.spare(self.limit) < graph.ceiling else None

    def _needs(self) -> list[tuple[int, int]]:
        """The ways that gamma.x can go, and how far it must."""
        if pin := self.graph.pin:
            return [(1 if pin.need > 0 else -1, abs(pin.need))]
        steps = ((way, self.part.first_multiple(way * self.divisor)) for way in (1, -1))
        return [(way, count * self.divisor) for way, count in steps if count]

    def _near(self, vertex: Vertex, way: int, need: int) -> Array:
        """A flow as cheap as the vertex's two at its price, and nearly at the need."""
        graph, low = self.graph, vertex.low
        change = compact(vertex.high.x - low.x)
        gain = way * self.sums
        part = part_of(graph.tail, graph.head, change, gain, need - low.gain, self.budget)[0]
        return compact(low.x + part)

    def _pinned(self, bound: int, way: int, need: int, vertex: Vertex, x: Array) -> Case:
        """The side as an equation, seen from `x`. A loop takes up whole further periods."""
        graph, gain, modulus = self.graph, way * self.sums, self.part.modulus
        price, scale = vertex.price.numerator, vertex.price.denominator
        need -= dot(gain, x)
        offset = scale * (self.base + dot(self.cost, x)) + price * need
        tail, head = graph.tail, graph.head
        values = np.vstack((graph.room - x, graph.back + x, vertex.reduced, way * self.gamma))
        if graph.pin is None:
            period = math.lcm(modulus, self.divisor)
            periods = dot(np.abs(gain), graph.room + graph.back) // period
            loop = np.array([periods, 0, price * period, -period], object)
            values = np.column_stack(fit(max(magnitude(loop), magnitude(values)), values, loop))
            tail, head = np.append(tail, 0), np.append(head, 0)
        lift = Lift(graph.arcs, slice(None), slice(graph.arcs), 1, x, graph.lift)
        target, pin = Target.of(modulus, [need]), Pin(need, price, scale)
        pinned = Residual(graph.n, tail, head, values, target, offset, pin, lift)
        return Case(pinned, bound, _fractional(pinned, gain, 0 * x, vertex.high.x - x, need))


def _fractional(graph: Residual, gain: Array, low: Array, high: Array, need: int) -> Split | None:
    """A split on a twisted arc, at its value in the mix of `low` and `high` that meets the need."""
    part, whole = need - dot(gain, low), dot(gain, high) - dot(gain, low)
    arcs = np.flatnonzero((gain != 0) & ((low != 0) | (high != 0)))
    if not whole or not len(arcs):
        return None
    size = (magnitude(low) + magnitude(high) + 1) * whole
    below, above = fit(2 * size, low[arcs], high[arcs])
    value = below * (whole - part) + above * part
    at = np.lexsort((np.abs(gain[arcs]), value % whole != 0, value != 0))[-1]
    if not (mixed := int(value[at])):
        return None
    return Split(graph, int(arcs[at]), 1 if mixed > 0 else -1, -(-abs(mixed) // whole))
