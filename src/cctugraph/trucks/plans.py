"""What the branch and cut needs of a freight network, and the quick ways to a good plan."""

from collections.abc import Iterator

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot
from ..core.result import Outcome, Status
from ..flow.solver import solve_network
from ..rounding.tree import Tree
from ..search.best import Best
from .cutsets import CutSets
from .freight import Freight
from .rerouting import Rerouting

_SLOPE_ROUNDS = 6
_MOVES, _HEAT = 5, 0.3  # of the annealing after a rounding


class Plans:
    """Keeps the cheapest plan in `outcome`. No plan costs under `least`.

    `potential` holds rough prices of the vertices, for the re-routing.
    """

    def __init__(self, given: Freight, least: int, potential: Array, budget: Budget) -> None:
        self.given, self.potential, self._budget = given, potential, budget
        self.freight = freight = given.tightened
        self.outcome, self._least = Outcome("rounding"), least
        dearest = freight.price(np.where(freight.cost > 0, freight.upper, freight.lower))
        fares = freight.price(freight.upper) - dot(freight.cost, freight.upper)
        self.best = Best(self.outcome, dearest + fares - least, least)
        self.separate = CutSets(given, budget).separate
        self._rerouting = Rerouting(freight, potential, budget)
        self.relaxed = freight.lower  # later, the flow of a recent linear program

    def prove(self) -> Iterator[None]:
        yield from Tree(self.freight.model(-self._least), self, self.best, self._budget).steps()

    def offer(self, x: Array) -> None:
        cost = self.freight.price(x) - self._least
        if cost <= self.best.limit and self.freight.accepts(x):
            self.best.accept(cost, x)

    def complete(self, point: Array) -> None:
        freight, outcome = self.freight, Outcome("")
        counts = point[len(point) - len(freight.counted) :]
        lower, upper = self._held(point[: len(freight.step)], counts)
        if (lower <= upper).all():
            try:
                solve_network(
                    freight.network(lower, upper, freight.cost), "auto", outcome, self._budget
                )
            finally:
                if outcome.x is not None:
                    self.offer(outcome.x)
        self._budget.spend(50_000 + 100 * len(lower))

    def _held(self, columns: Array, counts: Array) -> tuple[Array, Array]:
        """The bounds of the flows, with the multiples and the trucks decided."""
        freight, lanes = self.freight, self.freight.counted
        lower, upper = (
            np.where(freight.step > 1, columns * freight.step, end)
            for end in (freight.lower, freight.upper)
        )
        upper[lanes] = np.minimum(upper[lanes], counts * freight.load[lanes])
        return lower, upper

    def _routed(self, lower: Array, upper: Array, cost: Array) -> Array | None:
        self._budget.spend(40_000 + 100 * len(lower))
        if (lower > upper).any():
            return None
        found = self.freight.network(lower, upper, cost).relax(self._budget)
        return found.values if found.status == Status.OPTIMAL else None

    def guess(self, point: Array) -> None:
        """Round the multiples down or else to the nearest, and the trucks up; then re-route."""
        freight = self.freight
        columns = point[: len(freight.step)]
        self.relaxed = columns * freight.step
        counts = np.ceil(point[len(point) - len(freight.counted) :] - 1e-6).astype(np.int64)
        for lift in (1e-6, 0.5)[: 1 + (freight.step > 1).any()]:
            whole = np.clip(
                np.floor(columns + lift).astype(np.int64),
                freight.lower // freight.step,
                freight.upper // freight.step,
            )
            if (x := self._routed(*self._held(whole, counts), freight.cost)) is not None:
                self.polish(x, _MOVES, _HEAT)
                return

    def polish(self, x: Array, moves: float, heat: float, arcs: Array | None = None) -> None:
        """Anneal, with so many moves for each of `arcs`, or of all."""
        freight = self.freight
        self.offer(x)
        arcs = np.arange(len(x)) if arcs is None else arcs
        self.offer(x := self._rerouting.anneal(x, arcs, int(moves * len(arcs)), heat))
        if freight.target.missing:  # which the annealing does not know
            self.complete(np.concatenate((x // freight.step, freight.trucks(x)[freight.counted])))

    def scale_slopes(self, x: Array) -> None:
        """From the relaxation's flow: price each lane at what a unit last cost, and repeat."""
        freight, self.relaxed = self.freight, x
        self.offer(x)
        lower, upper = self._held(x // freight.step, freight.trucks(freight.upper)[freight.counted])
        cost, fare = freight.cost.astype(float), freight.fare.astype(float)
        slope, cheapest = fare / freight.load, None
        for _ in range(_SLOPE_ROUNDS if len(freight.counted) else 1):
            slope = np.where(x > 0, fare * freight.trucks(x) / np.maximum(x, 1), slope)
            prices = (cost + slope) * (2**30 / max(np.abs(cost + slope).max(), 1e-9))
            if (found := self._routed(lower, upper, prices.astype(np.int64))) is None:
                return
            x = found
            cheapest = x if cheapest is None else min(cheapest, x, key=freight.price)
        if cheapest is not None:
            self.polish(cheapest, _MOVES, _HEAT)
