"""A submodular function on the sets that respect some implications. Sets are bit masks."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.errors import InputError
from ...core.numbers import Array, Exact, exact
from ...network.digraph import strong_components
from .minnorm import minimum_norm_base

SetFunction = Callable[[frozenset[int]], Any]

_ROUNDING = Fraction(1, 10**9)  # the relative noise forgiven in a function that returns floats
_PAIRS_A_TASK = 8


class Minimum(NamedTuple):
    """Every other set costs at least ``abs(base[b])`` more for each block b where it differs."""

    value: Exact
    members: int
    base: dict[int, Any]


def bits(mask: int) -> Iterator[int]:
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


class Lattice:
    """Elements that imply each other form a block. The function sees only closed sets."""

    def __init__(
        self, function: SetFunction, n: int, premise: Array, conclusion: Array, budget: Budget
    ) -> None:
        self.block = strong_components(n, premise, conclusion)
        self.size = int(self.block.max(initial=-1)) + 1
        self._elements: list[list[int]] = [[] for _ in range(self.size)]
        for element, block in enumerate(self.block.tolist()):
            self._elements[block].append(element)
        self.implied = [1 << b for b in range(self.size)]  # with b itself
        self.implying = self.implied.copy()
        pairs = sorted(
            zip(self.block[premise].tolist(), self.block[conclusion].tolist(), strict=True)
        )
        for high, low in pairs:  # components come in reverse topological order
            self.implied[high] |= self.implied[low]
        for high, low in reversed(pairs):
            self.implying[low] |= self.implying[high]
        self._function, self.budget, self._inexact = function, budget, False
        self._given = function, n, premise, conclusion
        self.value = lru_cache(maxsize=2**16)(self._call)

    def indicator(self, mask: int) -> Array:
        return np.isin(self.block, list(bits(mask))).astype(np.int64)

    def minimum(self, inside: int, outside: int) -> Minimum:
        """The minimal minimiser that holds the closed set `inside` and avoids `outside`.

        A set that is not closed costs what its closure does, plus a penalty for each block that
        the closure adds. The penalties make that function submodular on all sets.
        """
        top = (1 << self.size) - 1 & ~outside
        free = list(bits(top & ~inside))
        penalty: dict[int, Exact] = {}
        for b in free:
            if self.implying[b] & top != 1 << b:
                without = top & ~self.implying[b]
                penalty[b] = max(0, self.value(without) - self.value(without | 1 << b))

        def greedy(order: list[int]) -> list[Exact]:
            gains: list[Exact] = [0] * len(free)
            closure, before = inside, self.value(inside)
            for i in order:
                added = self.implied[free[i]] & ~closure
                closure |= added
                after = self.value(closure)
                paid = sum(penalty.get(b, 0) for b in bits(added)) - penalty.get(free[i], 0)
                gains[i], before = after - before + paid, after
            return gains

        base = minimum_norm_base(greedy, len(free), self.budget).tolist() if free else []
        members = inside
        for b, entry in zip(free, base, strict=True):
            members |= self.implied[b] if entry < 0 else 0
        value, floor = self.value(members), self.value(inside) + sum(min(0, v) for v in base)
        noise = _ROUNDING * (1 + max(value, -value) + sum(map(abs, base))) if self._inexact else 0
        if abs(value - floor) > noise or min(self.value(inside), self.value(top)) < value - noise:
            raise InputError("function is not submodular: its values contradict one of its bases")
        return Minimum(value, members, dict(zip(free, base, strict=True)))

    @cached_property
    def has_workers(self) -> bool:
        """Whether there is an executor, and the function can be sent to it."""
        if isinstance(self.budget.executor, ProcessPoolExecutor):
            try:
                pickle.dumps(self._function)
            except (pickle.PicklingError, AttributeError, TypeError):
                return False
        return self.budget.executor is not None

    def minima(self, pairs: list[tuple[int, int]]) -> list[Minimum]:
        """The minimum for each pair of `inside` and `outside`, found on the executor."""
        tasks = (
            (self._given, self._inexact, pairs[first : first + _PAIRS_A_TASK])
            for first in range(0, len(pairs), _PAIRS_A_TASK)
        )
        return [least for part in self.budget.map(_minima, tasks) for least in part]

    def _call(self, mask: int) -> Exact:
        self.budget.check()
        members = frozenset(element for b in bits(mask) for element in self._elements[b])
        given = self._function(members)
        if (value := exact(given)) is None:
            raise InputError(f"function({sorted(members)}) is {given!r}, not a finite number")
        self._inexact |= isinstance(given, float | np.floating)
        return value


def _minima(
    given: tuple[SetFunction, int, Array, Array],
    inexact: bool,
    pairs: list[tuple[int, int]],
    budget: Budget,
) -> list[Minimum]:
    function, n, premise, conclusion = given
    lattice = Lattice(function, n, premise.copy(), conclusion.copy(), budget)  # may be read-only
    lattice._inexact = inexact
    return [lattice.minimum(*pair) for pair in pairs]
