"""The open nodes of a branch and bound: best bound first, and the newest among equals."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .best import Best

_MOST_STORED = 2 * 10**7  # past this many numbers in open nodes, go depth first


class Node(NamedTuple):
    """No solution in it costs under `bound`. `step` works on it, and returns what stays open."""

    bound: int
    size: int
    step: Callable[[], "list[Node]"]


def explore(root: Node, best: Best) -> Iterator[None]:
    """Yields after each step. At the end, `best` is proven."""
    clock = itertools.count(-1, -1)
    heap: list[tuple[int, int, Node]] = [(root.bound, 0, root)]
    stack: list[Node] = []
    stored = root.size
    while heap or stack:
        if not stack:
            best.raise_bound(heap[0][0])
        if best.proven:
            return
        node = stack.pop() if stack else heapq.heappop(heap)[2]
        stored -= node.size
        if node.bound > best.limit:
            continue
        for child in sorted(node.step(), key=lambda child: -child.bound):
            stored += child.size
            if stack or stored > _MOST_STORED:
                stack.append(child)
            else:
                heapq.heappush(heap, (child.bound, next(clock), child))
        yield
    best.raise_bound(best.limit + 1)
