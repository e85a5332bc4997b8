"""The spread bound: where a random walk soon leaves any small set, a large set has a heavy cut.

From a set S of volume V, the sum of its degrees, one step stays inside with the chance
``s = 1 - cut(S) / V``. By Jensen's inequality on the walk's spectrum, an even number t of steps
ends inside with a chance of at least ``s ** t``. That chance is at most what the volume V can hold
of a walk from a single node. Unlike a flow, this bounds the sets in all places at once.
"""

import math
from collections.abc import Iterator

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array
from ....network.pseudoflow import Darts

_CELLS = 2**16  # walks times nodes in one step, which stay in the cache
_LONGEST = 10
_RUNGS = 4  # for each halving of a walk's density
_GRID = 1.01  # the ratio of one volume to the last
_ROUNDING = 1e-9  # every double here is a sum of terms >= 0, or the difference of two under 1


def spread_bounds(darts: Darts, degree: Array, budget: Budget) -> Iterator[Array]:
    """Entry k bounds the cut of each set with k nodes or more and at most half of the volume.

    Only the last array holds. The earlier ones have seen some of the walks, and can only fall.
    The graph is undirected, and no `degree` is 0.
    """
    from scipy.sparse import csr_array

    n, volume = len(degree), degree.astype(float)
    chance = darts.room / volume.repeat(np.diff(darts.first))
    step = csr_array((chance, darts.to.astype(np.int64), darts.first.astype(np.int64)), (n, n))
    across = math.log(n) / math.log(len(darts.to) / n + 1)  # steps to get anywhere, at the least
    lengths = np.array([2, 2 * min(max(math.ceil(across), 2), _LONGEST // 2)])
    rungs = int(_RUNGS * math.log2(4 * volume.sum() / volume.min()))
    density = 2 ** (-np.arange(1, rungs + 1) / _RUNGS) / volume.min()
    excess = np.zeros((len(lengths), rungs))  # the most that a walk has above each density
    starts, width = np.argsort(degree, kind="stable"), _CELLS // n + 1
    for block, begin in enumerate(range(0, n, width), 1):
        own = starts[begin : begin + width]
        walks = (np.arange(n)[:, None] == own) / volume[:, None]  # as chance over volume
        for row, steps in zip(excess, np.diff(lengths, prepend=0), strict=True):
            for _ in range(steps):
                walks = step @ walks
            np.maximum(row, _excess(walks, volume, density), out=row)
        budget.spend(len(own) * (lengths[-1] * len(darts.to) // 10 + 6 * n))
        if block.bit_count() == 1 or begin + width >= n:
            floors = _by_size(np.sort(volume), lengths, density, excess)
        yield floors


def _excess(walks: Array, volume: Array, density: Array) -> Array:
    rungs, count = len(density), walks.shape[1]
    rung = np.log2(np.maximum(walks, density[-1] / 2) * volume.min()) * -_RUNGS
    cell = (np.clip(rung.astype(np.int64), 0, rungs) + (rungs + 1) * np.arange(count)).ravel()
    mass, room = (
        np.bincount(cell, values.ravel(), (rungs + 1) * count).reshape(count, -1).cumsum(axis=1)
        for values in (walks * volume[:, None], volume.repeat(count))
    )
    return np.asarray((mass[:, :-1] - density * room[:, :-1]).max(axis=0))


def _by_size(volume: Array, lengths: Array, density: Array, excess: Array) -> Array:
    """A cut's share of the volume is least at the upper end of each stretch of the grid."""
    ends = volume[0] * _GRID ** np.arange(math.log(volume.sum() / 2 / volume[0], _GRID) + 2)
    held = (ends[1:, None, None] * density + excess).min(axis=2) + _ROUNDING
    cuts = ends[:-1] * np.maximum(1 - held ** (1 / lengths), 0).max(axis=1)
    cuts = np.append(np.minimum.accumulate(cuts[::-1])[::-1], volume.sum())
    least = np.append(0, volume.cumsum()) * (1 - _ROUNDING)
    return cuts[np.maximum(ends.searchsorted(least) - 1, 0)].astype(np.int64)
