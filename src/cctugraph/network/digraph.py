"""Adjacency, components, reachability and spanning forests on flat arrays.

The searches call these on many small graphs, where building an igraph object would cost more
than the work itself. A model or a file then also spares igraph's import, which can take a second.
"""

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import helper, kernel


@kernel
def group(keys: Array, size: int) -> tuple[Array, Array]:
    """``order[start[k]:start[k + 1]]`` are the positions of key k."""
    return counting_sort(keys, size)


@helper
def counting_sort(keys: Array, size: int) -> tuple[Array, Array]:
    """`group`, for use in kernels."""
    start = np.zeros(size + 2, np.int64)
    for key in keys:
        start[key + 2] += 1
    for k in range(size):
        start[k + 2] += start[k + 1]
    order = np.empty(len(keys), np.int64)
    for i in range(len(keys)):
        order[start[keys[i] + 1]] = i
        start[keys[i] + 1] += 1
    return start[: size + 1], order


def both_ways(tail: Array, head: Array, along: Array, against: Array) -> tuple[Array, Array]:
    """The origins and the ends of the darts `along` some arcs, and of those `against` some."""
    origin = np.concatenate((tail[along], head[against]))
    return origin, np.concatenate((head[along], tail[against]))


def strong_components(n: int, tail: Array, head: Array) -> Array:
    """Component numbers; an arc between two components leads to the lower number."""
    start, order = group(tail, n)
    return _tarjan(start, head[order])


def components(n: int, tail: Array, head: Array) -> Array:
    """Component numbers, with directions ignored."""
    return strong_components(n, np.concatenate((tail, head)), np.concatenate((head, tail)))


def blocks(n: int, tail: Array, head: Array) -> Array:
    """For each arc, one that names its 2-connected part. A loop or a bridge is alone in its own."""
    return _join_cycles(tail, head, *rooted(n, tail, head, np.arange(len(tail)))[1:])


def renumber(keys: Array, size: int) -> tuple[Array, int]:
    """Map the keys that occur to 0, 1, ... in order. Returns the map and their count."""
    used = np.zeros(size, np.int64)
    used[keys] = 1
    return np.cumsum(used) - 1, int(used.sum())


@kernel
def spanning_forest(n: int, tail: Array, head: Array, order: Array) -> Array:
    """The edges that Kruskal's rule takes, in the given order."""
    leader, chosen, count = np.arange(n), np.empty(n, np.int64), 0
    for a in order:
        u, v = leader_of(leader, tail[a]), leader_of(leader, head[a])
        if u != v:
            leader[max(u, v)], chosen[count] = min(u, v), a
            count += 1
    return chosen[:count]


@helper
def leader_of(leader: Array, v: int) -> int:
    """Union-find. To join two sets, point the leader of one at that of the other."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@kernel
def rooted(n: int, tail: Array, head: Array, arcs: Array) -> tuple[Array, Array, Array]:
    """Breadth first over these arcs, either way, from the lowest vertex of each component.

    Returns the vertices with parents before children, the arc above each or -1, and the depths.
    """
    count = len(arcs)
    ends = np.empty(2 * count, np.int64)
    for i in range(count):
        ends[i], ends[count + i] = tail[arcs[i]], head[arcs[i]]
    start, incident = counting_sort(ends, n)
    order, above, depth = np.empty(n, np.int64), np.full(n, -1), np.full(n, -1)
    done = found = 0
    for root in range(n):
        if depth[root] < 0:
            order[found], depth[root] = root, 0
            found += 1
        while done < found:
            v = order[done]
            done += 1
            for position in range(start[v], start[v + 1]):
                e = incident[position]
                i, w = (e, ends[e + count]) if e < count else (e - count, ends[e - count])
                if depth[w] < 0:
                    order[found], above[w], depth[w] = w, arcs[i], depth[v] + 1
                    found += 1
    return order, above, depth


@kernel
def _join_cycles(tail: Array, head: Array, above: Array, depth: Array) -> Array:
    """An arc outside the forest joins those on its cycle. The walk skips to each part's `top`."""
    leader, top = np.arange(len(tail)), np.where(depth[tail] < depth[head], tail, head)
    for a in range(len(tail)):
        u, v = tail[a], head[a]
        while u != v and above[tail[a]] != a and above[head[a]] != a:
            u, v = (u, v) if depth[u] >= depth[v] else (v, u)
            part, own = leader_of(leader, above[u]), leader_of(leader, a)
            u, leader[own] = top[part], part
            if depth[top[own]] < depth[u]:
                top[part] = top[own]
    for a in range(len(tail)):
        leader[a] = leader_of(leader, a)
    return leader


@kernel
def _tarjan(start: Array, neighbour: Array) -> Array:
    n = len(start) - 1
    component = np.full(n, -1, np.int64)
    entered, low = np.zeros(n, np.int64), np.zeros(n, np.int64)
    path, waiting, cursor = np.empty(n, np.int64), np.empty(n, np.int64), start.copy()
    clock = count = held = 0
    for root in range(n):
        depth = -1 if entered[root] else 0
        path[0] = root
        while depth >= 0:
            v = path[depth]
            if not entered[v]:
                clock += 1
                entered[v] = low[v] = clock
                waiting[held] = v
                held += 1
            if cursor[v] < start[v + 1]:
                w = neighbour[cursor[v]]
                if not entered[w]:
                    depth += 1
                    path[depth] = w
                    continue
                if component[w] < 0:
                    low[v] = min(low[v], low[w])
                cursor[v] += 1
                continue
            depth -= 1
            if low[v] == entered[v]:
                while component[v] < 0:
                    held -= 1
                    component[waiting[held]] = count
                count += 1
    return component
