"""Branch on the first terminal that changes side. It is quickest where few terminals must move.

Without it, `pit_group(5000, 2, 3)` and the public PGP (hubs, 50, 43) stall. Without its table of
hopeful residues, `pit_group(5000, 6, 3)` takes nearly twice as long.
"""

from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array
from ....groups.arithmetic import add, allows
from ....kernels.jit import helper, kernel, lean_helper
from ....search.best import Best
from ..moves import (
    GAVE_UP,
    LENGTH,
    TOO_DEAR,
    WORK,
    Start,
    copy_into,
    least_price,
    move,
    net_of,
    undo,
)
from ..node import Node, Report

_MOST_HOPEFUL = 10**7


class _Tables(NamedTuple):
    """``hopeful[j, r]`` is false if the last j terminals cannot bring residue r into the target.
    In a large group its columns are not the codes, but the values of each digit in turn.
    """

    hopeful: Array
    by_digit: bool


class _Frames(NamedTuple):
    """By depth. Exactly the nodes before `cursor` in the order are fixed."""

    cursor: Array
    mark: Array  # the length of the trail before the frame's own move
    cost: Array
    reached: Array  # the residue of the set
    decided: Array  # that of the fixed terminals in it


def search_terminals(node: Node, allowance: int, best: Best, budget: Budget) -> Report:
    budget.stage("search")
    start, tables = node.start(node.order, best, allowance), _tables(node, allowance)
    with node.graph.winner(best) as winner:
        node.done["terminals"], work = budget.run(
            _explore, start, tables, node.done["terminals"], allowance, winner, work=5 * allowance
        )
    return Report.of(node.done["terminals"] == len(node.order), work)


def _tables(node: Node, allowance: int) -> _Tables:
    graph, size = node.graph, node.graph.target.group.order
    room, parts = min(allowance, _MOST_HOPEFUL) // 2, [graph.target]
    if size * min(node.terminals + 1, 100) * len(graph.target.group.moduli) > room:
        parts = list(graph.target.factors())
    width = sum(part.group.order for part in parts)
    rows = min(node.terminals + 1, room // width)
    hopeful = np.zeros((rows, width if rows else 1), bool)
    if rows:
        hopeful[0] = np.concatenate([part.mask() for part in parts])
    return _Tables(hopeful, len(parts) > 1)


@kernel
def _explore(
    start: Start, tables: _Tables, done: int, allowance: int, winner: Array, stop: Array
) -> tuple[int, int]:
    """The first `done` nodes of the order are known to stay. Returns how many are, and the work."""
    goal, weight, order, terminals = start.goal, start.weight, start.order, start.terminals
    hopeful, by_digit = tables
    net, limit = net_of(start), start.limit
    now, fixed, known = net.side, net.fixed, _fill_hopeful(start, tables)
    cursor, mark, cost, reached, decided = _frames(start, done, fixed)
    depth = 0
    while depth >= 0 and limit >= start.bound:
        i, empty = cursor[depth], start.nonempty and depth == 0
        going = i < (len(order) if empty else terminals) and cost[depth] <= limit
        if going and 0 <= terminals - i < known:
            if by_digit:
                going = _has_hope(hopeful, terminals - i, goal.moduli, decided[depth])
            else:
                going = hopeful[terminals - i, decided[depth]]
        if not going:
            undo(net, mark[depth])
            depth -= 1
            for j in range(cursor[depth] if depth >= 0 else i, i):
                fixed[order[j]] = False
            continue
        t, here, spare = order[i], net.counters[LENGTH], limit - cost[depth]
        cursor[depth] += 1
        stays, moves = decided[depth], add(goal.moduli, decided[depth], weight[t])
        if now[t]:
            stays, moves = moves, stays
        decided[depth], paid, change = stays, TOO_DEAR, 0
        hopeless = False
        if 0 <= terminals - i - 1 < known:
            if by_digit:
                hopeless = not _has_hope(hopeful, terminals - i - 1, goal.moduli, moves)
            else:
                hopeless = not hopeful[terminals - i - 1, moves]
        net.counters[WORK] += 2 * len(goal.moduli)
        if not hopeless and least_price(net, t) <= spare:
            paid, change = move(net, t, spare, allowance, stop)
        fixed[t] = True
        if paid == GAVE_UP:
            return cursor[0] - 1, net.counters[WORK]
        if paid >= 0:
            total = add(goal.moduli, reached[depth], change)
            if not allows(goal, total):
                depth += 1
                cursor[depth], mark[depth] = i + 1, here
                cost[depth], reached[depth], decided[depth] = cost[depth - 1] + paid, total, moves
                continue
            copy_into(now, winner)
            limit = cost[depth] + paid - 1
        undo(net, here)
    return len(order), net.counters[WORK]


@helper
def _frames(start: Start, done: int, fixed: Array) -> _Frames:
    size, kind = start.terminals + 2, start.weight.dtype
    frames = _Frames(
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, kind),
        np.zeros(size, kind),
        np.zeros(size, kind),
    )
    frames.cursor[0], frames.reached[0] = done, start.residue
    for t in start.order[:done]:
        fixed[t] = True
        if start.side[t]:
            frames.decided[0] = add(start.goal.moduli, frames.decided[0], start.weight[t])
    return frames


@lean_helper
def _has_hope(hopeful: Array, row: int, moduli: Array, code: int) -> bool:
    column, rest = 0, code
    for modulus in moduli:
        if not hopeful[row, column + rest % modulus]:
            return False
        column, rest = column + modulus, rest // modulus
    return True


@helper
def _fill_hopeful(start: Start, tables: _Tables) -> int:
    """Each row from the one before. Returns how many rows rule anything out."""
    hopeful, moduli = tables.hopeful, start.goal.moduli
    for j in range(1, len(hopeful)):
        weight, full, column = start.weight[start.order[start.terminals - j]], True, 0
        for k in range(len(moduli) if tables.by_digit else 1):
            own = moduli[k : k + 1] if tables.by_digit else moduli
            size = moduli[k] if tables.by_digit else hopeful.shape[1]
            step, weight = weight % size, weight // size
            for r in range(size):
                can = hopeful[j - 1, column + r] or hopeful[j - 1, column + add(own, r, step)]
                hopeful[j, column + r], full = can, full and can
            column += size
        if full:
            return j
    return len(hopeful)
