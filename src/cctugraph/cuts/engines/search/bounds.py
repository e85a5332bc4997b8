"""What the bounds of the search have in common."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....core.budget import Budget
from ....core.numbers import Array
from ....search.best import Best
from ..node import Attempt, Node, Report, Verdict


class Bound(NamedTuple):
    """No solution costs under `cost`."""

    cost: int
    work: int
    guesses: Sequence[Array] = ()  # cuts met on the way, which may be solutions


# Given a node and an allowance of work. None means that the allowance is too small.
Bounder = Callable[[Node, int, Budget], Bound | None]


def bounding(bounder: Bounder) -> Attempt:
    """A bound decides a node if it is over the limit. Else it has no more to say there."""

    def attempt(node: Node, allowance: int, best: Best, budget: Budget) -> Report:
        if (found := bounder(node, allowance, budget)) is None:
            return Report(Verdict.PAUSED)
        for side in found.guesses:
            node.graph.offer(side, best)
        decided = found.cost > min(node.limit, best.limit)
        return Report(Verdict.DECIDED if decided else Verdict.NOT_MINE, found.work)

    return attempt
