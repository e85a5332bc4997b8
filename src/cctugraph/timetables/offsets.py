"""Once it is known how often each arc wraps round the period, a timetable is a potential.

That polishes timetables, closes the leaves of the branch and cut, and gives a plain search that
needs no floats: for networks with few cycles, and for numbers of any size.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, Limits, compact, dot, times
from ..core.result import Status
from ..network.balance import outflow
from ..network.simplex import network_simplex
from ..search.best import Best
from ..search.frontier import Node, explore
from .network import Network


def best_shift(network: Network, slack: Array, budget: Budget) -> Array | None:
    """The shift that brings ``slack + shift[head] - shift[tail]`` within the spans most cheaply.

    `slack` may hold any integers. This is the dual of a flow with an arc for each bound.
    """
    tail, head = network.tail, network.head
    flow = network_simplex(
        np.concatenate((tail, head)),
        np.concatenate((head, tail)),
        Limits.absent(2 * len(tail)),
        compact(np.concatenate((slack, network.span - slack))),
        outflow(network.n, tail, head, network.cost),
        budget,
    )
    budget.spend(20_000 + 50 * len(tail))
    return flow.potential if flow.status == Status.OPTIMAL else None


def shifted(network: Network, x: Array, shift: Array) -> Array:
    return ((x + shift.astype(object)) % network.period).astype(network.span.dtype)


def polished(network: Network, x: Array, budget: Budget) -> Array:
    """The best timetable whose arcs wrap as those of the valid timetable `x` do."""
    shift = best_shift(network, network.slack(x), budget)
    assert shift is not None
    return shifted(network, x, shift)


def offer(network: Network, best: Best, x: Array) -> None:
    if (value := network.value(x)) is not None and value <= best.limit:
        best.accept(value, x)


def search_offsets(network: Network, best: Best, budget: Budget) -> Iterator[None]:
    """Branch on how often one arc wraps, with the arcs that are still open left out.

    The cost is convex in that count. So a node stands for one count and all beyond it in one
    `way`, and the next of those opens only when this one has a bound that leaves room.
    """
    period = network.period

    def step(x: Array, wraps: dict[int, int], arc: int, way: int) -> list[Node]:
        budget.events["timetable offset node"] += 1
        decided = network.only(arcs := np.array([*wraps]))
        slack = x[decided.head] - x[decided.tail] - decided.offset
        slack += period * np.array([*wraps.values()], object)
        if (shift := best_shift(decided, slack, budget)) is None:
            return []
        bound = dot(decided.cost, compact(slack + shift[decided.head] - shift[decided.tail]))
        x = x + shift.astype(object)
        offer(network, best, now := shifted(network, x, 0 * shift))
        if bound > best.limit:
            return []
        children = [({arc: wraps[arc] + way}, arc, way)] if way else []
        slack = network.slack(now)
        slack[arcs] = 0
        broken = slack > network.span
        a = int((broken if broken.any() else times(network.cost, slack)).argmax())
        count = (slack[a] - (x[network.head[a]] - x[network.tail[a]] - network.offset[a])) // period
        children += [({a: int(count) + side}, a, side) for side in (1, -1, 0)]
        size = 10 * len(wraps) + 5 * len(x)
        return [Node(bound, size, partial(step, x, wraps | new, *by)) for new, *by in children]

    forest = network.only(arcs := network.tightest_forest())
    x = forest.forest().time.astype(object)
    counts = (forest.offset + x[forest.tail] - x[forest.head]) // period
    wraps = dict(zip(arcs.tolist(), counts.tolist(), strict=True))
    return explore(Node(0, 0, partial(step, x, wraps, -1, 0)), best)
