"""Sets of allowed values in a group with several moduli: a product, or a list."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.errors import TooLargeError
from ..core.numbers import NARROW, Array, from_ints
from .clock import watched
from .congruence import Projection, Residues, Target, common_divisor, first_within
from .group import Group

_MOST_LISTED = 2**16
_MERGED_ORDER = 1000  # larger coprime moduli stay apart: merging hides that gamma is small
_MOST_PROGRESSIONS = 4096


def product_of(factors: Sequence[Residues]) -> Target:
    """The values whose digit i is in ``factors[i]``."""
    if len(factors) <= 1:
        return factors[0] if factors else Target.of(1, [0])
    return Product(Group(tuple(factor.modulus for factor in factors)), tuple(factors))


def listed(group: Group, codes: Iterable[int], others: bool = False) -> Target:
    """These codes; or, with `others`, all but these."""
    if group.cyclic:
        residues = Target.of(group.order, codes)
        return residues.complement() if others else residues
    codes = frozenset(codes)
    if 2 * len(codes) > group.order:
        codes, others = frozenset(range(group.order)) - codes, not others
    return Listed(group, codes, others)


@dataclass(frozen=True)
class Listed(Target):
    """The `codes`, or all `others`. At most half of the group is listed."""

    group: Group
    codes: frozenset[int]
    others: bool

    @property
    def size(self) -> int:
        return self.group.order - len(self.codes) if self.others else len(self.codes)

    @cached_property
    def _array(self) -> Array:
        dtype = np.int64 if self.group.order < NARROW else object
        return np.sort(np.fromiter(self.codes, dtype, len(self.codes)))

    def __contains__(self, code: int) -> bool:
        return (int(code) in self.codes) != self.others

    def __iter__(self) -> Iterator[int]:
        if self.others:
            return (code for code in range(self.group.order) if code not in self.codes)
        return iter(self._array.tolist())

    def minus(self, code: int) -> Target:
        moved = self.group.subtract(self._array, from_ints([code]))
        return listed(self.group, moved.tolist(), self.others)

    def negated(self) -> Target:
        return listed(self.group, self.group.times(self._array, -1).tolist(), self.others)

    def union(self, other: Target) -> Target | None:
        assert isinstance(other, Listed | Product)
        if (that := other if isinstance(other, Listed) else other.as_list) is None:
            return None
        if not (self.others or that.others):
            return listed(self.group, self.codes | that.codes)
        forbidden = (self if self.others else that).codes
        return listed(self.group, (c for c in forbidden if c not in self and c not in that), True)

    def factors(self) -> tuple[Residues, ...]:
        return self._factors

    @cached_property
    def _factors(self) -> tuple[Residues, ...]:
        rows = zip(self.group.decode(self._array), self.group.moduli, strict=True)
        return tuple(self._image(Group((modulus,)), row).cyclic for row, modulus in rows)

    def _image(self, group: Group, codes: Array) -> Target:
        """Under a map onto `group` that sends the listed codes to `codes`."""
        values, counts = np.unique(codes, return_counts=True)
        if self.others:  # a value stays forbidden only if its whole fibre is
            values = values[counts == min(self.group.order // group.order, len(codes) + 1)]
        return listed(group, values.tolist(), self.others)

    def first_multiple(self, step: int) -> int | None:
        period = self.group.order_of(step)
        if self.others or period <= len(self.codes):
            tries = watched(range(min(period, len(self.codes) + 1)), 100)
            return next((t for t in tries if self.group.plus(0, step, t) in self), None)
        hits = (_single(self.group, code).first_multiple(step) for code in watched(self.codes, 10))
        return min((t for t in hits if t is not None), default=None)

    def restricted(self, gamma: Array) -> tuple[Array, Target] | None:
        span = self.group.span(gamma)
        if span.order == self.group.order and not _merges(self.group):
            return (self.group.reduce(gamma), self) if self else None
        codes, member = span.recode(self._array)
        smaller = listed(span.own, codes[member].tolist(), self.others)
        values, position = np.unique(gamma, return_inverse=True)
        return (span.recode(values)[0][position], smaller) if smaller else None

    def without(self, free: Array) -> tuple[Projection, Target]:
        if not free.any():
            return self.group.reduce, self
        quotient = self.group.span(free).quotient
        return quotient, self._image(quotient.image, quotient(self._array))

    def combination(self, free: Array) -> list[int]:
        span, weights = self.group.span(free), free.tolist()
        if self.others:  # any |codes| + 1 members hold an allowed one, so walk out from 0
            seen, frontier = {0}, [0]
            while (code := frontier.pop()) not in self:
                fresh = {self.group.plus(code, weight) for weight in set(weights)} - seen
                seen |= fresh
                frontier += sorted(fresh)
        else:
            code = int(self._array[span.coordinates(self._array)[1]][0])
        amounts = [0] * len(weights)
        for weight, amount in span.amounts(code).items():
            period = self.group.order_of(weight)
            amounts[weights.index(weight)] = (amount + period // 2) % period - period // 2
        return amounts

    @cached_property
    def _flat(self) -> Residues:
        listed = Target.of(self.group.order, self._array)
        return listed.complement() if self.others else listed

    def _blocks(self) -> list[Residues]:
        return [self._flat]


@dataclass(frozen=True)
class Product(Target):
    """One congruence for each digit."""

    group: Group
    parts: tuple[Residues, ...]

    @cached_property
    def size(self) -> int:
        return math.prod(part.size for part in self.parts)

    def __contains__(self, code: int) -> bool:
        return all(map(Residues.__contains__, self.parts, self.group.digits(code)))

    def __iter__(self) -> Iterator[int]:
        """One code at a time: `itertools.product` would first list each part, however large."""
        rests = [iter(part) for part in self.parts]
        digits = [next(rest, -1) for rest in rests]
        while -1 not in digits:
            yield self.group.code(digits)
            i = len(digits) - 1
            while (digit := next(rests[i], -1)) < 0 and i:
                rests[i] = iter(self.parts[i])
                digits[i], i = next(rests[i]), i - 1
            digits[i] = digit

    @cached_property
    def as_list(self) -> Listed | None:
        if 2 * self.size <= self.group.order and self.size <= _MOST_LISTED:
            return Listed(self.group, frozenset(watched(self, 100)), False)
        if self.missing > _MOST_LISTED:
            return None
        codes: list[int] = []
        for i, part in enumerate(self.parts):  # by the first digit that is wrong
            if part.missing:
                rest = (range(modulus) for modulus in self.group.moduli[i + 1 :])
                tuples = itertools.product(*self.parts[:i], part.complement(), *rest)
                codes += map(self.group.code, watched(tuples, 100))
        return Listed(self.group, frozenset(codes), True)

    def _listed(self) -> Listed:
        if self.as_list is None:
            raise TooLargeError(
                f"this needs a list of the allowed values or of the others; both are over "
                f"{_MOST_LISTED:,}"
            )
        return self.as_list

    def minus(self, code: int) -> Target:
        digits = self.group.digits(code)
        parts = (p.minus(d) if d else p for p, d in zip(self.parts, digits, strict=True))
        return Product(self.group, tuple(parts))

    def negated(self) -> Target:
        return Product(self.group, tuple(part.negated() for part in self.parts))

    def union(self, other: Target) -> Target | None:
        if other == self:
            return self
        return None if self.as_list is None else self.as_list.union(other)

    def factors(self) -> tuple[Residues, ...]:
        return self.parts

    def first_multiple(self, step: int) -> int | None:
        """Few residues give arithmetic progressions of t. On each, leap to satisfy the rest."""
        starts, period, wide = [0], 1, []
        pairs = zip(self.parts, self.group.digits(step), strict=True)
        for part, digit in watched(sorted(pairs, key=lambda pair: pair[0].size), 10):
            if len(starts) * part.size > _MOST_PROGRESSIONS:
                wide.append((part, digit))
                continue
            stride, modulus = digit * period, part.modulus
            hits = (
                (start, first_within(stride, start * digit - residue, modulus, 0))
                for start in starts
                for residue in part
            )
            starts = [start + t * period for start, t in hits if t is not None]
            period *= modulus // math.gcd(stride, modulus)
        best = end = self.group.order_of(step)
        for t in watched(sorted(starts), 10):
            for _ in watched(itertools.count(), 10):
                if t >= best:
                    break
                leaps = [p.minus(t * d).first_multiple(d * period) for p, d in wide]
                if not any(leaps) or None in leaps:
                    best = best if None in leaps else t
                    break
                t += period * max(filter(None, leaps))
        return best if best < end else None

    def restricted(self, gamma: Array) -> tuple[Array, Target] | None:
        rows, parts = [], []
        for row, part in zip(self.group.decode(gamma), self.parts, strict=True):
            if (smaller := part.restricted(row)) is None:
                return None
            if smaller[1].missing:
                rows.append(smaller[0])
                parts.append(smaller[1])
        target = product_of(parts)
        gamma = target.group.encode(rows) if rows else np.zeros(len(gamma), np.int64)
        if isinstance(target, Product) and min(target.size, target.missing) <= _MOST_LISTED:
            if _merges(target.group) or target.group.span(gamma).order < target.group.order:
                return target._listed().restricted(gamma)
        return gamma, target

    def _divisors(self, free: Array) -> list[int] | None:
        """The step of each digit, if `free` can move the digits one by one."""
        divisors = list(map(common_divisor, self.group.decode(free), self.group.moduli))
        apart = self.group.span(free).order * math.prod(divisors) == self.group.order
        return divisors if apart else None

    def without(self, free: Array) -> tuple[Projection, Target] | None:
        if (divisors := self._divisors(free)) is None:
            return None if self.as_list is None else self.as_list.without(free)
        image = product_of(list(map(Residues.coarsened, self.parts, divisors)))
        return lambda gamma: image.group.encode(self.group.decode(gamma)), image

    def combination(self, free: Array) -> list[int]:
        if (divisors := self._divisors(free)) is None:
            return self._listed().combination(free)
        pairs = zip(self.parts, divisors, strict=True)
        code = self.group.code(next(iter(part.divided(d))) * d for part, d in pairs)
        return Listed(self.group, frozenset([code]), False).combination(free)

    def _blocks(self) -> tuple[Residues, ...]:
        return self.parts


def _single(group: Group, code: int) -> Target:
    pairs = zip(group.moduli, group.digits(code), strict=True)
    return Product(group, tuple(Target.of(modulus, [digit]) for modulus, digit in pairs))


def _merges(group: Group) -> bool:
    return group.order == group.exponent <= _MERGED_ORDER
