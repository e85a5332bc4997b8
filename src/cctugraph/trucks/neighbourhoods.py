"""Improve a plan by solving a small part of the network again, with the rest as it is."""

import heapq
from collections.abc import Iterator

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot
from .freight import Freight
from .plans import Plans

_FIRST_LANES, _WORK = 30, 1.5e7  # of a neighbourhood
_UNUSED, _DEGREE = 0.2, 0.1


def improve(plans: Plans, budget: Budget) -> Iterator[None]:
    """Never ends. A neighbourhood grows while it is solved in time, and else shrinks."""
    freight, rng, lanes = plans.freight, np.random.default_rng(0), _FIRST_LANES
    while True:
        budget.spend(10_000)
        yield
        if (x := plans.outcome.x) is None or plans.relaxed is None:
            continue
        arcs = _choose(freight, x, plans.relaxed, lanes, rng)
        part = plans.given.part(arcs, x)
        if not len(part.lanes):
            continue
        least = dot(part.cost, np.where(part.cost > 0, part.lower, part.upper))
        ends = np.unique((freight.tail[arcs], freight.head[arcs]))
        inner = Plans(part, least, plans.potential[ends], budget)
        inner.offer(x[arcs])
        start = budget.work
        for _ in inner.prove():
            if budget.work > start + _WORK:
                break
        budget.events["neighbourhood"] += 1
        lanes = min(
            len(freight.lanes),
            lanes
            * (
                1.1
                if inner.best.proven and budget.work < start + _WORK / 2
                else 0.92
                if not inner.best.proven
                else 1
            ),
        )
        x = x.copy()
        x[arcs] = inner.outcome.x
        plans.offer(x)


def _choose(
    freight: Freight, x: Array, relaxed: Array, lanes: float, rng: np.random.Generator
) -> Array:
    """The arcs among the vertices near one where the plan and the relaxation differ.

    Lanes that neither uses are mostly left out, which lets the rest reach further.
    """
    darts, apart = freight.darts, np.abs(x - relaxed) + 1e-3
    is_lane = (freight.load > 1) | (freight.step > 1)
    used = (x != freight.lower) | (apart > 0.1)
    kept = used | ~is_lane | (rng.random(len(x)) < _UNUSED)
    seed = int(rng.choice(len(x), p=apart**0.5 / (apart**0.5).sum()))
    length = rng.exponential(size=len(x)) + np.where(used, 0.3, 1)
    degree = np.diff(darts.first)
    heap, inside, count = [(0.0, int(freight.head[seed]))], np.zeros(freight.n, bool), 0
    while heap and count < lanes:
        far, v = heapq.heappop(heap)
        if inside[v]:
            continue
        inside[v] = True
        to, arc = (part[darts.first[v] : darts.first[v + 1]] for part in (darts.to, darts.arc))
        count += int((inside[to] & kept[arc] & is_lane[arc]).sum())
        new = kept[arc] & ~inside[to]
        for step in zip(
            (far + length[arc[new]] * (1 + degree[v] * _DEGREE)).tolist(),
            to[new].tolist(),
            strict=True,
        ):
            heapq.heappush(heap, step)
    return np.flatnonzero(kept & inside[freight.tail] & inside[freight.head])
