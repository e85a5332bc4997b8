"""What to branch on: the item whose two sides have been dearest so far, for each unit of distance.

The prices only steer, so floats do no harm. See Achterberg, Koch and Martin, "Branching rules
revisited".
"""

import math
from typing import Any

import numpy as np

from ..core.numbers import Array

_TRUSTED = 2  # records of each way, after which they stand in for a trial
_HUGE = 10**100  # keeps any integer, and the product of two, within floats


class PseudoCosts:
    """For `count` items with two ways each, 0 and 1. A gain under `floor` counts for little.

    A way without a record has the mean price of all records, times the item's `prior`.
    """

    def __init__(self, count: int, floor: float = 0.1, prior: Array | None = None) -> None:
        self._sums, self._counts = np.zeros((2, 2, count))
        self._floor, self._prior = floor, np.ones(count) if prior is None else prior
        self._sum = self._count = 1.0

    def enter(self, way: int, item: int, gain: Any, distance: Any = 1) -> None:
        """Moving the item this far raised the bound by `gain`."""
        price = min(gain, _HUGE) / min(distance, _HUGE)
        self._sums[way, item] += price
        self._counts[way, item] += 1
        self._sum, self._count = self._sum + price, self._count + 1

    def prices(self, items: Array) -> Array:
        """A row for each way."""
        counts, usual = self._counts[:, items], self._sum / self._count * self._prior[items]
        return np.where(counts > 0, self._sums[:, items] / np.maximum(counts, 1), usual)

    def score(self, one: Any, other: Any) -> float:
        """Of a split whose sides gain so much."""
        return float((min(one, _HUGE) + self._floor) * (min(other, _HUGE) + self._floor))

    def shortlist(self, items: Array, distances: Array, trials: int) -> list[tuple[int, float]]:
        """Positions in `items` to try, each with the score to expect. `distances` has a row a way.

        First come up to `trials` that are not yet trusted, with an infinite score, and then the
        best trusted one. So try each whose expected score is over the best one found.
        """
        if distances.dtype.hasobject:
            distances = np.minimum(distances, _HUGE).astype(float)
        scores = (self.prices(items) * distances + self._floor).prod(axis=0)
        order = np.argsort(-scores, kind="stable")
        trusted = self._counts[:, items[order]].min(axis=0) >= _TRUSTED
        doubtful = [(i, math.inf) for i in order[~trusted][:trials].tolist()]
        return doubtful + [(i, float(scores[i])) for i in order[trusted][:1].tolist()]
