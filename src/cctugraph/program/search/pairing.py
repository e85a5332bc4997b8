"""Find a first solution in a large group, as the sum of two moves from a vertex.

A pool of k points near the vertex gives k * k such sums, and sorting finds those with the right
residue. So a group of 10**9 elements needs a pool of some 10**5 points. Without it, the family
`dense(50, 10**7 + 19, 2)` has no solution to stop with, and stalls if it has no costs.
"""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import NARROW, Array, from_ints, magnitude
from ...search.turns import Sideline
from .dual_simplex import COST, DIGITS
from .moves import Moves
from .node import Corner

_FIRST_WORK = 2 * 10**7  # of the search, before the first pool
_WORK_FOR_EACH_CELL = 20
_MOST_BYTES = 2**25
_MOST_ROUNDS = 60
_LEAST_BATCH = 256
_MOST_TARGETS = 8


class Pairing:
    def __init__(self, moves: Moves, budget: Budget) -> None:
        self._moves, self._sideline, self._begun = moves, Sideline(budget, _FIRST_WORK), budget.work
        self._rng = np.random.default_rng(0)
        widest = max(magnitude(moves.basis.lower), magnitude(moves.basis.upper))
        self._applies = max(moves.target.group.order, 4 * widest) < NARROW
        self._type = np.min_scalar_type(-4 * widest - 1)  # holds a point plus any move
        self._lower = moves.basis.lower.astype(self._type)
        self._upper = moves.basis.upper.astype(self._type)

    def find(self, corner: Corner) -> None:
        """The pool grows with the work that the search has done without a solution."""
        relaxation = corner.relaxation
        if relaxation.best.found or not self._sideline.is_due or not self._applies:
            return
        cells = (relaxation.budget.work - self._begun) // _WORK_FOR_EACH_CELL
        cells = min(cells, _MOST_BYTES // self._type.itemsize)
        with self._sideline.turn(2):
            relaxation.budget.spend(_WORK_FOR_EACH_CELL * cells)
        points, codes = self._pool(corner, cells // len(self._lower) + 1)
        basis, target = relaxation.basis, self._moves.target
        group, centre = target.group, basis.value.astype(self._type)
        for _, code in zip(range(_MOST_TARGETS), target, strict=False):
            relaxation.budget.check()
            wanted = group.subtract(from_ints([group.plus(code, group.code(corner.digits))]), codes)
            partner = np.minimum(codes.searchsorted(wanted), len(codes) - 1)
            met = np.flatnonzero(codes[partner] == wanted)
            sums = points[met] + (points[partner[met]] - centre)
            if len(sums := sums[self._inside(sums)][:_LEAST_BATCH]):
                cheapest = (sums[:, basis.nonbasic] @ basis.forms[COST]).argmin()
                corner.offer(sums[cheapest].astype(basis.value.dtype), "pairing")

    def _pool(self, corner: Corner, size: int) -> tuple[Array, Array]:
        """Points of the polyhedron, sorted by their codes, which all differ.

        Each round takes one random step along an edge from points that it already has.
        """
        basis, group, rng = corner.relaxation.basis, self._moves.target.group, self._rng
        edges = np.zeros((len(basis.nonbasic), len(basis.value)), np.int8)
        edges[:, basis.basic], edges[np.arange(len(edges)), basis.nonbasic] = basis.table.T, 1
        twist = group.encode(basis.forms[DIGITS:])
        width = (self._upper - self._lower)[basis.nonbasic].astype(np.int64)
        points, codes = basis.value.astype(self._type)[None], from_ints([group.code(corner.digits)])
        for _ in range(_MOST_ROUNDS):
            corner.relaxation.budget.check()
            batch = min(max(2 * len(codes), _LEAST_BATCH), size)
            old, edge = rng.integers(len(codes), size=batch), rng.integers(len(edges), size=batch)
            length = np.minimum((width[edge] + 1.0) ** rng.random(batch), width[edge])
            step = length.astype(np.int64) * rng.choice((-1, 1), batch)
            new = points[old] + step.astype(self._type)[:, None] * edges[edge]
            kept = np.flatnonzero(self._inside(new))
            moved = group.add(codes[old[kept]], group.times(twist[edge[kept]], step[kept]))
            codes, first = np.unique(np.concatenate((codes, moved)), return_index=True)
            points = np.concatenate((points, new[kept]))[first]
            if len(codes) >= min(size, group.order):
                break
        return points, codes

    def _inside(self, points: Array) -> Array:
        return np.asarray(((points >= self._lower) & (points <= self._upper)).all(axis=1))
