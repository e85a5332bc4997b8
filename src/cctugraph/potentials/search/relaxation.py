"""A node's optimal basis, and what the bounds read from it."""

from functools import cached_property

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, compact, dot, fit, magnitude
from ...groups.congruence import Target
from ...search.best import Best
from .leap import leap
from .measures import Measures, measure
from .node import Node
from .pivots import EMPTY, SOLVED, TOO_FAR, Arcs, Tree, optimise

_PATIENCE = 20  # pivots for each arc before Bland's rule
_WALK, _WALK_AN_ARC = 2 * 10**6, 100  # darts scanned, after which a leap is quicker than pivots


class Relaxed:
    """A node's optimal basis, at the integer point `y`. Arrays hold the stretch above each vertex.

    Where the row binds, the optimum lies `rest` further along it, on the stretch of `floating`.
    A solution costs ``(scaled + price.stretches + |p| * (its distance from the row's end)) / q``.
    """

    def __init__(self, node: Node, arcs: Arcs, tree: Tree, ending: int, budget: Budget) -> None:
        self.node, self.system, self.arcs, self.tree, self.y = node, node.system, arcs, tree, tree.y
        self.floating = None if ending == SOLVED else ending
        self._budget = budget
        (p, q), row, self.rest, self.inward = node.slope, node.row, 0, 0
        if row and self.floating is not None:
            now = int(row.weight @ self.y)
            self.inward = 1 if p > 0 or (p == 0 and now < row.low) else -1
            self.rest = (row.low if self.inward > 0 else row.high) - now
        self.scaled = q * (self.system.base + int(self.system.cost @ self.y)) + p * self.rest
        self.bound = self.cost_of(0)

    def cost_of(self, price: int) -> int:
        """The least cost of a solution that pays this much for its stretches."""
        return -(-(self.scaled + price) // self.node.slope[1])

    def spare(self, limit: int) -> int:
        """What a solution within `limit` can pay for its stretches."""
        return limit * self.node.slope[1] - self.scaled

    @cached_property
    def price(self) -> Array:
        p, q = self.node.slope
        return self.tree.way * (q * self.tree.cost - p * self.tree.weight)

    @cached_property
    def _measures(self) -> Measures:
        far, work = 4 * self.system.radius + 1, len(self.arcs.tail) * self.system.n // 20
        return Measures(*self._budget.run(measure, self.arcs, self.tree, far, work=work))

    @cached_property
    def _free(self) -> Array:
        return self._measures.span > 0

    @property
    def most(self) -> Array:
        return self._measures.most

    @property
    def room(self) -> Array:
        return self._measures.room

    @cached_property
    def _position(self) -> Array:
        position = np.empty_like(self.tree.order)
        position[self.tree.order] = np.arange(len(position))
        return position

    def subtree(self, v: int) -> Array:
        return self.tree.order[self._position[v] : self._position[v] + self.tree.size[v]]

    def changes(self, values: Array) -> Array:
        """What each stretch adds to ``values.y``, for the vertices that can move."""
        (values,) = fit(magnitude(values) * len(values), values * self._free)
        sums = np.concatenate((values[:1] * 0, np.cumsum(values[self.tree.order])))
        return self.tree.way * (sums[self._position + self.tree.size] - sums[self._position])

    @cached_property
    def codes(self) -> Array:
        """What each stretch adds to gamma.y."""
        return self.system.target.group.encode([self.changes(row) for row in self.system.digits])

    @cached_property
    def target(self) -> Target:
        """For the stretches."""
        return self.system.target.minus(self.system.residue(self.y))

    @cached_property
    def lines(self) -> dict[int, tuple[int, int]]:
        """The u and v of each single congruence that sees nothing move but ``y[u] - y[v]``."""
        system, lines = self.system, {}
        for i, terminals in enumerate(system.terminals):
            if 0 < len(free := terminals[self._free[terminals]]) <= 2:
                u, v = [*free.tolist(), 0][:2]
                digit, modulus = system.digits[i], system.target.group.moduli[i]
                if not v or digit[u] + digit[v] == modulus:
                    lines[i] = u, v
        return lines

    def moved(self, amounts: Array) -> Array:
        """The point with these stretches. It may break an arc."""
        y = self.y.copy()
        for v in np.flatnonzero(amounts).tolist():
            y[self.subtree(v)] += int(self.tree.way[v]) * int(amounts[v])
        return y

    def offer(self, y: Array, best: Best) -> bool:
        """Take a point as the incumbent if it is a solution, and better."""
        system = self.system
        tail, head, length = system.arcs
        if (y[tail] - y[head] > length).any():
            return False
        cost = system.base + dot(system.cost, y)
        if cost > best.limit or system.residue(y) not in system.target:
            return False
        best.accept(cost, compact(system.offset + y[system.vertex]))
        return True


def relax(start: Node, limit: int, budget: Budget, may_leap: bool = True) -> Relaxed | None:
    """None if nothing in the node is within `limit`."""
    system, row, n = start.system, start.row, start.system.n
    weight = row.weight if row else np.zeros(n, np.int64)
    heft, mass = system.heft + abs(start.slope[0]), start.slope[1] + (row.mass if row else 0)
    far = 4 * system.radius + 1
    size = max(heft * mass, (heft + mass + n) * far)
    length, cost, weight = fit(4 * size, system.arcs.length, system.cost, weight)
    arcs = Arcs(system.arcs.tail, system.arcs.head, length)
    if start.added:
        parts = zip(arcs, zip(*start.added, strict=True), strict=True)
        arcs = Arcs(*(np.concatenate((old, np.array(new, old.dtype))) for old, new in parts))
    tree = Tree(start.above.copy(), *np.empty((4, n), np.int64), *np.empty((3, n), cost.dtype))
    window = [_clip(end, mass * far) for end in ((row.low, row.high) if row else (0, 0))]
    spare = _clip(limit - system.base, heft * far)
    longest = _WALK + _WALK_AN_ARC * len(arcs.tail) if may_leap else -1
    numbers = np.array([*window, *start.slope, spare, longest], cost.dtype)
    count = len(arcs.tail)
    work = count * (n // 8 if row or start.added else 10)
    ending, work = budget.run(
        optimise, arcs, cost, weight, tree, numbers, _PATIENCE * count, work=work
    )
    budget.spend(4000 + work // 2)
    if ending == EMPTY:
        return None
    if ending == TOO_FAR:
        budget.events["leap"] += 1
        nearer = leap(start, arcs, budget)
        return None if nearer is None else relax(nearer, limit, budget, may_leap=False)
    node = Node(system, tree.above, start.added, row, (int(numbers[2]), int(numbers[3])))
    relaxed = Relaxed(node, arcs, tree, int(ending), budget)
    return relaxed if relaxed.bound <= limit else None


def _clip(value: int, size: int) -> int:
    return max(-size, min(value, size))
