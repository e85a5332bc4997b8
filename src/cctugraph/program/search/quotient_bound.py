"""The quotient's Lagrangian: the lift must rise to its next allowed value, or fall to the last.

Each side is the relaxation with one more row, so a multiplier prices it. Unlike the knapsack this
sees the bounds of the basic lines, which matters where the modulus is many steps long. The family
`counted(100, 1000, 100)` stalls without it.
"""

import numpy as np

from ...core.numbers import dot
from .dual_simplex import LIFT
from .moves import Moves
from .node import Corner, Window


class QuotientBound:
    name = "quotient"

    def __init__(self, moves: Moves) -> None:
        self._lift, basis = moves.lift, moves.basis
        far = dot(np.abs(basis.forms[LIFT]), (basis.upper - basis.lower)[basis.nonbasic])
        self._everything = Window(-far, far)
        self._rest, self._next_rest = 0, 1  # in nodes, after a split that gained nothing

    def tighten(self, corner: Corner) -> None:
        window, relaxation = corner.window or self._everything, corner.relaxation
        self._rest -= 1
        if self._lift is None or window.slope or self._rest > 0:
            return
        basis = relaxation.basis
        here = dot(basis.forms[LIFT], basis.value[basis.nonbasic])
        up, down = self._lift.distance(here, 1), self._lift.distance(here, -1)
        if not (up and down and window.low <= here <= window.high):
            return
        windows = Window(window.low, here - down), Window(here + up, window.high)
        node = corner.child()
        trials = (relaxation.trial(node._replace(window=w)) for w in windows if w.low <= w.high)
        sides = [side for side in trials if side is not None]
        bound = min((side.bound for side in sides), default=relaxation.best.limit + 1)
        if bound > corner.bound or len(sides) == 1:
            corner.bound, corner.sides, self._next_rest = bound, sides, 1
        else:
            self._rest = self._next_rest = 2 * self._next_rest
