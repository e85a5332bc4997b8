"""The walk bound: the cheapest closed walks whose residues add up to an allowed one.

Each twisted dart is a source in turn, and is then deleted. Its Dijkstra on V x G starts from
the table of what the earlier sources reach, so it also does the knapsack over the group. A
source with little room is used no more often than that; other darts may be used any number of
times, which makes this a relaxation.
"""

import bisect
import heapq
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array
from ...groups.arithmetic import add
from ...groups.congruence import Target
from ...kernels.jit import kernel
from ..labels import sparsest
from ..reduction import Reduced
from ..residual import Adjacency
from .bounds import UNLIMITED, Bound
from .branching import Split

_MOST_STATES = 2 * 10**7
_COUNTED_ROOM = 4  # a source with more room than this counts as unlimited
_FEW_SOURCES = 16
_CACHED_STATES = 2**18  # with more, each step waits on memory
_OVERRUN = 4  # times the allowance, for turns that promise to end within that
_BUCKETS = 2**13


def walk_bound(graph: Reduced, limit: int, allowance: int, budget: Budget) -> Bound | None:
    """None if no group is small enough for the memory and for one full turn in the allowance."""
    spare, turn = graph.spare(limit), 3 * graph.arcs * _slowdown(graph)
    twists = graph.coarse(min(_MOST_STATES // graph.n, allowance // turn))
    if twists is None:
        return None
    codes, goal = twists
    given = [graph.target.group.encode(graph.gamma)] if goal is graph.target else []
    twist = sparsest(graph.forest, [codes, *given], goal.group)
    table = _Table(graph, twist, goal, budget)
    reach = np.full(goal.group.order, spare + 1, graph.cost.dtype)
    reach[0], best = 0, spare + 1
    turns = []  # those that improved the table: source, whether it may repeat, the table before
    finished, prices = True, table.darts.cost[table.sources].tolist()
    for done, source in enumerate(table.sources):
        if (left := bisect.bisect_left(prices, best) - done) <= 0 or not finished:
            break
        if table.work > allowance // 4 and table.work * left > _OVERRUN * allowance * done > 0:
            finished = False
            break
        room = int(table.darts.room[source])
        most = allowance * (_OVERRUN if done else 1)
        repeats = room > _COUNTED_ROOM or room >= goal.reach > 1
        for _ in range(1 if repeats else room):
            after = reach.copy()
            lower, improved = table.scan(source, repeats, reach, after, best, most)
            if not (finished := table.work <= most) or not improved:
                break
            turns.append((source, repeats, reach))
            reach, best = after, lower
    x = np.zeros(graph.arcs, graph.room.dtype)
    if best <= spare:
        code = int(np.flatnonzero(table.allowed & (reach == best))[0])
        for source, repeats, before in reversed(turns):
            if reach[code] < before[code]:
                walk, code = table.trace(source, repeats, before, code, int(reach[code]))
                np.add.at(x, table.darts.arc[walk], table.darts.way[walk])
            reach = before
    budget.spend(table.work)
    if not finished or best > spare:
        return Bound(limit + 1 if finished else None, [x] * (best <= spare))
    split, *rivals = _splits(graph, twist, x)
    return Bound(graph.bound(best, limit), [x], split, rivals=rivals)


def _splits(graph: Reduced, twist: Array, x: Array) -> list[Split]:
    """Twisted arcs first: a flow prices a forced one exactly, and with all fixed the search ends.

    Among many twisted arcs, an overused arc that they share can be the better choice.
    """
    room = np.where(x > 0, graph.room, -graph.back)
    used = np.flatnonzero(x).tolist()
    used.sort(key=lambda a: (abs(x[a]) <= abs(room[a]), -abs(x[a]), abs(room[a])))
    twisted = [a for a in used if twist[a]]
    arcs = twisted[:1]
    if np.count_nonzero(twist) > _FEW_SOURCES:
        arcs += [a for a in used if abs(x[a]) > abs(room[a]) and not twist[a]][:2] + twisted[1:2]
    return [Split.halving(graph, a, int(min(x[a], room[a], key=abs))) for a in arcs]


def _slowdown(graph: Reduced) -> int:
    """On Python integers the kernel is not compiled."""
    return 100 if graph.cost.dtype.hasobject else 1


class _States(NamedTuple):
    """The arrays of the Dijkstra. State ``v * |G| + g`` is vertex v with code g.

    A dart is deleted after its `turn`. `seen` holds the last scan that reached a state.
    The buckets are lists of `waiting` states, along `link`.
    """

    moduli: Array
    twist: Array
    turn: Array
    distance: Array
    via: Array
    seen: Array
    waiting: Array
    link: Array


class _Turn(NamedTuple):
    source: int
    repeats: bool
    scan: int
    allowance: int
    before: Array
    after: Array
    goal: Array


class _Table:
    def __init__(self, graph: Reduced, twist: Array, goal: Target, budget: Budget) -> None:
        self.budget, self.group, self.allowed = budget, goal.group, goal.mask()
        self.darts = darts = graph.adjacency
        twist = twist[darts.arc]
        twisted = np.flatnonzero(twist)
        twist[twisted] = self.group.times(twist[twisted], darts.way[twisted])
        sources = twisted[np.lexsort((darts.room[twisted], darts.cost[twisted]))]
        self.sources: list[int] = sources.tolist()
        turn = np.full(len(twist), len(twist))
        turn[sources] = np.arange(len(sources))
        size = graph.n * self.group.order
        arrays = (
            np.empty(size, darts.cost.dtype),
            np.empty(size, np.int32),
            np.zeros(size, np.int32),
            *np.empty((2, 2 * size), np.int64),
        )
        self.states = _States(np.array(self.group.moduli), twist, turn, *arrays)
        self.scans, self.work = 0, 10_000 + 15 * len(twist)
        self._slow = _slowdown(graph) * (1 if size < _CACHED_STATES else 6)

    def scan(
        self,
        source: int,
        repeats: bool,
        before: Array,
        after: Array,
        best: int,
        allowance: int,
        goal: Array | None = None,
    ) -> tuple[int, bool]:
        self.scans += 1
        steps = min(allowance - self.work, UNLIMITED) // self._slow + 1
        goal = self.allowed if goal is None else goal
        turn = _Turn(source, repeats, self.scans, steps, before, after, goal)
        work = self._slow * min(steps, len(self.darts.end) * len(before))
        best, improved, work = self.budget.run(
            _dijkstra, self.darts, self.states, turn, best, work=work
        )
        self.work += self._slow * int(work) + 1000
        return int(best), bool(improved)

    def trace(
        self, source: int, repeats: bool, before: Array, code: int, cost: int
    ) -> tuple[list[int], int]:
        """The darts that led to `code` in this source's turn, and the code before them."""
        goal, origin = np.arange(len(before)) == code, self.darts.origin
        self.scan(source, repeats, before, before.copy(), cost + 1, UNLIMITED, goal)
        walk, vertex, dart = [], int(origin[source]), 0
        while dart >= 0:
            dart = int(self.states.via[vertex * len(before) + code])
            walk.append(dart if dart >= 0 else source)
            vertex = int(origin[walk[-1]])
            if step := self.states.twist[walk[-1]]:
                code = self.group.plus(code, step, -1)
        return walk[::-1], code


@kernel
def _dijkstra(
    darts: Adjacency, states: _States, this: _Turn, best: int, stop: Array
) -> tuple[int, bool, int]:
    """Lower `after` by closed walks that begin with the source; stop at `best` or at a goal.

    A state waits in the bucket of its distance, and only the current bucket is a heap. Free darts
    go to a plain queue, which keeps tied walks short.
    """
    start, origin, end, arc, _, cost, _ = darts
    moduli, twist, turn, distance, via, seen, waiting, link = states
    source, repeats, scan, allowance, before, after, goal = this
    order, home, own, now = len(before), origin[source], arc[source], turn[source]
    shift = 0
    while best >> shift >= _BUCKETS:
        shift += 1
    heap, bucket, first = [(best, 0)], 0, np.zeros((best >> shift) + 1, np.int64)
    for code in range(order):
        if before[code] + cost[source] < best:
            state = int(end[source]) * order + int(add(moduli, code, twist[source]))
            distance[state], via[state], seen[state] = before[code] + cost[source], -1, scan
            heapq.heappush(heap, (distance[state], state))
    improved, work, entries, queue = False, order, 1, [0]
    while True:
        queue.clear()
        while bucket < min(heap[0][0], best - 1) >> shift and not len(queue):
            bucket += 1
            entry = int(first[bucket])
            while entry:
                state, entry = int(waiting[entry]), int(link[entry])
                if shift == 0 and distance[state] == bucket:
                    queue.append(state)
                elif distance[state] >> shift == bucket:
                    heapq.heappush(heap, (distance[state], state))
        d = heap[0][0]
        if len(queue):
            d = bucket
        if d >= best:
            return best, improved, work
        while heap[0][0] == d:
            state = heapq.heappop(heap)[1]
            if distance[state] == d:
                queue.append(state)
        done = 0
        while done < len(queue):
            if work > allowance or stop[0]:
                return best, improved, work
            v, code = divmod(queue[done], order)
            done += 1
            if v == home and d < after[code]:
                after[code], improved = d, True
                if goal[code]:
                    return d, True, work
            work += int(start[v + 1] - start[v]) + 2
            for dart in range(start[v], start[v + 1]):
                reached = d + cost[dart]
                if reached >= best:
                    continue
                shifted = code
                if twist[dart]:
                    if turn[dart] < now or (arc[dart] == own and not (repeats and dart == source)):
                        continue
                    shifted = int(add(moduli, code, twist[dart]))
                state = int(end[dart]) * order + shifted
                if seen[state] != scan or reached < distance[state]:
                    distance[state], via[state], seen[state] = reached, dart, scan
                    if reached == d:
                        queue.append(state)
                    elif reached >> shift > bucket and entries < len(link):
                        later = reached >> shift
                        waiting[entries], link[entries], first[later] = state, first[later], entries
                        entries += 1
                    else:
                        heapq.heappush(heap, (reached, state))
