"""Many light cuts without a flow: by merging along heavy edges, and by growing from each vertex.

Both keep the weight that leaves a set and the weight that enters it, so each set is also tried as
the complement of a cut. If `between` is the weight of the arcs between A and B, in both
directions, then ``leaving(A + B) = leaving(A) + leaving(B) - between``, and the same for entering.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..core.numbers import Array
from ..groups.arithmetic import Goal, add, allows, negate
from ..kernels.jit import helper, kernel, lean_helper

DEEPEST = 48  # vertices of a grown set
SOURCE_PIN, SINK_PIN = 1, 2


class Network(NamedTuple):
    """A graph without loops. The darts ``first[v]:first[v + 1]`` leave v, each on an `edge`.

    `pin` marks the source and the sink. The sum of `key` over a set tells it from other sets.
    """

    tail: Array
    head: Array
    first: Array
    to: Array
    edge: Array
    code: Array
    pin: Array
    key: Array


class _Row(NamedTuple):
    """The weights for one residue: of each edge both ways together, and round each vertex."""

    both: Array
    leaving: Array
    entering: Array


class _Sets(NamedTuple):
    """Set i is ``members[start[i]:start[i] + size[i]]``. Its `weight` is the limit if it is no cut.

    The first 2n are the vertices and what merging makes of them; the last n are grown.
    """

    weight: Array
    outside: Array
    start: Array
    size: Array
    members: Array


class _Wanted(NamedTuple):
    """A set is allowed if the goal holds its code plus `shift`, and its complement if it holds
    `shifted_whole` less that code. `pins` is the sum of all pins.
    """

    shift: int
    shifted_whole: int
    pins: int


@kernel
def greedy_cuts(
    net: Network,
    along: Array,
    against: Array,
    goal: Goal,
    shifts: Array,
    limit: int,
    steps: int,
    overlap: int,
    most: int,
    stop: Array,
) -> tuple[Array, Array, Array]:
    """For each row k, cuts under `limit` whose code plus ``shifts[k]`` the goal allows.

    Each vertex grows for about `steps`. Returns a table with the row of each set, its size and
    whether the cut is its complement; the weights; and all members in turn.
    """
    n, m = len(net.code), len(net.tail)
    row = _Row(np.zeros(m, along.dtype), np.zeros(n, along.dtype), np.zeros(n, along.dtype))
    sets = _Sets(
        np.zeros(3 * n, along.dtype),
        np.zeros(3 * n, np.int64),
        np.zeros(3 * n, np.int64),
        np.zeros(3 * n, np.int64),
        np.zeros(n * (1 + DEEPEST), np.int64),
    )
    found, members = np.zeros((3, len(shifts) * most), np.int64), np.zeros(n, np.int64)
    weights = np.zeros(len(shifts) * most, along.dtype)
    count = used = pins = 0
    whole = net.code[0] - net.code[0]
    for v in range(n):
        whole, pins = add(goal.moduli, whole, net.code[v]), pins + net.pin[v]
    for k in range(len(shifts)):
        for v in range(n):
            row.leaving[v] = row.entering[v] = 0
        for e in range(m):
            there, back = min(along[k, e], limit), min(against[k, e], limit)
            row.both[e] = there + back
            row.leaving[net.tail[e]] += there
            row.entering[net.tail[e]] += back
            row.leaving[net.head[e]] += back
            row.entering[net.head[e]] += there
        for i in range(3 * n):
            sets.weight[i] = limit
        wanted = _Wanted(shifts[k], add(goal.moduli, shifts[k], whole), pins)
        _merge(net, row, goal, wanted, sets)
        _grow(net, row, goal, wanted, sets, steps, stop)
        for i in _choose(net, sets, limit, overlap, most):
            found[0, count], found[1, count], found[2, count] = k, sets.size[i], sets.outside[i]
            weights[count] = sets.weight[i]
            count += 1
            if used + n > len(members):
                members = np.concatenate((members, members))
            for at in range(sets.start[i], sets.start[i] + sets.size[i]):
                members[used] = sets.members[at]
                used += 1
        if stop[0]:
            break
    return found[:, :count], weights[:count], members[:used]


@lean_helper
def _offer(
    goal: Goal,
    wanted: _Wanted,
    sets: _Sets,
    i: int,
    code: int,
    pin: int,
    leaving: int,
    entering: int,
) -> bool:
    """Make a set, or its complement, the cut i if it is allowed and lighter. Says if it did."""
    shift, shifted_whole, pins = wanted
    before = sets.weight[i]
    if leaving < before and pin == pins & SOURCE_PIN:
        if allows(goal, add(goal.moduli, shift, code)):
            sets.weight[i], sets.outside[i] = leaving, 0
    if entering < sets.weight[i] and pin == pins & SINK_PIN:
        if allows(goal, add(goal.moduli, shifted_whole, negate(goal.moduli, code))):
            sets.weight[i], sets.outside[i] = entering, 1
    return bool(sets.weight[i] < before)


@helper
def _merge(net: Network, row: _Row, goal: Goal, wanted: _Wanted, sets: _Sets) -> None:
    """Offer each vertex, then each cluster of Kruskal's rule, heaviest edges first.

    A cluster is a list that starts at its leader and only grows at its end. So in the end all
    clusters are slices of one order.
    """
    n = len(net.code)
    leader, last, after, size = np.arange(n), np.arange(n), np.arange(n), np.ones(n, np.int64)
    code, pin = net.code.copy(), net.pin.copy()
    leaving, entering = row.leaving.copy(), row.entering.copy()
    for v in range(n):
        _offer(goal, wanted, sets, v, code[v], pin[v], leaving[v], entering[v])
        sets.start[v], sets.size[v] = v, 1
    heap, count = [(-row.both[e], e) for e in range(len(row.both)) if row.both[e]], n
    heapq.heapify(heap)
    while heap and count < 2 * n - 2:  # the whole graph is no cut
        e = heapq.heappop(heap)[1]
        a, b = leader[net.tail[e]], leader[net.head[e]]
        if a == b:
            continue
        if size[a] < size[b]:
            a, b = b, a
        between, v = 0, b
        for _ in range(size[b]):
            for dart in range(net.first[v], net.first[v + 1]):
                if leader[net.to[dart]] == a:
                    between += row.both[net.edge[dart]]
            v = after[v]
        v = b
        for _ in range(size[b]):
            leader[v], v = a, after[v]
        after[last[a]], last[a] = b, last[b]
        size[a], pin[a] = size[a] + size[b], pin[a] + pin[b]
        code[a] = add(goal.moduli, code[a], code[b])
        leaving[a] += leaving[b] - between
        entering[a] += entering[b] - between
        _offer(goal, wanted, sets, count, code[a], pin[a], leaving[a], entering[a])
        sets.start[count], sets.size[count] = a, size[a]
        count += 1
    place, at = np.zeros(n, np.int64), 0
    for a in range(n):
        v = a
        for _ in range(size[a] if leader[a] == a else 0):
            sets.members[at], place[v], v = v, at, after[v]
            at += 1
    for i in range(count):
        sets.start[i] = place[sets.start[i]]


@helper
def _grow(
    net: Network,
    row: _Row,
    goal: Goal,
    wanted: _Wanted,
    sets: _Sets,
    steps: int,
    stop: Array,
) -> None:
    """From each seed, add the neighbour that leaves the least weight on the border, again and
    again. Every neighbour is offered at each step, since few sets have the residue.
    """
    n = len(net.code)
    between, border = np.zeros(n, row.both.dtype), np.zeros(n, np.int64)
    seen, path = np.full(n, -1), np.zeros(DEEPEST, np.int64)
    # If the goal is 0 alone, two comparisons spare nearly all offers.
    is_zero = len(goal.ends) == 2 and goal.ends[1] == 1
    moduli, inside = goal.moduli, negate(goal.moduli, wanted.shift)
    for seed in range(n if steps > 0 else 0):
        i, v, size, count, work, last = 2 * n + seed, seed, 0, 0, 0, seed
        code, pin = net.code[v], net.pin[v]
        leaving, entering = row.leaving[v], row.entering[v]
        seen[v], sets.start[i], sets.size[i] = seed, n + seed * DEEPEST, 0
        while size + 1 < min(DEEPEST, n - 1) and work < steps and not stop[0]:
            path[size] = v
            size += 1
            for dart in range(net.first[v], net.first[v + 1]):
                w = net.to[dart]
                if seen[w] != seed:
                    seen[w], between[w], border[count] = seed, 0, w
                    count += 1
                between[w] += row.both[net.edge[dart]]
            if not count:
                break
            work += 4 + count + net.first[v + 1] - net.first[v]
            best, least, lack = -1, leaving, negate(moduli, code)
            fits, mirrors = add(moduli, inside, lack), add(moduli, wanted.shifted_whole, lack)
            for at in range(count):
                w = border[at]
                out = leaving + row.leaving[w] - between[w]
                back = entering + row.entering[w] - between[w]
                if best < 0 or out + back < least:
                    best, least = at, out + back
                if is_zero and net.code[w] != fits and net.code[w] != mirrors:
                    continue
                if min(out, back) < sets.weight[i]:
                    further = add(goal.moduli, code, net.code[w])
                    if _offer(goal, wanted, sets, i, further, pin + net.pin[w], out, back):
                        sets.size[i], last = size + 1, w
            if sets.weight[i] == 0:
                break
            v, count = border[best], count - 1
            border[best] = border[count]
            code, pin = add(goal.moduli, code, net.code[v]), pin + net.pin[v]
            leaving += row.leaving[v] - between[v]
            entering += row.entering[v] - between[v]
        for at in range(sets.size[i]):
            sets.members[sets.start[i] + at] = path[at] if at + 1 < sets.size[i] else last


@helper
def _choose(net: Network, sets: _Sets, limit: int, overlap: int, most: int) -> Array:
    """Different cuts, the lightest and then the smallest first. No vertex is in over `overlap`."""
    n, total = len(sets.weight), net.key.sum()
    heap = [(sets.weight[i], sets.size[i] * n + i) for i in range(n) if sets.weight[i] < limit]
    heapq.heapify(heap)
    uses, chosen, count = np.zeros(len(net.key), np.int64), np.zeros(most, np.int64), 0
    keys = np.full(2 * most + 1, -1)  # a hash table
    while heap and count < most:
        i, key = heapq.heappop(heap)[1] % n, 0
        members = sets.members[sets.start[i] : sets.start[i] + sets.size[i]]
        for v in members:
            key += net.key[v]
            if uses[v] >= overlap:
                break
        else:
            key = min(key, total - key)
            slot = key % len(keys)
            while keys[slot] != key and keys[slot] >= 0:
                slot = (slot + 1) % len(keys)
            if keys[slot] < 0:
                keys[slot], chosen[count] = key, i
                count += 1
                for v in members:
                    uses[v] += 1
    return chosen[:count]
