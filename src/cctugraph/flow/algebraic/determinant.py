"""Circulations as the monomials of one determinant.

Each vertex gets some slots, and each unit of an arc is a term from the slots of its tail to
those of its head. By the Cauchy-Binet formula, a set of units is a monomial of
``det(identity + terms)`` exactly when it is a circulation that passes no vertex more often
than it has slots.
"""

from dataclasses import dataclass

import numpy as np

from ...algebra import monomials
from ...algebra.monomials import Choice, Shape
from ...algebra.pencil import Terms
from ...core.budget import Budget
from ...core.numbers import Array, dot, fit, magnitude, sum_by, total
from ...groups.group import Group
from ...network.balance import outflow


@dataclass(frozen=True)
class Circulations:
    """Those with 0 <= x <= capacity that pass no vertex more than `cycles` times."""

    n: int
    tail: Array
    head: Array
    capacity: Array
    cycles: int
    y: Array
    z: Array
    group: Group

    def shape(self) -> Shape:
        """Nothing is built yet."""
        slots, units = self._slots()
        top = np.zeros(self.n, self.z.dtype)
        np.maximum.at(top, self.tail, np.abs(self.z))
        degree = min(dot(slots, top) * (2 if (self.z < 0).any() else 1), dot(units, np.abs(self.z)))
        return Shape(total(slots), total(units), magnitude(slots), self.group, degree + 1)

    def find(self, choose: Choice, budget: Budget, prove: bool) -> Array | None:
        """A circulation whose sums of y and z are the ones that `choose` picks."""
        monomials.require_room(*self.shape())
        slots, units = fit(0, *self._slots())
        first = np.cumsum(slots) - slots
        arc = np.repeat(np.arange(len(units)), units)
        tail, head = self.tail[arc], self.head[arc]
        columns = first[tail], slots[tail], first[head], slots[head], self.y[arc], self.z[arc]
        terms = Terms(total(slots), False, self.group, np.stack(fit(0, *columns), axis=1))
        monomial = monomials.find_monomial(terms, choose, budget, prove)
        if monomial is None:
            return None

        def flow(held: Array) -> Array:
            return np.bincount(arc[held], minlength=len(units))

        def complete(held: Array) -> bool:
            x = flow(held)
            sums = self.group.dot(self.y, x), dot(self.z, x)
            return sums == monomial and not outflow(self.n, self.tail, self.head, x).any()

        return flow(monomials.witness(terms, monomial, complete, budget))

    def units(self) -> Array:
        """The capacities, cut to what such circulations can use."""
        return self._slots()[1]

    def _slots(self) -> tuple[Array, Array]:
        through = np.minimum(*(sum_by(e, self.capacity, self.n) for e in (self.tail, self.head)))
        slots = np.minimum(fit(max(self.cycles, magnitude(through)), through)[0], self.cycles)
        return slots, np.minimum(self.capacity, np.minimum(slots[self.tail], slots[self.head]))
