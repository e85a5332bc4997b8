"""With few cycles and a huge modulus, the solutions are the points of a coarse lattice.

Few planes of a reduced basis meet the box of the capacities, so list them. See Aardal, Hurkens and
Lenstra, "Solving a system of linear Diophantine equations with lower and upper bounds".
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, compact
from ...groups.congruence import Target
from ...groups.reduced_basis import reduce_basis
from ...groups.smith import bezout
from ..reduction import Reduced
from ..residual import GAMMA
from .bounds import Bound
from .branching import Split

_MOST_CYCLES = 6
_LEAST_ORDER = 5000  # for each allowed residue; under this the knapsack's table is quicker
_MOST_RESIDUES = 16
_FEW_LINES, _MOST_LINES = 30, 50_000
_ENTRY_WORK = 30


class _Listing(NamedTuple):
    """The cheapest point seen, if any; whether all were seen; and the lines that it took."""

    point: Array | None
    complete: bool
    lines: int


class _Box(NamedTuple):
    """The arcs whose capacities count, in Python integers."""

    room: Array
    back: Array
    cost: Array


def lattice_bound(graph: Reduced, limit: int, allowance: int, budget: Budget) -> Bound | None:
    """With more cycles but few twisted ones, it ignores the forest, as the knapsack does."""
    (codes, goal), forest = graph.twists, graph.forest
    if not goal.group.cyclic or goal.size > _MOST_RESIDUES or graph.partial:
        return None
    if goal.modulus < _LEAST_ORDER * goal.size or np.count_nonzero(codes) > _MOST_CYCLES:
        return None
    arcs = np.arange(graph.arcs)
    if len(closing := np.setdiff1d(arcs, forest.above)) <= _MOST_CYCLES:
        cycles = np.array([forest.close((arcs == arc).astype(np.int64)) for arc in closing])
    else:
        arcs = closing = np.flatnonzero(codes)
        cycles = np.eye(len(arcs), dtype=np.int64)
    box = _Box(*graph.values[:GAMMA, arcs].astype(object))
    lattice = _solutions(cycles.astype(object), box.cost, codes[closing].tolist(), goal)
    cost, point = _cheapest(box, *lattice, graph.spare(limit), allowance, budget)
    bound = None if cost is None else graph.bound(cost, limit)
    if point is None:
        return Bound(bound)
    x = np.zeros(graph.arcs, object)
    x[arcs] = point[:-1]
    dearest = int(closing[np.argmax((x * (graph.cost + 1))[closing] ** 2)])
    split = Split.halving(graph, dearest, x[dearest])
    return Bound(bound, [forest.close(compact(x))], split)


def _solutions(cycles: Array, cost: Array, codes: list[int], goal: Target) -> tuple[Array, Array]:
    """A basis of the sums of cycles with code 0, and one sum for each allowed code.

    Each has its cost as a last entry.
    """
    divisor, unit, basis = goal.modulus, np.zeros(len(cost) + 1, object), []
    for cycle, code in zip(np.column_stack((cycles, cycles @ cost)), codes, strict=True):
        common, u, v = bezout(divisor, code)
        basis.append(divisor // common * cycle - code // common * unit)
        divisor, unit = common, u * unit + v * cycle
    starts = [code // divisor * unit for code in goal if code % divisor == 0]
    return np.array(basis, object), np.array(starts, object).reshape(-1, len(unit))


def _cheapest(
    box: _Box, basis: Array, starts: Array, most: int, allowance: int, budget: Budget
) -> tuple[int | None, Array | None]:
    """The cost, or None if the work ran out; and the best point.

    It tries rising costs, so that the box holds few points.
    """
    least, trial, end = 0, 0, budget.work + allowance
    point, line_work = None, _ENTRY_WORK * basis.shape[1]
    while least <= most:
        budget.check()
        if budget.work > end:
            return None, point
        trial = min(max(trial, least), most)
        lines = min(_MOST_LINES, _FEW_LINES + (end - budget.work) // (2 * line_work))
        basis, found = _list(box, basis, starts, trial, lines, budget)
        budget.spend(10_000 * len(basis) + found.lines * line_work)
        if found.point is not None:
            point, most = found.point, found.point[-1] - 1
        if found.complete:
            least = min(trial, most) + 1
            trial = 1 + trial * (16 if found.lines < _FEW_LINES else 3) // 2
        elif found.point is not None or trial > least:
            trial = (least + min(trial, most)) // 2
        else:
            return None, point
    return least, point


def _list(
    box: _Box, basis: Array, points: Array, spare: int, most: int, budget: Budget
) -> tuple[Array, _Listing]:
    """The basis reduced for this cost, and what lies within it. Past `most` lines, the central."""
    room, back, cost = box
    high = np.where(cost > 0, np.minimum(room, spare // np.maximum(cost, 1)), room)
    high, low = np.array([*high, spare], object), np.array([*-back, 0], object)
    basis, measures = reduce_basis(basis, (16 * max(high - low + 1) // (high - low + 1)) ** 2)
    complete, lines = True, len(points)
    for row, measure in zip(basis[:0:-1], measures[:0:-1], strict=True):
        budget.check()
        rate, here, along = measure @ row, points @ measure, measure[:-1] + measure[-1] * cost
        first = -((here + _largest(-along, low, high, cost, spare)) // rate)
        count = np.maximum((_largest(along, low, high, cost, spare) - here) // rate - first + 1, 0)
        if count.sum() > most:
            complete, kept = False, np.minimum(count, max(1, round(most**0.5) // len(points)))
            first, count = first + (count - kept) // 2, kept
        count = count.astype(np.int64)
        which = np.repeat(np.arange(len(points)), count)
        steps = first[which] + (np.arange(len(which)) - (np.cumsum(count) - count)[which])
        points, lines = points[which] + np.outer(steps, row), lines + len(which)
    return basis, _Listing(_cheapest_on_lines(points, basis[0], low, high), complete, lines)


def _largest(values: Array, low: Array, high: Array, cost: Array, spare: int) -> int:
    """No x in the box with cost.x <= spare has a larger product with `values`."""
    total = sum(max(values[a] * low[a], values[a] * high[a]) for a in np.flatnonzero(cost == 0))
    paid = np.flatnonzero((cost > 0) & (values > 0))
    for a in sorted(paid, key=lambda a: Fraction(int(cost[a]), int(values[a]))):
        spent = min(spare, cost[a] * high[a])
        total, spare = total - -spent * values[a] // cost[a], spare - spent
    return int(total)


def _cheapest_on_lines(points: Array, row: Array, low: Array, high: Array) -> Array | None:
    """Of ``point + k * row`` in the box."""
    moves, still = np.flatnonzero(row), row == 0
    points = points[((points[:, still] >= low[still]) & (points[:, still] <= high[still])).all(1)]
    start, stop = (np.where(row > 0, *ends)[moves] for ends in ((low, high), (high, low)))
    first = (-((points[:, moves] - start) // row[moves])).max(axis=1)
    last = ((stop - points[:, moves]) // row[moves]).min(axis=1)
    inside = first <= last
    points = points[inside] + np.outer((first if row[-1] > 0 else last)[inside], row)
    return points[points[:, -1].argmin()] if len(points) else None
