"""The open nodes of a branch and bound: best bound first, the newest among equals, with dives."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from .best import Best

_MOST_STORED = 2 * 10**7  # past this many numbers in open nodes, go depth first


class Open(Protocol):
    @property
    def bound(self) -> Any:
        """No solution in the node costs less."""

    @property
    def size(self) -> int:
        """About how many numbers it keeps in memory."""


N = TypeVar("N", bound=Open)


class Frontier(Generic[N]):
    """`depth` counts the dives in a row."""

    def __init__(self, roots: Sequence[N] = ()) -> None:
        self._clock = itertools.count(0, -1)
        self._heap: list[tuple[Any, int, N]] = []
        self._stack: list[tuple[Any, N]] = []  # each with the least bound up to it
        self._stored = self.depth = 0
        self.push(roots)

    @property
    def bound(self) -> Any:
        """The least of all open nodes, or infinity."""
        least = self._heap[0][0] if self._heap else math.inf
        return min(least, self._stack[-1][0]) if self._stack else least

    def push(self, children: Sequence[N], dive: bool = False) -> None:
        """The most promising comes first. With `dive` it is the next, whatever its bound."""
        self.depth = self.depth + 1 if dive and children else 0
        self._stored += sum(child.size for child in children)
        stacked = len(children) if self._stored > _MOST_STORED else int(dive)
        for child in reversed(children[stacked:]):
            heapq.heappush(self._heap, (child.bound, next(self._clock), child))
        for child in reversed(children[:stacked]):
            least = min(child.bound, self._stack[-1][0]) if self._stack else child.bound
            self._stack.append((least, child))

    def pop(self, limit: Any) -> N | None:
        """The next node whose bound is within the limit."""
        while self._stack or (self._heap and self._heap[0][0] <= limit):
            node = self._stack.pop()[1] if self._stack else heapq.heappop(self._heap)[2]
            self._stored -= node.size
            if node.bound <= limit:
                return node
        return None

    def nodes(self, best: Best) -> Iterator[N]:
        """Push each node's children before asking for the next. At the end, `best` is proven."""
        while True:
            best.raise_bound(min(self.bound, best.limit + 1))
            if best.proven or (node := self.pop(best.limit)) is None:
                return
            yield node


class Node(NamedTuple):
    """An open node for `explore`. `step` works on it, and returns what stays open."""

    bound: int
    size: int
    step: Callable[[], "list[Node]"]


def explore(root: Node, best: Best) -> Iterator[None]:
    """Yields after each step, until `best` is proven. Of equal children, the last is next."""
    frontier = Frontier([root])
    for node in frontier.nodes(best):
        frontier.push(sorted(node.step(), key=lambda child: -child.bound)[::-1])
        yield
