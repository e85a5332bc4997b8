"""The search, for a circulation whose length is exactly a given one."""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, compact, dot
from ...core.result import Outcome
from ...groups.congruence import Target
from ...search.best import Best
from ..residual import Pin, Residual
from .tree import Search


class Attempt(NamedTuple):
    """If it is `decided` without an `x`, there is no solution."""

    decided: bool
    x: Array | None = None


def search_equation(
    n: int,
    tail: Array,
    head: Array,
    room: Array,
    length: Array,
    need: int,
    allowance: float,
    budget: Budget,
) -> Attempt:
    """Look for a circulation with 0 <= x <= room and length.x = need."""
    never_wraps = Target.of(dot(np.abs(length), room) + abs(need) + 1, [need])
    values = np.vstack((room, 0 * room, 0 * room, length))
    outcome = Outcome("search")
    best = Best(outcome, 0, solution=compact)
    search = Search(Residual(n, tail, head, values, never_wraps, pin=Pin(need, 0, 1)), best, budget)
    end = budget.work + allowance
    for _ in search:
        if budget.work > end:
            break
    return Attempt(best.proven, outcome.x)
