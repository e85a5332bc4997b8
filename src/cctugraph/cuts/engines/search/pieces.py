"""List the connected pieces that can change side within the limit, and pack them.

What a solution moves falls into connected pieces, whose costs and residues add up. So far-apart
moves need not be tried in all their combinations. This is quickest in meshes and sparse graphs
whose cuts have few edges, such as the public 4elt and delaunay.
"""

from typing import Any, NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array
from ....groups.arithmetic import add, allows
from ....kernels.jit import helper, kernel, lean_helper
from ....search.best import Best
from ..moves import (
    CLOCK,
    GAVE_UP,
    LENGTH,
    TOO_DEAR,
    WORK,
    Net,
    Start,
    copy_into,
    least_price,
    move,
    net_of,
    undo,
)
from ..node import Node, Report, Verdict
from .packing import Pieces, offer_packing

_MOST_MEMBERS = 2 * 10**7
_ROOM = 2**21  # members that one call of the kernel may list


class _Frames(NamedTuple):
    """By depth. A frame tries the nodes of `nearby` from `cursor` on; the earlier are fixed."""

    cursor: Array
    end: Array  # the length of `nearby`
    mark: Array  # the length of the trail before the frame's own move
    cost: Array
    change: Array  # of the residue


class _Shelf(NamedTuple):
    """Room for pieces that cost at most `most`. `used` counts the pieces, and their members."""

    pieces: Pieces
    used: Array
    most: int


def search_pieces(node: Node, allowance: int, best: Best, budget: Budget) -> Report:
    budget.stage("search")
    graph, order, work = node.graph, node.order, 0
    done = max(node.done["pieces"], node.done["terminals"])
    while done < len(order):
        if sum(len(part.members) for part in node.pieces) > _MOST_MEMBERS:
            return Report(Verdict.NOT_MINE, work)
        start = node.start(order, best, allowance)
        if node.least_move is None:
            node.least_move = int(budget.run(_least_move, start, allowance, work=5 * allowance))
        room = min(allowance, _ROOM)
        shelf = _Shelf(
            Pieces.empty(room, graph.weight.dtype),
            np.zeros(2, np.int64),
            start.limit - node.least_move,
        )
        with graph.winner(best) as winner:
            before, left = done, allowance - work
            done, spent = budget.run(_list, start, shelf, done, left, winner, work=5 * left)
        node.pieces.append(shelf.pieces.first(*shelf.used.tolist()))
        node.done["pieces"], work = done, work + spent
        if work >= allowance and done < len(order):
            return Report(Verdict.PAUSED, work)
        if done == before:  # one root alone has too many pieces
            return Report(Verdict.NOT_MINE if room == _ROOM else Verdict.PAUSED, work)
    pieces = Pieces.joined(node.pieces or [Pieces.empty(0, graph.weight.dtype)])
    finished, spent = offer_packing(node, pieces, node.limit, allowance, best, budget)
    if (
        finished and best.limit > node.limit
    ):  # dearer packings make good incumbents: see `weighed_pit`
        loosest = (node.limit + 1) * len(graph.tail)
        spent += offer_packing(node, pieces, loosest, (work + spent) // 2, best, budget)[1]
    return Report.of(finished, work + spent)


@kernel
def _least_move(start: Start, allowance: int, stop: Array) -> int:
    """The least cost of moving any terminal, up to ``limit + 1``; 0 if that takes too long.

    A piece that leaves less of the limit is not kept. Else pace030 (ones, 100, 94) stalls.
    """
    net = net_of(start)
    least = start.limit + 1
    for t in start.order[: start.terminals]:
        if least > 0 and least_price(net, t) < least:
            paid = move(net, t, least - 1, allowance, stop)[0]
            least = least if paid == TOO_DEAR else max(paid, 0)
            undo(net, 0)
        net.fixed[t] = True
    return least


@kernel
def _list(
    start: Start, shelf: _Shelf, done: int, allowance: int, winner: Array, stop: Array
) -> tuple[int, int]:
    """The pieces by their first node in the order, from ``order[done]`` on.

    A connected piece other than what has moved differs from it at a node that has moved or at a
    neighbour of one, so those are the branches. Returns how many roots are done, and the work.
    """
    goal, limit, n = start.goal, start.limit, len(start.side)
    net = net_of(start)
    fixed, nearby, listed = net.fixed, np.empty(n, np.int64), np.zeros(n, np.bool_)
    cursor, end, mark, cost, change = _frames(n, start.weight)
    for t in start.order[:done]:
        fixed[t] = True
    for root in range(done, len(start.order)):
        nearby[0], cursor[0], end[0], depth = start.order[root], 0, 1, 0
        listed[nearby[0]], kept = True, (shelf.used[0], shelf.used[1])
        while depth or cursor[0] == 0:
            if cursor[depth] == end[depth] or (depth and cost[depth] > limit):
                for i in range(cursor[depth - 1], cursor[depth]):
                    fixed[nearby[i]] = False
                for i in range(end[depth - 1], end[depth]):
                    listed[nearby[i]] = False
                undo(net, mark[depth])
                depth -= 1
                continue
            t, here, spare = nearby[cursor[depth]], net.counters[LENGTH], limit - cost[depth]
            cursor[depth] += 1
            paid, step = TOO_DEAR, 0
            if least_price(net, t) <= spare:
                paid, step = move(net, t, spare, allowance, stop)
            fixed[t] = True
            if paid >= 0:
                paid, step = paid + cost[depth], add(goal.moduli, change[depth], step)
                if allows(goal, add(goal.moduli, start.residue, step)):
                    copy_into(net.side, winner)
                    limit = paid - 1
                    if limit < start.bound:
                        return len(start.order), net.counters[WORK]
                else:
                    size = _list_nearby(net, here, nearby, listed, end[depth])
                    depth += 1
                    cursor[depth], end[depth], mark[depth] = cursor[depth - 1], size, here
                    cost[depth], change[depth] = paid, step
                    if step == 0 or paid > shelf.most or _shelve(net, start, shelf, paid, step):
                        continue
                    paid = GAVE_UP
            if paid == GAVE_UP:
                shelf.used[0], shelf.used[1] = kept
                return root, net.counters[WORK]
            undo(net, here)
    return len(start.order), net.counters[WORK]


@helper
def _frames(n: int, like: Array) -> _Frames:
    return _Frames(
        np.empty(n + 1, np.int64),
        np.empty(n + 1, np.int64),
        np.empty(n + 1, np.int64),
        np.zeros(n + 1, like.dtype),
        np.zeros(n + 1, like.dtype),
    )


@lean_helper
def _list_nearby(net: Net, mark: int, nearby: Array, listed: Array, size: int) -> int:
    """Add the free nodes that moved after `mark`, and their neighbours. Returns the new size."""
    first, to, trail, fixed = net.darts.first, net.darts.to, net.trail, net.fixed
    for k in range(mark, net.counters[LENGTH]):
        if trail[k] < 0:
            moved = -1 - trail[k]
            begin, end = np.int64(first[moved]), np.int64(first[moved + 1])
            net.counters[WORK] += end - begin
            for dart in range(begin - 1, end):
                v = moved if dart < begin else np.int64(to[dart])
                if not fixed[v] and not listed[v]:
                    listed[v], nearby[size] = True, v
                    size += 1
    return size


@lean_helper
def _shelve(net: Net, start: Start, shelf: _Shelf, cost: Any, change: Any) -> bool:
    """Keep what has moved as a piece. Says if there was room."""
    pieces, count, size = shelf.pieces, shelf.used[0], shelf.used[1]
    net.counters[CLOCK] += 1
    net.counters[WORK] += 10 + net.counters[LENGTH]
    for k in range(net.counters[LENGTH]):
        v = -1 - net.trail[k]
        if v >= 0 and net.side[v] != start.side[v] and net.seen[v] != net.counters[CLOCK]:
            if size == len(pieces.members):
                return False
            net.seen[v], pieces.members[size] = net.counters[CLOCK], v
            size += 1
    pieces.cost[count], pieces.change[count] = cost, change
    pieces.begin[count], pieces.end[count] = shelf.used[1], size
    shelf.used[0], shelf.used[1] = count + 1, size
    return True
