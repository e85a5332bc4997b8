"""Graph realisation: a tree on the rows in which each column's support is a path.

This is Tutte's bridge method. Without some row e and the columns through it, the other rows
fall into *bridges*. Each bridge lies on one side of e, and is realised on its own with a marker
for e. Two bridges can share a side if no column through e meets both, or if all those of one
leave the other at the same vertex. Of any three rows on a path the middle one has two bridges,
so a split takes linear time; a part with no such three is a star. The whole takes
O(rows * entries) plus the pairs of bridges on each column, and far less when splits are even.
"""

import numpy as np

from ..core.budget import Budget
from ..core.matrices import Matrix
from ..core.numbers import Array
from ..kernels.jit import helper, kernel
from ..network.digraph import components, counting_sort, group, leader_of, renumber


def realise(matrix: Matrix, budget: Budget) -> Array | None:
    """The two ends of each row's edge, or None. The caller must check the paths."""
    start, order = group(matrix.column, matrix.columns)
    salt = np.random.default_rng(0).integers(0, 2**63, 3 * matrix.rows + 2).astype(np.uint64)
    leader = np.arange(2 * len(salt))
    work = len(order) * matrix.rows
    if not budget.run(_realise, start, matrix.row[order], matrix.rows, salt, leader, work=work):
        return None
    ends = leader[: 2 * matrix.rows].reshape(-1, 2)
    # Glue the trees of a forest at one vertex each.
    tree = components(len(leader), ends[:, 0].copy(), ends[:, 1].copy())
    anchor = np.zeros(len(leader), np.int64)
    anchor[tree] = np.arange(len(leader))
    ends = np.where(anchor[tree[ends]] == ends, len(leader), ends)
    number, vertices = renumber(ends.ravel(), len(leader) + 1)
    return number[ends] if vertices == matrix.rows + 1 or not matrix.rows else None


@kernel
def _realise(
    start: Array, entry: Array, rows: int, salt: Array, leader: Array, stop: Array
) -> bool:
    """Row r has the ends 2r and 2r + 1; `leader` tells which ends are one vertex."""
    joined, count = np.arange(len(salt)), np.zeros(len(salt), np.int64)
    bridge = np.full(len(salt), -1)
    parts, fresh = [(start, entry)], rows
    # A graft is: the end of e, a marker, its segment in `kept`, and the same for the bridge above.
    grafts, kept = [(0, 0, 0, 0, 0, 0, 0)], [0]
    while parts and not stop[0]:
        start, entry = parts.pop()
        choices = _central_rows(start, entry, count)
        if choices[0] < 0:
            for r in entry:
                leader[leader_of(leader, 2 * r)] = leader_of(leader, 2 * entry[0])
            continue
        through, bridges, e = np.zeros(len(start) - 1, np.bool_), 0, 0
        for e in choices:
            bridges = _bridges(start, entry, e, through, joined, bridge)
            if bridges > 1:
                break
        if bridges < 2:
            return False
        column, owner, code, first, member = _segments(
            start, entry, e, through, bridge, bridges, salt
        )
        by_bridge, listed = counting_sort(owner, bridges)
        by_column = counting_sort(column, len(through))[0]
        side = _sides(column, owner, code, by_bridge, listed, by_column)
        if side[0] < 0:
            return False
        distinct = _distinct(code)

        # From e outward: more columns first, and of equals, one that they all cross whole.
        exits, rank = np.zeros(bridges, np.int64), np.empty(bridges, np.int64)
        for s in range(len(owner)):
            exits[owner[s]] += distinct[s]
        for b in range(bridges):
            rank[b] = 2 * (len(through) - by_bridge[b + 1] + by_bridge[b]) + (exits[b] > 1)
        last = np.full((2, len(through)), -1)
        for b in counting_sort(rank, 2 * len(through) + 2)[1]:
            if by_bridge[b] == by_bridge[b + 1]:
                continue
            own = listed[by_bridge[b]]
            above = last[side[b], column[own]]
            low = len(kept)
            for k in range(first[own], first[own + 1]):
                kept.append(member[k])
            middle = len(kept)
            for k in range(
                first[above] if above >= 0 else 0, first[above + 1] if above >= 0 else 0
            ):
                kept.append(member[k])
            marker = fresh + owner[above] if above >= 0 else -1
            grafts.append((2 * e + side[b], fresh + b, low, middle, marker, middle, len(kept)))
            for s in listed[by_bridge[b] : by_bridge[b + 1]]:
                last[side[b], column[s]] = s

        inner = np.full(len(through), bridges)
        for j in range(len(through)):
            if not through[j] and start[j + 1] - start[j] > 1:
                inner[j] = bridge[entry[start[j]]]
        by_inner, inners = counting_sort(inner, bridges + 1)
        for b in range(bridges):
            own_columns = inners[by_inner[b] : by_inner[b + 1]]
            segments = listed[by_bridge[b] : by_bridge[b + 1]]
            parts.append(
                _part(start, entry, own_columns, first, member, segments, distinct, fresh + b)
            )
        fresh += bridges

    for g in range(len(grafts) - 1, 0, -1):
        place, marker, low, high, upper, upper_low, upper_high = grafts[g]
        if upper >= 0:
            place = _segment_ends(leader, upper, kept, upper_low, upper_high)[1]
        leader[_segment_ends(leader, marker, kept, low, high)[0]] = leader_of(leader, place)
    for v in range(len(leader)):
        leader[v] = leader_of(leader, v)
    return True


@helper
def _central_rows(start: Array, entry: Array, count: Array) -> Array:
    """The three busiest rows of a column that has three; -1 if none has."""
    for r in entry:
        count[r] += 1
    chosen, best = np.full(3, -1), -1
    for j in range(len(start) - 1):
        if start[j + 1] - start[j] > 2:
            for r in entry[start[j] : start[j + 1]]:
                if best < 0 or count[r] > count[chosen[0]]:
                    chosen[0], best = r, j
    for turn in range(1, 3 if best >= 0 else 0):
        for r in entry[start[best] : start[best + 1]]:
            if r != chosen[0] and r != chosen[turn - 1]:
                if chosen[turn] < 0 or count[r] > count[chosen[turn]]:
                    chosen[turn] = r
    for r in entry:
        count[r] = 0
    return chosen


@helper
def _bridges(
    start: Array, entry: Array, e: int, through: Array, joined: Array, bridge: Array
) -> int:
    """Number the bridges of row e, and mark the columns through it."""
    for r in entry:
        joined[r], bridge[r] = r, -1
    for j in range(len(through)):
        through[j] = False
        for k in range(start[j], start[j + 1]):
            through[j] |= entry[k] == e
        for k in range(start[j] + 1, 0 if through[j] else start[j + 1]):
            joined[leader_of(joined, entry[k])] = leader_of(joined, entry[start[j]])
    bridges = 0
    for r in entry:
        top = leader_of(joined, r)
        if bridge[top] < 0 and r != e:
            bridge[top] = bridges
            bridges += 1
        bridge[r] = bridge[top]
    return bridges


@helper
def _segments(
    start: Array, entry: Array, e: int, through: Array, bridge: Array, bridges: int, salt: Array
) -> tuple[Array, Array, Array, Array, Array]:
    """Cut the columns through e by bridge: each piece's column, bridge, hash, and rows."""
    column, owner = np.empty(len(entry), np.int64), np.empty(len(entry), np.int64)
    piece, row = np.empty(len(entry), np.int64), np.empty(len(entry), np.int64)
    latest, count, filled = np.full(bridges, -1), 0, 0
    for j in range(len(through)):
        begin = count
        for k in range(start[j], start[j + 1] if through[j] else 0):
            if entry[k] != e:
                b = bridge[entry[k]]
                if latest[b] < begin:
                    latest[b], column[count], owner[count] = count, j, b
                    count += 1
                piece[filled], row[filled] = latest[b], entry[k]
                filled += 1
    first, member = counting_sort(piece[:filled], count)
    code = np.zeros(count, np.uint64)
    for k in range(filled):
        code[piece[k]] ^= salt[row[k]]
        member[k] = row[member[k]]
    return column[:count], owner[:count], code, first, member


@helper
def _sides(
    column: Array, owner: Array, code: Array, by_bridge: Array, listed: Array, by_column: Array
) -> Array:
    """Put bridges that overlap on opposite sides. The first entry is -1 if that cannot be done."""
    bridges = len(by_bridge) - 1
    side, queue = np.full(bridges, -1), np.empty(bridges, np.int64)
    shared, met = np.zeros(bridges, np.int64), np.empty(bridges, np.int64)
    mine, theirs = np.zeros(bridges, np.int64), np.zeros(bridges, np.int64)
    done = found = 0
    for root in range(bridges):
        if side[root] < 0:
            side[root], queue[found] = 0, root
            found += 1
        while done < found:
            b, count = queue[done], 0
            done += 1
            for s in listed[by_bridge[b] : by_bridge[b + 1]]:
                for t in range(by_column[column[s]], by_column[column[s] + 1]):
                    c = owner[t]
                    if not shared[c]:
                        met[count], mine[c], theirs[c] = c, s, t
                        count += 1
                    shared[c] += 1
                    if mine[c] >= 0 and code[mine[c]] != code[s]:
                        mine[c] = -1  # the shared columns leave b at different vertices
                    if theirs[c] >= 0 and code[theirs[c]] != code[t]:
                        theirs[c] = -1
            for c in met[:count]:
                under_b = mine[c] >= 0 and shared[c] == by_bridge[c + 1] - by_bridge[c]
                under_c = theirs[c] >= 0 and shared[c] == by_bridge[b + 1] - by_bridge[b]
                shared[c] = 0
                if c != b and not under_b and not under_c:
                    if side[c] == side[b]:
                        side[0] = -1
                        return side
                    if side[c] < 0:
                        side[c], queue[found] = 1 - side[b], c
                        found += 1
    return side


@helper
def _distinct(code: Array) -> Array:
    """1 for the first segment with each hash. Equal segments lie in one bridge."""
    size = 2 * len(code) + 1
    slot, distinct = np.full(size, -1), np.zeros(len(code), np.int64)
    for s in range(len(code)):
        at = np.int64(code[s] % np.uint64(size))
        while slot[at] >= 0 and code[slot[at]] != code[s]:
            at = (at + 1) % size
        if slot[at] < 0:
            slot[at], distinct[s] = s, 1
    return distinct


@helper
def _part(
    start: Array,
    entry: Array,
    columns: Array,
    first: Array,
    member: Array,
    segments: Array,
    distinct: Array,
    marker: int,
) -> tuple[Array, Array]:
    """A bridge's own columns, and its distinct segments, each with the marker."""
    size = 0
    for j in columns:
        size += start[j + 1] - start[j]
    for s in segments:
        size += distinct[s] * (first[s + 1] - first[s] + 1)
    bounds, rows = np.zeros(len(columns) + len(segments) + 1, np.int64), np.empty(size, np.int64)
    count = filled = 0
    for j in columns:
        for k in range(start[j], start[j + 1]):
            rows[filled] = entry[k]
            filled += 1
        count += 1
        bounds[count] = filled
    for s in segments:
        if distinct[s]:
            for k in range(first[s], first[s + 1] + 1):
                rows[filled] = member[k] if k < first[s + 1] else marker
                filled += 1
            count += 1
            bounds[count] = filled
    return bounds[: count + 1], rows


@helper
def _segment_ends(
    leader: Array, marker: int, kept: list[int], low: int, high: int
) -> tuple[int, int]:
    """Where a segment starts, at its marker, and where it ends."""
    root, both = leader_of(leader, 2 * marker + 1), 0
    for k in range(low, high):
        for end in range(2 * kept[k], 2 * kept[k] + 2):
            both ^= leader_of(leader, end)
            if leader_of(leader, end) == leader_of(leader, 2 * marker):
                root = leader_of(leader, 2 * marker)
    return root, both ^ root
