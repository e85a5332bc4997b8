"""A node of the search.

Invariant: a node's problem is exactly the system that it relaxes. Proximity promises one optimum
near a relaxation's, not that all are near it, so two such windows need not share an optimum. It is
used once, for the box around the first relaxation, which the arcs of every node then hold.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, dot, fit, total
from ...groups.congruence import Target
from ...network.balance import outflow
from ..differences import Moves
from .basis import first_basis
from .pivots import Arcs
from .rows import Row, row_of


@dataclass(frozen=True)
class System:
    """min ``base + cost.y`` within the arcs, with y[0] = 0 and gamma.y in target.

    No vertex can move beyond `radius`. The first system's move is ``offset + y[vertex]``.
    """

    arcs: Arcs
    cost: Array
    gamma: Array
    target: Target
    radius: int
    base: int
    offset: Array
    vertex: Array

    @property
    def n(self) -> int:
        return len(self.cost)

    @cached_property
    def digits(self) -> list[Array]:
        return self.target.group.decode(self.gamma)

    @cached_property
    def terminals(self) -> list[Array]:
        """The vertices in each single congruence."""
        return list(map(np.flatnonzero, self.digits))

    def residue(self, y: Array) -> int:
        pairs = zip(self.digits, self.terminals, strict=True)
        return self.target.group.code(dot(row[used], y[used]) for row, used in pairs)

    @cached_property
    def rows(self) -> list[Row]:
        """One for each single congruence."""
        pairs = zip(self.digits, self.target.factors(), strict=True)
        return [row_of(digit, allowed, self.cost, self.radius) for digit, allowed in pairs]

    def round_up(self, bound: int) -> int:
        """The next cost that a solution can have. The sweep's potentials with gamma=cost need it.

        Where gamma is a multiple of the cost, only some costs have the right residue.
        """
        for row in self.rows:
            if row.unit and row.allowed:
                value = -((self.base - bound) // row.unit)
                bound = self.base + row.unit * row.allowed.at_or_above(value)
        return bound

    @cached_property
    def heft(self) -> int:
        return total(np.abs(self.cost)) + 1


@dataclass(frozen=True)
class Node:
    """A system with the arcs and the row that branching added; a first basis, and its slope."""

    system: System
    above: Array
    added: tuple[tuple[int, int, int], ...] = ()
    row: Row | None = None
    slope: tuple[int, int] = (0, 1)

    @classmethod
    def first(cls, moves: Moves, budget: Budget) -> "Node":
        n, radius = len(moves.gamma), moves.target.reach
        number = np.arange(n)
        number[[0, moves.root]] = moves.root, 0
        tail, head, slack = number[moves.tail], number[moves.head], moves.slack
        rooted = (tail == 0) | (head == 0)
        binding = np.where(rooted, slack <= radius, slack < 2 * radius)
        kept = np.flatnonzero(binding & (tail != head))
        tail, head, price = tail[kept], head[kept], moves.price[kept]
        cost = -outflow(n, tail, head, price)
        cost[0] = 0
        capped, floored = np.zeros((2, n), bool)
        capped[0] = floored[0] = capped[tail[head == 0]] = floored[head[tail == 0]] = True
        up, down = np.flatnonzero(~capped), np.flatnonzero(~floored)
        (slack,) = fit(2 * radius, slack[kept])
        arcs = Arcs(
            np.concatenate((tail, up, 0 * down)),
            np.concatenate((head, 0 * up, down)),
            np.concatenate((slack, np.full(len(up) + len(down), radius, slack.dtype))),
        )
        gamma = moves.gamma[number]
        gamma[0] = 0
        system = System(arcs, cost, gamma, moves.target, radius, 0, np.zeros(n, np.int64), number)
        priced = np.flatnonzero(price)
        return cls(system, first_basis(n, arcs, priced, price[priced], budget))
