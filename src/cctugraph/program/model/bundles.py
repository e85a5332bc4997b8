"""Flows whose multiples cost no search: case packs, lots of one size, and rounded tables.

Let every arc carry a multiple of one size, but for some *bundles* of parallel arcs. If the bundles
form a forest, the balances fix what each carries modulo the size. Its cost is convex in that total,
and so also on the totals that remain. In units of the size, this is a plain flow.
"""

import bisect
import itertools
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Limits, compact, dot, from_ints, times
from ...core.result import Outcome, Status
from ...flow.problem import Network
from ...network.balance import outflow
from ...network.digraph import rooted

End = int | float  # a float only if it is infinite


class _Arc(NamedTuple):
    """Seen from the lower vertex of its bundle, which it leaves if `way` is 1."""

    cost: int
    lower: End
    upper: End
    way: int
    number: int


def solve_bundled(network: Network, outcome: Outcome, budget: Budget) -> bool:
    """False if the network is not of this kind, or may be unbounded."""
    step, n = network.multiple_of, len(network.supply)
    if step is None or network.target.missing or (network.trucks and network.trucks.fare.any()):
        return False
    plain, whole = np.flatnonzero(step == 1), np.flatnonzero(step > 1)
    ends = np.sort((network.tail[plain], network.head[plain]), axis=0)
    keys, bundle = np.unique(ends[0] * n + ends[1], return_inverse=True)
    tail, head = np.divmod(keys, n)
    if len(sizes := np.unique(step[whole])) != 1 or (tail != head).sum() >= n:
        return False
    size, forest = int(sizes[0]), np.flatnonzero(tail != head)
    if (residues := _residues(network, tail, head, forest, size)) is None:
        return False
    bundles = _bundles(network, plain, bundle, len(keys))
    moduli = np.where(tail == head, 1, size).tolist()  # a loop may carry anything
    pieces, starts = [], []
    for k, arcs in enumerate(budget.paced(bundles)):
        if (convex := _pieces(arcs, residues[k], moduli[k])) is None:
            return False
        starts.append(convex[0])
        pieces += [(k, *piece) for piece in convex[1]]
    owner, costs, lows, highs = np.array(pieces, object).reshape(-1, 4).T
    owner, start = owner.astype(np.int64), from_ints(starts)
    left = compact(network.supply - outflow(n, tail, head, start))
    lower, upper = network.lower.take(whole), network.upper.take(whole)
    units = replace(
        network,
        tail=np.concatenate((network.tail[whole], tail[owner])),
        head=np.concatenate((network.head[whole], head[owner])),
        lower=Limits.join(lower._replace(values=-(-lower.values // size)), _limits(lows)),
        upper=Limits.join(upper._replace(values=upper.values // size), _limits(highs)),
        cost=np.concatenate((times(network.cost[whole], size), compact(costs))),
        supply=left // size,
    )
    if not (left % size).any() and not units.crossed():
        status, flow, _ = units.relax(budget)
        if status == Status.UNBOUNDED:
            return False
        if status == Status.OPTIMAL:
            x, totals = np.zeros(len(step), object), start.astype(object)
            x[whole] = times(flow[: len(whole)], size)
            np.add.at(totals, owner, flow[len(whole) :].astype(object) * np.array(moduli)[owner])
            for arcs, total in zip(bundles, totals.tolist(), strict=True):
                for arc, amount in zip(arcs, _shares(arcs, total), strict=True):
                    x[arc.number] = arc.way * amount
            outcome.x = compact(x)
            outcome.bound = dot(network.cost, outcome.x)
    budget.events["bundles"] += 1
    outcome.method = "graph"
    outcome.conclude()
    return True


def _residues(
    network: Network, tail: np.ndarray, head: np.ndarray, forest: np.ndarray, size: int
) -> list[int] | None:
    """What each bundle carries modulo the size, or None if the bundles close a cycle."""
    _, above, depth = rooted(len(network.supply), tail, head, forest)
    if np.count_nonzero(depth) != len(forest):
        return None
    residues, left = [0] * len(tail), network.supply.tolist()
    below = np.argsort(-depth, kind="stable")[: len(forest)]
    edge = above[below]
    for v, k, u, w in zip(
        *(a.tolist() for a in (below, edge, tail[edge], head[edge])), strict=True
    ):
        residues[k] = (left[v] if v == u else -left[v]) % size
        left[u + w - v] += left[v]
    return residues


def _bundles(
    network: Network, plain: np.ndarray, bundle: np.ndarray, count: int
) -> list[list[_Arc]]:
    """The arcs of each, cheapest first."""
    bundles: list[list[_Arc]] = [[] for _ in range(count)]
    lower, upper = (
        np.where(end.finite, end.values.astype(object), absent)[plain]
        for end, absent in ((network.lower, -math.inf), (network.upper, math.inf))
    )
    along = network.tail[plain] <= network.head[plain]
    data = bundle, plain, along, network.cost[plain], lower, upper
    for k, a, forward, cost, low, high in zip(*(part.tolist() for part in data), strict=True):
        bundles[k].append(
            _Arc(cost, low, high, 1, a) if forward else _Arc(-cost, -high, -low, -1, a)
        )
    return [sorted(arcs) for arcs in bundles]


def _pieces(
    arcs: list[_Arc], residue: int, size: int
) -> tuple[int, list[tuple[int, End, End]]] | None:
    """A total that has the residue; and the cost and bounds of parallel arcs that move it by sizes.

    The arcs fill in their order. None if the cheapest way to a total would need an endless flow.
    """
    if any(a.upper == math.inf or b.lower == -math.inf for a, b in itertools.pairwise(arcs)):
        return None
    full, empty = _before(a.upper for a in arcs), _before(a.lower for a in arcs[::-1])[::-1]
    bends = [high + low for high, low in zip(full, empty, strict=True)]
    near = {
        total
        for bend in bends
        if isinstance(bend, int)
        for total in (bend - (bend - residue) % size, bend + (residue - bend) % size)
    }
    totals = sorted(total for total in near or {residue} if bends[0] <= total <= bends[-1])
    if not totals:
        return residue, [(0, 1, 0)]  # crossed bounds
    paid = _before(a.cost * a.upper for a in arcs[:-1])
    owed = _before(a.cost * a.lower for a in arcs[:0:-1])[::-1]
    costs = []
    for total in totals:
        i = bisect.bisect_left(bends, total, 1) - 1  # the arc that is partly filled
        costs.append(paid[i] + owed[i] + arcs[i].cost * (total - full[i] - empty[i + 1]))
    pieces: list[tuple[int, End, End]] = []
    for (low, before), (high, after) in itertools.pairwise(zip(totals, costs, strict=True)):
        width = (high - low) // size
        pieces.append(((after - before) // width, 0, width))
    pieces += [(size * arcs[0].cost, -math.inf, 0)] * (bends[0] == -math.inf)
    pieces += [(size * arcs[-1].cost, 0, math.inf)] * (bends[-1] == math.inf)
    return totals[0], pieces


def _before(values: Iterable[End]) -> list[Any]:
    """The sum of the values before each place."""
    return [*itertools.accumulate(values, initial=0)]


def _shares(arcs: list[_Arc], total: int) -> list[int]:
    """The cheapest way to carry a total."""
    shares, rest = [], sum(arc.lower for arc in arcs[1:])
    for arc, following in itertools.pairwise(arcs):
        shares.append(int(min(arc.upper, total - rest)))
        total, rest = total - shares[-1], rest - following.lower
    return [*shares, total]


def _limits(ends: np.ndarray) -> Limits:
    finite = np.array([isinstance(end, int) for end in ends], bool)
    return Limits(compact(np.where(finite, ends, 0)), finite)
