"""Separations of the support over GF(2), in polynomial time.

Split the lines into X and Y. The *rank* of the split is that of the entries between the two.
Once k such entries are known to span them all, Gaussian elimination on these leaves a digraph of
the entries that they do not explain, and X must be closed in it. If a path leads from the part of
X found so far to that of Y, one of its arcs is a further spanning entry; the search tries each.
So each pair of seeds costs O(path length ** 2) searches of a graph. Random seeds come first,
because they find even splits. Then a sweep tries each line as the first one in Y.

For rank 2 a seed must hold two lines, or it would split off at rank 1. The sweep pairs a line
with each one that it crosses. That is enough for the split that Seymour's theorem gets from an
R12 minor: a line that crosses none on its own side can change sides, and none of R12's can.
"""

import numpy as np

from ..core.budget import Budget
from ..core.errors import require_memory
from ..core.matrices import Matrix
from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from .reduction import adjacency

_RANDOM_SEEDS = 24
_ONE = np.uint64(1)
_POSITION = np.zeros(67, np.int64)  # the powers of 2 in a word differ modulo 67
_POSITION[[2**bit % 67 for bit in range(64)]] = range(64)


def find_separation(matrix: Matrix, rank: int, budget: Budget, sweep: bool = True) -> Array | None:
    """The mask of one side of a split of at most this rank, with 2 * rank lines or more a side.

    The matrix must be connected and have no split of lower rank. Without the `sweep` only the
    random seeds are tried, so None proves nothing.
    """
    size, work = matrix.size, f"the search for a separation of {matrix.size:,} lines"
    require_memory(
        size**2 * 5 // 8, work, "only network matrices and their transposes scale so far"
    )
    start, other, _ = adjacency(matrix)
    side = np.zeros(size, bool)
    seeds, steps = _seeds(size), size**3 / (4 if sweep else 64)
    budget.run(_separate, start, other, matrix.rows, rank, seeds, sweep, side, work=steps)
    return side if side.any() else None


def _seeds(size: int) -> Array:
    return np.random.default_rng(size).integers(0, size, (_RANDOM_SEEDS + size // 16, 2))


@helper
def _has(bits: Array, i: int) -> bool:
    return bool(bits[i >> 6] >> np.uint64(i & 63) & _ONE)


@helper
def _add(bits: Array, i: int) -> None:
    bits[i >> 6] |= _ONE << np.uint64(i & 63)


@helper
def _lowest(word: np.uint64) -> int:
    return _POSITION[(word & (~word + _ONE)) % np.uint64(67)]


@kernel
def _separate(
    start: Array,
    other: Array,
    rows: int,
    rank: int,
    seeds: Array,
    sweep: bool,
    side: Array,
    stop: Array,
) -> None:
    size = len(side)
    words = (size + 63) // 64
    graph = np.zeros((size, words), np.uint64)
    for i in range(size):
        for k in range(start[i], start[i + 1]):
            _add(graph[i], other[k])
    # A frame is X, Y, and the spanning entries so far: their count, then (x, y) pairs.
    sets, spans = (
        np.zeros((2 * size + 32, 2, words), np.uint64),
        np.zeros((2 * size + 32, 5), np.int64),
    )
    scratch = (
        np.zeros((2, 2, words), np.uint64),
        np.zeros((2, words), np.uint64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
    )
    order, found = np.zeros(size, np.int64), np.zeros(words, np.uint64)
    best = 0
    for attempt in range(len(seeds)):
        if stop[0] or 4 * best >= size or (best and attempt >= _RANDOM_SEEDS):
            break
        sets[0] = 0
        clash = False
        for end in range(2):
            _ball(start, other, seeds[attempt, end], order[: 2 * rank], sets[0, end])
        for w in range(words):
            clash |= (sets[0, 0, w] & sets[0, 1, w]) != 0
        smaller = 0 if clash else _complete(graph, rows, rank, sets, spans, scratch, found)
        if smaller > best:
            best = smaller
            for i in range(size):
                side[i] = _has(found, i)
    prefix = np.zeros(words, np.uint64)
    _ball(start, other, 0, order, prefix)
    prefix[:] = 0
    for i in range(
        1, 0 if best or not sweep else size
    ):  # y is the first line that is not with line 0
        y = order[i]
        _add(prefix, order[i - 1])
        for mate in other[start[y] : start[y + 1]] if rank > 1 else order[i : i + 1]:
            for x in other[start[0] : start[1]] if rank > 1 and i == 1 else order[:1]:
                if _has(prefix, mate) or x in (y, mate):
                    continue
                for w in range(words):
                    sets[0, 0, w], sets[0, 1, w] = prefix[w], 0
                _add(sets[0, 0], x)
                _add(sets[0, 1], y)
                _add(sets[0, 1], mate)
                if stop[0] or _complete(graph, rows, rank, sets, spans, scratch, found):
                    for j in range(size):
                        side[j] = _has(found, j)
                    return


@helper
def _ball(start: Array, other: Array, centre: int, order: Array, bits: Array) -> None:
    """Fill `order` and `bits` with the lines nearest to the centre."""
    order[0], done, count = centre, 0, 1
    _add(bits, centre)
    while done < count < len(order):
        for k in range(start[order[done]], start[order[done] + 1]):
            if count < len(order) and not _has(bits, other[k]):
                order[count] = other[k]
                _add(bits, other[k])
                count += 1
        done += 1


@helper
def _complete(
    graph: Array,
    rows: int,
    rank: int,
    sets: Array,
    spans: Array,
    scratch: tuple[Array, ...],
    found: Array,
) -> int:
    """Extend frame 0 to a separation, in `found`. Returns its smaller side's size, or 0."""
    factors, now, _, parent = scratch
    size, words = graph.shape
    spans[0, 0], frames = 0, 1
    while frames:
        frames -= 1
        count, x, y = spans[frames, 0], spans[frames, 1], spans[frames, 2]
        for end in range(2):
            for w in range(words):
                now[end, w] = sets[frames, end, w]
        for k in range(count):  # the row and the column of each spanning entry, after elimination
            for end in range(2):
                line = spans[frames, 1 + 2 * k + end]
                earlier = k == 1 and _has(factors[0, 1 - end], line)
                for w in range(words):
                    factors[k, end, w] = graph[line, w]
                    if earlier:
                        factors[k, end, w] ^= factors[0, end, w]
        reached, u = _close(graph, rows, count, 1, scratch)
        if u >= 0:  # a path from u, in X, to Y: some arc of it is the last to leave X
            while count < rank and parent[u] >= 0:
                _keep(sets, spans, frames, frames + 1)
                _add(sets[frames, 0], u)
                v = parent[u]
                while v >= 0:
                    _add(sets[frames, 1], v)
                    v = parent[v]
                spans[frames, 0], spans[frames, 1], spans[frames, 2] = count + 1, x, y
                spans[frames, 1 + 2 * count], spans[frames, 2 + 2 * count] = u, parent[u]
                frames += 1
                u = parent[u]
            continue
        end = 1
        if reached < 2 * rank:
            end, reached = 0, _close(graph, rows, count, 0, scratch)[0]
        if reached < 2 * rank:  # both sides are too small: put one more line on either
            free = 0
            while _has(now[0], free) or _has(now[1], free):
                free += 1
            _keep(sets, spans, frames, frames + 1)
            for end in range(2):
                for w in range(words):
                    sets[frames, 0, w], sets[frames, 1, w] = now[0, w], now[1, w]
                _add(sets[frames, end], free)
                frames += 1
        elif size - reached >= 2 * rank:
            for w in range(words):
                found[w] = now[end, w]
            return min(reached, size - reached)
    return 0


@helper
def _keep(sets: Array, spans: Array, frame: int, into: int) -> None:
    for end in range(2):
        for w in range(sets.shape[2]):
            sets[into, end, w] = sets[frame, end, w]
    for k in range(5):
        spans[into, k] = spans[frame, k]


@helper
def _close(
    graph: Array, rows: int, count: int, end: int, scratch: tuple[Array, ...]
) -> tuple[int, int]:
    """Grow X along the arcs (`end` 0), or Y against them (1).

    Returns its size and -1, or a line of the other side that it ran into.
    """
    factors, now, queue, parent = scratch
    words, own, opposite = graph.shape[1], now[end], now[1 - end]
    done = size = 0
    for w in range(words):
        fresh = own[w]
        while fresh:
            queue[size] = 64 * w + _lowest(fresh)
            parent[queue[size]] = -1
            size += 1
            fresh &= fresh - _ONE
    while done < size:
        u = queue[done]
        done += 1
        first = count > 0 and _has(factors[0, 1 - end], u)
        second = count > 1 and _has(factors[1, 1 - end], u)
        for w in range(rows >> 6 if u < rows else 0, words if u < rows else (rows + 63) >> 6):
            fresh = graph[u, w]
            if first:
                fresh ^= factors[0, end, w]
            if second:
                fresh ^= factors[1, end, w]
            fresh &= ~own[w]
            own[w] |= fresh
            while fresh:
                v = 64 * w + _lowest(fresh)
                queue[size], parent[v] = v, u
                size += 1
                if _has(opposite, v):
                    return size, v
                fresh &= fresh - _ONE
    return size, -1
