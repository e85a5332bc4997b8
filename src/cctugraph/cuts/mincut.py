"""Minimum cuts with a congruence, as cut graphs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.budget import Budget
from ..core.check import Rejected
from ..core.numbers import Array, Exact, Limits, fit, ratio, sum_by, total
from ..core.result import Outcome
from ..groups.congruence import Target, common_divisor
from ..search.best import Best
from .engines.graph import SINK, SOURCE, CutGraph, residual
from .engines.odd_cuts import is_odd_cut, offer_odd_cut
from .engines.solver import solve_graphs


@dataclass(frozen=True)
class CutProblem:
    """The least capacity leaving a set S, neither empty nor everything, with gamma(S) in target."""

    tail: Array
    head: Array
    directed: bool
    capacity: Limits
    scale: int
    gamma: Array
    target: Target
    source: int | None
    sink: int | None

    def value(self, x: Array) -> Exact:
        """The independent check of a cut."""
        if len(x) != len(self.gamma) or (x.min(initial=1), x.max(initial=0)) != (0, 1):
            raise Rejected("x is not the 0/1 vector of a proper, non-empty set of vertices")
        for vertex, side in ((self.source, 1), (self.sink, 0)):
            if vertex is not None and x[vertex] != side:
                raise Rejected("the source or the target is on the wrong side")
        if self.target.group.dot(self.gamma, x) not in self.target:
            raise Rejected("gamma of the set does not have the required residue")
        cut = x[self.tail] > x[self.head] if self.directed else x[self.tail] != x[self.head]
        if not self.capacity.finite[cut].all():
            raise Rejected("the cut has an edge of unlimited capacity")
        return ratio(total(self.capacity.values[cut]), self.scale)


def solve_cut(
    problem: CutProblem,
    method: str,
    outcome: Outcome,
    budget: Budget,
    below: int | None = None,
    allowance: float = math.inf,
) -> None:
    """Only cuts under `below`, a scaled weight of 1 or more, count.

    After about `allowance` of work it raises `OutOfPatience`.
    """
    outcome.method = "search" if method == "auto" else method
    if len(problem.gamma) < 2:
        outcome.conclude()
        return
    unit = common_divisor(problem.capacity.values) or 1
    ceiling = total(problem.capacity.values) // unit
    (along,) = fit(2 * ceiling + 2, problem.capacity.values // unit)
    along[~problem.capacity.finite] = ceiling + 1
    ceiling = ceiling if below is None else min(ceiling, (below - 1) // unit)
    against = np.zeros_like(along) if problem.directed else along
    base = 0
    if problem.source is not None and problem.sink is not None:
        budget.stage("relaxation")
        n, ends = len(problem.gamma), (problem.source, problem.sink)
        base, along, against, side = residual(
            n, problem.tail, problem.head, along, against, ends, budget
        )
        if base > ceiling or problem.target.group.total(problem.gamma[side]) in problem.target:
            outcome.x = side.astype(np.int64) if base <= ceiling else None
            outcome.conclude()
            return
    graphs = _graphs(problem, along, against, ceiling - base)
    best = Best(outcome, ceiling - base, base * unit, unit)
    if method == "auto" and len(graphs) == 1 and is_odd_cut(graphs[0]):
        outcome.method = "gomory-hu"
        budget.check()
        if graphs[0].weight[2:].any():
            offer_odd_cut(graphs[0], best)
    else:
        positive = np.concatenate((along[along > 0], against[against > 0]))
        step = int(positive.min()) if len(positive) else 1
        solve_graphs(graphs, step, method, best, outcome, budget, allowance)
    outcome.conclude()


def _graphs(problem: CutProblem, along: Array, against: Array, limit: int) -> list[CutGraph]:
    """Without both ends given, one vertex is the sink of S, or of its complement."""
    n, target = len(problem.gamma), problem.target
    gamma = target.group.reduce(problem.gamma)
    mirrored = target.minus(target.group.total(gamma)).negated()

    def graph(
        source: int | None,
        sink: int,
        mirror: bool,
        wanted: Target,
        decode: Callable[[Array], Array],
    ) -> CutGraph:
        others = np.ones(n, bool)
        others[[sink] if source is None else [source, sink]] = False
        node = np.cumsum(others) + 1
        node[sink] = SINK
        if source is not None:
            node[source], wanted = SOURCE, wanted.minus(gamma[source])
        weight = np.concatenate((np.zeros(2, np.int64), gamma[others]))
        capacities = (against, along) if mirror else (along, against)
        tail, head = node[problem.tail], node[problem.head]
        return CutGraph(
            tail, head, *capacities, weight, wanted, decode, node, limit, source is None
        )

    def itself(side: Array) -> Array:
        return side.astype(np.int64)

    def complement(side: Array) -> Array:
        return itself(~side)

    def whichever(side: Array) -> Array:
        return itself(
            next(
                s
                for s in sorted((side, ~side), key=np.sum)
                if target.group.total(gamma[s]) in target
            )
        )

    if problem.sink is not None:
        return [graph(problem.source, problem.sink, False, target, itself)]
    if problem.source is not None:
        return [graph(None, problem.source, True, mirrored, complement)]
    hub = int(sum_by(np.concatenate((problem.tail, problem.head)), np.tile(along, 2), n).argmax())
    if not problem.directed and (either := target.union(mirrored)) is not None:
        return [graph(None, hub, False, either, whichever)]
    return [graph(None, hub, False, target, itself), graph(None, hub, True, mirrored, complement)]
