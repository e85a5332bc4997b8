"""The strongly feasible spanning tree of the network simplex, and its updates."""

from typing import Any, NamedTuple

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import helper

NO_ARC = -1


class Arcs(NamedTuple):
    """`state` is 1 for an arc at 0, -1 for one at its `room`, and 0 in the tree or without room."""

    tail: Array
    head: Array
    room: Array
    cost: Array
    state: Array


class Tree(NamedTuple):
    """It hangs from an extra root n.

    For each other vertex v, `above[v]` is the arc to its parent (or an artificial one), and `up[v]`
    and `down[v]` are how much more flow can go that way; every way up has room. `after` and
    `before` link the vertices in preorder; v's subtree has `size[v]` vertices and ends at
    `last[v]`. `name[v]` is the caller's number of v.
    """

    parent: Array
    above: Array
    size: Array
    last: Array
    after: Array
    before: Array
    name: Array
    up: Array
    down: Array
    potential: Array

    @classmethod
    def of(cls, order: Array, parent: Array, above: Array, dtype: Any) -> "Tree":
        """Ready to `plant`. `order` has parents before children, and leaves the root out."""
        n = len(order)
        size, last, after, before = np.zeros((4, n + 1), np.uint32)
        after[np.append(n, order)] = np.append(order, n)
        links = np.append(parent, n).astype(np.uint32), np.append(above, NO_ARC).astype(np.int32)
        name = np.arange(n + 1, dtype=np.uint32)
        return cls(*links, size, last, after, before, name, *np.zeros((3, n + 1), dtype))


@helper
def plant(tree: Tree, arcs: Arcs, supply: Array, unlimited: int, penalty: int) -> None:
    """Fill in the flows, the preorder and the potentials, from the parents and the arcs' states.

    A subtree whose arc cannot carry its load hangs from the root instead.
    """
    parent, above, size, last, after, before, name, up, down, potential = tree
    tail, head, room, cost, state = arcs
    n = len(supply)
    order, load = np.empty(n + 1, np.uint32), np.zeros(n + 1, cost.dtype)
    v = after[n]
    for i in range(n):
        order[i], load[v], size[v] = v, supply[name[v]], 1
        if above[v] != NO_ARC:
            state[above[v]] = 0
        v = after[v]
    for a in range(len(state)):
        if state[a] < 0:
            load[tail[a]] -= room[a]
            load[head[a]] += room[a]
    size[n] = 1
    for i in range(n - 1, -1, -1):
        v = order[i]
        a = above[v]
        if a != NO_ARC:
            least = 0 if tail[a] == v else -room[a]
            sent = min(max(load[v], least), least + room[a])
            up[v], down[v] = least + room[a] - sent, sent - least
            load[parent[v]] += sent
            load[v] -= sent
            if load[v] != 0 or up[v] == 0:
                state[a] = 0 if room[a] == 0 else 1 if sent == 0 else -1
                parent[v], above[v] = n, NO_ARC
        if above[v] == NO_ARC:
            up[v] = unlimited - load[v] if load[v] >= 0 else -load[v]
            down[v] = unlimited - up[v]
        size[parent[v]] += size[v]
    place, preorder = np.empty(n + 1, np.int64), np.empty(n + 2, np.uint32)
    place[n], preorder[0], preorder[n + 1], potential[n] = 1, n, n, 0
    for i in range(n):
        v = order[i]
        a = above[v]
        if a == NO_ARC:
            potential[v] = -penalty if load[v] < 0 else 0
        else:
            potential[v] = potential[parent[v]] + (cost[a] if tail[a] == v else -cost[a])
        preorder[place[parent[v]]], place[v] = v, place[parent[v]] + 1
        place[parent[v]] += size[v]
    for i in range(n + 1):
        v = preorder[i]
        _link(after, before, v, preorder[i + 1])
        last[v] = preorder[i + int(size[v]) - 1]


@helper
def push(parent: Array, up: Array, down: Array, v: int, apex: int, amount: int) -> None:
    while v != apex:
        up[v] -= amount
        down[v] += amount
        v = parent[v]


@helper
def unhang(tree: Tree, top: int, apex: int) -> None:
    """Take the subtree of `top` out of the preorder, and out of the sizes below `apex`."""
    parent, size, last = tree.parent, tree.size, tree.last
    root = len(parent) - 1
    old_end, gap = last[top], tree.before[top]
    _link(tree.after, tree.before, gap, tree.after[old_end])
    v = parent[top]
    while last[v] == old_end:
        last[v] = gap
        if v == root:
            break
        v = parent[v]
    v = parent[top]
    while v != apex:
        size[v] -= size[top]
        v = parent[v]


@helper
def turn(tree: Tree, stem: Array, inner: int, top: int) -> None:
    """Make `inner` the root of the loose subtree of `top`. Its own way up is left to set."""
    parent, above, size, last, after, before, _, up, down, _ = tree
    # Each vertex of the stem follows its former child's block with the rest of its own.
    length, v = 0, inner
    while v != top:
        stem[length, 0], stem[length, 1], stem[length, 2] = v, before[v], after[last[v]]
        length += 1
        v = parent[v]
    end, moved = last[inner], size[top]
    for i in range(length):
        child = stem[i, 0]
        v = parent[child]
        _link(after, before, end, v)
        end = stem[i, 1]
        if last[v] != last[child]:
            _link(after, before, end, stem[i, 2])
            end = last[v]
    for i in range(length - 1, -1, -1):
        child = stem[i, 0]
        parent[v], last[v], size[v] = child, end, moved - size[child]
        above[v], up[v], down[v] = above[child], down[child], up[child]
        v = child
    last[inner], size[inner] = end, moved


@helper
def hang(tree: Tree, inner: int, outer: int, apex: int) -> None:
    """Put the loose subtree of `inner` under `outer`."""
    parent, size, last = tree.parent, tree.size, tree.last
    parent[inner], end = outer, last[inner]
    _link(tree.after, tree.before, end, tree.after[outer])
    _link(tree.after, tree.before, outer, inner)
    v = outer
    while last[v] == outer:
        last[v] = end
        v = parent[v]
    v = outer
    while v != apex:
        size[v] += size[inner]
        v = parent[v]


@helper
def _link(after: Array, before: Array, u: int, v: int) -> None:
    after[u], before[v] = v, u


@helper
def shift(tree: Tree, start: int, end: int, count: int, amount: int) -> None:
    """Add to the potentials of a stretch of the preorder, from both ends: memory is the wait."""
    after, before, potential = tree.after, tree.before, tree.potential
    for _ in range(count // 2):
        potential[start] += amount
        potential[end] += amount
        start, end = after[start], before[end]
    if count % 2:
        potential[start] += amount


@helper
def renumber(tree: Tree, arcs: Arcs) -> None:
    """Number the vertices in preorder, so that a subtree lies together in memory."""
    parent, above, size, last, after, before, name, up, down, potential = tree
    n = len(parent) - 1
    new = np.empty(n + 1, np.uint32)
    v = n
    for position in range(n + 1):
        v = after[v]
        new[v] = position
    for vertices in (parent, last, after, before, arcs.tail, arcs.head):
        for i in range(len(vertices)):
            vertices[i] = new[vertices[i]]
    for table in (parent, last, after, before, size, name):
        _move(table, new)
    for amounts in (up, down, potential):
        _move(amounts, new)
    _move(above, new)


@helper
def _move(values: Array, new: Array) -> None:
    old = values.copy()
    for v in range(len(new)):
        values[new[v]] = old[v]
