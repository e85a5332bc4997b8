"""Relax, and pass the residual graph to an engine."""

import math
from dataclasses import replace

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, compact, dot, modulo, signed, times
from ..core.result import Certificate, Outcome, Status
from ..groups.congruence import common_divisor
from ..network.digraph import spanning_forest
from ..search.best import Best
from .correction import correct
from .labels import Forest
from .lanes.balance import tightened
from .lanes.rules import as_congruences, split_off_lanes
from .lanes.search import correct_lanes
from .problem import Network
from .residual import Residual

METHODS = ("search", "determinant", "exact-length")


def solve_network(network: Network, method: str, outcome: Outcome, budget: Budget) -> None:
    outcome.method = "search" if method == "auto" else method
    budget.stage("relaxation")
    relaxed = network.relax(budget)
    if relaxed.status == Status.UNBOUNDED:  # now any solution will do
        steps = [] if network.multiple_of is None else network.multiple_of[relaxed.values != 0]
        outcome.ray = times(
            relaxed.values, math.lcm(network.target.group.exponent, *map(int, steps))
        )
        network = replace(network, cost=np.zeros(len(network.cost), np.int64))
        relaxed = network.relax(budget)
    if relaxed.status == Status.INFEASIBLE:
        outcome.certificate = Certificate("cut", relaxed.values)
        outcome.conclude()
        return
    start, potential = relaxed.values, relaxed.potential
    outcome.bound = dot(network.cost, start)
    outcome.start = start
    if outcome.ray is None:
        outcome.certificate = Certificate("duals", potential, bound=outcome.bound)
    if network.accepts(start):
        outcome.x = start
    else:
        _correct(network, start, potential, method, outcome, budget)
    if outcome.x is None:
        outcome.certificate = _labels(_residual(network, start, potential, 1)[0])
    outcome.conclude()


def _correct(
    network: Network, x: Array, potential: Array, method: str, outcome: Outcome, budget: Budget
) -> None:
    if method in ("auto", "search"):
        network, lanes = split_off_lanes(network)
    else:
        network, lanes = as_congruences(network), None
    if lanes is not None and lanes.step.min() < lanes.step.max():
        joined = tightened(_residual(network, x, potential, 1)[0], lanes.seen_from(x), budget)
        if joined is None:
            return
        lanes = joined.seen_from(-x)
    if lanes is not None:
        network = lanes.rounded(network)
        if network.crossed():
            return
        if not network.within(x):
            status, x, potential = network.relax(budget)
            if status != Status.OPTIMAL:
                return
    reach = network.target.reach if lanes is None else lanes.reach(network.target)
    root, unit = _residual(network, x, potential, reach)
    base = dot(network.cost, x)
    best = Best(outcome, root.ceiling, base, unit, lambda change: compact(x + change))
    if lanes is None:
        correct(root, method, best, outcome, budget)
    else:
        correct_lanes(root, lanes.seen_from(x), method, best, budget)


def _residual(network: Network, x: Array, potential: Array, reach: int) -> tuple[Residual, int]:
    """The residual graph of `x`, where no arc moves beyond `reach`; and the unit of its costs."""
    group = network.target.group
    cost = compact(network.cost - compact(potential[network.tail] - potential[network.head]))
    unit = common_divisor(cost[:1000])
    unit = unit if unit == 1 else common_divisor(cost) or 1
    room, back = network.upper.minus(x).clip(reach, 1), -network.lower.minus(x).clip(reach, -1)
    gamma = map(compact, map(signed, group.decode(network.gamma), group.moduli))
    values = np.vstack((room, back, cost if unit == 1 else compact(cost // unit), *gamma))
    target = network.target.minus(group.dot(network.gamma, x))
    return Residual(len(network.supply), network.tail, network.head, values, target), unit


def _labels(whole: Residual) -> Certificate | None:
    """Component numbers, which hold the arcs between components, and labels for the rest."""
    component, group = whole.components(), whole.target.group
    inner = whole.only(np.flatnonzero(whole.movable(component)))
    ends = inner.tail, inner.head
    forest = Forest.of(inner.n, *ends, spanning_forest(inner.n, *ends, np.arange(inner.arcs)))
    labels, sums = forest.shift(inner.widened().gamma)
    twist = group.encode(sums)
    if whole.target.restricted(twist) is not None:
        return None
    if group.cyclic:
        divisor = common_divisor(twist, group.order)
        return Certificate("labels", -component, labels=modulo(labels[0], divisor), divisor=divisor)
    columns = list(map(modulo, labels, group.moduli))
    return Certificate("labels", -component, labels=np.column_stack(columns))
