"""A timetable as `rounding` takes it: the slacks, and a count for each cycle of a basis."""

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, magnitude
from ..kernels.jit import kernel
from ..network.digraph import rooted
from ..rounding.model import Box, Model
from ..rounding.rows import LARGEST, NO_ROWS, Rows
from ..search.best import Best
from .network import Network
from .offsets import best_shift, offer, polished, shifted
from .separation import Separator

_MOST_ENTRIES = 5 * 10**6  # of the cycles; each costs about 100 bytes in a round


class CycleModel:
    """The cycles are those that the arcs outside the tightest forest close."""

    def __init__(self, network: Network, separator: Separator, best: Best, budget: Budget) -> None:
        self._network, self._best, self._budget = network, best, budget
        self._forest = network.tightest_forest()
        self._closing = np.setdiff1d(np.arange(len(network.tail)), self._forest)
        self._separator = separator

    @staticmethod
    def takes(network: Network) -> bool:
        """Whether its rows fit in int64, and its costs in doubles."""
        return 4 * network.period**2 * network.n < LARGEST and magnitude(network.cost) < 2**190

    def model(self) -> Model | None:
        """None if the cycles are too long to store."""
        network, closing, period = self._network, self._closing, self._network.period
        _, above, depth = rooted(network.n, network.tail, network.head, self._forest)
        row, arc, sign = _cycles(network.tail, network.head, above, depth, closing, _MOST_ENTRIES).T
        if len(row) >= _MOST_ENTRIES:
            return None
        starts = np.searchsorted(row, np.arange(len(closing)))
        self._side = side = -np.add.reduceat(sign * network.offset[arc], starts) % period
        least, most = (
            np.add.reduceat(end(sign, 0) * network.span[arc], starts)
            for end in (np.minimum, np.maximum)
        )
        box = Box(
            np.concatenate((0 * network.span, -((side - least) // period))),
            np.concatenate((network.span, (most - side) // period)),
        )
        forms, counts = Rows.of(row, arc, sign, side), len(network.tail) + np.arange(len(side))
        return Model(network.cost, 0, 1, box, NO_ROWS, 0, forms, np.full(len(side), period), counts)

    def separate(self, point: Array, hard: bool) -> Rows:
        return self._separator.rows(point[: len(self._network.tail)], hard)

    def complete(self, point: Array) -> None:
        network, slack = self._network, np.zeros(len(self._network.tail), np.int64)
        slack[self._closing] = self._side + network.period * point[len(slack) :]
        if (shift := best_shift(network, slack, self._budget)) is not None:
            offer(network, self._best, shifted(network, network.times(slack), shift))

    def guess(self, point: Array) -> None:
        """The annealing does better, so this only tries the forest's slacks, rounded."""
        network, forest = self._network, self._forest
        x = network.only(forest).times(np.rint(point[forest]).astype(np.int64))
        if network.value(x) is not None:
            offer(network, self._best, polished(network, x, self._budget))


@kernel
def _cycles(
    tail: Array, head: Array, above: Array, depth: Array, closing: Array, most: int
) -> Array:
    """A row of cycle, arc and sign for each entry, or for the first `most` or so."""
    entries = [0 for _ in range(0)]
    for i in range(len(closing)):
        ahead, behind = head[closing[i]], tail[closing[i]]
        entries.extend([i, closing[i], 1])
        while ahead != behind and len(entries) < 3 * most:
            if depth[ahead] >= depth[behind]:
                a = above[ahead]
                entries.extend([i, a, 1 if tail[a] == ahead else -1])
                ahead = tail[a] + head[a] - ahead
            else:
                a = above[behind]
                entries.extend([i, a, 1 if head[a] == behind else -1])
                behind = tail[a] + head[a] - behind
    return np.array(entries).reshape(-1, 3)
