"""The primal network simplex: block search pricing on strongly feasible trees, in integers.

It minimises cost.f subject to outflow - inflow = supply and 0 <= f <= capacity. The reduced
cost of an arc is ``cost - potential[tail] + potential[head]``.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, Limits, compact, fit, magnitude, total
from ..core.result import Status
from ..kernels.jit import helper, kernel
from .balance import outflow
from .spanning_tree import NO_ARC, Arcs, Tree, hang, plant, push, renumber, shift, turn, unhang

_SOLVED, _STRANDED, _ENDLESS, _UNFINISHED = range(4)
_ENDLESS_WORK = 2**58
_RENUMBER_AFTER = 8  # potential updates between two renumberings, for each arc and vertex


class Relaxation(NamedTuple):
    """`values` is the optimal flow, a ray, or the 0/1 vector of vertices with excess supply."""

    status: Status
    values: Array
    potential: Array


def network_simplex(
    tail: Array,
    head: Array,
    capacity: Limits,
    cost: Array,
    supply: Array,
    budget: Budget,
    hub: int = -1,
) -> Relaxation:
    """Supplies must sum to 0. Unlimited arcs at `hub`, if given, make the first tree."""
    return Simplex(tail, head, capacity, supply, hub).solve(cost, budget)


class Simplex:
    """A network whose every `solve` starts from the tree that the last one left.

    Between two solves, `capacity` and `supply` may be replaced. `work` adds up steps of 10 ns.
    """

    def __init__(
        self, tail: Array, head: Array, capacity: Limits, supply: Array, hub: int = -1
    ) -> None:
        self.capacity, self.supply, self.work = capacity, supply, 0
        # Deal the arcs out, so that a pricing block sees all parts of a sorted input.
        stride = max(len(tail) // max(len(supply), 1), 3)
        self._order = np.empty(len(tail), np.int64)
        self._ends = np.empty(len(tail), np.uint32), np.empty(len(tail), np.uint32)
        ends = (np.require(end, np.int64, ("C", "W")) for end in (tail, head))
        _deal(*ends, stride, self._order, *self._ends)
        self._state = np.ones(len(tail), np.int8)
        self._hub = hub
        self._tree: Tree | None = None

    def start_from(self, order: Array, above: Array) -> None:
        """Before the first solve: a forest, as each vertex's arc up or -1, and parents first."""
        n, (tail, head) = len(order), self._ends
        place = np.full(len(tail) + 1, NO_ARC)
        place[self._order] = np.arange(len(tail))
        above, parent = place[above], np.full(n, n)
        below = np.flatnonzero(above != NO_ARC)
        parent[below] = tail[above[below]] - below + head[above[below]]
        self._tree = Tree.of(order, parent, above, np.int64)

    def solve(self, cost: Array, budget: Budget, allowance: int = _ENDLESS_WORK) -> Relaxation:
        """The status is `LIMIT` if the work would be over the allowance."""
        n, order = len(self.supply), self._order
        most_flow = total(np.abs(self.supply)) + total(self.capacity.values) + 1
        dear = (magnitude(cost) + 1) * (n + 1)  # more than any path costs
        room, cost, supply = fit(
            8 * max(most_flow, dear), self.capacity.values[order], cost[order], self.supply
        )
        if not self.capacity.finite.all():
            room[~self.capacity.finite[order]] = 4 * most_flow
        arcs = Arcs(*self._ends, room, cost, self._state)
        if self._tree is None and self._hub < 0:
            _fill_paying_arcs(arcs, supply, most_flow)
        tree = self._tree or _star(arcs, supply, self._hub, most_flow)
        if tree.up.dtype != cost.dtype:
            tree = Tree(*tree[:-3], *np.zeros((3, n + 1), cost.dtype))
        self._tree, flow = tree, np.zeros(len(order), cost.dtype)
        # Sparse graphs do best with short pricing blocks.
        block = max(16, int(math.sqrt(len(order)) * min(1.5, (len(order) / (8 * n + 1)) ** 2)))
        sizes = most_flow, dear, block, 4 * min(allowance, _ENDLESS_WORK)
        work = min(20 * len(order) * math.sqrt(n), allowance)
        ending, work = budget.run(_solve, arcs, tree, supply, *sizes, flow, work=work)
        self.work += 8000 + 2 * len(order) + int(work) // 4
        potential = np.empty_like(tree.potential[:n])
        potential[tree.name[:n]] = tree.potential[:n] - tree.potential[n]
        if ending == _STRANDED:  # vertices lie near 0 or near -dear, as they hang from the root
            return Relaxation(Status.INFEASIBLE, (potential > -dear).astype(np.int64), potential)
        values = np.empty_like(flow)
        values[order] = flow
        status = {_SOLVED: Status.OPTIMAL, _ENDLESS: Status.UNBOUNDED}.get(ending, Status.LIMIT)
        return Relaxation(status, compact(values), compact(potential - (potential[0] if n else 0)))


@kernel
def _deal(tail: Array, head: Array, stride: int, order: Array, tails: Array, heads: Array) -> None:
    at = 0
    for first in range(stride):
        for a in range(first, len(tail), stride):
            order[at], tails[at], heads[at] = a, tail[a], head[a]
            at += 1


def _fill_paying_arcs(arcs: Arcs, supply: Array, most_flow: int) -> None:
    """Start with the arcs of negative cost full, if their flows mostly cancel at the vertices."""
    paying = np.flatnonzero(arcs.cost < 0)
    if len(paying := paying[arcs.room[paying] <= most_flow]):
        room = arcs.room[paying]
        left = supply - outflow(len(supply), arcs.tail[paying], arcs.head[paying], room)
        if total(np.abs(left)) < total(np.abs(supply)) + total(room):
            arcs.state[paying] = -1


def _star(arcs: Arcs, supply: Array, hub: int, most_flow: int) -> Tree:
    """The first tree: a star at the root, and one of the cheapest unlimited arcs at the hub."""
    n = len(supply)
    order, parent, above = np.arange(n), np.full(n, n), np.full(n, NO_ARC)
    if hub >= 0:
        spoke = np.flatnonzero(((arcs.tail == hub) != (arcs.head == hub)) & (arcs.room > most_flow))
        spoke = spoke[np.argsort(-arcs.cost[spoke], kind="stable")]
        inward = arcs.head[spoke] == hub
        end = np.where(inward, arcs.tail[spoke], arcs.head[spoke])
        fits = (supply[end] >= 0) == inward
        parent[end[fits]], above[end[fits]] = hub, spoke[fits]
        order = np.argsort(above != NO_ARC, kind="stable")
    return Tree.of(order, parent, above, arcs.cost.dtype)


@kernel
def _solve(
    arcs: Arcs,
    tree: Tree,
    supply: Array,
    most_flow: int,
    dear: int,
    block: int,
    allowance: int,
    flow: Array,
    stop: Array,
) -> tuple[int, int]:
    """How it ended, and the arcs and vertices that it visited."""
    tail, head, room, cost, state = arcs
    parent, above, size, last, after, before, _, up, down, potential = tree
    n, stem = len(supply), np.empty((len(parent), 3), np.uint32)
    for a in range(len(state)):
        state[a] = 0 if room[a] == 0 else -1 if state[a] < 0 and room[a] <= most_flow else 1
    plant(tree, arcs, supply, 4 * most_flow, 2 * dear)

    cursor = walked = work = recent = 0
    while not stop[0]:
        # Where pivots move large subtrees, a longer look for a good one pays.
        width = max(block, min(recent >> 8, 8 * block))
        entering, cursor, seen = _price(tail, head, cost, state, potential, cursor, width)
        work += seen + 50
        if entering < 0:
            break
        if work > allowance:
            return _UNFINISHED, work
        # The flow goes from `first` over the entering arc to `second`, then through the tree.
        first, second = tail[entering], head[entering]
        if state[entering] < 0:
            first, second = second, first
        apex, amount, leaving, on_first = _ratio_test(
            parent, size, up, down, first, second, room[entering]
        )
        if amount > 2 * most_flow:
            for v in (first, second):
                while v != apex:
                    flow[above[v]] = 1
                    v = parent[v]
            flow[entering] = 1
            return _ENDLESS, work
        if amount > 0:
            push(parent, up, down, first, apex, -amount)
            push(parent, up, down, second, apex, amount)
        if leaving == n:
            state[entering] = -state[entering]
            continue
        if above[leaving] != NO_ARC:  # `on_first` means the way down is now blocked
            state[above[leaving]] = 1 if (tail[above[leaving]] == leaving) == on_first else -1
        inner, outer = (first, second) if on_first else (second, first)
        unhang(tree, leaving, apex)
        turn(tree, stem, inner, leaving)
        hang(tree, inner, outer, apex)
        up[inner] = room[entering] - amount if on_first else amount
        above[inner], down[inner], state[entering] = entering, room[entering] - up[inner], 0
        change = cost[entering] - potential[tail[entering]] + potential[head[entering]]
        if inner != tail[entering]:
            change = -change
        if 2 * size[inner] > n and abs(potential[n] - change) < 2 * dear:
            start, end, count = after[last[inner]], before[inner], n + 1 - int(size[inner])
            change = -change
        else:
            start, end, count = inner, last[inner], int(size[inner])
        shift(tree, start, end, count, change)
        work, walked = work + count, walked + count
        recent += count - (recent >> 5)  # 32 times the running mean
        if walked > _RENUMBER_AFTER * (len(state) + n):
            walked = 0
            renumber(tree, arcs)

    for a in range(len(state)):
        if state[a] < 0:
            flow[a] = room[a]
    for v in range(n):
        if above[v] != NO_ARC:
            flow[above[v]] = down[v] if tail[above[v]] == v else up[v]
        elif min(up[v], down[v]) > 0:
            return _STRANDED, work
    return _SOLVED, work


@helper
def _price(
    tail: Array, head: Array, cost: Array, state: Array, potential: Array, cursor: int, block: int
) -> tuple[int, int, int]:
    """The best arc in the next block that has one, or -1; where to go on; and the arcs seen."""
    arcs = len(tail)
    seen, entering = 0, -1
    while seen < arcs and entering < 0:
        end = min(cursor + block, arcs)
        best = 0
        for a in range(np.uint64(cursor), np.uint64(end)):
            gain = int(state[a]) * (cost[a] - potential[tail[a]] + potential[head[a]])
            if gain < best:
                best, entering = gain, int(np.int64(a))
        seen += end - cursor
        cursor = end if end < arcs else 0
    return entering, cursor, seen


@helper
def _ratio_test(
    parent: Array, size: Array, up: Array, down: Array, first: int, second: int, room: int
) -> tuple[int, int, int, bool]:
    """The cycle's apex, its room, and the vertex under the last arc to block, from the apex.

    That choice keeps the tree strongly feasible. The root stands for the entering arc.
    """
    root = len(parent) - 1
    room_first, at_first, room_second, at_second = room, root, room, root
    while first != second:
        if size[first] < size[second]:
            if down[first] < room_first:
                room_first, at_first = down[first], first
            first = parent[first]
        else:
            if up[second] <= room_second:
                room_second, at_second = up[second], second
            second = parent[second]
    if room_first < room_second:
        return first, room_first, at_first, True
    return first, room_second, at_second, False
