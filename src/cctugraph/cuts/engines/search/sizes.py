"""List the smaller side of an undirected cut, one size at a time.

In an expander, nearly every connected set of a few nodes has a cut within the limit, and a flow
cannot tell that more nodes would add more. Here the spread bound rules out the large sizes, and the
lightest cut of each size bounds what so many more nodes add to a set (a Russian doll search).
The family `hamming_cut(6, 20)` stalls without it.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array, sum_by, total
from ....groups.arithmetic import add
from ....groups.congruence import Target
from ....kernels.jit import helper, kernel, lean_helper
from ....network.pseudoflow import Darts
from ....search.best import Best
from ..contraction import reduced
from ..graph import CutGraph
from .spread_bound import spread_bounds

_LARGEST_SIDE = 24
_LARGEST_GROUP = 2**10
_MOST_WALKING = 10**8  # nodes times edges
_STEP = 10**6  # of work, after which the others may have a turn


class _Sets(NamedTuple):
    """The sets whose first node is in ``order[begin:end]``. Node 0 is the sink.

    ``reach[j, r]`` is false if no j of their nodes take the residue r into the target.
    """

    order: Array
    begin: int
    end: int
    weight: Array
    moduli: Array
    reach: Array


class Sizes:
    """It counts only sets with at most half of the volume, and one side of each cut is such a set.

    `bound` is what it has proved. No j nodes, the sink aside, have a cut under ``least[j]``.
    """

    def __init__(self, best: Best, budget: Budget) -> None:
        self.best, self.budget, self.bound = best, budget, 0

    def search(self, whole: CutGraph) -> Iterator[None]:
        """It ends early where it does not apply."""
        best = self.best
        graph = reduced(whole, best.limit, self.budget, False) if whole.is_undirected else None
        if graph is None or not 0 < graph.n * len(graph.tail) <= _MOST_WALKING:
            return
        degree = sum_by(np.append(graph.tail, graph.head), np.tile(graph.along, 2), graph.n)[1:]
        is_small = total(degree) < 2**50 and graph.target.group.order <= _LARGEST_GROUP
        if not (is_small and graph.is_undirected and degree.all()):
            return
        first, to, mate, room = graph.darts
        darts = Darts(first[1:], to - np.uint32(1), mate, room.astype(np.int64))
        self.graph, self.darts, self.degree = graph, darts, degree.astype(np.int64)
        largest = min(_LARGEST_SIDE, len(degree) - 1)
        for floors in spread_bounds(darts, self.degree, self.budget):
            if floors[largest + 1] <= best.bound:
                return
            yield
        self.least, self.known = floors[: largest + 1].copy(), 0
        kinds, dolls = self._kinds(largest), self._dolls()
        for size in range(1, largest + 1):
            if wanted := [sets for sets in kinds if sets.reach[size - (sets.begin == 0), 0]]:
                self._raise(int(floors[size]))
                self.budget.events["size"] += 1
                for _ in self._lightest(wanted, size, is_doll=False):
                    yield
                    if self.known < size - 1:
                        yield next(dolls)
        self._raise(int(floors[largest + 1]))

    def _raise(self, bound: int) -> None:
        self.bound = bound
        self.best.raise_bound(bound)

    def _kinds(self, largest: int) -> list[_Sets]:
        """The sets with the sink; those with a rarer weight; and those of the commonest alone.

        Heavy nodes come early, since their edges would spoil the bound for the later sets.
        """
        weight, target = self.graph.weight[1:].astype(np.int64), self.graph.target
        is_common = weight[1:] == np.bincount(weight[1:]).argmax()
        order = np.append(0, 1 + np.lexsort((-self.degree[1:], is_common)))
        n, moduli = len(order), np.array(target.group.moduli)
        rare = n - int(is_common.sum())
        mirrored = target.minus(target.group.total(weight)).negated()
        return [
            _Sets(
                order,
                begin,
                end,
                weight,
                moduli,
                _reach(goal, weight[order[begin or 1 :]], largest),
            )
            for begin, end, goal in ((0, 1, mirrored), (1, rare, target), (rare, n, target))
        ]

    def _dolls(self) -> Iterator[None]:
        """Find the lightest cut of each size in turn, with any residue."""
        order = np.append(0, 1 + np.argsort(-self.degree[1:], kind="stable"))
        anything = np.ones((len(self.least), 1), bool)
        sets = _Sets(order, 1, len(order), 0 * order, np.ones(1, np.int64), anything)
        for size in range(1, len(self.least)):
            self.least[size] = yield from self._lightest([sets], size, is_doll=True)
            self.known = size
            yield

    def _lightest(self, kinds: list[_Sets], size: int, is_doll: bool) -> Generator[None, None, int]:
        """Under rising limits, for the list grows fast with its limit. Returns a lower bound."""
        best, level = self.best, int(self.least[size])
        stride = 2 * int(np.median(self.darts.room))  # about one inner edge less
        while True:
            limit = level = min(level + max(stride, level // 64), best.limit)
            for sets in kinds:
                begin, allowance = sets.begin, _STEP
                while begin < sets.end:
                    members = np.zeros(len(self.degree), bool)
                    arguments = sets._replace(begin=begin), size, self.least, limit, allowance
                    done, limit, work = self.budget.run(
                        _list, self.darts, self.degree, *arguments, members, work=allowance
                    )
                    self.budget.spend(work + 5000)
                    begin, allowance = done, allowance * (2 if done == begin else 1)
                    if members.any() and not is_doll:
                        self.graph.offer(np.append(True, members ^ members[0]), best)
                    yield
            if limit < level or level >= best.limit:
                return int(limit) + 1


def _reach(target: Target, weight: Array, largest: int) -> Array:
    group, codes = target.group, np.arange(target.group.order)
    reach = np.zeros((largest + 1, group.order), bool)
    reach[0] = target.mask()
    for value, count in zip(*np.unique(weight, return_counts=True), strict=True):
        after = group.add(codes, np.full(len(codes), value))
        for _ in range(min(count, largest)):
            reach[1:] |= reach[:-1, after]
    return reach


@kernel
def _list(
    darts: Darts,
    degree: Array,
    sets: _Sets,
    size: int,
    least: Array,
    limit: int,
    allowance: int,
    winner: Array,
    stop: Array,
) -> tuple[int, int, int]:
    """Returns the first node of the order that is not done, the new limit, and the work.

    A frame tries the nodes next to the set, the most attached first, and then the others in their
    order. Each node that it has tried is barred. With j more nodes B, the cut of the set changes by
    ``cut(B) - 2 * attachment(B)``, and the next j in line are the most attached.
    """
    order, n = sets.order, len(degree)
    attached, barred = np.zeros(n, np.int64), np.zeros(n, np.bool_)
    near, tried = np.empty((size, n), np.int64), np.empty(n, np.int64)
    state = np.zeros((7, size + 1), np.int64)
    count, cursor, far, mark, node = state[0], state[1], state[2], state[3], state[4]
    cost, residue = state[5], state[6]
    for v in order[: sets.begin]:
        barred[v] = True
    far[0], depth, height, work = sets.begin, 0, 0, 0
    while True:
        more, v, pull = size - depth, -1, 0
        for i in range(cursor[depth], min(cursor[depth] + more, count[depth])):
            pull += attached[near[depth, i]]
        work += 2
        if depth and (work > allowance or stop[0]):
            return far[0] - 1, limit, work
        if not depth or cost[depth] + least[more] - 2 * pull <= limit:
            if cursor[depth] < count[depth]:
                v = near[depth, cursor[depth]]
                cursor[depth] += 1
            while v < 0 and far[depth] < (n if depth else sets.end):
                v = -1 if barred[order[far[depth]]] else order[far[depth]]
                far[depth] += 1
        if v < 0:
            if not depth:
                return sets.end, limit, work
            while height > mark[depth]:
                height -= 1
                barred[tried[height]] = False
            depth -= 1
            work += _attach(darts, node[depth], attached, -1)
            continue
        barred[v], tried[height], node[depth], height = True, v, v, height + 1
        paid, code = (
            cost[depth] + degree[v] - 2 * attached[v],
            add(sets.moduli, residue[depth], sets.weight[v]),
        )
        if not sets.reach[more - 1, code]:
            continue
        if more == 1:
            if paid <= limit:
                limit = paid - 1
                _record(node[:size], winner)
            continue
        work += int(darts.first[v + 1] - darts.first[v]) // 4
        rest = near[depth, cursor[depth] : count[depth]]
        if (
            paid + least[more - 1] - 2 * _most_pull(darts, v, attached, barred, rest, more - 1)
            > limit
        ):
            continue
        count[depth + 1] = _line_up(darts, v, attached, barred, rest, near[depth + 1])
        work += 10 + count[depth + 1]
        depth += 1
        cursor[depth], far[depth], mark[depth] = 0, far[depth - 1], height
        cost[depth], residue[depth] = paid, code


@lean_helper
def _most_pull(darts: Darts, v: int, attached: Array, barred: Array, rest: Array, more: int) -> int:
    """A bound on the attachment of `more` nodes once v has joined, with no need to sort."""
    pull, last = 0, attached[rest[more - 1]] if more <= len(rest) else 0
    for i in range(min(more, len(rest))):
        pull += attached[rest[i]]
    for dart in range(darts.first[v], darts.first[v + 1]):
        if not barred[darts.to[dart]]:
            pull += max(0, darts.room[dart] - max(0, last - attached[darts.to[dart]]))
    return pull


@lean_helper
def _attach(darts: Darts, v: int, attached: Array, sign: int) -> int:
    for dart in range(darts.first[v], darts.first[v + 1]):
        attached[darts.to[dart]] += sign * darts.room[dart]
    return int(darts.first[v + 1] - darts.first[v]) // 4


@lean_helper
def _line_up(darts: Darts, v: int, attached: Array, barred: Array, rest: Array, into: Array) -> int:
    """Attach v. Sort the `rest` and its new neighbours, the most attached first, and count them."""
    count = len(rest)
    for i in range(count):
        into[i] = rest[i]
    for dart in range(darts.first[v], darts.first[v + 1]):
        if attached[darts.to[dart]] == 0 and not barred[darts.to[dart]]:
            into[count], count = darts.to[dart], count + 1
    _attach(darts, v, attached, 1)
    for i in range(1, count):
        u, place = into[i], i
        while place and attached[into[place - 1]] < attached[u]:
            into[place], place = into[place - 1], place - 1
        into[place] = u
    return count


@helper
def _record(nodes: Array, winner: Array) -> None:
    for v in range(len(winner)):
        winner[v] = False
    for v in nodes:
        winner[v] = True
