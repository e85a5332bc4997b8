"""Choose pieces that do not touch, with the right residue in all, at the least cost.

A knapsack over the residues that occur ignores which pieces touch, and so bounds the search.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array
from ....groups.arithmetic import add, allows, negate
from ....kernels.jit import helper, kernel, lean_helper
from ....search.best import Best
from ..moves import Start
from ..node import Node

_QUICK_PACKING = 10**5  # pieces times residues
_MOST_SUMS = 2**22


class Pieces(NamedTuple):
    """Moving the nodes ``members[begin[i]:end[i]]`` has this cost and change of the residue."""

    cost: Array
    change: Array
    begin: Array
    end: Array
    members: Array

    @classmethod
    def empty(cls, room: int, kind: Any) -> "Pieces":
        return cls(*(np.empty(room, dtype) for dtype in (kind, kind, np.int64, np.int64, np.int64)))

    def first(self, count: int, members: int) -> "Pieces":
        sizes = count, count, count, count, members
        return Pieces(*(a[:size].copy() for a, size in zip(self, sizes, strict=True)))

    @classmethod
    def joined(cls, parts: Sequence["Pieces"]) -> "Pieces":
        """In the order of cost."""
        cost, change, begin, end, members = map(np.concatenate, zip(*parts, strict=True))
        ends, order = np.cumsum(end - begin), np.argsort(cost, kind="stable")
        return cls(cost[order], change[order], (ends - end + begin)[order], ends[order], members)


class _Sums(NamedTuple):
    """Entry e says that the pieces up to ``piece[e]`` make ``code[e]`` at ``cost[e]``.

    `newest` is a hash table of the cheapest entry for each code, and `older` leads to the one that
    it replaced. Entry 0 stands for none, and entry 1 for no piece at all.
    """

    code: Array
    cost: Array
    piece: Array
    older: Array
    newest: Array


def offer_packing(
    node: Node, pieces: Pieces, limit: int, allowance: int, best: Best, budget: Budget
) -> tuple[bool, int]:
    """Returns whether it finished, and its work.

    In a large group the knapsack grows fast with its limit, so lower limits go first.
    """
    if len(pieces.cost) < 2:
        return True, 0
    cap, work = limit, 0
    if len(pieces.cost) * node.graph.target.group.order > _QUICK_PACKING:
        cap = max(1, int(pieces.cost[:16].max()))
    while not best.proven:
        start = node.start(node.scattered, best)._replace(limit=min(cap, limit, best.limit))
        finished, chosen, spent = _best_packing(start, pieces, max(0, allowance - work), budget)
        work += spent
        if len(chosen):
            budget.events["packed"] += 1
            members = [pieces.members[pieces.begin[i] : pieces.end[i]] for i in chosen.tolist()]
            node.graph.offer(node.moved(np.concatenate(members)), best)
        if not finished or cap >= min(limit, best.limit):
            return finished, work
        cap = 3 * cap // 2 + 1
    return True, work


def _best_packing(
    start: Start, pieces: Pieces, allowance: int, budget: Budget
) -> tuple[bool, Array, int]:
    """Whether it finished, the best choice that it found within the limit, and the work."""
    room, kind = min(allowance // 8 + 3, _MOST_SUMS), pieces.cost.dtype
    slots = min(2 * room + 1, np.prod(start.goal.moduli.astype(object)))
    code, cost, piece, older = (np.empty(room, t) for t in (kind, kind, np.int64, np.int64))
    sums = _Sums(code, cost, piece, older, np.zeros(slots, np.int32))
    chosen = np.zeros(len(pieces.cost), bool)
    finished, work = budget.run(_pack, start, pieces, sums, allowance, chosen, work=5 * allowance)
    return bool(finished), np.flatnonzero(chosen), int(work)


@kernel
def _pack(
    start: Start, pieces: Pieces, sums: _Sums, allowance: int, chosen: Array, stop: Array
) -> tuple[bool, int]:
    """Try rising caps on the cost, from the knapsack's own optimum up."""
    limit = start.limit
    count, work = _tabulate(start, pieces, sums, allowance, stop)
    if count < 0:
        return False, work
    ends, least = [0], limit + 1
    for e in range(1, count):
        if _is_end(start, sums.code[e]) and sums.newest[_slot(sums, sums.code[e])] == e:
            ends.append(e)
            least = min(least, sums.cost[e])
    cap, touched = least, np.zeros(len(start.side), np.int64)
    while cap <= limit:
        for e in ends[1:]:
            if sums.cost[e] <= min(cap, limit) and limit >= least:
                wanted = _Wanted(sums.code[e], least, min(cap, limit), allowance - work)
                cost, spent = _choose(start, pieces, sums, wanted, touched, chosen, stop)
                limit, work = cost - 1 if cost >= 0 else limit, work + spent
                if work > allowance or stop[0]:
                    return False, work
        if cap >= limit:
            break
        least, cap = cap + 1, min(limit, cap + 1 + 2 * (cap - least) + (limit - cap) // 32)
    return True, work


@lean_helper
def _is_end(start: Start, change: int) -> bool:
    return allows(start.goal, add(start.goal.moduli, start.residue, change))


@lean_helper
def _slot(sums: _Sums, code: int) -> int:
    size = len(sums.newest)
    slot = code if code < size else code % size * 48271 % size
    while sums.newest[slot] and sums.code[sums.newest[slot]] != code:
        slot = slot + 1 if slot + 1 < size else 0
    return slot


@helper
def _tabulate(
    start: Start, pieces: Pieces, sums: _Sums, allowance: int, stop: Array
) -> tuple[int, int]:
    """Returns the number of entries, or -1 if they do not fit; and the work."""
    code, cost, piece, older, newest = sums
    code[1], cost[1], piece[1], older[1], newest[0] = 0, 0, -1, 0, 1
    live = np.empty(len(code), np.int64)  # the entries that can still take a piece
    replaced = np.empty(len(code), np.int64)  # by which piece
    live[0], replaced[1], size, count, work = 1, len(pieces.cost), 1, 2, 0
    for j in range(len(pieces.cost)):
        kept, before = 0, count
        for i in range(size):
            e = live[i]
            price = cost[e] + pieces.cost[j]
            if price > start.limit or replaced[e] < j:
                continue
            live[kept], kept = e, kept + 1
            total = add(start.goal.moduli, code[e], pieces.change[j])
            slot = _slot(sums, total)
            if newest[slot] == 0 or price < cost[newest[slot]]:
                if count == len(code):
                    return -1, work
                code[count], cost[count], piece[count], older[count] = total, price, j, newest[slot]
                replaced[newest[slot]], replaced[count], newest[slot] = j, len(pieces.cost), count
                count += 1
        work += 3 * size
        if work > allowance or stop[0]:
            return -1, work
        size = kept
        for e in range(before, count):
            live[size], size = e, size + 1
    return count, work


class _Wanted(NamedTuple):
    """A choice with this change of the residue. None costs under `least`."""

    change: Any
    least: Any
    most: Any
    allowance: int


@helper
def _choose(
    start: Start,
    pieces: Pieces,
    sums: _Sums,
    wanted: _Wanted,
    touched: Array,
    chosen: Array,
    stop: Array,
) -> tuple[int, int]:
    """Depth first, from dear pieces to cheap ones. Returns the best cost, or -1; and the work."""
    moduli, need, most = start.goal.moduli, wanted.change, wanted.most
    path, j = [len(pieces.cost)], 0  # each piece comes before the last one taken
    paid, found, work = most - most, -1, 0
    while work <= wanted.allowance and most >= wanted.least and not stop[0]:
        if j >= path[-1] or paid + pieces.cost[j] > most:
            if len(path) == 1:
                break
            j = path.pop()
            work += _touch(start, pieces, j, touched, -1)
            need, paid, j = add(moduli, need, pieces.change[j]), paid - pieces.cost[j], j + 1
            continue
        rest = add(moduli, need, negate(moduli, pieces.change[j]))
        e = np.int64(sums.newest[_slot(sums, rest)])
        while e and sums.piece[e] >= j:
            e = sums.older[e]
        work += 4
        fits = e > 0 and paid + pieces.cost[j] + sums.cost[e] <= most
        for k in range(pieces.begin[j], pieces.end[j] if fits else 0):
            fits, work = fits and touched[pieces.members[k]] == 0, work + 1
        if fits and rest != 0:
            work += _touch(start, pieces, j, touched, 1)
            path.append(j)
            need, paid, j = rest, paid + pieces.cost[j], 0
            continue
        if fits:
            found = paid + pieces.cost[j]
            most = found - 1
            for i in range(len(chosen)):
                chosen[i] = i == j
            for i in path[1:]:
                chosen[i] = True
        j += 1
    for i in path[1:]:
        _touch(start, pieces, i, touched, -1)
    return found, work


@lean_helper
def _touch(start: Start, pieces: Pieces, j: int, touched: Array, sign: int) -> int:
    """Count the piece at its nodes and their neighbours. Returns the work."""
    first, to, work = start.darts.first, start.darts.to, 1
    for k in range(pieces.begin[j], pieces.end[j]):
        v = pieces.members[k]
        touched[v] += sign
        for dart in range(first[v], first[v + 1]):
            touched[to[dart]] += sign
            work += 1
    return work
