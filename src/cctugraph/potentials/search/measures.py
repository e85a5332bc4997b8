"""How far the stretches of a basis can go."""

from typing import NamedTuple

from ...core.numbers import Array
from ...kernels.jit import kernel
from .pivots import Arcs, Tree


class Measures(NamedTuple):
    span: Array  # the width of each vertex's own range
    most: Array  # no solution stretches further
    room: Array  # how far each stretch can go alone


@kernel
def measure(arcs: Arcs, tree: Tree, far: int, stop: Array) -> tuple[Array, Array, Array]:
    """The fields of `Measures`. `far` is more than any of them."""
    tail, head, length = arcs
    _, parent, way, size, order, y, _, _ = tree
    n = len(y)
    fall, rise, most, room = y.copy(), y.copy(), y.copy(), y.copy()
    for v in range(n):
        fall[v] = rise[v] = most[v] = room[v] = far if v else 0
    for a in range(len(tail)):
        u, v = tail[a], head[a]
        slack = length[a] - y[u] + y[v]
        if v == 0:
            rise[u] = min(rise[u], slack)
        elif u == 0:
            fall[v] = min(fall[v], slack)
        elif parent[u] == v or parent[v] == u:
            child = u if parent[u] == v else v
            if (way[child] > 0) == (child == u):
                most[child] = min(most[child], slack)
        elif not stop[0]:
            while u != v:
                if size[u] < size[v]:
                    if way[u] > 0 and slack < room[u]:
                        room[u] = slack
                    u = parent[u]
                else:
                    if way[v] < 0 and slack < room[v]:
                        room[v] = slack
                    v = parent[v]
    down, up = fall.copy(), rise.copy()  # of whole subtrees
    for i in range(n - 1, 0, -1):
        v = order[i]
        u = parent[v]
        most[v] = min(most[v], rise[v] + fall[u] if way[v] > 0 else fall[v] + rise[u])
        room[v] = min(min(room[v], most[v]), up[v] if way[v] > 0 else down[v])
        down[u], up[u] = min(down[u], down[v]), min(up[u], up[v])
    return fall + rise, most, room
