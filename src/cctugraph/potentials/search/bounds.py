"""What the bounds of the search have in common."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...core.budget import Budget
from ...core.numbers import Array
from .relaxation import Relaxed


class Gap(NamedTuple):
    """``y[u] - y[v]`` must fall by at least `down`, or rise by at least `up`. None: it cannot."""

    u: int
    v: int
    down: int | None
    up: int | None


class Bound(NamedTuple):
    """No solution of the node costs under `cost`."""

    cost: int
    stretches: Array | None = None  # that would cost as much, but may break an arc
    final: bool = True  # more work would not raise it
    gaps: Sequence[Gap] = ()  # the dearest first

    def joined(self, other: "Bound") -> "Bound":
        """The higher cost, with what either says about where to branch."""
        better = other.cost >= self.cost and other.stretches is not None
        return Bound(
            max(self.cost, other.cost),
            other.stretches if better or self.stretches is None else self.stretches,
            self.final and other.final,
            self.gaps or other.gaps,
        )


# Given a node's relaxation, a limit on the cost, and extra work to spend. None means "not mine".
Bounder = Callable[[Relaxed, int, int, Budget], Bound | None]
