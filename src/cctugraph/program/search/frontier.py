"""The open nodes of the search: best bound first, the newest among equals, with dives."""

import heapq
import itertools

from ...search.best import Best
from .node import Node

_OPEN_BYTES = 2**28  # past this, go depth first until there is room again
_NODE_BYTES = 400
_DEEPEST_DIVE = 30


class Frontier:
    def __init__(self, roots: list[Node], best: Best) -> None:
        self._best = best
        self._most_open = _OPEN_BYTES // (sum(root.box.nbytes for root in roots) + _NODE_BYTES)
        self._clock = itertools.count(0, -1)
        self._heap: list[tuple[int, int, Node]] = []
        self._stack, self._depth = roots, 0

    def is_open(self) -> bool:
        """Whether a node can hold a better solution. The least bound goes to the outcome."""
        best, stack, heap = self._best, self._stack, self._heap
        while stack and stack[-1].bound > best.limit:
            stack.pop()
        best.raise_bound(min([n.bound for n in stack] + [heap[0][0] if heap else best.limit + 1]))
        return not best.proven

    def pop(self) -> Node:
        return self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]

    def push(self, children: list[Node]) -> None:
        """The most promising child comes first."""
        if len(self._heap) >= self._most_open:
            self._stack += reversed(children)
            return
        dives = bool(children) and self._is_worth_a_dive(children[0])
        self._depth = self._depth + 1 if dives else 0
        self._stack += children[:dives]
        for child in reversed(children[dives:]):
            heapq.heappush(self._heap, (child.bound, next(self._clock), child))

    def _is_worth_a_dive(self, node: Node) -> bool:
        """If there is no solution yet, or the bound is good. No dive goes on for ever."""
        best = self._best
        if not best.found:
            return self._depth < _DEEPEST_DIVE + node.box.size
        return self._depth < _DEEPEST_DIVE and 4 * node.bound <= 3 * best.bound + best.limit
