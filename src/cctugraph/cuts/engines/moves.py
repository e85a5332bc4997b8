"""For kernels: move one node to the other side, repair the minimum cut, and take it back."""

from typing import NamedTuple

import numpy as np

from ...core.numbers import Array
from ...groups.arithmetic import Goal, add, negate
from ...kernels.jit import helper, lean_helper
from ...network.pseudoflow import Darts

CLOCK, WORK, LENGTH = 0, 1, 2  # the counters; the last is of the trail
TOO_DEAR, GAVE_UP = -1, -2
UNLIMITED = 2**61


class Start(NamedTuple):
    """A cut graph and a cut in it. Solutions from `bound` up to `limit` are wanted."""

    darts: Darts
    weight: Array
    goal: Goal
    side: Array
    residue: int
    order: Array  # the nodes to try. The first `terminals` of them have weights
    terminals: int
    nonempty: bool
    limit: int
    bound: int
    trail: int  # room for changes to take back. A move gives up when it is full


class Net(NamedTuple):
    """`side` is a minimum cut among those that keep the `fixed` nodes where they are, and the
    room of `darts` is the residual of a flow that proves it.

    The `trail` has each dart pushed along, with its entry of `amounts`, and ``-1 - node`` for each
    node that changed side. After a move, `queue` starts with the nodes that moved.
    """

    darts: Darts
    weight: Array
    moduli: Array
    side: Array
    fixed: Array
    seen: Array
    via: Array
    queue: Array
    counters: Array
    trail: Array
    amounts: Array


@helper
def net_of(start: Start) -> Net:
    return new_net(start.darts, start.weight, start.goal.moduli, start.side, start.trail)


@helper
def new_net(darts: Darts, weight: Array, moduli: Array, side: Array, trail: int) -> Net:
    """The source and the sink are fixed."""
    n = len(side)
    fixed = np.zeros(n, np.bool_)
    fixed[0] = fixed[1] = True
    return Net(
        Darts(darts.first, darts.to, darts.mate, darts.room.copy()),
        weight,
        moduli,
        side.copy(),
        fixed,
        np.zeros(n, np.int64),
        np.empty(n, np.uint32),
        np.empty(n, np.uint32),
        np.zeros(3, np.int64),
        np.empty(trail + 3 * n, np.int64),
        np.empty(trail + 3 * n, weight.dtype),
    )


@lean_helper
def move(net: Net, t: int, spare: int, deadline: int, stop: Array) -> tuple[int, int]:
    """Move t, and what must follow it. Returns the added cost and the change of the residue.

    Paths run from t to the fixed nodes of its side, or toward t if it starts inside the set.
    """
    first, to, mate, room = net.darts
    side, fixed, seen, via, queue = net.side, net.fixed, net.seen, net.via, net.queue
    counters, trail, amounts = net.counters, net.trail, net.amounts
    inside, size, blocked, full = side[t], 0, True, len(trail) - 3 * len(side)
    paid = 0 if counters[LENGTH] <= full else GAVE_UP
    while blocked and paid >= 0:
        counters[CLOCK] += 1
        clock, work, blocked = counters[CLOCK], counters[WORK] + 10, False
        seen[t], queue[0], done, size = clock, t, 0, 1
        while done < size and not blocked:
            u = queue[done]
            done += 1
            work += 2 + int(first[u + 1]) - int(first[u])
            if work > deadline or stop[0]:
                paid = GAVE_UP
                break
            for dart in range(first[u], first[u + 1]):
                v = to[dart]
                if seen[v] == clock or side[v] != inside:
                    continue
                if room[mate[dart] if inside else dart] == 0:
                    continue
                via[v] = dart
                if not fixed[v]:
                    seen[v], queue[size] = clock, v
                    size += 1
                    continue
                amount, w = spare - paid + 1, v
                while w != t:
                    amount = min(amount, room[mate[via[w]] if inside else via[w]])
                    w = to[mate[via[w]]]
                paid += amount
                if paid > spare or counters[LENGTH] > full:
                    paid, blocked = TOO_DEAR if paid > spare else GAVE_UP, True
                    break
                w = v
                while w != t:
                    used = mate[via[w]] if inside else via[w]
                    room[used] -= amount
                    room[mate[used]] += amount
                    trail[counters[LENGTH]], amounts[counters[LENGTH]] = used, amount
                    counters[LENGTH] += 1
                    work += 4
                    blocked = blocked or (w != v and room[used] == 0)
                    w = to[mate[via[w]]]
                if blocked:  # the search tree has lost an edge
                    break
        counters[WORK] = work
    change = 0
    for i in range(size if paid >= 0 else 0):
        change = toggle(net, int(queue[i]), change)
    return paid, change


@lean_helper
def least_price(net: Net, t: int) -> int:
    """What moving t costs at least: its edges to the fixed nodes of its side."""
    first, to, mate, room = net.darts
    price, inside = 0, net.side[t]
    for dart in range(first[t], first[t + 1]):
        if net.fixed[to[dart]] and net.side[to[dart]] == inside:
            price += room[mate[dart] if inside else dart]
    net.counters[WORK] += 2 + int(first[t + 1]) - int(first[t])
    return price


@lean_helper
def toggle(net: Net, v: int, residue: int) -> int:
    side, weight = net.side, net.weight[v]
    side[v] = not side[v]
    net.trail[net.counters[LENGTH]] = -1 - v
    net.counters[LENGTH] += 1
    return add(net.moduli, residue, weight if side[v] else negate(net.moduli, weight))


@lean_helper
def undo(net: Net, mark: int) -> None:
    """Go back to where the trail had `mark` entries."""
    mate, room, side, trail = net.darts.mate, net.darts.room, net.side, net.trail
    for k in range(mark, net.counters[LENGTH]):
        dart = trail[k]
        if dart < 0:
            side[-1 - dart] = not side[-1 - dart]
        else:
            room[dart] += net.amounts[k]
            room[mate[dart]] -= net.amounts[k]
    net.counters[LENGTH] = mark


@helper
def copy_into(source: Array, into: Array) -> None:
    """A loop compiles much faster than a slice assignment."""
    for i in range(len(source)):
        into[i] = source[i]
