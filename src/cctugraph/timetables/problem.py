"""A timetable problem as the caller gave it, and the check of a timetable against it."""

from dataclasses import dataclass

import numpy as np

from ..core.check import Rejected
from ..core.numbers import Array, Exact, Place, ratio
from .network import Network


@dataclass(frozen=True)
class Activities:
    """Costs are ``cost / scale``. The check works in Python integers, and uses no engine's code."""

    n: int
    tail: Array
    head: Array
    lower: Array
    upper: Array
    cost: Array
    scale: int
    period: int
    place: Place = "activity {} (counted from 0)".format

    def slack(self, x: Array) -> Array:
        x = x.astype(object)
        return (x[self.head] - x[self.tail] - self.lower) % self.period

    def value(self, x: Array) -> Exact:
        if len(x) != self.n:
            raise Rejected(f"x has {len(x)} entries where the problem has {self.n}")
        if len(outside := np.flatnonzero((x < 0) | (x.astype(object) >= self.period))):
            v = int(outside[0])
            raise Rejected(f"event {v} (counted from 0) is at {x[v]}, not in 0..{self.period - 1}")
        slack = self.slack(x)
        if len(late := np.flatnonzero(slack + self.lower > self.upper)):
            a = int(late[0])
            raise Rejected(
                f"{self.place(a)} takes {slack[a] + int(self.lower[a])}, "
                f"over its upper bound {self.upper[a]}"
            )
        return ratio(sum((slack * self.cost).tolist()), self.scale)

    def network(self) -> Network:
        span = self.upper.astype(object) - self.lower
        return Network.of(self.n, self.tail, self.head, self.lower, span, self.cost, self.period)
