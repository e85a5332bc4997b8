"""Find solutions in a large group by a random walk that is drawn to one allowed value.

This is the Metropolis method, at one temperature after another. Each point is also looked up in a
table of what two single steps add, so the walk need only come near its goal. It proves nothing,
but without it a stopped run on needs.dense_congruences has no solution.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import NARROW, Array, signed
from ...kernels.jit import kernel, lean_helper
from ...network.digraph import group as by_key
from ...search.best import Best
from .knapsack_bound import allowance, packs_whole
from .relaxation import Relaxed

_FIRST_WORK = 3 * 10**6  # of the search, before the walk starts
_HEAD_START, _FEW_VERTICES = 10**6, 16
_DRAWS = 20_000  # of a round
_MOST_WORK = 4 * 10**6  # of a round, where steps drag many vertices along
_PAIRED, _CELLS = 128, 2**17  # vertices in the table, and its size
_GOALS, _ROUNDS_A_GOAL = 16, 7
_HEATS = (0.25, 1.0, 0.5, 0.125, 1e9)  # for the distance; the last one leaves any trap
_COST_HEATS = (1.0, 4.0, 0.25, 32.0, 1e9, 1e3)  # in typical costs of a vertex


class _Ground(NamedTuple):
    """As v falls, the vertex ``far[k]`` must follow unless it is under ``y[v] + length[k]``, for k
    from ``start[v]``. Place ``n + v`` says the same of a rise, with the signs turned.

    `weight` has a row for each vertex. `scale` makes a typical step 1 long in each digit.
    """

    start: Array
    far: Array
    length: Array
    cost: Array
    weight: Array
    moduli: Array
    scale: Array
    pairs: Array  # two steps in each cell: v to raise a vertex, -v to lower it


class _Draws(NamedTuple):
    """A step is taken if it adds no more to the energy than its `luck`."""

    vertex: Array
    step: Array
    luck: Array
    heat: float
    cost_heat: float


class Wanderer:
    def __init__(self, root: Relaxed) -> None:
        self._root, self._round = root, 0
        self._due: float = _FIRST_WORK  # of the search
        self._pause = 1  # the search's work for each step of the walk's
        if root.system.n > _FEW_VERTICES and not root.system.target.group.cyclic:
            if packs_whole(root) and allowance(root.codes, root.target, 0) > _FIRST_WORK:
                self._due = -_HEAD_START  # a solution shortens that knapsack

    def keep_up(self, work: int, best: Best, budget: Budget) -> int:
        """Walk as long as the search has worked, or less given a solution. Returns the work."""
        if not self._round and work >= self._due:
            if not self._is_of_use(best):
                self._due = math.inf
                return 0
            self._prepare()
        before = budget.work
        while work >= self._due and self._root.bound <= best.limit:
            limit = best.limit
            self._due += self._pause * self._walk(best, budget)
            self._pause = self._pause + 1 if best.found and best.limit == limit else 1
        return budget.work - before

    def _is_of_use(self, best: Best) -> bool:
        """With one modulus, the search does better at improving a solution."""
        system = self._root.system
        largest = max(system.heft, system.n * max(system.target.group.moduli))
        narrow = 8 * largest * (system.radius + 1) < NARROW
        return narrow and system.n > 1 and not (best.found and system.target.group.cyclic)

    def _prepare(self) -> None:
        system, (tail, head, length) = self._root.system, self._root.system.arcs
        self._y, self._rng = self._root.y.astype(np.int64), np.random.default_rng(0)
        self._goals = list(itertools.islice(system.target, _GOALS))
        moduli = np.array(system.target.group.moduli)
        weight = np.stack(list(map(signed, system.digits, moduli)), axis=1)
        start, order = by_key(np.concatenate((head, system.n + tail)), 2 * system.n)
        self._ground = _Ground(
            start,
            np.concatenate((tail, head))[order],
            np.tile(length, 2)[order].astype(np.int64),
            system.cost.astype(np.int64),
            weight,
            moduli,
            np.count_nonzero(weight, axis=0) / np.maximum(np.abs(weight).sum(axis=0), 1),
            _pairs(weight, moduli),
        )

    def _walk(self, best: Best, budget: Budget) -> int:
        """One round. Returns its work."""
        system, y = self._root.system, self._y
        group = system.target.group
        goal = self._goals[self._round // _ROUNDS_A_GOAL % len(self._goals)]
        excess = np.array(group.digits(group.plus(system.residue(y), goal, -1)))
        limit, found = min(best.limit - system.base, NARROW), y.copy()
        arguments = self._ground, self._draws(), y, excess, limit, found
        work = budget.run(_wander, *arguments, work=_MOST_WORK)
        if self._root.offer(found, best):
            budget.events["wandering"] += 1
        self._round += 1
        budget.spend(work := int(work) + len(system.arcs.tail))
        return work

    def _draws(self) -> _Draws:
        system, rng = self._root.system, self._rng
        step = rng.choice((-1, 1), _DRAWS)
        longest = rng.integers(1, 2 * system.radius + 2, len(step[::4]))
        step[::4] *= (longest >> rng.integers(0, system.radius.bit_length() + 1, len(longest))) | 1
        heat = _HEATS[self._round % len(_HEATS)] * len(self._ground.moduli)
        cost_heat = _COST_HEATS[self._round % len(_COST_HEATS)] * system.heft / system.n
        vertex, luck = rng.integers(1, system.n, _DRAWS), rng.standard_exponential(_DRAWS)
        return _Draws(vertex, step, luck, heat, cost_heat)


def _pairs(weight: Array, moduli: Array) -> Array:
    """Each pair of steps, in the cell of the excess that it takes away."""
    used = np.flatnonzero(weight.any(axis=1))[:_PAIRED]
    steps = np.concatenate((used, -used, [0]))
    pairs = steps[np.transpose(np.triu_indices(len(steps)))]
    cell = np.zeros(len(pairs), np.int64)
    for digit, modulus in zip(weight.T, moduli, strict=True):
        cell = _mix(cell, -(np.sign(pairs) * digit[np.abs(pairs)]).sum(axis=1) % modulus)
    cell, first = np.unique(cell % _CELLS, return_index=True)
    table = np.zeros((_CELLS, 2), np.int32)
    table[cell] = pairs[first]
    return table


@lean_helper
def _mix(key: Any, digit: Any) -> Any:
    """A hash of the digits so far, for numbers or arrays."""
    return (((key + digit) & 0x3FFFFFFF) * 2654435761) >> 20


@kernel
def _wander(
    ground: _Ground, draws: _Draws, y: Array, excess: Array, limit: int, found: Array, stop: Array
) -> int:
    """Move y, whose digits are `excess` over the goal. `found` gets the best solution within
    `limit`, if it meets one. Returns the work.
    """
    cost, weight, moduli = ground.cost, ground.weight, ground.moduli
    moving, mark, after = np.empty_like(y), np.full(len(y), -1), excess.copy()
    value, distance, work = 0, _distance(ground, excess), 0
    for v in range(len(y)):
        value += cost[v] * y[v]
    for turn in range(len(draws.step)):
        if stop[0] or work > _MOST_WORK:
            break
        moving[0], step = draws.vertex[turn], draws.step[turn]
        count, seen = _drag(ground, y, step, moving, mark, turn)
        work, dearer = work + 5 + (seen + (count + 1) * len(moduli)) // 2, 0
        if not count:
            continue
        for d in range(len(moduli)):
            digit = excess[d]
            for i in range(count):
                digit += step * weight[moving[i], d]
            after[d] = digit if 0 <= digit < moduli[d] else digit % moduli[d]
        for i in range(count):
            dearer += step * cost[moving[i]]
        further = _distance(ground, after)
        if (further - distance) / draws.heat + dearer / draws.cost_heat > draws.luck[turn]:
            continue
        for i in range(count):
            y[moving[i]] += step
        value, distance, cell = value + dearer, further, 0
        for d in range(len(moduli)):
            excess[d], cell = after[d], _mix(cell, after[d])
        u, v = ground.pairs[cell % _CELLS, 0], ground.pairs[cell % _CELLS, 1]
        if distance == 0:
            u = v = 0
        reached = value + np.sign(u) * cost[abs(u)] + np.sign(v) * cost[abs(v)]
        if reached <= limit and _completes(ground, y, excess, u, v):
            limit = reached - 1
            for w in range(len(y)):
                found[w] = _after(y, w, u, v)
    return work


@lean_helper
def _distance(ground: _Ground, excess: Array) -> float:
    distance = 0.0
    for d in range(len(excess)):
        apart = min(excess[d], ground.moduli[d] - excess[d]) * ground.scale[d]
        distance += apart * apart
    return distance


@lean_helper
def _drag(
    ground: _Ground, y: Array, step: int, moving: Array, mark: Array, turn: int
) -> tuple[int, int]:
    """List the vertices that must step with ``moving[0]``. Returns how many, or 0 if vertex 0 is
    among them; and the arcs seen.
    """
    side, way = (len(y), 1) if step > 0 else (0, -1)
    mark[moving[0]], count, done, seen = turn, 1, 0, 0
    while done < count:
        v, done = moving[done], done + 1
        for k in range(ground.start[side + v], ground.start[side + v + 1]):
            w, seen = ground.far[k], seen + 1
            if way * (y[v] + step - y[w]) > ground.length[k] and mark[w] != turn:
                if w == 0:
                    return 0, seen
                moving[count], mark[w] = w, turn
                count += 1
    return count, seen


@lean_helper
def _completes(ground: _Ground, y: Array, excess: Array, u: int, v: int) -> bool:
    """Whether the steps u and v reach the goal and break no arc."""
    for d in range(len(excess)):
        added = np.sign(u) * ground.weight[abs(u), d] + np.sign(v) * ground.weight[abs(v), d]
        if (excess[d] + added) % ground.moduli[d]:
            return False
    for i in range(2):
        step = v if i else u
        side, way = (len(y), 1) if step > 0 else (0, -1)
        own, place = _after(y, abs(step), u, v), side + abs(step)
        for k in range(ground.start[place], ground.start[place + 1] if step else 0):
            if way * (own - _after(y, ground.far[k], u, v)) > ground.length[k]:
                return False
    return True


@lean_helper
def _after(y: Array, w: int, u: int, v: int) -> int:
    """The potential of w after the steps u and v."""
    return int(y[w] + (np.sign(u) if abs(u) == w else 0) + (np.sign(v) if abs(v) == w else 0))
