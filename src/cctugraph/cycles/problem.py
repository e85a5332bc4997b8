"""The shortest cycle whose gamma is not 0, as read from the caller."""

from dataclasses import dataclass

import numpy as np

from ..core.budget import Budget
from ..core.check import Rejected
from ..core.numbers import Array, Exact, magnitude, ratio, total
from ..core.result import Outcome
from ..groups.group import Group
from .walks import Walks


@dataclass(frozen=True)
class CycleProblem:
    """With `both_ways`, a cycle may run against an edge, which counts minus its gamma."""

    n: int
    tail: Array
    head: Array
    both_ways: bool
    cost: Array
    scale: int
    gamma: Array
    group: Group

    def value(self, x: Array) -> Exact:
        """The independent check of a cycle."""
        if len(x) != len(self.tail) or magnitude(x) != 1:
            raise Rejected("x is not a vector of 0, 1 and -1 that uses an edge")
        if not self.both_ways and (x < 0).any():
            raise Rejected(f"x runs against arc {int((x < 0).argmax())} (counted from 0)")
        used = np.flatnonzero(x)
        ends = self.tail[used], self.head[used]
        start, end = np.where(x[used] > 0, ends, ends[::-1]).tolist()
        after, v = dict(zip(start, end, strict=True)), start[0]
        for _ in used:
            v = after.pop(v, None)
        if v != start[0]:
            raise Rejected("x is not one simple cycle")
        if not self.group.dot(self.gamma[used], x[used]):
            raise Rejected("gamma of the cycle is 0")
        return ratio(total(self.cost[used]), self.scale)


def solve_cycle(problem: CycleProblem, outcome: Outcome, budget: Budget) -> None:
    def offer(arcs: Array, signs: Array) -> None:
        x = np.zeros(len(problem.tail), np.int64)
        x[arcs] = signs
        outcome.x = x

    outcome.bound = 0
    budget.stage("search")
    group, ends = problem.group, (problem.tail, problem.head)
    walks = Walks(problem.n, *ends, problem.cost, group.reduce(problem.gamma), group, budget)
    walks.cycle(both_ways=problem.both_ways, offer=offer)
    outcome.conclude()
