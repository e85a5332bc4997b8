"""Drop the arcs whose cheapest cycle costs more than is spare.

Where the flow sits at its bounds, as in an assignment, many arcs are free or cheap and still lie on
no cheap cycle. Costs are rounded down to a few steps, and 64 vertices are tested in one word.
"""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array
from ...kernels.jit import kernel
from ...network.digraph import group, strong_components
from ..reduction import Reduced
from .bounds import Bound

_STEPS = 8
_WORDS = 8  # of a block of vertices
_WORTHWHILE = 0.9  # the share of the arcs that may stay


def cycle_bound(graph: Reduced, limit: int, allowance: int, budget: Budget) -> Bound | None:
    spare = graph.spare(limit)
    if spare == 0 or spare >= graph.ceiling or np.count_nonzero(graph.back) > 0.9 * graph.n:
        return None
    unit = spare // _STEPS + 1
    arc, _, origin, end = graph.darts()
    steps, cost = spare // unit + 1, np.minimum(graph.cost[arc] // unit, _STEPS).astype(np.int64)
    part = strong_components(graph.n, origin[cost == 0], end[cost == 0])
    parts, between = int(part.max()) + 1, np.flatnonzero(part[origin] != part[end])
    budget.spend(work := 10_000 + 5 * len(arc))
    filtering = (parts // (64 * _WORDS) + 1) * steps * (len(between) + parts)
    if len(between) < (1 - _WORTHWHILE) * graph.arcs or work + filtering > allowance:
        return Bound(graph.bound(0, limit))
    start, order = group(part[origin[between]], parts)
    between = between[order]
    far = budget.run(_too_far, start, part[end[between]], cost[between], steps, work=filtering)
    budget.spend(filtering)
    kept = np.delete(np.arange(graph.arcs), arc[between[far]])
    smaller = graph.only(kept) if len(kept) <= _WORTHWHILE * graph.arcs else None
    return Bound(graph.bound(0, limit), smaller=smaller)


@kernel
def _too_far(start: Array, end: Array, cost: Array, steps: int, stop: Array) -> Array:
    """Whether each dart's cycles all cost `steps` or more. Free darts lead to lower numbers."""
    n, far = len(start) - 1, np.ones(len(end), np.bool_)
    reached = np.empty((steps, n, _WORDS), np.int64)  # within so many steps, from each vertex
    for first in range(0, n, 64 * _WORDS):
        if stop[0]:
            break
        last = min(n, first + 64 * _WORDS)
        for step in range(steps):
            for v in range(n):
                for word in range(_WORDS):
                    reached[step, v, word] = 0
                if first <= v < last:
                    reached[step, v, (v - first) >> 6] = np.int64(1) << (v & 63)
                for dart in range(start[v], start[v + 1]):
                    if cost[dart] <= step:
                        left, w = step - cost[dart], end[dart]
                        for word in range(_WORDS):
                            reached[step, v, word] |= reached[left, w, word]
        for v in range(first, last):
            for dart in range(start[v], start[v + 1]):
                if cost[dart] < steps:
                    bits = reached[steps - 1 - cost[dart], end[dart], (v - first) >> 6]
                    far[dart] = (bits >> (v & 63)) & 1 == 0
    return far
