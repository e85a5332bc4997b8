"""The flows of `paths.py` as steps, for the vertices of a cut or a potential."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..checker import INF
from ..core.budget import Budget
from ..core.numbers import Array, fit, from_ints, magnitude
from ..kernels.jit import Kernel
from ..network.maxflow import darts_of
from . import paths
from .draft import Draft
from .script import Script

Entry = tuple[int, int, list[int], list[int]]  # two vertices, and a flow as a sum of equations


class Ties(NamedTuple):
    """Tight rows ``x[tail] - x[head] <= bound`` at the lines `line`.

    Their multipliers in the ledger can rise by `along` (without end if -1), and fall by `against`.
    """

    tail: Array
    head: Array
    line: Array
    along: Array
    against: Array


class Peeler:
    """For moves up (`sign` 1) or down (-1) from `x`, which pays nothing in the ledger.

    No solution pays `need`. A vertex's `price` is its own weight in the ledger.
    """

    def __init__(
        self, ties: Ties, sign: int, x: list[int], price: Array, need: int, budget: Budget
    ) -> None:
        self._sign, self._x, self._budget = sign, x, budget
        tail, head = (ties.tail, ties.head)[::sign]
        along, against, price = (_at_most(a, need) for a in (ties.along, ties.against, price))
        along[along < 0] = need
        darts, backward = darts_of(len(x), tail, head, along, against)
        self.net = paths.Net.of(darts, price, need)
        self._line = np.empty(len(darts.to), np.int64)
        self._line[backward] = self._line[darts.mate[backward]] = ties.line
        self._way = np.append(np.ones_like(self._line), np.full(len(x), sign))
        self._way[backward] = -1

    def run(self, kernel: Kernel, *more: object) -> tuple[Array, Array]:
        allowance = self.net.allowance
        keys, values = self._budget.run(kernel, self.net, *more, allowance, work=allowance)
        return keys, values

    def sums(self, keys: Array, values: Array, ends: Array | None = None) -> Iterator[Entry]:
        """A log's entries. Where a flow ends, it enters on the vertex's line in `ends`, if any."""
        line = np.append(self._line, np.full(len(self._x), -1) if ends is None else ends)
        heads = np.flatnonzero(keys < 0)
        used = (keys >= 0) & (line[np.maximum(keys, 0)] >= 0)
        lines, flows = line[keys[used]].tolist(), (values[used] * self._way[keys[used]]).tolist()
        start, entries = 0, (-1 - keys[heads], values[heads], np.cumsum(used)[heads])
        for v, w, stop in self._budget.paced(zip(*(a.tolist() for a in entries), strict=True)):
            yield v, w, lines[start:stop], flows[start:stop]
            start = stop

    def fix(self, script: Script) -> list[int]:
        fixed = []
        for v, _, lines, flows in self.sums(*self.run(paths.fix)):
            script.refute(v, self._sign, self._x[v] + self._sign, "add", lines, flows)
            fixed.append(v)
        return fixed


def _at_most(values: Array, need: int) -> Array:
    (values,) = fit(max(need, magnitude(values)), values)
    return fit(4 * need, np.minimum(values, need))[0]


def peel(draft: Draft, ties: Ties, x: list[int]) -> None:
    """Fix the vertices of a potential that no solution within the spare cost moves."""
    for sign, ends in ((1, draft.high), (-1, draft.low)):
        if draft.closed:
            return
        need, script = draft.spare + 1, Script(len(draft.terms))
        price = [
            need if ends[v] == at else max(sign * draft.ledger.get(v, 0), 0)
            for v, at in enumerate(x)
        ]
        for v in Peeler(ties, sign, x, from_ints(price), need, draft.budget).fix(script):
            draft.tighten(v, *((-INF, x[v]) if sign > 0 else (x[v], INF)))
        draft.steps += script.steps
