"""The cheapest amounts of some steps in a group that add up to an allowed value.

Sums grow from 0 and, backwards, from the allowed values, until they meet. Only the sums that occur
are stored, so a large group costs about the root of its order.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import NARROW, Array, fit, magnitude
from ...groups.arithmetic import Goal, add, allows, multiply, negate
from ...groups.congruence import Target
from ...kernels.jit import helper, kernel

_MOST_SEEDS = 64  # allowed values from which sums grow backwards
_MOST_SUMS = 2**19
_PRIME = 1_073_741_789  # so that every bit of a sum counts in its hash, however long it is


class Steps(NamedTuple):
    """Step i may be taken ``most[i]`` times. Each time it adds a code, at a price."""

    code: Array
    price: Array
    most: Array


class Packing(NamedTuple):
    """No choice costs under `cost`. `amounts` is the best one found; it has that cost if `done`."""

    cost: int
    amounts: Array | None
    done: bool
    work: int


class _Sums(NamedTuple):
    """Row 0 grows forwards and row 1 backwards. `slot` is a hash table of their columns."""

    slot: Array
    code: Array
    cost: Array
    record: Array
    used: Array  # columns of each row
    winner: Array  # the two records that meet in the best choice


def pack(steps: Steps, target: Target, limit: int, allowance: int, budget: Budget) -> Packing:
    """Look for a choice within `limit`, for about `allowance` steps of 10 ns."""
    order = target.group.order
    if 0 in target:
        return Packing(0, np.zeros_like(steps.most), True, 0)
    size = max(order, magnitude(steps.price), magnitude(steps.most))
    steps = Steps(*fit(4 * size, *steps))
    dtype = steps.code.dtype
    if dtype.hasobject:
        allowance //= 20
    top = limit if dtype.hasobject else min(limit, NARROW // 4)
    seeds = np.array(list(target) if target.size <= _MOST_SEEDS else [], dtype)
    room = min(order, _MOST_SUMS, allowance // 6 + max(_MOST_SEEDS, 1))
    slot = np.zeros((2, 1 << (2 * room).bit_length()), np.int32)
    code, cost = np.empty((2, 2, room + 1), dtype)
    sums = _Sums(slot, code, cost, np.empty((2, room + 1), np.int64), *np.zeros((2, 2), np.int64))
    amounts = np.zeros(len(steps.code), dtype)
    arguments = steps, target.goal(dtype), seeds, sums, np.array([top], dtype), allowance, amounts
    least, done, work = budget.run(_meet, *arguments, work=allowance)
    found = bool(sums.winner[0])
    done = bool(done) and (found or top == limit)
    return Packing(int(least), amounts if found else None, done, 3000 + int(work))


@kernel
def _meet(
    steps: Steps,
    goal: Goal,
    seeds: Array,
    sums: _Sums,
    limit: Array,
    allowance: int,
    amounts: Array,
    stop: Array,
) -> tuple[int, bool, int]:
    """Each step comes in lots of 1, 2, 4, ..., cheapest first. A lot joins the smaller side.

    ``limit[0]`` falls with each choice found. Returns a bound, whether it finished, and the work.
    """
    slot, code, cost, record, used, winner = sums
    zero, order = limit[0] * 0, 1
    for size in goal.sizes:
        order *= size
    for i in range(len(seeds) + 1):
        side, start = (1, seeds[i - 1]) if i else (0, zero)
        used[side] += 1
        at = slot[side, _find(slot, code, side, start)] = used[side]
        code[side, at], cost[side, at], record[side, at] = start, 0, 0
    # The least cost of taking a step more often than so far; how often that is; and the step.
    heap = [(limit[0] + 1, zero, 0)]
    for i in range(len(amounts)):
        if steps.price[i] <= limit[0] and steps.code[i] != 0 and steps.most[i] > 0:
            heap.append((steps.price[i], zero, i))
    heapq.heapify(heap)
    records, lots, work = [(0, 0)], [(0, zero)], len(amounts)
    while heap[0][0] <= limit[0] and work <= allowance and not stop[0]:
        side = 1 if 0 < used[1] < used[0] else 0
        if min(2 * used[side], order) >= code.shape[1]:
            break
        _, taken, i = heapq.heappop(heap)
        price, most = steps.price[i], min(steps.most[i], order - 1)
        most = min(most, limit[0] // price) if price else most
        lot = min(taken + 1, most - taken)
        step = multiply(goal.moduli, steps.code[i], lot)
        step = negate(goal.moduli, step) if side else step
        before = len(records)
        work += _grow(sums, goal, side, step, lot * price, limit, records, len(lots))
        lots.append((i, lot))
        if taken + lot < most and len(records) > before:  # else more of it is useless too
            heapq.heappush(heap, ((taken + lot + 1) * price, taken + lot, i))
    for end in range(2):
        link = int(winner[end])
        while link:
            link, number = records[link]
            amounts[lots[number][0]] += lots[number][1]
    return min(heap[0][0], limit[0] + 1), heap[0][0] > limit[0], work


@helper
def _grow(
    sums: _Sums,
    goal: Goal,
    side: int,
    step: int,
    price: int,
    limit: Array,
    records: list[tuple[int, int]],
    lot: int,
) -> int:
    """Add a lot to each sum of one side. A record is the one before it and a lot."""
    slot, code, cost, record, used, winner = sums
    known = used[side] + 1
    old_cost, old_record = cost[side, :known].copy(), record[side, :known].copy()
    work = 20 + known // 4
    for j in range(1, known):
        paid = old_cost[j] + price
        if paid > limit[0]:
            continue
        work += 3 * len(goal.moduli)
        value = add(goal.moduli, code[side, j], step)
        place = _find(slot, code, side, value)
        at = int(slot[side, place])
        if at and cost[side, at] <= paid:
            continue
        if not at:
            used[side] += 1
            at = slot[side, place] = used[side]
        code[side, at], cost[side, at], record[side, at] = value, paid, len(records)
        records.append((int(old_record[j]), lot))
        if used[1]:
            other = slot[1 - side, _find(slot, code, 1 - side, value)]
            if other and paid + cost[1 - side, other] <= limit[0]:
                limit[0] = paid + cost[1 - side, other] - 1
                winner[0], winner[1] = record[side, at], record[1 - side, other]
        elif allows(goal, value):
            limit[0], winner[0] = paid - 1, record[side, at]
    return work


@helper
def _find(slot: Array, code: Array, side: int, value: int) -> int:
    """The place of a sum in the hash table, or the empty one where it belongs."""
    mask = slot.shape[1] - 1
    place = value % _PRIME * 2654435761 >> 12 & mask
    while slot[side, place] and code[side, slot[side, place]] != value:
        place = (place + 1) & mask
    return int(place)
