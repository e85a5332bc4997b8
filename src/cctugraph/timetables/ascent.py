"""A bound for large networks, where one round of the simplex would take many seconds.

It solves the same linear program only roughly, by the proximal method: the slacks are held near
their last values by a quadratic term, and the rows' multipliers are raised or lowered one at a
time. Any multipliers give a bound, which is then computed in integers.
"""

from collections.abc import Iterator

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot, magnitude, sum_by, times
from ..kernels.jit import kernel
from ..rounding.rows import NO_ROWS, Rows
from ..search.best import Best
from .network import Network
from .separation import Separator

_PASSES, _INNER = 30, 3  # over the rows: in a round, and between two moves of the slacks
_TAIL = 1.003


def ascend(network: Network, separator: Separator, best: Best, budget: Budget) -> Iterator[None]:
    """Yields after each round. It ends when twice the rounds add next to nothing."""
    unit, span = max(magnitude(network.cost), 1), network.span.astype(float)
    cost = (network.cost / unit).astype(float)
    usual = np.median(cost[cost > 0]) if cost.any() else 1.0
    ease = 0.5 * np.sqrt(span * network.period) / (cost + 0.02 * usual)
    rows, duals, slack, bounds = NO_ROWS, np.zeros(0), np.zeros(len(cost)), list[int]()
    while len(bounds) < 20 or bounds[-1] > _TAIL * bounds[len(bounds) // 2]:
        found = separator.rows(slack, hard=False)
        rows = Rows.join(rows.only(duals > 0), found)
        duals = np.concatenate((duals[duals > 0], np.zeros(len(found.side))))
        first = np.searchsorted(rows.row, np.arange(len(duals) + 1)).astype(np.uint32)
        matrix = first, rows.column.astype(np.uint32), rows.value.astype(float), rows.side
        work = _PASSES * len(rows.row) // 4
        budget.run(_sweep, *matrix, cost, span, ease, slack, duals, work=work)
        budget.spend(work + 10 * len(rows.row))
        best.raise_bound(bound := _proved(network, rows, duals, unit))
        bounds.append(max(bound, *bounds[-1:], 0))
        yield


def _proved(network: Network, rows: Rows, duals: Array, unit: int) -> int:
    """Weak duality, for the multipliers ``duals * unit`` rounded down."""
    duals = np.where(duals > 2.0**-200, np.minimum(duals, 2.0**30), 0)  # whatever the floats did
    scale = 2 ** (31 - int(np.frexp(duals.max(initial=0))[1]))
    whole = (duals * float(scale)).astype(np.int64)
    used = sum_by(rows.column, times(whole[rows.row], rows.value), len(network.cost))
    reduced = times(network.cost, scale) - times(used, unit)
    return -(-(dot(whole, rows.side) * unit + dot(np.minimum(reduced, 0), network.span)) // scale)


@kernel
def _sweep(
    first: Array,
    column: Array,
    value: Array,
    side: Array,
    cost: Array,
    span: Array,
    ease: Array,
    slack: Array,
    duals: Array,
    stop: Array,
) -> None:
    """`wish` is where each slack would go, if it had no bounds. Idle rows are mostly skipped."""
    wish, stride = slack - ease * cost, np.zeros(len(duals))
    for i in range(len(duals)):
        for k in range(first[i], first[i + 1]):
            wish[column[k]] += ease[column[k]] * value[k] * duals[i]
            stride[i] += ease[column[k]] * value[k] * value[k]
    for turn in range(1, _PASSES + 1):
        for i in range(len(duals)):
            if duals[i] == 0 and turn % 4 != 1:
                continue
            short = float(side[i])
            for k in range(first[i], first[i + 1]):
                short -= value[k] * min(max(wish[column[k]], 0.0), span[column[k]])
            change = max(short / stride[i], -duals[i])
            if change != 0:
                duals[i] += change
                for k in range(first[i], first[i + 1]):
                    wish[column[k]] += ease[column[k]] * value[k] * change
        if turn % _INNER == 0:
            for a in range(len(slack)):
                moved = min(max(wish[a], 0.0), span[a]) - slack[a]
                slack[a] += moved
                wish[a] += moved
        if stop[0]:
            return
