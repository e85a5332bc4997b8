"""Any timetable, or the proof that there is none, by backtracking on sets of times.

A set is a mask with a bit for each time. Each arc keeps its two sets consistent. The search halves
the set of the event that has had the most conflicts for its size, and starts again now and then
(Boussemart, Hemery, Lecoutre and Sais, "Boosting systematic search by weighting constraints").
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, fit
from ..kernels.jit import kernel, lean_helper
from ..network.digraph import components, group
from .network import Network
from .reduction import Contradiction, Reduction

LONGEST_PERIOD = 2**17
_FOUND, _NONE, _OPEN = range(3)
_WINDOW = 500  # events to choose from, beside those that have just changed
_SLOWER = 200  # sets of over 61 times are Python integers


class Neighbours(NamedTuple):
    """For v's dart d, ``x[other[d]] - x[v]`` is `shift[d]` plus 0 to `span[d]`."""

    first: Array
    other: Array
    shift: Array
    span: Array


def find_timetable(network: Network, hint: Array, budget: Budget) -> Iterator[Array | None]:
    """Yields None until it has a timetable, near `hint` if it can. Or raises `Contradiction`."""
    reduction = Reduction(replace(network, cost=np.zeros(len(network.cost), np.int64)))
    core, hint = reduction.network, reduction.project(hint)
    period, n = core.period, core.n
    first, order = group(np.concatenate((core.tail, core.head)), n)
    shift = np.concatenate((core.offset, (-core.offset - core.span) % period))
    darts = np.concatenate((core.head, core.tail)), shift, np.tile(core.span, 2)
    near = Neighbours(first, *(values[order] for values in darts))
    part, weight = components(n, core.tail, core.head), np.diff(first).astype(float)
    full, allowance = 2**period - 1, 100_000 + 30 * len(order)
    while n:
        (sets,) = fit(2 * full, np.full(n, full, object))
        ranked = np.argsort(-weight, kind="stable")
        for v in ranked[np.unique(part[ranked], return_index=True)[1]]:
            sets[v] = 1 << int(hint[v])  # all times of a component may shift together
        pace = _SLOWER if sets.dtype == object else 1
        state = sets, full, period, hint, ranked, weight, allowance // pace
        ending, work = budget.run(_backtrack, near, *state, work=allowance)
        budget.spend(10_000 + work * pace)
        if ending == _NONE:
            raise Contradiction
        if ending == _FOUND:
            hint = np.array([int(times).bit_length() - 1 for times in sets])
            break
        allowance += allowance // 3
        weight = np.diff(first) + weight / 2
        yield None
    yield reduction.lift(hint)


@kernel
def _backtrack(
    near: Neighbours,
    sets: Array,
    full: int,
    period: int,
    hint: Array,
    ranked: Array,
    weight: Array,
    allowance: int,
    stop: Array,
) -> tuple[int, int]:
    """It gives up at the first conflict after its allowance of work."""
    n, work, cursor = len(sets), 0, 0
    size, queued = np.array([_size(times) for times in sets]), np.zeros(n, np.bool_)
    trail = [(0, sets[0], 0) for _ in range(0)]  # an event, and its set and size before a change
    choices = [
        (0, sets[0], 0, 0) for _ in range(0)
    ]  # an event, its other half, where to go back to
    queue = [v for v in range(n) if size[v] == 1]
    while not stop[0]:
        holds, done = True, 0
        while done < len(queue):
            v = queue[done]
            queued[v], done = False, done + 1
            for d in range(near.first[v], near.first[v + 1] if holds else 0):
                u, work = int(near.other[d]), work + 2
                if size[v] + near.span[d] >= period:
                    continue
                left = sets[u] & _reach(
                    sets[v], int(near.shift[d]), int(near.span[d]), full, period
                )
                if left == 0:
                    holds = False
                    weight[u] += 1
                    weight[v] += 1
                    break
                if left != sets[u]:
                    trail.append((u, sets[u], size[u]))
                    sets[u], size[u], work = left, _size(left), work + 3
                    if not queued[u]:
                        queued[u] = True
                        queue.append(u)
        if holds:
            while cursor < n and size[ranked[cursor]] == 1:
                cursor += 1
            if cursor == n:
                return _FOUND, work
            v, work = ranked[cursor], work + min(n, _WINDOW) // 8
            for i in range(-len(queue), min(n - cursor, _WINDOW)):
                u = queue[i] if i < 0 else ranked[cursor + i]
                if size[u] > 1 and weight[u] * size[v] > weight[v] * size[u]:
                    v = u
            half = _half(sets[v], full, period, int(hint[v]))
            choices.append((v, sets[v] ^ half, len(trail), cursor))
        elif not choices or work > allowance:
            return _OPEN if choices else _NONE, work
        else:
            v, half, length, cursor = choices.pop()
            while len(trail) > length:
                u, times, count = trail.pop()
                sets[u], size[u] = times, count
        trail.append((v, sets[v], size[v]))
        sets[v], size[v], queue = half, _size(half), [v]
    return _OPEN, work


@lean_helper
def _size(times: int) -> int:
    """How many times there are, up to 64."""
    count = 0
    while times and count < 64:
        times, count = times & (times - 1), count + 1
    return count


@lean_helper
def _reach(times: int, shift: int, span: int, full: int, period: int) -> int:
    """All that lie `shift` plus 0 to `span` after one of the times."""
    times, width = (times & (full >> shift)) << shift | times >> (period - shift), 1
    while width <= span:
        k = min(width, span + 1 - width)
        times, width = times | (times & (full >> k)) << k | times >> (period - k), width + k
    return times


@lean_helper
def _half(times: int, full: int, period: int, hint: int) -> int:
    """Bisect the clock until that parts the times, and keep the side of the hint."""
    low, high = 0, period
    while True:
        middle = (low + high) // 2
        early = times & (full >> (period - middle))
        if early and early != times:
            return early if hint < middle else times ^ early
        low, high = (low, middle) if early else (middle, high)
