"""The enumeration: a few terminals on each side pin down an optimum.

See Nägele, Sudakov and Zenklusen, "Submodular minimization under congruency constraints"; for one
forbidden value, Goemans and Ramakrishnan, "Minimizing submodular functions over families of sets".
"""

import copy
import itertools
import math
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array
from ...groups.arithmetic import add, allows
from ...groups.congruence import Target, prime_base
from ...kernels.jit import kernel, lean_helper
from ...search.best import Best
from .moves import (
    CLOCK,
    GAVE_UP,
    LENGTH,
    TOO_DEAR,
    UNLIMITED,
    WORK,
    Net,
    Start,
    copy_into,
    move,
    net_of,
    toggle,
    undo,
)
from .node import Node, Report, Verdict

_TASKS = 32


def pinning_size(target: Target) -> int | None:
    """How many elements on each side pin down an optimum, where a theorem says so."""
    group = target.group
    if target.missing <= 1:
        return target.missing
    return group.order - 1 if group.order == group.exponent and prime_base(group.order) else None


def pair_count(terminals: int, target: Target) -> float:
    """About how many pairs of sets the enumeration may visit; infinite without a guarantee."""
    if (target.missing > 1 and target.group.order >= 10**9) or (
        most := pinning_size(target)
    ) is None:
        return math.inf
    if most >= 30:
        return 2.0 ** min(terminals, 1000) if terminals <= most else 1e300
    sets = sum(math.comb(terminals, size) for size in range(most + 1))
    return float(min(sets**2, 3 ** min(terminals, 600), 10**300))


class _Share(NamedTuple):
    """The pairs of at most `most` terminals a side whose first is in ``order[low:high]``."""

    most: int
    low: int
    high: int
    allowance: int


def enumerate_pairs(node: Node, allowance: int, best: Best, budget: Budget) -> Report:
    """Any split into tasks gives the same cut: the first optimal one in the order of the pairs."""
    graph, count = node.graph, len(node.order)
    if allowance < UNLIMITED:
        if (pairs := pair_count(node.terminals, graph.target)) == math.inf:
            return Report(Verdict.NOT_MINE)
        # Bounds prune it far below its worst case, so it gets early tries too.
        allowance = UNLIMITED if pairs * len(graph.tail) <= 8 * allowance else allowance // 2
    budget.stage("enumeration")
    most = min(pinning_size(graph.target) or 0, node.terminals)
    start = node.start(node.order, best, allowance % UNLIMITED)
    if budget.executor is None or allowance < UNLIMITED:
        with graph.winner(best) as winner:
            return Report.of(*_run(start, _Share(most, 0, count, allowance), winner, budget))
    ends = sorted({count * task // _TASKS for task in range(_TASKS + 1)})
    tasks = ((start, _Share(most, *pair, allowance)) for pair in itertools.pairwise(ends))
    for done, winner in enumerate(budget.map(_enumerate_share, tasks), 1):
        budget.stage("enumeration", done / (len(ends) - 1))
        graph.offer(winner, best)
        if best.proven:
            break
    return Report(Verdict.DECIDED)


def _enumerate_share(start: Start, share: _Share, budget: Budget) -> Array:
    winner = np.zeros(len(start.side), bool)
    # Arrays that came from another process may be read-only.
    _run(copy.deepcopy(start), share, winner, budget)
    return winner


def _run(start: Start, share: _Share, winner: Array, budget: Budget) -> tuple[bool, int]:
    """With no limit on the work, only a full trail can stop it."""
    while True:
        finished, work = budget.run(_enumerate, start, share, winner, work=5 * share.allowance)
        if finished or share.allowance < UNLIMITED:
            return finished, work
        budget.events["longer trail"] += 1
        start = start._replace(trail=4 * start.trail + 1)


@kernel
def _enumerate(start: Start, share: _Share, winner: Array, stop: Array) -> tuple[bool, int]:
    """The minimal minimum cuts that hold A and avoid B. Returns if it finished, and its work.

    A pair grows by its first terminal that the current cut has on the wrong side, so each pair
    that matters comes up once; a terminal passed over is barred from that move further down.
    To leave the empty set, one more node is free.
    """
    goal, order, limit, nonempty = start.goal, start.order, start.limit, start.nonempty
    net = net_of(start)
    fixed, counters, size = net.fixed, net.counters, start.terminals + 3
    cursor, mark = np.zeros(size, np.int64), np.zeros(size, np.int64)
    cost, reached = np.zeros(size, start.weight.dtype), np.zeros(size, start.weight.dtype)
    barred = np.zeros((2, len(order)), np.int64)  # by which depth, from 1; row 1: leaving the set
    moved = np.zeros((size, 2), np.int64)  # |A| and |B|
    reached[0], depth = start.residue, 0
    while depth >= 0 and limit >= start.bound:
        i, empty = cursor[depth], nonempty and depth == 0
        if i >= (start.terminals if depth else share.high) or cost[depth] > limit:
            for j in range(i):
                for way in range(2):
                    if barred[way, j] == depth + 1:
                        barred[way, j] = 0
            undo(net, mark[depth])
            depth -= 1
            if depth >= 0:
                fixed[order[cursor[depth] - 1]] = nonempty and depth == 0
            continue
        t, here = order[i], net.counters[LENGTH]
        way = 1 if net.side[t] else 0
        cursor[depth] += 1
        counters[WORK] += 1
        if fixed[t] or barred[way, i] or (moved[depth, way] >= share.most and not empty):
            continue
        barred[way, i], paid, change = depth + 1, TOO_DEAR, 0
        if depth or i >= share.low:
            paid, change = move(net, t, limit - cost[depth], share.allowance, stop)
        fixed[t] = True
        if paid == GAVE_UP:
            return False, counters[WORK]
        if paid >= 0:
            total = add(goal.moduli, reached[depth], change)
            if way:
                total = _make_minimal(net, total)
            if not allows(goal, total):
                depth += 1
                cursor[depth], mark[depth] = 0, here
                cost[depth], reached[depth] = cost[depth - 1] + paid, total
                moved[depth, 0], moved[depth, 1] = moved[depth - 1, 0], moved[depth - 1, 1]
                moved[depth, way] += 0 if empty else 1
                continue
            copy_into(net.side, winner)
            limit = cost[depth] + paid - 1
        undo(net, here)
        fixed[t] = empty
    return True, counters[WORK]


@lean_helper
def _make_minimal(net: Net, residue: int) -> int:
    """Keep in the set only what its fixed nodes reach."""
    first, to, _, room = net.darts
    side, seen, queue, counters = net.side, net.seen, net.queue, net.counters
    counters[CLOCK] += 1
    clock, done, size = counters[CLOCK], 0, 0
    for v in range(len(side)):
        if net.fixed[v] and side[v]:
            seen[v], queue[size] = clock, v
            size += 1
    while done < size:
        u = queue[done]
        done += 1
        for dart in range(first[u], first[u + 1]):
            counters[WORK] += 1
            if room[dart] > 0 and seen[to[dart]] != clock:
                seen[to[dart]], queue[size] = clock, to[dart]
                size += 1
    for v in range(len(side)):
        if side[v] and seen[v] != clock:
            residue = toggle(net, v, residue)
    counters[WORK] += len(side)
    return residue
