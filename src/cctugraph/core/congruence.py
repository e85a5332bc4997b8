"""The set R of allowed residues, kept as intervals so that a huge modulus costs nothing."""

import bisect
import math
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import InputError
from .numbers import Array, integer

_MOST_LISTED = 10**7


@dataclass(frozen=True)
class Target:
    """A set of residues: sorted, disjoint, half-open `spans` within [0, modulus)."""

    modulus: int
    spans: tuple[tuple[int, int], ...]

    @classmethod
    def read(cls, modulus: Any, residue: Any) -> "Target":
        modulus = integer(modulus, "modulus")
        if modulus < 1:
            raise InputError(f"modulus must be at least 1, not {modulus}")
        if isinstance(residue, np.ndarray):
            residue = residue.tolist()
        if isinstance(residue, range) and abs(residue.step) == 1 and residue:
            first, last = sorted((residue[0], residue[-1]))
            return cls.of_spans(modulus, [(first, last + 1)])
        if isinstance(residue, range) and residue[_MOST_LISTED:]:
            raise InputError(f"residue: a range with a step may hold {_MOST_LISTED:,} values")
        if isinstance(residue, numbers.Number | str) or not isinstance(residue, Iterable):
            residue = [residue]
        target = cls.of(modulus, [integer(r, "residue") for r in residue])
        if not target.spans:
            raise InputError("residue is an empty collection; allow at least one residue")
        return target

    @classmethod
    def of(cls, modulus: int, residues: Iterable[int]) -> "Target":
        return cls.of_spans(modulus, [(r, r + 1) for r in residues])

    @classmethod
    def of_spans(cls, modulus: int, spans: Iterable[tuple[int, int]]) -> "Target":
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
        return cls(modulus, tuple(merged))

    @property
    def missing(self) -> int:
        """m - |R|: an optimum lies within this many elementary steps of the relaxation's."""
        return self.modulus - sum(stop - start for start, stop in self.spans)

    @property
    def ends(self) -> list[int]:
        """Starts and stops in turn. An allowed residue has an odd number of them at or below it."""
        return [end for span in self.spans for end in span]

    def __contains__(self, value: int) -> bool:
        value = int(value) % self.modulus
        at = bisect.bisect(self.spans, (value, math.inf))
        return at > 0 and value < self.spans[at - 1][1]

    def __iter__(self) -> Iterator[int]:
        for start, stop in self.spans:
            yield from range(start, stop)

    def __bool__(self) -> bool:
        return bool(self.spans)

    def minus(self, *values: int) -> "Target":
        """What is left to reach once any one of `values` is in hand."""
        shifted = [(a - int(v), b - int(v)) for v in values for a, b in self.spans]
        return Target.of_spans(self.modulus, shifted)

    def negated(self) -> "Target":
        return Target.of_spans(self.modulus, [(1 - b, 1 - a) for a, b in self.spans])

    def complement(self) -> "Target":
        ends = [0, *self.ends, self.modulus]
        return Target.of_spans(self.modulus, zip(ends[::2], ends[1::2], strict=True))

    def divided(self, divisor: int) -> "Target":
        """The t with ``divisor * t`` in the set. `divisor` divides the modulus."""
        spans = [(-(-a // divisor), -(-b // divisor)) for a, b in self.spans]
        return Target.of_spans(self.modulus // divisor, spans)

    def coarsened(self, divisor: int) -> "Target":
        """The same residues, modulo a divisor of the modulus."""
        return Target.of_spans(divisor, self.spans)

    def mask(self) -> Array:
        mask = np.zeros(self.modulus, bool)
        for start, stop in self.spans:
            mask[start:stop] = True
        return mask

    def first_multiple(self, step: int) -> int | None:
        """The least t >= 0 with ``t * step`` in the set."""
        hits = (first_within(step, -a, self.modulus, b - a - 1) for a, b in self.spans)
        return min((t for t in hits if t is not None), default=None)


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


def solve_congruence(weights: list[int], target: Target) -> list[int]:
    """Small t with ``weights . t`` in the target, which must hold a multiple of their gcd."""
    divisors = [target.modulus]
    for weight in weights:
        divisors.append(math.gcd(divisors[-1], weight))
    need = next(iter(target.divided(divisors[-1]))) * divisors[-1]
    amounts = [0] * len(weights)
    for i in reversed(range(len(weights))):
        period = divisors[i] // divisors[i + 1]
        if period > 1:
            t = need // divisors[i + 1] * pow(weights[i] // divisors[i + 1], -1, period) % period
            amounts[i] = t - period if 2 * t > period else t
            need -= amounts[i] * weights[i]
    return amounts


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
