"""What the bounds of the search have in common."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...core.budget import Budget
from ...core.numbers import Array
from ..reduction import Reduced
from ..residual import Residual
from .branching import Split

UNLIMITED = 2**56  # as an allowance of work


class Case(NamedTuple):
    """A part of a node's solutions, none of which costs under `bound`."""

    graph: Residual
    bound: int
    split: Split | None = None


class Bound(NamedTuple):
    """No solution has a true cost under `cost`, which is None if the allowance ran out.

    Unless that is over the limit, a node goes on with the `split`, or with all `cases`.
    """

    cost: int | None
    guesses: Sequence[Array] = ()  # circulations met on the way, which may be solutions
    split: Split | None = None
    cases: Sequence[Case] = ()
    smaller: Residual | None = None  # a part of the graph that holds all solutions
    rivals: Sequence[Split] = ()  # that may prove better than the split


# Given a graph, a limit on the true cost and an allowance of work. None means "not mine".
Bounder = Callable[[Reduced, int, int, Budget], Bound | None]


class Entry(NamedTuple):
    """A bound in the portfolio. Of entries with one name, a node takes the first that applies."""

    name: str
    bounder: Bounder
    credit: int = 10**6  # the work that it may do before the search has done any
    when: Callable[[Reduced], bool] = lambda _: True
    decisive: bool = False  # if it gives cases, no later bound is tried
    needed: bool = False  # it may take any work, while no other bound has given a split
    guides: bool = False  # at a tie, its split is the one to take
