"""The set R of allowed values of gamma.x, in any finite abelian group.

`Residues` is the cyclic case. `products.py` has the sets in groups with several moduli.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.numbers import NARROW, Array, fit, from_ints, modulo, times
from .clock import watched
from .group import Group

if TYPE_CHECKING:
    from .arithmetic import Goal

Projection = Callable[[Array], Array]

_FEW_SPANS = 16  # with more, trying the first multiples is quicker than solving for each span


class Target(ABC):
    """A subset of a `Group`, whose elements are codes. Nothing but `mask` is sized by the group."""

    @staticmethod
    def of(modulus: int, residues: Iterable[int] | Array) -> "Residues":
        if not isinstance(residues, np.ndarray):
            if len(residues := list(residues)) == 1:
                first = int(residues[0]) % modulus
                return _with_ends(modulus, [first, first + 1])
            residues = from_ints(residues)
        return _covering(modulus, residues, np.ones(len(residues), np.int64))

    @staticmethod
    def of_spans(modulus: int, spans: Iterable[tuple[int, int]]) -> "Residues":
        starts, stops = from_ints(list(spans)).reshape(-1, 2).T
        return _covering(modulus, starts, stops - starts)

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
    def minus(self, code: int) -> "Target":
        """What is left to reach once `code` is in hand."""

    @abstractmethod
    def negated(self) -> "Target": ...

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
    def _blocks(self) -> "Sequence[Residues]":
        """The set of each block of a `Goal`."""

    def goal(self, dtype: Any) -> "Goal":
        """For kernels, in the type of their codes."""
        from .arithmetic import Goal  # numba loads only with an engine

        sizes, ends, shift = [], [], 0
        for block in self._blocks():
            own = block.ends.astype(dtype, copy=False)
            ends.append(own + shift if shift else own)
            sizes.append(block.modulus)
            shift += block.modulus
        joined = ends[0] if len(ends) == 1 else np.concatenate(ends)
        return Goal(np.array(self.group.moduli, dtype), np.array(sizes, dtype), joined)

    def mask(self) -> Array:
        """Over all codes, so for a small group only."""
        mask = np.ones(1, bool)
        for block in self._blocks():
            flips = np.zeros(block.modulus + 1, bool)
            flips[block.ends] = True
            mask = np.outer(np.logical_xor.accumulate(flips[:-1]), mask).ravel()
        return mask


@lru_cache(maxsize=256)
def _cyclic_group(modulus: int) -> Group:
    return Group((modulus,))


def _with_ends(modulus: int, ends: Any) -> "Residues":
    dtype = np.int64 if modulus < NARROW else object
    return Residues(_cyclic_group(modulus), np.asarray(ends, dtype))


def _covering(modulus: int, starts: Array, lengths: Array) -> "Residues":
    """The residues of any spans of integers."""
    if not lengths.all() or lengths.min(initial=0) < 0:
        starts, lengths = starts[lengths > 0], lengths[lengths > 0]
    if not len(starts) or int(lengths.max()) >= modulus:
        return _with_ends(modulus, [0, modulus] if len(starts) else [])
    starts, lengths = fit(modulus, modulo(starts, modulus), lengths)
    stops = starts + lengths
    if (beyond := int(stops.max()) - modulus) > 0:
        starts = np.concatenate((starts[:1] * 0, starts))
        stops = np.concatenate((stops[:1] * 0 + beyond, np.minimum(stops, modulus)))
    ends = np.empty((len(starts), 2), starts.dtype)
    ends[:, 0], ends[:, 1] = np.sort(starts, kind="stable"), np.sort(stops, kind="stable")
    kept = np.ones(ends.size, bool)  # a stop and the next start, if there is a gap between them
    kept[1:-1:2] = kept[2::2] = ends[:-1, 1] < ends[1:, 0]
    return _with_ends(modulus, ends.ravel()[kept])


@dataclass(frozen=True, eq=False)
class Residues(Target):
    """Half-open spans within [0, modulus], so a huge modulus costs nothing.

    `ends` holds their starts and stops in turn, strictly rising. An allowed residue has an odd
    number of them at or below it. There may be millions, so no loop here goes without the clock.
    """

    group: Group
    ends: Array

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Residues):
            return NotImplemented
        return self.group == other.group and np.array_equal(self.ends, other.ends)

    def __hash__(self) -> int:
        return hash((self.group, self.size))

    @cached_property
    def size(self) -> int:
        if len(self.ends) == 2:
            return int(self.ends[1] - self.ends[0])
        return int((self.ends[1::2] - self.ends[::2]).sum())

    @property
    def spans(self) -> list[tuple[int, int]]:
        return list(zip(self.ends[::2].tolist(), self.ends[1::2].tolist(), strict=True))

    def _rank(self, residue: int) -> int:
        return int(self.ends.searchsorted(residue, "right"))

    def __contains__(self, code: int) -> bool:
        return self._rank(int(code) % self.modulus) % 2 == 1

    def __iter__(self) -> Iterator[int]:
        for i in range(0, len(self.ends), 2):
            yield from range(self.ends.item(i), self.ends.item(i + 1))

    def minus(self, code: int) -> "Residues":
        modulus, ends = self.modulus, self.ends
        if not (shift := int(code) % modulus) or not self or not self.missing:
            return self
        if len(ends) == 2 and (stop := (ends.item(1) - shift - 1) % modulus + 1) >= self.size:
            return _with_ends(modulus, [stop - self.size, stop])
        # Turn the places where the set really begins or ends, and then cut it open at 0 again.
        wraps = ends.item(0) == 0 and ends.item(-1) == modulus
        edges = ends[1:-1] if wraps else ends
        below, above = edges[edges < shift] + (modulus - shift), edges[edges > shift] - shift
        first = np.array([0] * (shift in self), ends.dtype)
        last = np.array([modulus] * (shift - 1 in self), ends.dtype)
        return Residues(self.group, np.concatenate((first, above, below, last)))

    def negated(self) -> "Residues":
        return Residues(self.group, self.modulus - self.ends[::-1]).minus(-1)

    def complement(self) -> "Residues":
        ends = np.concatenate((_with_ends(self.modulus, [0]).ends, self.ends))
        stops = np.concatenate((self.ends[::2], ends[:1] + self.modulus))
        return _covering(self.modulus, ends[::2], stops - ends[::2])

    def union(self, other: Target) -> "Residues":
        ends = np.concatenate((self.ends, other.cyclic.ends))
        return _covering(self.modulus, ends[::2], ends[1::2] - ends[::2])

    def factors(self) -> "tuple[Residues, ...]":
        return (self,)

    def divided(self, divisor: int) -> "Residues":
        """The t with ``divisor * t`` in the set. `divisor` divides the modulus."""
        ends = -(-self.ends // divisor)
        return _covering(self.modulus // divisor, ends[::2], ends[1::2] - ends[::2])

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
        at = self._rank(residue := value % self.modulus)
        laps, place = divmod(at, len(self.ends))
        return value if at % 2 else value - residue + laps * self.modulus + self.ends.item(place)

    def at_or_below(self, value: int) -> int:
        at = self._rank(residue := value % self.modulus)
        below = self.ends.item(at - 1) - 1 - (0 if at else self.modulus)
        return value if at % 2 else value - residue + int(below)

    def coarsened(self, divisor: int) -> "Residues":
        """The same residues, modulo a divisor of the modulus."""
        return _covering(divisor, self.ends[::2], self.ends[1::2] - self.ends[::2])

    def first_multiple(self, step: int) -> int | None:
        modulus, step, spans = self.modulus, int(step) % self.modulus, len(self.ends) // 2
        period = modulus // math.gcd(step, modulus)
        for bits in watched(range(6, spans.bit_length() + 3) if spans > _FEW_SPANS else ()):
            sums = modulo(times(np.arange(min(1 << bits, period, 2**20)), step), modulus)
            if (allowed := self.ends.searchsorted(sums, "right") % 2).any():
                return int(allowed.argmax())
            if len(sums) == period:
                return None
        pairs = ((self.ends.item(2 * i), self.ends.item(2 * i + 1)) for i in range(spans))
        hits = (first_within(step, -a, modulus, b - a - 1) for a, b in watched(pairs, 1000))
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

    def _blocks(self) -> "list[Residues]":
        return [self]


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
