"""The cheapest amounts of some items whose codes add up to an allowed one, in any group.

Each item is offered in lots of 1, 2, 4, ... units, the cheapest lot first. With few allowed codes
in a large group, the lots go to two tables that meet in the middle.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, fit, magnitude
from ...groups.arithmetic import Goal, add, allows, multiply, negate
from ...groups.congruence import Target
from ...kernels.jit import helper, kernel

_FIRST_RECORDS = 2**11
_MOST_RECORDS = 2**21
_MEET_FROM = 200  # elements of the group for each allowed one
_MOST_MET = 16  # allowed codes


class _Items(NamedTuple):
    room: Array
    back: Array
    cost: Array
    code: Array


class _Tables(NamedTuple):
    """A record is a way to reach a code: an `earlier` record and one more `lot` of an `item`.

    For each side, `newest` lists the best record of each code found, and `entry` is a hash table
    of 1 + the code's place there. Record 0 takes nothing.
    """

    code: Array
    paid: Array
    lot: Array
    item: Array
    earlier: Array
    newest: Array
    entry: Array


def cheapest_amounts(
    room: Array,
    back: Array,
    cost: Array,
    codes: Array,
    goal: Target,
    spare: int,
    allowance: int,
    budget: Budget,
    enough: int = 0,
) -> tuple[int | None, Array, int]:
    """The cost, the amounts from -back to room, and the work. 0 must not be in the goal.

    The cost is ``spare + 1`` if none is within it, and None if the allowance or the tables ran out.
    Any cost up to `enough` ends the search.
    """
    order = goal.group.order
    bound = 4 * max(order, spare, magnitude(room), magnitude(back), magnitude(cost))
    items = _Items(*fit(bound, room, back, cost, codes))
    dtype = items.code.dtype
    meet = goal.size <= _MOST_MET and order >= _MEET_FROM * goal.size
    wanted, x = np.array(list(goal) if meet else [], dtype), np.zeros(len(room), dtype)
    records, work = _FIRST_RECORDS, 0
    while True:
        slots = 1 << (2 * min(order, records) - 1).bit_length()
        code, paid, lot = np.empty((3, records), dtype)
        item, earlier = np.empty((2, records), np.int32)
        hashed = np.empty((2, slots // 2), np.int32), np.zeros((2, slots), np.int32)
        tables = _Tables(code, paid, lot, item, earlier, *hashed)
        arguments = items, goal.goal(dtype), wanted, spare, enough, allowance - work, tables, x
        guess = min(allowance, 10 * len(room) + min(order, records) * min(len(room) * 8, records))
        least, more = budget.run(_fill, *arguments, work=guess)
        work += 2000 + len(room) + int(more)
        if least >= 0:
            return int(least), x, work
        if work >= allowance or records >= _MOST_RECORDS:
            return None, x, work
        records = min(16 * records, _MOST_RECORDS)


@kernel
def _fill(
    items: _Items,
    goal: Goal,
    wanted: Array,
    spare: int,
    enough: int,
    allowance: int,
    tables: _Tables,
    x: Array,
    stop: Array,
) -> tuple[int, int]:
    """The least cost, or -1 if it ran out; and the work. With no `wanted` codes, one table does."""
    code, paid, lot, item, earlier, newest, entry = tables
    moduli, frozen = goal.moduli, np.empty(newest.shape[1], np.int32)
    code[0] = paid[0] = newest[0, 0] = newest[1, 0] = 0
    entry[0, 0] = entry[1, 0] = used = 1
    found, slow = np.ones(2, np.int64), len(moduli) * (1 + len(wanted) + len(code) // 2**17)
    best, winners, work, spent = spare + 1, (0, 0), 0, np.zeros_like(code[:_FIRST_RECORDS])
    lots = [(best, best, 0, best)]  # the cost, the size, twice the item plus its way, what is left
    for i in range(len(x)):
        if items.code[i] != 0 and items.cost[i] <= spare:
            for way, left in enumerate((items.room[i], items.back[i])):
                if left > 0:
                    lots.append((items.cost[i], 1, 2 * i + way, left))
    heapq.heapify(lots)
    while max(lots[0][0], enough) < best and not stop[0]:
        price, size, which, left = heapq.heappop(lots)
        i, amount = which // 2, min(size, left)  # so that no sum of lots exceeds the room
        step = multiply(moduli, items.code[i], amount)
        step = negate(moduli, step) if which % 2 else step
        work += 10
        if amount == size and spent[step % len(spent)] == step:  # a last lot may be cheaper
            continue
        following = min(2 * size, left - amount)
        if following > 0 and items.cost[i] <= best // following:
            heapq.heappush(lots, (following * items.cost[i], 2 * size, which, left - amount))
        amount, before = -amount if which % 2 else amount, used
        side = 1 if len(wanted) and found[1] < found[0] else 0
        count = found[side]
        for k in range(count):
            frozen[k] = newest[side, k]
        work += count // 4
        for k in range(count):
            value = paid[frozen[k]] + price
            if value >= best:
                continue
            work += slow
            reached = add(moduli, code[frozen[k]], step)
            slot = _slot(code, newest, entry, side, reached)
            if entry[side, slot] and paid[newest[side, entry[side, slot] - 1]] <= value:
                continue
            if used == len(code):
                return -1, work
            if not entry[side, slot]:
                found[side] += 1
                entry[side, slot] = found[side]
            code[used], paid[used], earlier[used] = reached, value, frozen[k]
            item[used], lot[used], newest[side, entry[side, slot] - 1] = i, amount, used
            if len(wanted) == 0 and allows(goal, reached):
                best, winners = value, (used, 0)
            for whole in wanted:
                rest = add(moduli, whole, negate(moduli, reached))
                place = entry[1 - side, _slot(code, newest, entry, 1 - side, rest)]
                if place and value + paid[newest[1 - side, place - 1]] < best:
                    winners = used, int(newest[1 - side, place - 1])
                    best = value + paid[winners[1]]
            used += 1
        if used == before:  # nor will a dearer lot with this step, or its multiples, ever help
            spent[step % len(spent)] = step
        if work > allowance and max(lots[0][0], enough) < best:
            return -1, work
    for record in winners:
        while record:
            x[item[record]] += lot[record]
            record = int(earlier[record])
    return best, work


@helper
def _slot(code: Array, newest: Array, entry: Array, side: int, value: int) -> int:
    """Where `value` is in the hash table, or would go."""
    mask = entry.shape[1] - 1
    slot = ((value ^ (value >> 29)) & 0x7FFFFFFF) * 0x9E3779B1 >> 9 & mask
    while entry[side, slot] and code[newest[side, entry[side, slot] - 1]] != value:
        slot = (slot + 1) & mask
    return slot
