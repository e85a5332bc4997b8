"""What the balance of the vertices says about the lanes, whatever the bounds.

Where it says much, branching would climb one load at a time, and perhaps for ever.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, fit, from_ints, modulo
from ...groups.congruence import first_within
from ...network.balance import outflow
from ...network.digraph import blocks, components, renumber
from ...search.best import Best
from ..labels import Forest
from ..residual import Residual
from .rules import Lanes

_STEP_WORK = 10**5  # of `rule_out`
_MOST_LOADS = 500  # different ones; `tightened` is quadratic in them, and delays the search


def tightened(graph: Residual, lanes: Lanes, budget: Budget) -> Lanes | None:
    """With the rules that each lane inherits from others, as in a series. None if they clash.

    Take away the lanes whose step a prime power divides. Across any bridge of the rest, they fix
    the flow modulo that power. The lanes are seen from the graph's flow.
    """
    free, movable = graph.movable(), np.zeros(graph.arcs, bool)
    movable[lanes.arcs], free[lanes.arcs] = free[lanes.arcs], False
    part = components(graph.n, graph.tail[free], graph.head[free])
    ends = part[np.stack((graph.tail[lanes.arcs], graph.head[lanes.arcs]))]
    between = np.flatnonzero(movable[lanes.arcs] & (ends[0] != ends[1]))
    loads = set(lanes.step[between].tolist())
    if not 1 < len(loads) <= _MOST_LOADS:
        return lanes
    number, n = renumber(ends[:, between].ravel(), graph.n)
    tail, head = number[ends[:, between]]
    phase, step = lanes.phase.tolist(), lanes.step.tolist()
    for power in filter(None, _coprime_powers(loads, budget)):
        budget.check()
        held = lanes.step[between] % power == 0
        rest = np.flatnonzero(~held)
        block = blocks(n, tail[rest], head[rest])
        if not len(bridges := rest[(np.bincount(block)[block] == 1) & (tail != head)[rest]]):
            continue
        budget.events["inherited rule"] += 1
        flow = Forest.of(n, tail, head, rest).close(lanes.phase[between] * held)
        for lane, amount in zip(between[bridges].tolist(), flow[bridges].tolist(), strict=True):
            if (count := first_within(step[lane], phase[lane] - amount, power, 0)) is None:
                return None
            phase[lane], step[lane] = phase[lane] + count * step[lane], math.lcm(step[lane], power)
    return Lanes(lanes.arcs, *fit(max(step), from_ints(phase), from_ints(step)))


def rule_out(root: Residual, lanes: Lanes, best: Best, budget: Budget) -> Iterator[None]:
    """Prove `best` once no circulation on the arcs that it can afford obeys the lanes.

    For each prime power, the lanes whose step it divides must balance across every cut that has no
    other arc. This yields often, since there may be thousands of different loads, and never ends.
    """
    movable, due, tested = root.movable(), budget.work + _STEP_WORK, None
    powers = [1]  # which tests the lanes that cannot move
    for power in _coprime_powers(set(lanes.step.tolist()), budget):
        powers += [power] if power else []
        if budget.work > due:
            yield
            due = budget.work + _STEP_WORK
    while True:
        if tested != best.limit:
            tested, usable = best.limit, movable & (np.abs(root.cost) <= best.limit)
            for power in powers:
                budget.spend(5000 + 3 * root.arcs)
                if not _balances(root, lanes, usable, power):
                    best.raise_bound(best.limit + 1)
                if best.proven or budget.work > due:
                    yield
                    due = budget.work + _STEP_WORK
        yield


def _balances(root: Residual, lanes: Lanes, usable: Array, power: int) -> bool:
    free, held = usable.copy(), (lanes.step % power == 0) & usable[lanes.arcs]
    free[arcs := lanes.arcs[held]] = False
    part = components(root.n, root.tail[free], root.head[free])
    balance = outflow(root.n, part[root.tail[arcs]], part[root.head[arcs]], lanes.phase[held])
    return not (modulo(balance, power).any() or lanes.phase[~usable[lanes.arcs]].any())


def _coprime_powers(values: set[int], budget: Budget) -> Iterator[int | None]:
    """The powers that divide some value, of coprime numbers that make up all values.

    Until it has those numbers, it yields None after each step.
    """
    base: list[int] = []
    waiting = sorted(values - {1})
    while waiting:
        value = waiting.pop()
        if (other := next((b for b in base if math.gcd(b, value) > 1), None)) is None:
            base.append(value)
        else:
            base.remove(other)
            common = math.gcd(other, value)
            waiting += {value // common, other // common, common} - {1}
        budget.spend(10 * len(base))
        yield None
    for number in base:
        power = number
        while any(value % power == 0 for value in values):
            budget.spend(10 * len(values))
            yield power
            power *= number
