"""Local flows that show which moves of vertices cost more than can be spared.

A flow from some vertices makes moving them cost as much as the flow. It may end at a vertex with a
*price* for moving, up to that price. What is shown for one vertex lets the next flow end sooner.

The kernels return a log in two arrays. Pairs of a dart and its flow are followed by the pair
``(-1 - v, w)`` that says what they show. After the darts, each vertex has one for its price.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from ..network.pseudoflow import Darts

# As w: v cannot move; v's own flow, on which its pairs build; the darts to those neighbours.
FIXED, OWN, PARTED = -1, -2, -3

_EACH, _NEAR = 10**6, 2 * 10**4  # darts scanned for one flow: to fix a vertex, and otherwise
_IN_ALL = 2000  # darts scanned in all, for each dart
_FAINT = 64  # a path need not carry under this part of what is wanted, or of a vertex's best dart
_WORK, _CLOCK, _REACHED = range(3)

Pairs = list[tuple[int, Any]]


class Net(NamedTuple):
    """The darts ``first[v]:first[v + 1]`` leave v. A vertex whose price is `need` cannot move."""

    first: Array
    to: Array
    mate: Array
    room: Array
    price: Array
    need: Array  # one entry
    flow: Array
    queue: Array
    via: Array
    seen: Array
    counters: Array

    @classmethod
    def of(cls, darts: Darts, price: Array, need: int) -> "Net":
        first, to, mate, room = *(part.astype(np.int64) for part in darts[:3]), darts.room
        scratch = (np.zeros(size, np.int64) for size in (len(price), len(price), len(price), 3))
        flow = np.zeros(len(room) + len(price), room.dtype)
        return cls(first, to, mate, room, price, np.array([need], room.dtype), flow, *scratch)

    def mirrored(self) -> "Net":
        """For moves the other way, which no price speaks of."""
        return self._replace(room=self.room[self.mate], price=0 * self.price)

    @property
    def allowance(self) -> int:
        return _IN_ALL * len(self.to) + _EACH


@helper
def _best(net: Net, v: int) -> Any:
    room = 0 * net.need[0]
    for d in range(net.first[v], net.first[v + 1]):
        room = max(room, net.room[d])
    return room


@helper
def _send(net: Net, source: int, wanted: Any, work: int, trail: Pairs) -> Any:
    """Returns what is left. If no path was left either, the queue holds the `_REACHED` vertices."""
    first, to, mate, room, price, _, _, queue, via, seen, counters = net
    most, best, counters[_REACHED] = counters[_WORK] + work, _best(net, source), 0
    while wanted > 0 and counters[_WORK] < most:
        clock = counters[_CLOCK] = counters[_CLOCK] + 1
        faint, end = min(wanted, best) // _FAINT, source if price[source] > 0 else -1
        queue[0], seen[source], done, size = source, clock, 0, 1
        while done < size and end < 0 and counters[_WORK] < most:
            v, done = queue[done], done + 1
            counters[_WORK] += 1 + first[v + 1] - first[v]
            for d in range(first[v], first[v + 1]):
                w = to[d]
                if room[d] > faint and seen[w] != clock:
                    via[w], seen[w], queue[size], size = d, clock, w, size + 1
                    if price[w] > 0:
                        end = w
                        break
        if end < 0:
            counters[_REACHED] = size if done == size else 0
            break
        amount, v = min(wanted, price[end]), end
        while v != source:
            amount, v = min(amount, room[via[v]]), to[mate[via[v]]]
        wanted, v = wanted - amount, end
        price[end] -= amount
        trail.append((len(to) + end, amount))
        while v != source:
            d = via[v]
            room[d], room[mate[d]], v = room[d] - amount, room[mate[d]] + amount, to[mate[d]]
            trail.append((d, amount))
    return wanted


@helper
def _note(net: Net, trail: Pairs, start: int, v: int, w: int, log: Pairs) -> None:
    """Log the flow of the trail from `start` on."""
    flow, mate = net.flow, net.mate
    for i in range(start, len(trail)):
        d, amount = trail[i]
        flow[d] += amount
        if d < len(mate):
            flow[mate[d]] -= amount
    for i in range(start, len(trail)):
        d = trail[i][0]
        if flow[d] > 0:
            log.append((d, flow[d]))
            flow[d] = flow[mate[d] if d < len(mate) else d] = 0
    log.append((-1 - v, 0 * net.need[0] + w))


@helper
def _undo(net: Net, trail: Pairs, start: int) -> None:
    while len(trail) > start:
        d, amount = trail.pop()
        if d >= len(net.to):
            net.price[d - len(net.to)] += amount
        else:
            net.room[d] += amount
            net.room[net.mate[d]] -= amount


@helper
def _alone(net: Net, v: int) -> Any:
    """What it costs to move v by itself, or at least `need`."""
    cost = net.price[v]
    for d in range(net.first[v], net.first[v + 1]):
        cost = min(cost + net.room[d], net.need[0])
    return cost


@helper
def _outwards(net: Net) -> Array:
    """The vertices that can send anything, those nearest to one that cannot move first."""
    n, count, at = len(net.price), 0, 0
    order, listed = np.empty(n, np.int64), np.zeros(n, np.bool_)
    for least in (net.need[0], 0 * net.need[0] + 1):
        for v in range(n):
            if net.price[v] >= least and not listed[v]:
                listed[v], order[count], count = True, v, count + 1
        while at < count:
            for d in range(net.first[order[at]], net.first[order[at] + 1]):
                if not listed[net.to[d]] and net.room[net.mate[d]] > 0:
                    listed[net.to[d]], order[count], count = True, net.to[d], count + 1
            at += 1
    return order[:count]


@helper
def _packed(net: Net, log: Pairs) -> tuple[Array, Array]:
    keys, values = np.empty(len(log), np.int64), np.zeros(len(log), net.room.dtype)
    for i in range(len(log)):
        keys[i], values[i] = log[i]
    return keys, values


@kernel
def fix(net: Net, allowance: int, stop: Array) -> tuple[Array, Array]:
    """Logs the vertices that cannot move, and raises their prices."""
    need, most = net.need[0], net.counters[_WORK] + allowance
    loose = np.zeros(len(net.price), np.bool_)
    log, trail = [(0, need)][:0], [(0, need)][:0]
    for v in _outwards(net):
        if stop[0] or net.counters[_WORK] > most:
            break
        if net.price[v] >= need or loose[v] or _alone(net, v) < need:
            continue
        left = _send(net, v, need, _EACH, trail)
        if left == 0:
            _note(net, trail, 0, v, FIXED, log)
        for k in range(net.counters[_REACHED]):  # these all move together for less
            loose[net.queue[k]] = True
        _undo(net, trail, 0)
        if left == 0:
            net.price[v] = need
    return _packed(net, log)


@kernel
def merge(net: Net, back: Net, leader: Array, allowance: int, stop: Array) -> tuple[Array, Array]:
    """Grow one cluster at a time. A neighbour v joins if it can move neither away from the leader w
    nor, on the `back` net, the leader from it. The log has those two flows in turn.
    """
    n, need, pool = len(leader), net.need[0], allowance // 20  # work for flows that fail
    log, trail, second = [(0, need)][:0], [(0, need)][:0], [(0, need)][:0]
    tried, members, before = np.full(n, -1), np.empty(n, np.int64), net.price.copy()
    taken = np.zeros(n, np.bool_)
    for v in range(n):
        taken[v] = net.price[v] >= need or min(_alone(net, v), _alone(back, v)) < need
    for seed in range(n):
        if taken[seed]:
            continue
        taken[seed], members[0], done, count, turn = True, seed, 0, 1, 2 * seed
        net.price[seed] = back.price[seed] = need
        while done < count and pool > 0 and not stop[0]:
            u, done = members[done], done + 1
            faint = _best(net, u) // _FAINT
            for d in range(net.first[u], net.first[u + 1]):
                v, work = net.to[d], net.counters[_WORK]
                if taken[v] or tried[v] == turn or net.room[d] <= faint:
                    continue
                tried[v] = turn
                joins = _send(net, v, need, _NEAR, trail) == 0
                if joins and _send(back, v, need, _NEAR, second) == 0:
                    _note(net, trail, 0, v, seed, log)
                    _note(back, second, 0, v, seed, log)
                    taken[v], leader[v], members[count], count = True, seed, v, count + 1
                _undo(net, trail, 0)
                _undo(back, second, 0)
                if taken[v]:
                    net.price[v] = back.price[v] = need
                else:
                    pool -= net.counters[_WORK] - work
            if done == count > 1 and turn % 2 == 0:  # the whole cluster is easier to reach
                done, turn = 0, turn + 1
        taken[seed] = count > 1
        for v in members[:count]:
            net.price[v], back.price[v] = before[v], 0
    return _packed(net, log)


@kernel
def part(net: Net, skipped: Array, allowance: int, stop: Array) -> tuple[Array, Array]:
    """Logs the neighbours v and w that cannot both move. Their darts become prices."""
    first, to, mate, room, price = net.first, net.to, net.mate, net.room, net.price
    need, pool = net.need[0], allowance // 20
    log, trail = [(0, need)][:0], [(0, need)][:0]
    tried, parted, done = np.full(len(price), -1), np.full(len(price), -1), skipped.copy()
    for v in range(len(price)):
        done[v] = done[v] or price[v] >= need
    for v in _outwards(net):
        if stop[0] or pool < 0:
            break
        if done[v]:
            continue
        done[v], rival = True, 0 * need
        for d in range(first[v], first[v + 1]):
            if not done[to[d]]:
                rival = max(rival, _alone(net, to[d]))
        if _alone(net, v) + rival < need:
            continue
        work, start = net.counters[_WORK], len(log)
        left = _send(net, v, need, _NEAR, trail)
        _note(net, trail, 0, v, OWN if left else FIXED, log)
        base, spread = len(trail), len(log)
        for d in range(first[v], first[v + 1]):
            w = to[d]
            if left and not done[w] and tried[w] != v and _alone(net, w) >= left:
                tried[w] = v
                if _send(net, w, left, _NEAR, trail) == 0:
                    _note(net, trail, base, v, w, log)
                    parted[w] = v
                _undo(net, trail, base)
        _undo(net, trail, 0)
        if left == 0:
            price[v] = need
        elif len(log) == spread:
            pool -= net.counters[_WORK] - work
            while len(log) > start:
                log.pop()
        else:
            for d in range(first[v], first[v + 1]):
                if parted[to[d]] == v:
                    price[v] = min(price[v] + room[d], need - 1)
                    price[to[d]] = min(price[to[d]] + room[mate[d]], need - 1)
                    room[d] = room[mate[d]] = 0
                    log.append((d, 0 * need + 1))
            log.append((-1 - v, 0 * need + PARTED))
    return _packed(net, log)
