"""Fix the vertices of a cut or a potential that no solution within the spare cost moves.

A flow from a vertex to those that cannot move is a sum of rows that makes moving it cost as much
as the flow. Each vertex that is fixed so lets the next one's flow end sooner.
"""

from typing import NamedTuple

import numpy as np

from ..checker import INF
from ..core.numbers import Array, fit, from_ints
from ..kernels.jit import kernel
from ..network.digraph import group
from .draft import Draft

_EACH, _IN_ALL = 10**6, 2000  # darts scanned for one vertex, and in all for each dart


class Ties(NamedTuple):
    """Tight rows ``x[tail] - x[head] <= bound`` at the lines `line`.

    Their multipliers in the ledger can rise by `along` (without end if -1), and fall by `against`.
    """

    tail: Array
    head: Array
    line: Array
    along: Array
    against: Array


def peel(draft: Draft, ties: Ties, x: list[int]) -> None:
    """`x` pays nothing in the ledger. These steps are many, so they are written down unchecked."""
    n, count = len(x), len(ties.tail)
    for sign, ends in ((1, draft.high), (-1, draft.low)):
        if draft.closed:
            return
        need, held = draft.spare + 1, np.array([*(ends[v] == x[v] for v in range(n)), True])
        if held.all():
            continue
        # The vertex n takes as much as a vertex's own price.
        price = from_ints([max(sign * draft.ledger.get(v, 0), 0) for v in range(n)])
        priced = np.flatnonzero(price)
        tail, head = (ties.tail, ties.head)[::sign]
        tail, head = np.append(tail, priced), np.append(head, np.full(len(priced), n))
        along, against, price = fit(
            4 * need,
            *(
                np.minimum(a.astype(object), need)
                for a in (ties.along, ties.against, price[priced])
            ),
        )
        room = np.concatenate((np.where(along < 0, need, along), price, against, 0 * price))
        first, darts = group(np.concatenate((tail, head)), n + 1)
        to, allowance = np.concatenate((head, tail)), _IN_ALL * len(room) + _EACH
        arguments = first, darts, to, room, held, from_ints([need]).astype(room.dtype), allowance
        fixed, stops, arcs, flows = draft.budget.run(_peel, *arguments, work=allowance)
        is_row = arcs < count
        stops = np.append(0, np.cumsum(is_row))[np.append(0, stops)].tolist()
        lines, flows = ties.line[arcs[is_row]].tolist(), flows[is_row].tolist()
        for v, start, stop in zip(fixed.tolist(), stops, stops[1:], strict=False):
            sum_ = ["add", lines[start:stop], flows[start:stop]]
            draft.steps += ["assume", v, sign, x[v] + sign], sum_, ["close"]
            draft.tighten(v, *((-INF, x[v]) if sign > 0 else (x[v], INF)))
        draft.work += 4 * len(lines)


@kernel
def _peel(
    first: Array,
    darts: Array,
    to: Array,
    room: Array,
    held: Array,
    need: Array,
    allowance: int,
    stop: Array,
) -> tuple[Array, Array, Array, Array]:
    """Dart d runs along arc d, and the second half of the darts run back.

    Returns the vertices that send `need`, in order, and where the arcs and flows of each one stop.
    """
    n, half, work, clock = len(held), len(to) // 2, 0, 0
    order, listed, count = np.empty(n, np.int64), held.copy(), 0
    for v in range(n):
        if held[v]:
            order[count], count = v, count + 1
    queue, via, seen = np.empty(n, np.int64), np.empty(n, np.int64), np.zeros(n, np.int64)
    flow, loose = np.zeros_like(room[:half]), np.zeros(n, np.bool_)
    fixed, stops, arcs, flows = [0][:0], [0][:0], [0][:0], [need[0]][:0]
    at = 0
    while at < count and work < allowance and not stop[0]:
        source, at = order[at], at + 1
        for k in range(first[source], first[source + 1]):
            w = to[darts[k]]
            if not listed[w] and room[(darts[k] + half) % len(to)] > 0:
                listed[w], order[count], count = True, w, count + 1
        if held[source] or loose[source]:
            continue
        left, touched, most = need[0], [0][:0], work + _EACH
        while left > 0 and work < most:
            clock += 1
            queue[0], seen[source], done, size, end = source, clock, 0, 1, -1
            while done < size and end < 0:
                v, done = queue[done], done + 1
                for k in range(first[v], first[v + 1]):
                    d, work = darts[k], work + 1
                    w = to[d]
                    if seen[w] != clock and room[d] > (flow[d] if d < half else -flow[d - half]):
                        via[w], seen[w], queue[size], size = d, clock, w, size + 1
                        if held[w]:
                            end = w
                            break
            if end < 0:  # these all move together for less
                for k in range(size):
                    loose[queue[k]] = True
                break
            amount, v = left, end
            while v != source:
                d = via[v]
                amount = min(amount, room[d] - (flow[d] if d < half else -flow[d - half]))
                v = to[(d + half) % len(to)]
            left, v = left - amount, end
            while v != source:
                d = via[v]
                flow[d % half] += amount if d < half else -amount
                touched.append(d % half)
                v = to[(d + half) % len(to)]
        for a in touched:
            if left == 0 and flow[a] != 0:
                arcs.append(a)
                flows.append(flow[a])
            flow[a] = 0
        if left == 0:
            held[source] = True
            fixed.append(source)
            stops.append(len(arcs))
    amounts = np.zeros(len(flows), room.dtype)
    for k in range(len(flows)):
        amounts[k] = flows[k]
    return np.array(fixed, np.int64), np.array(stops, np.int64), np.array(arcs, np.int64), amounts
