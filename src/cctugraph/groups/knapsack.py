"""The knapsack over a group: the cheapest amounts of some steps that add up to an allowed value.

Sums grow from 0 and, backwards, from the allowed values, until they meet. Only the sums that occur
are stored, so a large group costs about the root of its order. `table.py` has the dense form.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import NARROW, Array, fit, magnitude
from ..kernels.jit import helper, kernel
from .arithmetic import Goal, add, allows, multiply, negate
from .congruence import Target

_MOST_SEEDS = 64  # allowed values from which sums grow backwards
_FIRST_SUMS, _MOST_SUMS = 2**12, 2**20  # on each side; the most take about 100 MB
_WIDE_SLOWDOWN = 20  # on Python integers
_PRIME = 1_073_741_789  # so that every bit of a sum counts in its hash, however long it is
_DONE, _FULL, _TIRED = 0, 1, 2


class Steps(NamedTuple):
    """Step i may be taken ``most[i]`` times. Each time it adds a code, at a price >= 0."""

    code: Array
    price: Array
    most: Array


class Packing(NamedTuple):
    """No choice costs under `cost`. `amounts` is the best one found within the limit.

    If it is `done`, that choice has that cost; or there is none, and the cost is over the limit.
    """

    cost: int
    amounts: Array | None
    done: bool


class _Sums(NamedTuple):
    """Row 0 grows forwards and row 1 backwards. `slot` is a hash table of their columns."""

    slot: Array
    code: Array
    cost: Array
    record: Array
    used: Array  # columns of each row
    winner: Array  # the two records that meet in the best choice


def pack(
    steps: Steps, target: Target, limit: int, allowance: int, budget: Budget, enough: int = 0
) -> Packing:
    """Look for a choice within `limit`, and spend about `allowance` at most.

    Any choice that costs up to `enough` ends the search.
    """
    order = target.group.order
    if 0 in target:
        return Packing(0, np.zeros_like(steps.most), True)
    price, most = magnitude(steps.price), magnitude(steps.most)
    dearest = price * min(most, order) * len(steps.code)
    top = min(limit, dearest)
    steps = Steps(*fit(max(order, 4 * price, 4 * most), *steps))
    dtype = steps.code.dtype
    slow = _WIDE_SLOWDOWN if dtype.hasobject else 1
    top, left = top if dtype.hasobject else min(top, NARROW // 4), allowance // slow
    seeds = np.array(list(target) if target.size <= _MOST_SEEDS else [], dtype)
    most_sums = min(order, _MOST_SUMS, left // 6 + _MOST_SEEDS + 1)
    room = min(most_sums, _FIRST_SUMS)
    while True:  # a large table takes long to touch, so a small one goes first
        sums, amounts = _empty_sums(room, dtype), np.zeros(len(steps.code), dtype)
        limits = np.array([top, min(enough, top)], dtype)
        arguments = steps, target.goal(dtype), seeds, sums, limits, left, amounts
        guess = min(left, 100 * len(amounts) * room)
        least, ending, work = budget.run(_meet, *arguments, work=guess)
        budget.spend(3000 + slow * work)
        if ending != _FULL or room == most_sums:
            break
        room, left = min(most_sums, 16 * room), left - int(work)
    if sums.winner[0]:
        return Packing(int(least), amounts, ending == _DONE)
    if ending == _DONE and top >= min(limit, dearest):
        return Packing(limit + 1, None, True)
    return Packing(int(least), None, False)


def _empty_sums(room: int, dtype: np.dtype) -> _Sums:
    slot = np.zeros((2, 1 << (2 * room - 1).bit_length()), np.int32)
    code, cost = np.empty((2, 2, room + 1), dtype)
    return _Sums(slot, code, cost, np.empty((2, room + 1), np.int64), *np.zeros((2, 2), np.int64))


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
) -> tuple[int, int, int]:
    """Each step comes in lots of 1, 2, 4, ..., cheapest first. A lot joins the smaller side.

    ``limit[0]`` falls with each choice found, and ``limit[1]`` is enough. Returns a bound, how it
    ended, and the work.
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
    records, lots, work, ending = [(0, 0)], [(0, zero)], len(amounts), _DONE
    useless = np.zeros_like(code[0, :_FIRST_SUMS])  # lots that lowered no sum, by a hash
    while heap[0][0] <= limit[0]:
        side = 1 if 0 < used[1] < used[0] else 0
        if work > allowance or stop[0] or (winner[0] and limit[0] < limit[1]):
            ending = _TIRED
        elif min(2 * used[side], order) >= code.shape[1]:
            ending = _FULL
        if ending != _DONE:
            break
        _, taken, i = heapq.heappop(heap)
        price, most = steps.price[i], min(steps.most[i], order - 1)
        most = min(most, limit[0] // price) if price else most
        lot = min(taken + 1, most - taken)
        step, before = multiply(goal.moduli, steps.code[i], lot), len(records)
        work += 10
        if lot > taken and useless[step % len(useless)] == step:  # only a last lot can be cheaper
            continue
        turned = negate(goal.moduli, step) if side else step
        work += _grow(sums, goal, side, turned, lot * price, limit, records, len(lots))
        lots.append((i, lot))
        if len(records) == before:  # then more of this step is useless too
            useless[step % len(useless)] = step
        elif taken + lot < most:
            heapq.heappush(heap, ((taken + lot + 1) * price, taken + lot, i))
    for end in range(2):
        link = int(winner[end])
        while link:
            link, number = records[link]
            amounts[lots[number][0]] += lots[number][1]
    return min(heap[0][0], limit[0] + 1), ending, work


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
    work = 10 + known // 4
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
