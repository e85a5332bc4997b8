"""Split a freight network into parts that share no cycle, and solve each on its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, compact, dot
from ..core.result import Outcome, Status
from ..groups.congruence import common_divisor
from ..network.digraph import blocks, both_ways, group, strong_components
from ..search.best import Best
from ..search.turns import Worker, take_turns
from .freight import Freight, rates
from .neighbourhoods import Neighbourhoods
from .plans import Plans
from .tables import solve_by_tables

_WAIT = 3 * 10**7  # the tree's work before the first neighbourhood


def solve_freight(given: Freight, tables: bool, outcome: Outcome, budget: Budget) -> None:
    """Improve on `outcome.x`, and leave the optimum there, if there is one."""
    freight = given.tightened
    if (freight.lower > freight.upper).any():
        return
    rate, _, scale = rates(freight.cost, freight.fare, freight.load)
    status, x, potential = freight.network(freight.lower, freight.upper, rate).relax(budget)
    if status != Status.OPTIMAL:
        return
    movable = _movable(freight, x)
    if (x % freight.step)[~movable].any():
        return
    whole = _Whole(given, x, rate, scale, potential.astype(float) / scale, outcome, budget)
    parts = [np.arange(len(x))] if freight.target.missing else _blocks(freight, movable)
    try:
        if all(whole.add(arcs, tables) for arcs in parts):
            whole.solve()
    finally:
        whole.report()


def _movable(freight: Freight, x: Array) -> Array:
    """The arcs that lie on a cycle along which x can change."""
    tail, head, up, down = freight.tail, freight.head, x < freight.upper, x > freight.lower
    component = strong_components(freight.n, *both_ways(tail, head, up, down))
    return (up | down) & (component[tail] == component[head])


def _blocks(freight: Freight, movable: Array) -> list[Array]:
    """The arcs of each 2-connected part that has a lane, smallest first."""
    arcs = np.flatnonzero(movable)
    start, order = group(blocks(freight.n, freight.tail[arcs], freight.head[arcs]), len(arcs))
    parts = np.split(arcs[order], np.unique(start)[1:-1])
    is_lane = np.maximum(freight.load, freight.step) > 1
    return sorted((part for part in parts if is_lane[part].any()), key=len)


class _Whole:
    """`x` is the relaxation's flow, at the costs ``rate / scale``, until a part is settled."""

    def __init__(
        self,
        given: Freight,
        x: Array,
        rate: Array,
        scale: int,
        potential: Array,
        outcome: Outcome,
        budget: Budget,
    ) -> None:
        self._given, self._x, self._rate, self._scale = given, x, rate, scale
        self._potential, self._outcome, self._budget = potential, outcome, budget
        self._open: list[tuple[Array, int, Plans]] = []  # with the unit of their costs
        self._is_complete = False
        outcome.bound = -(-dot(rate, x) // scale)

    def add(self, arcs: Array, tables: bool) -> bool:
        """False if this part has no flow."""
        given, x, budget = self._given, self._x, self._budget
        part = given.part(arcs, x)
        if tables and not part.target.missing:
            lower, upper = given.tightened.lower[arcs], given.tightened.upper[arcs]
            decided, found = solve_by_tables(
                replace(part, lower=lower, upper=upper), x[arcs], budget
            )
            if decided:
                x[arcs] = 0 if found is None else found
                return found is not None
        unit = common_divisor(compact(np.concatenate((part.cost, part.fare)))) or 1
        part = replace(
            part,
            cost=compact(part.cost.astype(object) // unit),
            fare=compact(part.fare.astype(object) // unit),
        )
        if (part.tightened.lower > part.tightened.upper).any():
            return False
        least = -(-dot(self._rate[arcs], x[arcs]) // (self._scale * unit))
        ends = np.unique((given.tail[arcs], given.head[arcs]))
        plans = Plans(part, least, self._potential[ends] / unit, budget)
        if self._outcome.x is not None:
            plans.offer(compact(self._outcome.x[arcs]))
        self._open.append((arcs, unit, plans))
        return True

    def solve(self) -> None:
        self._is_complete, budget = True, self._budget
        self._outcome.method = "rounding" if self._open else "tables"
        hopeless, workers = Best(Outcome(""), 0), []

        def prove(plans: Plans) -> Iterator[None]:
            yield from plans.prove()
            hopeless.raise_bound(int(plans.outcome.x is None))

        budget.stage("plans")
        for arcs, _, plans in self._open:
            plans.scale_slopes(self._x[arcs])
            near = Neighbourhoods(plans, budget)
            workers += [Worker(prove(plans)), Worker(near.steps(), near.share, _WAIT)]
        budget.stage("rounding")
        take_turns(workers, hopeless, budget)

    def report(self) -> None:
        if not self._is_complete:
            return
        given, x, outcome = self._given, self._x.copy(), self._outcome
        for arcs, _, plans in self._open:
            x[arcs] = 0 if plans.outcome.x is None else plans.outcome.x
        rest = x.copy()
        for arcs, _, _ in self._open:
            rest[arcs] = 0
        outcome.bound = given.price(rest) + sum(
            unit * (plans.outcome.bound or 0) for _, unit, plans in self._open
        )
        if all(plans.outcome.x is not None for _, _, plans in self._open):
            outcome.x = x
