"""Give one large branch a graph of its own.

After a costly move the limit is lower, so more can be contracted. After a move of many nodes, the
later moves are small again when they are measured from the new cut. The public genrmf (ones, 12, 2)
and pace030 (degree, 100, 71) stall without it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ....core.budget import Budget
from ....core.numbers import Array
from ....core.result import Outcome
from ....search.best import Best
from ..contraction import shrink
from ..graph import SINK, SOURCE, residual
from ..node import Node


class _Part(Best):
    """The incumbent as a branch sees it, which has already paid something."""

    def __init__(self, whole: Best, paid: int, limit: int) -> None:
        super().__init__(Outcome(""), limit - paid)
        self._whole, self._paid = whole, paid
        self.bound = max(0, whole.bound - paid)

    def accept(self, cost: int, correction: Array) -> None:
        super().accept(cost, correction)
        if cost + self._paid <= self._whole.limit:
            self._whole.accept(cost + self._paid, correction)


@contextmanager
def split_off(node: Node, best: Best, budget: Budget) -> Iterator[tuple[Node | None, Best]]:
    """The solutions that move the node at which the searches stand. Then they pass that node."""
    at = max(node.done.values())
    staying, moving = node.order[: node.done["terminals"]], node.order[at]
    label = np.arange(node.graph.n)
    label[staying] = np.where(node.side[staying], SOURCE, SINK)
    label[moving] = SINK if node.side[moving] else SOURCE
    graph = node.graph.contracted(label, node.limit)
    paid, along, against, _ = residual(
        graph.n, graph.tail, graph.head, graph.along, graph.against, (SOURCE, SINK), budget
    )
    part = _Part(best, paid, min(node.limit, best.limit))
    graph = replace(graph, along=along, against=against, nonempty=False, is_simple=False)
    yield shrink(graph, part.limit, part, budget), part
    for name, done in node.done.items():
        node.done[name] += done == at
