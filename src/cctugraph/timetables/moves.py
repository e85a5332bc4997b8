"""The move of the annealing: shift a tree of events, each by its own amount, at the least cost.

An event has 64 *lanes*, the shifts that it may take, a `step` apart. Its row of int32 holds what
each lane costs it and the events below it, so the work does not grow with the period. The linear
part of that cost is carried beside the row, as its *tilt*. The root draws its lane by Boltzmann's
rule, and the others take their best.

The loops over lanes are written out in place, with unsigned indices, so that they vectorise.
"""

from typing import NamedTuple

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import lean_helper

LANES, _PAD = 64, 8
_ROW = LANES + 2 * _PAD
_REACH = 5  # one move changes the slack of a tree's arc within a window of so many steps
DRAWS = 2**14  # random numbers of 16 bits, which a move reads from a random place on

# Rows stay within the ceiling, so that no sum of two rows and two barred costs leaves int32.
STEEPEST, HIGHEST = 2**20, 2**26
_CEILING, _BARRED = 2**28, 5 * 2**27

# The columns of a dart from v to OTHER. Its *room*, (x[v] - x[OTHER] + SHIFT) % period, is the
# slack at the arc's head and the span less the slack at its tail. SLOPE is the cost of a lane.
# A tree grows along a dart with the chance GRIP / 2**16, times its own eagerness.
OTHER, SHIFT, SPAN, SLOPE, ARC, GRIP = range(6)
TIGHT = 2**40

_at = np.uint64


class Darts(NamedTuple):
    """Those of event v are ``table[first[v]:first[v + 1]]``, by falling grip."""

    period: int
    first: Array
    table: Array


class Move(NamedTuple):
    """Lane `zero` is the present time. Costs are `zoom` times those at the coarsest step."""

    step: int
    lanes: int
    zero: int
    zoom: float
    heat: float
    at: int  # where it starts to read the random numbers


class Tree(NamedTuple):
    """Parents come first. `place` is by event, and -1 outside. A child's lane is its parent's
    plus `least` to `most`, and each one more costs `slope`. `edge` is 64 times -1, then 0s.
    """

    event: Array
    parent: Array
    place: Array
    arc: Array
    knot: Array
    tilt: Array
    least: Array
    most: Array
    slope: Array
    lane: Array
    rows: Array
    edge: Array

    @classmethod
    def of(cls, n: int) -> "Tree":
        event, parent = np.zeros((2, n), np.uint32)
        place, arc, knot, tilt, least, most, slope, lane = np.full((8, n), -1)
        rows = np.full(n * _ROW, _BARRED, np.int32)
        edge = np.repeat(np.array([-1, 0], np.int32), LANES)
        return cls(event, parent, place, arc, knot, tilt, least, most, slope, lane, rows, edge)


@lean_helper
def wrapped(time: int, period: int) -> int:
    """`time % period`, for a time within one period of that range."""
    time += period if time < 0 else 0
    return time - (period if time >= period else 0)


@lean_helper
def grow(
    darts: Darts, tree: Tree, x: Array, root: int, move: Move, draws: Array, shy: int, most: int
) -> int:
    """Follow the tight arcs that hold, and by chance the dear ones with little slack.

    Returns the size, which is at most `most`. If that is 0, the tree is an induced one instead.
    """
    period, first, table = darts
    tree.event[0], tree.arc[0], tree.place[root] = root, -1, 0
    size, i = 1, 0
    while i < size:
        v, tree.knot[i], tree.tilt[i] = tree.event[i], 0, 0
        for t in range(LANES):
            unused = ~tree.edge[_at(LANES - move.lanes + t)]
            tree.rows[_at(i * _ROW + _PAD + t)] = _CEILING & unused
        needed = draws[(move.at + i) & (DRAWS - 1)] * shy >> 16
        for d in range(first[v], first[v + 1]):
            if table[d, GRIP] <= needed or size == most:
                break
            u, span = np.uint32(table[d, OTHER]), table[d, SPAN]
            if tree.place[u] >= 0:
                continue
            room = wrapped(x[v] - x[u] + table[d, SHIFT], period)
            slack = room if table[d, SLOPE] >= 0 else span - room
            if room > span or (table[d, GRIP] < TIGHT and 4 * slack >= period):
                continue
            touches = 0
            if not most:
                for e in range(first[u], first[u + 1]):
                    touches += tree.place[table[e, OTHER]] >= 0
            if touches < 2:
                tree.event[size], tree.parent[size], tree.arc[size] = u, i, table[d, ARC]
                tree.place[u] = size
                size += 1
        i += 1
    return size


@lean_helper
def gather(
    darts: Darts,
    tree: Tree,
    x: Array,
    size: int,
    move: Move,
    draws: Array,
    fines: Array,
    keys: Array,
) -> None:
    """Fill the rows, from the leaves up. A broken arc to an event outside costs its fine.

    An arc that closes a cycle within the tree is left out if it is free and cheap for the heat.
    Otherwise it ties a *knot*: the cycle moves as one. Its random key is entered at both ends, so
    the keys below an arc of the tree cancel unless that arc lies on such a cycle.
    """
    (period, first, table), rows, edge = darts, tree.rows, tree.edge
    step, zero, turn = move.step, move.zero, min(period // move.step, HIGHEST)
    cheap = int(2 * move.heat / move.lanes)
    for i in range(size - 1, -1, -1):
        v, row, tilt, knot = tree.event[i], i * _ROW + _PAD, tree.tilt[i], tree.knot[i]
        earliest = wrapped(x[v] - zero * step, period)
        least = most = rise = 0
        for d in range(first[v], first[v + 1]):
            u, a = np.uint32(table[d, OTHER]), np.uint32(table[d, ARC])
            span, slope, j = table[d, SPAN], table[d, SLOPE], tree.place[u]
            if j < 0:  # the room wraps to 0 at one lane, and goes over the span at another
                room = wrapped(earliest - x[u] + table[d, SHIFT], period)
                wrap, over = period - room, wrapped(span - room, period) + 1
                if step > 1:
                    wrap, over = (wrap - 1) // step + 1, (over - 1) // step + 1
                cliff = min(abs(slope) * turn, HIGHEST)
                fine = int(min(fines[a] * move.zoom, HIGHEST))
                early, late = fine + cliff * (slope > 0), fine + cliff * (slope < 0)
                base = late * (zero < over) - early * (zero < wrap)
                before, within = max(LANES - wrap, 0), max(LANES - over, 0)
                for t in range(LANES):
                    jump = (edge[_at(before + t)] & early) - (edge[_at(within + t)] & late) + base
                    rows[_at(row + t)] = _clamped(rows[_at(row + t)] + jump)
                tilt += slope
            elif a == tree.arc[i]:
                below = wrapped(x[v] - x[u] + table[d, SHIFT], period)
                above = span - below
                if step > 1:
                    below, above = below // step, above // step
                wish = draws[(move.at - i) & (DRAWS - 1)] * (_REACH + 1) >> 16
                most = min(above, max(_REACH - below, wish))
                least, rise = max(most - _REACH, -below), slope
            elif a != tree.arc[j] and (span < period - 1 or abs(slope) > cheap):
                knot ^= keys[a]
        tree.tilt[i] = tilt
        if i == 0:
            break
        parent = tree.parent[i]
        tree.knot[parent] ^= knot
        tree.tilt[parent] += tilt
        if knot:
            least = most = 0
        rise = max(min(rise + tilt, 8 * STEEPEST), -8 * STEEPEST)
        tree.least[i], tree.most[i], tree.slope[i] = least, most, rise
        width, c0 = most - least, rise * least - rows[_at(row + zero)]
        c1 = c0 + rise if width > 0 else _BARRED
        c2 = c1 + rise if width > 1 else _BARRED
        c3 = c2 + rise if width > 2 else _BARRED
        c4 = c3 + rise if width > 3 else _BARRED
        c5 = c4 + rise if width > 4 else _BARRED
        source, target = row + least, parent * _ROW + _PAD
        for t in range(LANES):
            low = min(
                np.int32(rows[_at(source + t)] + c0),
                np.int32(rows[_at(source + t + 1)] + c1),
                np.int32(rows[_at(source + t + 2)] + c2),
                np.int32(rows[_at(source + t + 3)] + c3),
                np.int32(rows[_at(source + t + 4)] + c4),
                np.int32(rows[_at(source + t + 5)] + c5),
            )
            rows[_at(target + t)] = _clamped(rows[_at(target + t)] + low)


@lean_helper
def _clamped(value: int) -> np.int32:
    return max(min(np.int32(value), np.int32(_CEILING)), np.int32(-_CEILING))


@lean_helper
def settle(tree: Tree, size: int, move: Move, noise: Array) -> None:
    """Choose the lanes, from the root down. The least cost less Gumbel `noise` is a draw."""
    lowest = np.inf
    for t in range(move.lanes):
        drawn = tree.rows[_PAD + t] + tree.tilt[0] * t - move.heat * noise[move.at + t]
        if drawn < lowest:
            lowest, tree.lane[0] = drawn, t
    for i in range(1, size):
        low, start = 2**62, tree.lane[tree.parent[i]] + tree.least[i]
        for k in range(_REACH + 1):
            value = (tree.rows[_at(i * _ROW + _PAD + start + k)] + tree.slope[i] * k) * 8 + k
            low = min(low, value if k <= tree.most[i] - tree.least[i] else low)
        tree.lane[i] = min(max(start + (low & 7), 0), LANES - 1)
