"""Dijkstra's method with two labels at each vertex: the cheapest walk, and the cheapest with
another gamma. Whatever follows them, one of the two sums is not 0, so no third is ever needed.

Where every arc can also be used backwards, one label is enough, and half the radius: a cycle whose
gamma is not 0 has an edge on which the labels of its ends disagree.

A cost is a row of `WORD`-bit words, the highest first. So costs of any length stay compiled.
"""

from typing import NamedTuple

import numpy as np

from ..core.numbers import Array
from ..groups.arithmetic import add, negate
from ..kernels.jit import kernel, lean_helper

WORD = 62
FULL = 2**WORD - 1
NONE = -1
PATHS, ONE_WAY, BOTH_WAYS = range(3)  # what a search is for: no cycle, or cycles of either kind
LIMIT, _SUM, _ROOT = range(3)  # rows of `Labels.cost`; the walks start at the last
_GONE = -2  # in `Labels.best`: no walk may enter this vertex


class Darts(NamedTuple):
    """``first[v]:first[v + 1]`` leave v. `moduli` is empty if codes add by exclusive or."""

    first: Array
    head: Array
    cost: Array
    code: Array
    moduli: Array


class Labels(NamedTuple):
    """Label i is a walk: the one `before`, and one `dart` more. A vertex holds its `best` two."""

    cost: Array
    code: Array
    dart: Array
    before: Array
    best: Array
    heap: Array

    @classmethod
    def of(cls, darts: Darts, limit: Array) -> "Labels":
        size = _ROOT + 2 + 2 * len(darts.head)  # each dart extends two labels at most
        cost = np.empty((size, len(limit)), np.int64)
        cost[LIMIT], cost[_ROOT] = limit, 0
        dart, before, heap = np.empty((3, size), np.int64)
        best = np.full((len(darts.first) - 1, 2), NONE)
        return cls(cost, np.zeros(size, darts.code.dtype), dart, before, best, heap)

    def walk(self, label: int) -> list[int]:
        """Its darts, the last first."""
        darts = []
        while label != _ROOT:
            darts.append(int(self.dart[label]))
            label = self.before[label]
        return darts


@kernel
def search(
    darts: Darts, labels: Labels, origins: Array, kind: int, walk: Array, stop: Array
) -> None:
    """Label the walks from each origin in turn, under the limit. For `PATHS`, the labels stay.

    Otherwise each closed walk whose gamma is not 0 lowers the limit, and each origin is dropped
    once tried. ``walk[0]`` becomes the length of the best, and its darts follow, with ``~dart``
    for one that it runs against.
    """
    for origin in origins:
        count, there, dart, back = _grow(darts, labels, origin, kind, stop)
        if dart != NONE:
            length, label = 1, there
            while label != _ROOT:
                length, label = length + 1, labels.before[label]
            walk[length] = dart
            for at in range(length - 1, 0, -1):
                walk[at], there = labels.dart[there], labels.before[there]
            while back != _ROOT:
                length += 1
                walk[length], back = ~labels.dart[back], labels.before[back]
            walk[0] = length
        if kind == PATHS or stop[0]:
            return
        for label in range(_ROOT + 1, count):
            v = darts.head[labels.dart[label]]
            labels.best[v, 0] = labels.best[v, 1] = NONE
        labels.best[origin, 0] = _GONE


@lean_helper
def _grow(
    darts: Darts, labels: Labels, origin: int, kind: int, stop: Array
) -> tuple[int, int, int, int]:
    """The number of labels; and the best closed walk, as a label, a dart and a label backwards."""
    cost, code, best, heap = labels.cost, labels.code, labels.best, labels.heap
    best[origin, 0] = heap[0] = _ROOT
    held, new, there, closing, back = 1, _ROOT + 1, NONE, NONE, NONE
    while held and not stop[0]:
        label, held = heap[0], held - 1
        _sink(heap, cost, held)
        v = origin if label == _ROOT else darts.head[labels.dart[label]]
        if label != best[v, 0] and label != best[v, 1]:
            continue
        _add(cost, _SUM, label, cost, label if kind == BOTH_WAYS else _ROOT)
        if not _less(cost, _SUM, LIMIT):
            break
        for dart in range(darts.first[v], darts.first[v + 1]):
            w = darts.head[dart]
            rival = best[w, 0]
            if rival == _GONE:
                continue
            _add(cost, new, label, darts.cost, dart)
            if not _less(cost, new, LIMIT):
                continue
            code[new] = _plus(darts.moduli, code[label], darts.code[dart])
            differs = rival != NONE and code[new] != code[rival]
            if differs and (kind == BOTH_WAYS or (kind == ONE_WAY and w == origin)):
                _add(cost, _SUM, new, cost, rival)
                if _less(cost, _SUM, LIMIT):
                    _add(cost, LIMIT, new, cost, rival)
                    there, closing, back = label, dart, rival
                differs = False
            if rival == NONE or _less(cost, new, rival):
                best[w, 0] = new
                if differs:
                    best[w, 1] = rival
            elif differs and (best[w, 1] == NONE or _less(cost, new, best[w, 1])):
                best[w, 1] = new
            else:
                continue
            labels.dart[new], labels.before[new] = dart, label
            _rise(heap, cost, held, new)
            held, new = held + 1, new + 1
    return new, there, closing, back


@kernel
def twisted(darts: Darts) -> Array:
    """Codes with the same sum on every cycle, and 0 on a forest of breadth-first searches.

    Each dart must lie in a strong component.
    """
    n, moduli = len(darts.first) - 1, darts.moduli
    shift, code = np.zeros(n, darts.code.dtype), np.zeros_like(darts.code)
    seen, queue, done, count = np.zeros(n, np.bool_), np.zeros(n, np.int64), 0, 0
    for root in range(n):
        if not seen[root]:
            seen[root], queue[count] = True, root
            count += 1
        while done < count:
            v = queue[done]
            done += 1
            for dart in range(darts.first[v], darts.first[v + 1]):
                w, further = darts.head[dart], _plus(moduli, shift[v], darts.code[dart])
                if not seen[w]:
                    seen[w], shift[w], queue[count] = True, further, w
                    count += 1
                elif further != shift[w]:
                    minus = negate(moduli, shift[w]) if len(moduli) else shift[w]
                    code[dart] = _plus(moduli, further, minus)
    return code


@lean_helper
def _plus(moduli: Array, a: int, b: int) -> int:
    return add(moduli, a, b) if len(moduli) and b else a ^ b


@lean_helper
def _add(cost: Array, into: int, a: int, other: Array, b: int) -> None:
    carry = 0
    for word in range(cost.shape[1] - 1, 0, -1):
        both = cost[a, word] + other[b, word] + carry
        cost[into, word], carry = both & FULL, both >> WORD
    cost[into, 0] = cost[a, 0] + other[b, 0] + carry


@lean_helper
def _less(cost: Array, a: int, b: int) -> bool:
    word = 0
    while word + 1 < cost.shape[1] and cost[a, word] == cost[b, word]:
        word += 1
    return bool(cost[a, word] < cost[b, word])


@lean_helper
def _rise(heap: Array, cost: Array, at: int, label: int) -> None:
    while at > 0 and _less(cost, label, heap[(at - 1) >> 1]):
        heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    heap[at] = label


@lean_helper
def _sink(heap: Array, cost: Array, held: int) -> None:
    """Fill the top of a heap that now holds `held` labels with its former last one."""
    label, at, child = heap[held], 0, 1
    while child < held:
        if child + 1 < held and _less(cost, heap[child + 1], heap[child]):
            child += 1
        if not _less(cost, heap[child], label):
            break
        heap[at], at, child = heap[child], child, 2 * child + 1
    heap[at] = label
