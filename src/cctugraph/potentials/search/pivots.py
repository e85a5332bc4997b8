"""The simplex method for differences with one more row, ``low <= weight.y <= high``.

A basis is a spanning tree of arcs without slack, which fixes y. To *stretch* the arc above a vertex
is to give it slack, by moving that vertex's subtree. At the slope p/q, a stretch has the *price*
``q * (change of cost.y) - p * (change of weight.y)``, and no price is ever negative. So every basis
gives a Lagrangian bound.
"""

from typing import NamedTuple

import numpy as np

from ...core.numbers import Array
from ...kernels.jit import helper, kernel

SOLVED, EMPTY, TOO_FAR = -1, -2, -3
_BLOCK = 32


class Arcs(NamedTuple):
    """``y[tail] - y[head] <= length``. There is no loop, and each vertex has arcs to and from 0."""

    tail: Array
    head: Array
    length: Array


class Tree(NamedTuple):
    """A basis rooted at vertex 0. `cost`, `weight` and `size` are sums over each subtree.

    A stretch moves the subtree in the direction `way`. `order` lists each subtree in one run.
    """

    above: Array
    parent: Array
    way: Array
    size: Array
    order: Array
    y: Array
    cost: Array
    weight: Array


class _Net(NamedTuple):
    """The arcs ``arc[start[v]:start[v + 1]]`` join v to `far`. `inside` marks a subtree."""

    start: Array
    arc: Array
    far: Array
    inside: Array
    stack: Array
    stale: Array  # the blocks of vertices in which a pivot has changed a sum


@kernel
def optimise(
    arcs: Arcs, cost: Array, weight: Array, tree: Tree, row: Array, patience: int, stop: Array
) -> tuple[int, int]:
    """Start from ``tree.above``. `row` is low, high, the slope's p and q, which change, a limit on
    the cost, and one on the work of the walk.

    Returns the vertex whose subtree moves part of a stretch to meet the row, or `SOLVED`, or
    `EMPTY` if nothing is within the limit, or `TOO_FAR`; and the work. After `patience` pivots,
    Bland's rule takes over, so that ties cannot cycle.
    """
    net = _adjacency(arcs, len(cost))
    _plant(arcs, net, tree, cost, weight)
    feasible, work = _repair(arcs, net, tree, row[2], row[3], patience, stop)
    ending = EMPTY
    if feasible:
        ending, more = _walk(arcs, net, tree, cost, weight, row, patience, stop)
        work += more
        _gather(net, tree, 0)
    return ending, work + 8 * len(arcs.tail)


@helper
def _adjacency(arcs: Arcs, n: int) -> _Net:
    tail, head, _ = arcs
    start = np.zeros(n + 2, np.int64)
    for a in range(len(tail)):
        start[tail[a] + 2] += 1
        start[head[a] + 2] += 1
    for v in range(n):
        start[v + 2] += start[v + 1]
    arc, far = np.empty(2 * len(tail), np.int64), np.empty(2 * len(tail), np.int64)
    for a in range(len(tail)):
        out, into = start[tail[a] + 1], start[head[a] + 1]
        arc[out], far[out], arc[into], far[into] = a, head[a], a, tail[a]
        start[tail[a] + 1], start[head[a] + 1] = out + 1, into + 1
    stale = np.ones(n // _BLOCK + 1, np.bool_)
    return _Net(start, arc, far, np.zeros(n, np.int64), np.empty(n, np.int64), stale)


@helper
def _gather(net: _Net, tree: Tree, top: int) -> tuple[int, int]:
    """List a subtree in ``tree.order``. Returns its size, and the arcs at it."""
    start, arc, far, _, stack, _ = net
    above, order = tree.above, tree.order
    stack[0], depth, count, seen = top, 1, 0, 0
    while depth:
        depth -= 1
        v = order[count] = stack[depth]
        count += 1
        seen += start[v + 1] - start[v]
        for k in range(start[v], start[v + 1]):
            if above[far[k]] == arc[k]:
                stack[depth] = far[k]
                depth += 1
    return count, seen


@helper
def _plant(arcs: Arcs, net: _Net, tree: Tree, cost: Array, weight: Array) -> None:
    above, parent, way, size, order, y, cost_sum, weight_sum = tree
    n = _gather(net, tree, 0)[0]
    parent[0], way[0], y[0] = -1, 0, 0
    for v in range(n):
        size[v], cost_sum[v], weight_sum[v] = 1, cost[v], weight[v]
    for i in range(1, n):
        v = order[i]
        a = above[v]
        parent[v] = arcs.tail[a] + arcs.head[a] - v
        way[v] = 1 if arcs.head[a] == v else -1
        y[v] = y[parent[v]] - int(way[v]) * arcs.length[a]
    for i in range(n - 1, 0, -1):
        v = order[i]
        size[parent[v]] += size[v]
        cost_sum[parent[v]] += cost_sum[v]
        weight_sum[parent[v]] += weight_sum[v]


@helper
def _exchange(arcs: Arcs, tree: Tree, stale: Array, top: int, entering: int, v: int) -> None:
    """Hang the subtree of `top` from a tight arc, whose end in it is v."""
    above, parent, way, size, _, _, cost, weight = tree
    outer = arcs.tail[entering] + arcs.head[entering] - v
    all_size, all_cost, all_weight = size[top], cost[top], weight[top]
    old, new = parent[top], outer
    while old != new:  # up to their common ancestor
        if size[old] < size[new]:
            size[old] -= all_size
            cost[old] -= all_cost
            weight[old] -= all_weight
            stale[old // _BLOCK], old = True, parent[old]
        else:
            size[new] += all_size
            cost[new] += all_cost
            weight[new] += all_weight
            stale[new // _BLOCK], new = True, parent[new]
    own_size, own_cost, own_weight = all_size, all_cost, all_weight
    while outer != top:
        way[v] = 1 if arcs.head[entering] == v else -1
        size[v], own_size = own_size, all_size - size[v]
        cost[v], own_cost = own_cost, all_cost - cost[v]
        weight[v], own_weight = own_weight, all_weight - weight[v]
        above[v], entering = entering, above[v]
        stale[v // _BLOCK], next_up = True, parent[v]
        parent[v], outer, v = outer, v, next_up


@helper
def _repair(
    arcs: Arcs, net: _Net, tree: Tree, p: int, q: int, patience: int, stop: Array
) -> tuple[bool, int]:
    """Pivot at a fixed slope until every arc holds. Says whether they can, and the work."""
    tail, head, length = arcs
    y, count = tree.y, len(tail)
    queue, queued = np.empty(count, np.int64), np.zeros(count, np.bool_)
    first = last = work = 0
    for a in range(count):
        if y[tail[a]] - y[head[a]] > length[a]:
            queue[last], queued[a] = a, True
            last += 1
    while first < last and not stop[0]:
        a = queue[first % count]
        if y[tail[a]] - y[head[a]] <= length[a]:
            first, queued[a] = first + 1, False
            continue
        if patience <= 0:
            a, work = 0, work + count
            while y[tail[a]] - y[head[a]] <= length[a]:
                a += 1
        top = _cheapest_stretch(tree, tail[a], head[a], p, q, patience <= 0)
        if top < 0:
            return False, work
        amount = int(tree.way[top]) * (y[tail[a]] - y[head[a]] - length[a])
        size, seen = _gather(net, tree, top)
        for i in range(size):
            y[tree.order[i]] += amount
        for i in range(size):
            v = tree.order[i]
            for k in range(net.start[v], net.start[v + 1]):
                b = net.arc[k]
                if y[tail[b]] - y[head[b]] > length[b] and not queued[b]:
                    queue[last % count], queued[b] = b, True
                    last += 1
        _exchange(arcs, tree, net.stale, top, a, head[a] if tree.way[top] > 0 else tail[a])
        work, patience = work + 3 * seen + 50, patience - 1
    return True, work


@helper
def _cheapest_stretch(tree: Tree, high: int, low: int, p: int, q: int, bland: bool) -> int:
    """Among those that lower `high` against `low`; -1 if there is none."""
    above, parent, way, size, _, _, cost, weight = tree
    top, least = -1, p
    while high != low:
        if size[high] < size[low]:
            v, wanted, high = high, -1, parent[high]
        else:
            v, wanted, low = low, 1, parent[low]
        if way[v] == wanted:
            price = wanted * (q * cost[v] - p * weight[v])
            if top < 0 or price < least or (bland and price == least and above[v] < above[top]):
                top, least = v, price
    return top


@helper
def _walk(
    arcs: Arcs,
    net: _Net,
    tree: Tree,
    cost: Array,
    weight: Array,
    row: Array,
    patience: int,
    stop: Array,
) -> tuple[int, int]:
    """Change the slope, and follow the optimum, until the row holds."""
    low, high, p, q, limit = row[0], row[1], row[2], row[3], row[4]
    y, n = tree.y, len(cost)
    value = now = limit - limit
    for v in range(n):
        value, now = value + cost[v] * y[v], now + weight[v] * y[v]
    top, work, direction, leaders = SOLVED, 0, 0, np.zeros(len(net.stale), np.int64)
    while not stop[0]:
        goal = low if p > 0 else high if p < 0 else min(max(now, low), high)
        if goal == now:
            top = SOLVED
            break
        if 0 <= row[5] < work:
            return TOO_FAR, work
        if (goal > now) != (direction > 0) or direction == 0 or patience == 0:
            direction = 1 if goal > now else -1
            for block in range(len(leaders)):
                net.stale[block] = True
        top, scanned = _flattest_stretch(tree, net.stale, leaders, direction, patience <= 0)
        work += scanned
        if direction * p < 0 and (top == 0 or int(tree.way[top]) * tree.cost[top] >= 0):
            p, q = p - p, q // q  # the row no longer binds
            continue
        if top == 0:
            return EMPTY, work
        way = int(tree.way[top])
        p, q = direction * way * tree.cost[top], direction * way * tree.weight[top]
        if direction * p > 0 and abs(goal - now) // q > (limit - value) // abs(p):
            return EMPTY, work
        size, seen = _gather(net, tree, top)
        entering, room = _blocking_arc(arcs, net, tree, size, way, work)
        work, patience = work + 3 * seen + 50, patience - 1
        if room * q > abs(goal - now):
            break
        for i in range(size):
            y[tree.order[i]] += way * room
        value, now = value + direction * p * room, now + direction * q * room
        _exchange(
            arcs, tree, net.stale, top, entering, (arcs.tail if way > 0 else arcs.head)[entering]
        )
    row[2], row[3] = p, q
    return top, work


@helper
def _flattest_stretch(
    tree: Tree, stale: Array, leaders: Array, direction: int, bland: bool
) -> tuple[int, int]:
    """The one that moves the row in this direction at the least cost a step, or 0; and the work.

    Each block of vertices has a leader, which stands until the block is `stale`.
    """
    above, _, way, _, _, _, cost, weight = tree
    blocks, top, work = len(stale), 0, len(stale)
    for block in range(blocks + 1):  # the last round is among the leaders
        if block < blocks and not stale[block]:
            continue
        first = block * _BLOCK if block < blocks else 0
        last = min(first + _BLOCK, len(above)) if block < blocks else blocks
        top, rise, run, work = 0, cost[0], weight[0], work + last - first
        for i in range(first, last):
            v = i if block < blocks else leaders[i]
            gain = direction * int(way[v]) * weight[v]
            if gain > 0:
                paid = int(way[v]) * cost[v]
                lead = rise * gain - paid * run
                if lead == 0:
                    lead = int(above[top] - above[v]) if bland else gain - run
                if top == 0 or lead > 0:
                    top, rise, run = v, paid, gain
        if block < blocks:
            leaders[block], stale[block] = top, False
    return top, work


@helper
def _blocking_arc(
    arcs: Arcs, net: _Net, tree: Tree, size: int, way: int, mark: int
) -> tuple[int, int]:
    """The first arc to stop the subtree in ``tree.order[:size]``, and its slack. `mark` is new."""
    tail, head, length = arcs
    start, arc, far, inside, _, _ = net
    y, ahead = tree.y, head if way > 0 else tail
    for i in range(size):
        inside[tree.order[i]] = mark
    first, room = -1, y[0]
    for i in range(size):
        v = tree.order[i]
        for k in range(start[v], start[v + 1]):
            if inside[far[k]] != mark and ahead[arc[k]] != v:
                a = arc[k]
                slack = length[a] - y[tail[a]] + y[head[a]]
                if first < 0 or slack < room or (slack == room and a < first):
                    first, room = a, slack
    return first, room
