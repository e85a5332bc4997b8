"""Cheapest cycles and walks by their gamma, on arrays. Nothing here is sized by the group."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..core.budget import Budget
from ..core.numbers import NARROW, Array, fit, magnitude
from ..groups.group import Group
from ..network.digraph import group as by_key
from ..network.digraph import strong_components
from . import dijkstra
from .dijkstra import BOTH_WAYS, FULL, NONE, ONE_WAY, PATHS, WORD, Darts, Labels

_FEW_ORIGINS = 2  # twisting costs about as much as one search
_SCATTER = 2654435761  # searches in the graph's own order may each find a slightly cheaper cycle


class Walks:
    """Arcs with integer costs of at least 0, and with gamma as proper codes of `group`."""

    def __init__(
        self,
        n: int,
        tail: Array,
        head: Array,
        cost: Array,
        code: Array,
        group: Group,
        budget: Budget,
    ) -> None:
        self._n, self._tail, self._head, self._code = n, tail, head, code
        self._group, self._budget = group, budget
        self._beyond = 2 * magnitude(cost) * n + 1  # a label's walk leaves no vertex three times
        self._size = (4 * self._beyond).bit_length() // WORD + 1
        self._cost = _words(cost, self._size)

    def cycle(
        self,
        limit: float = math.inf,
        both_ways: bool = False,
        offer: Callable[[Array, Array], object] = lambda arcs, signs: None,
    ) -> tuple[Array, Array] | None:
        """A cheapest simple cycle under `limit` whose gamma is not 0: its arcs in order, and signs.

        With `both_ways` it may run against an arc, at the same cost and for minus its gamma.
        `offer` gets ever cheaper cycles, and the best so far if the time runs out.
        """
        tail, head, arcs = self._tail, self._head, len(self._tail)
        if both_ways:  # the second half of the darts runs against the arcs
            tail, head = np.concatenate((tail, head)), np.concatenate((head, tail))
            first, order = by_key(tail, self._n)
        else:
            component = strong_components(self._n, tail, head)
            inner = np.flatnonzero(component[tail] == component[head])
            first, order = by_key(tail[inner], self._n)
            order = inner[order]
        tail, head, against = tail[order], head[order], order >= arcs
        arc, best, within = order - arcs * against, None, self._within(limit)
        cost = self._cost.take(arc, axis=0)
        for group, codes in _factors(self._group, self._code):
            code = codes[arc]
            if both_ways and group.exponent > 2:
                code = group.times(code, 1 - 2 * against)
            darts = _darts(first, head, cost, code, group)
            origins, labels = self._origins(tail, darts), Labels.of(darts, within)
            walk, kind = np.zeros(2 * self._n + 2, np.int64), BOTH_WAYS if both_ways else ONE_WAY
            work = 10 * len(origins) * len(arc)
            try:
                self._budget.run(dijkstra.search, darts, labels, origins, kind, walk, work=work)
            finally:
                if len(steps := walk[1 : 1 + walk[0]]):
                    dart = np.maximum(steps, ~steps)
                    best = self._simple(arc[dart], np.where(against[dart] == (steps < 0), 1, -1))
                    offer(*best)
            within = labels.cost[dijkstra.LIMIT]
        return best

    def paths(self, origin: int, end: int, limit: float = math.inf) -> list[Array]:
        """The arcs of the cheapest walk under `limit`, and of the cheapest with another gamma."""
        first, arc = by_key(self._tail, self._n)
        darts = _darts(first, self._head[arc], self._cost[arc], self._code[arc], self._group)
        labels, origins = Labels.of(darts, self._within(limit)), np.array([origin])
        self._budget.run(
            dijkstra.search, darts, labels, origins, PATHS, origins, work=40 * len(arc)
        )
        return [arc[labels.walk(label)[::-1]] for label in labels.best[end] if label != NONE]

    def _within(self, limit: float) -> Array:
        whole = max(0, math.ceil(min(limit, self._beyond)))
        return np.array([whole >> WORD * k & FULL for k in reversed(range(self._size))])

    def _origins(self, tail: Array, darts: Darts) -> Array:
        """Vertices that meet every cycle whose gamma is not 0."""
        origins = _cover(self._n, tail, darts.head, darts.code)
        if len(origins) <= _FEW_ORIGINS:
            return origins
        return min(origins, _cover(self._n, tail, darts.head, dijkstra.twisted(darts)), key=len)

    def _simple(self, arcs: Array, signs: Array) -> tuple[Array, Array]:
        """A closed walk whose gamma is not 0 holds such a cycle."""
        ends = np.where(signs > 0, self._head[arcs], self._tail[arcs]).tolist()
        if len(set(ends)) == len(ends):
            return arcs, signs
        kept: list[int] = []
        place = {ends[-1]: 0}
        for step, v in enumerate(ends):
            kept.append(step)
            if (start := place.setdefault(v, len(kept))) < len(kept):
                loop, kept[start:] = kept[start:], []
                if self._group.dot(self._code[arcs[loop]], signs[loop]):
                    return arcs[loop], signs[loop]
                for inner in loop[:-1]:
                    del place[ends[inner]]
        raise AssertionError("the walk's gamma is 0")


def _words(cost: Array, size: int) -> Array:
    words = np.zeros((len(cost), size), np.int64)
    if cost.dtype != object:
        words[:, -1] = cost
        return words
    for k in range(size - 1, 0, -1):
        words[:, k], cost = cost & FULL, cost >> WORD
    words[:, 0] = cost
    return words


def _factors(group: Group, code: Array) -> Iterator[tuple[Group, Array]]:
    """Runs of moduli whose codes fit a word. An element is 0 only if it is 0 in each."""
    moduli: tuple[int, ...] = ()
    for modulus in group.moduli:
        if moduli and 2 * (order := math.prod(moduli)) * modulus >= NARROW:
            (code,) = fit(group.order, code)
            yield Group(moduli), fit(order, code % order)[0]
            moduli, code = (), code // order
        moduli += (modulus,)
    yield Group(moduli), fit(math.prod(moduli), code)[0]


def _darts(first: Array, head: Array, cost: Array, code: Array, group: Group) -> Darts:
    (code,) = fit(2 * group.order, code)
    moduli = np.array(group.moduli if group.exponent > 2 else (), code.dtype)
    return Darts(first, head, cost, code, moduli)


def _cover(n: int, tail: Array, head: Array, code: Array) -> Array:
    """Of each dart with a code, the end that has more of them. The busiest come first."""
    used = code.nonzero()[0]
    tail, head = tail[used], head[used]
    count = np.bincount(tail, minlength=n) + np.bincount(head, minlength=n)
    rank = (count << 32) + np.arange(0, n * _SCATTER, _SCATTER) % 2**32
    chosen = np.bincount(np.where(rank[tail] > rank[head], tail, head)).nonzero()[0]
    return chosen[(-rank[chosen]).argsort()]
