"""The exact reductions that shrink a residual graph, and the twists that they leave."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeGuard

import numpy as np

from ..core.numbers import Array, dot, magnitude, modulo, total
from ..groups.congruence import Target, common_divisor
from ..groups.products import Product, product_of
from ..kernels.jit import helper, kernel
from ..network.digraph import group, spanning_forest
from .labels import Forest
from .residual import BACK, COST, GAMMA, ROOM, Lift, Residual

_MOST_ORDER = 2**40  # of a larger product, the bounds see only some congruences at a time


class Twists(NamedTuple):
    """A code for each arc, 0 on the forest. Those of a solution add up to one in `goal`."""

    codes: Array
    goal: Target


@dataclass(frozen=True, eq=False)
class Reduced(Residual):
    """Every arc has room and lies on a cycle, so it costs at least 0, and 0 if it can go back.

    `sums` holds the cost and each gamma of the cycle that an arc closes in a cheapest `forest`.
    """

    forest: Forest = field(kw_only=True)
    sums: Array = field(kw_only=True)
    residues: Twists | None = field(kw_only=True)  # None if a pinned graph meets the congruence

    @cached_property
    def twists(self) -> Twists:
        """The strongest form: for a pinned graph the equation, as a congruence that cannot wrap."""
        if self.pin is None:
            assert self.residues is not None
            return self.residues
        wrap = dot(np.abs(self.sums[1]), np.maximum(self.room, self.back)) + abs(self.pin.need) + 1
        return Twists(modulo(self.sums[1], wrap), Target.of(wrap, [self.pin.need]))

    @property
    def partial(self) -> bool:
        """Whether the twists leave out some congruences."""
        return _is_huge(self.target)

    def coarse(self, most: int) -> Twists | None:
        """The congruence in a group of at most this order, if it is broken there."""
        if self.residues is None or self.residues.goal.group.order <= most:
            return self.residues
        codes, goal = self.residues
        return None if goal.group.cyclic else _some_factors(goal, goal.group.decode(codes), most)


def reduce(graph: Residual, limit: int | None = None) -> Reduced | None:
    """A smaller graph that keeps an optimum of true cost <= `limit`. None if there is none."""
    spare = graph.ceiling if limit is None else graph.scale * limit - graph.offset
    if spare < 0:
        return None
    movable = (graph.room != 0) | (graph.back != 0)
    graph = graph.only(np.flatnonzero(movable & (np.abs(graph.cost) <= spare)))
    spare = min(spare, graph.ceiling)
    graph, before = graph.widened(spare), 2 * graph.arcs + 1
    while graph.arcs < 0.8 * before and graph.arcs:
        graph, before = _without_paths(graph, spare), graph.arcs
    if not graph.arcs:
        return None
    roomy = np.minimum(graph.room, graph.back)  # of the free arcs, these go into the forest first
    order = np.argsort(graph.cost - roomy, kind="stable" if graph.arcs < 2000 else None)
    ends = graph.tail, graph.head
    forest = Forest.of(graph.n, *ends, spanning_forest(graph.n, *ends, order))
    sums = forest.shift(graph.values[COST:])[1]
    residues, reach = None, 0
    if graph.pin:
        if not (divisor := common_divisor(sums[1])) or graph.pin.need % divisor:
            return None
        reach = cycles_needed(graph.pin.need, _longest_cycle(graph, sums[1]))
    if 0 not in graph.target:
        if (residues := _twists(graph.target, sums[1:])) is None:
            return None
        reach = reach or (graph.target if _is_huge(graph.target) else residues.goal).reach
    if 0 < reach < graph.values[:COST].max():
        np.minimum(graph.values[:COST], reach, out=graph.values[:COST])
    fields = graph.n, *ends, graph.values, graph.target, graph.offset, graph.pin, graph.lift
    return Reduced(*fields, forest=forest, sums=sums, residues=residues)


def cycles_needed(need: int, longest: int) -> int:
    """Some cheapest circulation with gamma.x = need is a sum of at most this many cycles.

    That holds if no cycle costs under 0, and none has a gamma beyond `longest` either way. Take a
    cheapest one with the least flow, and split it into unit cycles that agree with it in sign.
    Then any part of them fits the capacities. So no part has a gamma of 0, or the rest would do.
    Say need > 0, and order them: take a positive one while the sum is at most 0, a negative one
    while it is over 0, and when one kind runs out, the rest. Every partial sum then lies above
    -longest, and is at most max(longest, need). No two are equal, or the part between has gamma 0.
    """
    return abs(need) + 2 * longest


def _longest_cycle(graph: Residual, sums: Array) -> int:
    """A simple cycle has at most n arcs. Its gamma is also a signed sum of its arcs' `sums`."""
    return min(total(np.abs(sums)), graph.n * magnitude(graph.gamma))


def _is_huge(target: Target) -> TypeGuard[Product]:
    return isinstance(target, Product) and target.group.order > _MOST_ORDER


def _twists(target: Target, rows: Array) -> Twists | None:
    """In the subgroup that they generate; None if that misses the target."""
    if _is_huge(target):
        if any(part.restricted(row) is None for part, row in zip(target.parts, rows, strict=True)):
            return None
        some = _some_factors(target, list(rows), _MOST_ORDER)
        codes, target = some or (target.group.encode(rows), target)
    else:
        codes = target.group.encode(rows)
    if target.group.cyclic:
        found = target.restricted(codes)
        return found and Twists(*found)
    twisted = np.flatnonzero(codes)
    if not len(twisted) or (found := target.restricted(codes[twisted])) is None:
        return None
    codes = np.zeros(len(codes), found[0].dtype)
    codes[twisted] = found[0]
    return Twists(codes, found[1])


def _some_factors(target: Target, rows: list[Array], most: int) -> Twists | None:
    """As many single congruences as fit in this order, the broken ones first."""
    parts, chosen, order = target.factors(), [], 1
    for i in sorted(range(len(parts)), key=lambda i: (0 in parts[i], np.count_nonzero(rows[i]))):
        if parts[i].missing and order * parts[i].modulus <= most:
            chosen.append(i)
            order *= parts[i].modulus
    if not chosen or 0 in parts[chosen[0]]:
        return None
    goal = product_of([parts[i] for i in chosen])
    return Twists(goal.group.encode([rows[i] for i in chosen]), goal)


def _without_paths(graph: Residual, spare: int) -> Residual:
    """Drop what lies on no cycle, and make one arc of each path through vertices of degree 2."""
    component = graph.components()
    gone = component[graph.tail] != component[graph.head]
    ends = np.concatenate((graph.tail, graph.head))
    into, sign = np.full(graph.arcs, -1), np.zeros(graph.arcs, np.int8)
    merged_ends, merged = np.empty((2, graph.arcs), np.int64), np.zeros_like(graph.values)
    start, incident = group(ends, graph.n)
    stars = _Stars(start, incident, ends, gone)
    n, count = _merge_paths(stars, graph.values, spare, into, sign, merged_ends, merged)
    kept = np.flatnonzero(into >= 0)
    lift = Lift(graph.arcs, kept, into[kept], sign[kept], None, graph.lift)
    tail, head, values = merged_ends[0, :count], merged_ends[1, :count], merged[:, :count].copy()
    return Residual(int(n), tail, head, values, graph.target, graph.offset, graph.pin, lift)


class _Stars(NamedTuple):
    """The ends at each vertex. End e belongs to arc ``e % arcs``, and is its tail if e < arcs."""

    start: Array
    incident: Array
    ends: Array
    gone: Array


@kernel
def _merge_paths(
    stars: _Stars, values: Array, spare: int, into: Array, sign: Array, ends: Array, merged: Array
) -> tuple[int, int]:
    """Fill `ends` and `merged` with the affordable paths. Returns the vertex and path counts."""
    start, incident, end, gone = stars
    n, arcs = len(start) - 1, len(into)
    degree = _prune(stars)
    number, path = np.full(n, -1), np.empty(arcs, np.int64)
    count = named = 0
    for turn in range(2):  # from the branch vertices, then round what is left: plain cycles
        for origin in range(n):
            if degree[origin] == 0 or (turn == 0) == (degree[origin] == 2):
                continue
            for position in range(start[origin], start[origin + 1]):
                e, v, length = incident[position], origin, 0
                while not gone[e - arcs if e >= arcs else e]:
                    a, way = (e, 1) if e < arcs else (e - arcs, -1)
                    gone[a], sign[a], path[length] = True, way, a
                    length += 1
                    v = end[a + arcs if way > 0 else a]
                    if v != origin and degree[v] == 2:
                        e = _free_end(start, incident, gone, v)
                if length and _merge(values, path, length, sign, spare, v == origin, merged, count):
                    first, last = origin, v
                    if (sign[path[0]] > 0) != (incident[position] < arcs):
                        first, last = v, origin
                    for side, w in enumerate((first, last)):
                        if number[w] < 0:
                            number[w], named = named, named + 1
                        ends[side, count] = number[w]
                    for i in range(length):
                        into[path[i]] = count
                    count += 1
    return named, count


@helper
def _prune(stars: _Stars) -> Array:
    """Remove hanging trees, and return the degrees."""
    start, incident, end, gone = stars
    arcs, degree = len(gone), np.zeros(len(start) - 1, np.int64)
    for a in range(arcs):
        if not gone[a]:
            degree[end[a]] += 1
            degree[end[a + arcs]] += 1
    for leaf in range(len(degree)):
        v = leaf
        while degree[v] == 1:
            e = _free_end(start, incident, gone, v)
            gone[e - arcs if e >= arcs else e], degree[v] = True, 0
            v = end[e - arcs if e >= arcs else e + arcs]
            degree[v] -= 1
    return degree


@helper
def _merge(
    values: Array,
    path: Array,
    length: int,
    sign: Array,
    spare: int,
    closed: bool,
    merged: Array,
    at: int,
) -> bool:
    """Write the path as arc `at`, turned so that it has room. False if it is of no use."""
    room = back = values[ROOM, path[0]] + values[BACK, path[0]]
    for i in range(length):
        a = path[i]
        room = min(room, values[ROOM if sign[a] > 0 else BACK, a])
        back = min(back, values[BACK if sign[a] > 0 else ROOM, a])
    if room == 0:
        room, back = back, room
        for i in range(length):
            sign[path[i]] = -sign[path[i]]
    useful = not closed
    for row in range(COST, len(values)):
        value = 0
        for i in range(length):
            value += values[row, path[i]] if sign[path[i]] > 0 else -values[row, path[i]]
        merged[row, at] = value
        useful = useful or (row >= GAMMA and value != 0)
    if merged[COST, at] > 0:
        room = min(room, spare // merged[COST, at])
    merged[ROOM, at], merged[BACK, at] = room, back
    return useful and room > 0


@helper
def _free_end(start: Array, incident: Array, gone: Array, v: int) -> int:
    position, arcs = start[v], len(gone)
    while gone[incident[position] - arcs if incident[position] >= arcs else incident[position]]:
        position += 1
    return int(incident[position])
