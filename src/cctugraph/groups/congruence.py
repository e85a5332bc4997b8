"""The set R of allowed values of gamma.x, in any finite abelian group.

`Residues` is the cyclic case. `products.py` has the sets in groups with several moduli.
"""

import bisect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.numbers import Array, modulo
from .group import Group

if TYPE_CHECKING:
    from .arithmetic import Goal

Spans = tuple[tuple[int, int], ...]
Projection = Callable[[Array], Array]


class Target(ABC):
    """A subset of a `Group`, whose elements are codes. Nothing but `mask` is sized by the group."""

    @staticmethod
    def read(modulus: Any, residue: Any) -> "Target":
        """From a caller's arguments."""
        from .allowed import read_target  # it builds on this module

        return read_target(modulus, residue)

    @staticmethod
    def of(modulus: int, residues: Iterable[int]) -> "Residues":
        return Target.of_spans(modulus, [(r, r + 1) for r in residues])

    @staticmethod
    def of_spans(modulus: int, spans: Iterable[tuple[int, int]]) -> "Residues":
        pieces = []
        for start, stop in spans:
            start, stop = start % modulus, start % modulus + min(stop - start, modulus)
            pieces += [(start, min(stop, modulus)), (0, stop - modulus)]
        merged: list[tuple[int, int]] = []
        for start, stop in sorted(piece for piece in pieces if piece[0] < piece[1]):
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(stop, merged[-1][1])
            else:
                merged.append((start, stop))
        return Residues(_cyclic_group(modulus), tuple(merged))

    group: Group

    @property
    def modulus(self) -> int:
        """Of a cyclic group only."""
        (modulus,) = self.group.moduli
        return modulus

    @property
    def cyclic(self) -> "Residues":
        """This set, which must lie in a cyclic group."""
        assert isinstance(self, Residues)
        return self

    @property
    @abstractmethod
    def size(self) -> int:
        """|R|."""

    @property
    def missing(self) -> int:
        """|G| - |R|."""
        return self.group.order - self.size

    @cached_property
    def reach(self) -> int:
        """An optimum lies within this many elementary steps of the relaxation's."""
        return min(self.missing, self.group.longest_zero_free)

    def __bool__(self) -> bool:
        return self.size > 0

    @abstractmethod
    def __contains__(self, code: int) -> bool: ...

    @abstractmethod
    def __iter__(self) -> Iterator[int]: ...

    @abstractmethod
    def minus(self, *codes: int) -> "Target":
        """What is left to reach once any one of `codes` is in hand."""

    @abstractmethod
    def negated(self) -> "Target": ...

    @abstractmethod
    def complement(self) -> "Target":
        """Raises `TooLargeError` for a product with too many elements on both sides."""

    @abstractmethod
    def union(self, other: "Target") -> "Target | None":
        """None for products with too many elements."""

    @abstractmethod
    def factors(self) -> "tuple[Residues, ...]":
        """The values that each digit takes. Each is a congruence that every solution meets."""

    @abstractmethod
    def first_multiple(self, step: int) -> int | None:
        """The least t >= 0 with ``t * step`` in the set."""

    @abstractmethod
    def restricted(self, gamma: Array) -> "tuple[Array, Target] | None":
        """The same congruence in the subgroup that `gamma` generates; None if that misses the set.

        A product too large to list may keep a larger group, and may miss without saying so.
        """

    @abstractmethod
    def without(self, free: Array) -> "tuple[Projection, Target] | None":
        """What remains to meet if any multiples of `free` can be added: the map to the quotient
        group, and the set's image there. None for a product too large to list.
        """

    @abstractmethod
    def combination(self, free: Array) -> list[int]:
        """Small amounts of `free` whose sum is in the set, whose image `without` them holds 0."""

    @abstractmethod
    def _blocks(self) -> list[tuple[int, Spans]]:
        """The size and the spans of each block of a `Goal`."""

    def goal(self, dtype: Any) -> "Goal":
        """For kernels, in the type of their codes."""
        from .arithmetic import Goal  # numba loads only with an engine

        sizes: list[int] = []
        ends: list[int] = []
        for size, spans in self._blocks():
            shift = sum(sizes)
            ends += [shift + end for span in spans for end in span]
            sizes.append(size)
        return Goal(*(np.array(values, dtype) for values in (self.group.moduli, sizes, ends)))

    def mask(self) -> Array:
        """Over all codes, so for a small group only."""
        mask = np.ones(1, bool)
        for size, spans in self._blocks():
            block = np.zeros(size, bool)
            for start, stop in spans:
                block[start:stop] = True
            mask = np.outer(block, mask).ravel()
        return mask


@lru_cache(maxsize=256)
def _cyclic_group(modulus: int) -> Group:
    return Group((modulus,))


@dataclass(frozen=True)
class Residues(Target):
    """Sorted, disjoint, half-open `spans` within [0, modulus), so a huge modulus costs nothing."""

    group: Group
    spans: Spans

    @cached_property
    def size(self) -> int:
        return sum(stop - start for start, stop in self.spans)

    @property
    def ends(self) -> list[int]:
        """Starts and stops in turn. An allowed residue has an odd number of them at or below it."""
        return [end for span in self.spans for end in span]

    def __contains__(self, code: int) -> bool:
        code = int(code) % self.modulus
        at = bisect.bisect(self.spans, (code, math.inf))
        return at > 0 and code < self.spans[at - 1][1]

    def __iter__(self) -> Iterator[int]:
        for start, stop in self.spans:
            yield from range(start, stop)

    def minus(self, *codes: int) -> "Residues":
        shifted = [(a - int(v), b - int(v)) for v in codes for a, b in self.spans]
        return Target.of_spans(self.modulus, shifted)

    def negated(self) -> "Residues":
        return Target.of_spans(self.modulus, [(1 - b, 1 - a) for a, b in self.spans])

    def complement(self) -> "Residues":
        ends = [0, *self.ends, self.modulus]
        return Target.of_spans(self.modulus, zip(ends[::2], ends[1::2], strict=True))

    def union(self, other: Target) -> "Residues":
        return Target.of_spans(self.modulus, self.spans + other.cyclic.spans)

    def factors(self) -> "tuple[Residues, ...]":
        return (self,)

    def divided(self, divisor: int) -> "Residues":
        """The t with ``divisor * t`` in the set. `divisor` divides the modulus."""
        spans = [(-(-a // divisor), -(-b // divisor)) for a, b in self.spans]
        return Target.of_spans(self.modulus // divisor, spans)

    def over(self, factor: int) -> "Residues":
        """The t with ``factor * t`` in the set, for any factor. It may list the set."""
        divisor = math.gcd(factor, self.modulus)
        rest = self.divided(divisor) if divisor > 1 else self
        if factor == divisor:
            return rest
        inverse = pow(factor // divisor, -1, rest.modulus)
        return Target.of(rest.modulus, [residue * inverse for residue in rest])

    def at_or_above(self, value: int) -> int:
        """The nearest integer with an allowed residue. There must be one."""
        spans, residue = self.spans, value % self.modulus
        at = bisect.bisect(spans, residue, key=lambda span: span[1])
        nearest = max(spans[at][0], residue) if at < len(spans) else spans[0][0] + self.modulus
        return value + nearest - residue

    def at_or_below(self, value: int) -> int:
        spans, residue = self.spans, value % self.modulus
        at = bisect.bisect(spans, residue, key=lambda span: span[0])
        nearest = min(spans[at - 1][1] - 1, residue) if at else spans[-1][1] - 1 - self.modulus
        return value + nearest - residue

    def coarsened(self, divisor: int) -> "Residues":
        """The same residues, modulo a divisor of the modulus."""
        return Target.of_spans(divisor, self.spans)

    def first_multiple(self, step: int) -> int | None:
        hits = (first_within(int(step), -a, self.modulus, b - a - 1) for a, b in self.spans)
        return min((t for t in hits if t is not None), default=None)

    def restricted(self, gamma: Array) -> "tuple[Array, Residues] | None":
        gamma = modulo(gamma, self.modulus)
        if (divisor := common_divisor(gamma, self.modulus)) == 1:
            return (gamma, self) if self else None
        smaller = self.divided(divisor)
        return (modulo(gamma // divisor, smaller.modulus), smaller) if smaller else None

    def without(self, free: Array) -> "tuple[Projection, Residues]":
        divisor = common_divisor(free, self.modulus)
        return lambda gamma: modulo(gamma, divisor), self.coarsened(divisor)

    def combination(self, free: Array) -> list[int]:
        weights, divisors = modulo(free, self.modulus).tolist(), [self.modulus]
        for weight in weights:
            divisors.append(math.gcd(divisors[-1], weight))
        need = next(iter(self.divided(divisors[-1]))) * divisors[-1]
        amounts = [0] * len(weights)
        for i in reversed(range(len(weights))):
            period = divisors[i] // divisors[i + 1]
            if period > 1:
                inverse = pow(weights[i] // divisors[i + 1], -1, period)
                t = need // divisors[i + 1] * inverse % period
                amounts[i] = t - period if 2 * t > period else t
                need -= amounts[i] * weights[i]
        return amounts

    def _blocks(self) -> list[tuple[int, Spans]]:
        return [(self.modulus, self.spans)]


ANY_RESIDUE = Target.of(1, [0])  # no congruence


def first_within(step: int, start: int, modulus: int, most: int) -> int | None:
    """The least t >= 0 with ``(start + t * step) % modulus <= most``, in O(log modulus) steps."""
    if start % modulus <= most:
        return 0
    step, low = step % modulus, -start % modulus
    high = low + most  # now find low <= t * step % modulus <= high
    frames = []
    while step and (t := -(-low // step)) * step > high:
        # No multiple of the step lies in the window, so ask how often the walk must wrap.
        frames.append((step, modulus, low))
        step, modulus, low, high = modulus % step, step, -high % step, -low % step
    if not step:
        return None
    for step, modulus, low in reversed(frames):
        t = -(-(low + modulus * t) // step)
    return t


def common_divisor(values: Array, modulus: int = 0) -> int:
    return math.gcd(modulus, int(np.gcd.reduce(values)) if values.size else 0)


def prime_base(modulus: int) -> int | None:
    """The prime p with ``modulus == p**k``, if there is one."""
    for p in range(2, min(math.isqrt(modulus), 10**5) + 1):
        if modulus % p == 0:
            while modulus % p == 0:
                modulus //= p
            return p if modulus == 1 else None
    if modulus < 10**10:
        return modulus if modulus > 1 else None
    import galois  # seconds to import, so only past trial division

    base = int(galois.perfect_power(modulus)[0])
    return base if galois.is_prime(base) else None
