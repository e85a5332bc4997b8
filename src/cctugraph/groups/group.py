"""Finite abelian groups Z_m1 x ... x Z_mk, with each element coded as one integer.

The *code* of (a1, a2, ...) is ``a1 + m1 * (a2 + m2 * ...)``. So 0 is the neutral element, a code
indexes a table over the group, and gamma is one flat array however many congruences there are.
In a cyclic group the code is the residue, and any integer may stand for its residue.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..core import numbers
from ..core.numbers import NARROW, Array, compact, fit, from_ints, modulo
from .clock import watched
from .smith import bezout, smith


@dataclass(frozen=True)
class Group:
    moduli: tuple[int, ...]

    @property
    def cyclic(self) -> bool:
        """Whether it is written with one modulus."""
        return len(self.moduli) == 1

    @cached_property
    def order(self) -> int:
        return math.prod(self.moduli)

    @cached_property
    def exponent(self) -> int:
        """The least number whose multiple of every element is 0."""
        return math.lcm(*self.moduli)

    @cached_property
    def longest_zero_free(self) -> int:
        """Any longer sequence of elements has a part that sums to 0 (Davenport's constant - 1).

        Exact for p-groups and for rank 2 (Olson); else the bound of van Emde Boas and Kruyswijk.
        """
        first, second, rank_is_2 = 1, 1, True  # the two largest invariant factors
        for modulus in self.moduli:
            common, first = math.gcd(first, modulus), math.lcm(first, modulus)
            rank_is_2, second = (
                rank_is_2 and math.gcd(second, common) == 1,
                math.lcm(second, common),
            )
        if rank_is_2:
            return first + second - 2
        prime = next((p for p in range(2, 1000) if first % p == 0), 0)
        if prime and pow(prime, first.bit_length(), first) == 0:
            return sum(self.moduli) - len(self.moduli)
        logarithm = math.ceil(math.log(self.order // self.exponent) + 1e-6)
        return min(self.order - 1, self.exponent * (1 + logarithm))

    # One element.

    def code(self, digits: Iterable[int]) -> int:
        code = 0
        for digit, modulus in reversed(list(zip(digits, self.moduli, strict=True))):
            code = code * modulus + int(digit) % modulus
        return code

    def digits(self, code: int) -> tuple[int, ...]:
        digits, code = [], int(code)
        for modulus in self.moduli:
            code, digit = divmod(code, modulus)
            digits.append(digit)
        return tuple(digits)

    def plus(self, a: int, b: int, times: int = 1) -> int:
        """``a + times * b``."""
        if self.cyclic:
            return (int(a) + int(times) * int(b)) % self.order
        pairs = zip(self.digits(a), self.digits(b), strict=True)
        return self.code(p + int(times) * q for p, q in pairs)

    def order_of(self, code: int) -> int:
        pairs = zip(self.digits(code), self.moduli, strict=True)
        return math.lcm(*(modulus // math.gcd(digit, modulus) for digit, modulus in pairs))

    # Arrays of elements. They are int64 unless the order is too large for it.

    def encode(self, rows: Sequence[Array] | Array) -> Array:
        """From a row of any integers for each modulus."""
        if self.cyclic:
            return fit(self.order, modulo(rows[0], self.order))[0]
        (codes,), end = fit(self.order, np.zeros(len(rows[0]), np.int64)), len(self.moduli)
        assert len(rows) == end
        for word in watched(reversed(self._words), 4):
            part: Array | int = 0
            for modulus in reversed(word):
                end -= 1
                part = part * modulus + modulo(rows[end], modulus)
            codes = codes * math.prod(word) + np.asarray(part, codes.dtype)
        return codes

    def decode(self, codes: Array) -> list[Array]:
        """A row of residues for each modulus."""
        if self.cyclic:
            return [modulo(codes, self.order)]
        rows, (codes,) = [], fit(self.order, codes)
        for word in watched(self._words, 4):
            size = math.prod(word)
            (part,), codes = fit(size, codes % size), codes // size
            for modulus in word:
                rows.append(part % modulus)
                part = part // modulus
        return rows

    @cached_property
    def _words(self) -> list[list[int]]:
        """The moduli in runs that fit in int64, so that a long code takes few slow divisions."""
        words: list[list[int]] = []
        for modulus in self.moduli:
            if not words or math.prod(words[-1]) * modulus >= NARROW:
                words.append([])
            words[-1].append(modulus)
        return words

    def reduce(self, gamma: Array) -> Array:
        """Proper codes, from 0 to the order."""
        return modulo(gamma, self.order)

    def add(self, a: Array, b: Array) -> Array:
        return self.encode([p + q for p, q in zip(self.decode(a), self.decode(b), strict=True)])

    def subtract(self, a: Array, b: Array) -> Array:
        return self.encode([p - q for p, q in zip(self.decode(a), self.decode(b), strict=True)])

    def times(self, gamma: Array, factor: Array | int) -> Array:
        return self.encode([numbers.times(row, factor) for row in self.decode(gamma)])

    def sum_by(self, index: Array, gamma: Array, size: int) -> Array:
        return self.encode([numbers.sum_by(index, row, size) for row in self.decode(gamma)])

    def dot(self, gamma: Array, x: Array) -> int:
        if self.cyclic:
            return numbers.dot(gamma, x) % self.order if self.order > 1 else 0
        used = np.flatnonzero((gamma != 0) & (x != 0))
        return self.code(numbers.dot(row, x[used]) for row in self.decode(gamma[used]))

    def total(self, gamma: Array) -> int:
        if self.cyclic:
            return numbers.total(gamma) % self.order
        return self.code(map(numbers.total, self.decode(gamma)))

    # Subgroups and quotients.

    def span(self, gamma: Array) -> "Span":
        """The subgroup that these elements generate."""
        return _span(self, tuple(np.unique(self.reduce(gamma[gamma != 0])).tolist()))


@dataclass(frozen=True, eq=False)
class Map:
    """A homomorphism: the digits of the image are ``matrix @ digits``."""

    source: Group
    image: Group
    matrix: Array

    def __call__(self, codes: Array) -> Array:
        return self.image.encode(_product(self.matrix, self.source.decode(codes)))


@dataclass(frozen=True, eq=False)
class Span:
    """A subgroup. `basis` is lower triangular, and its columns span the digits of the members.

    Column j is the sum of ``recipe[i, j]`` times ``generators[i]``, modulo the moduli.
    """

    group: Group
    basis: Array
    generators: list[int]
    recipe: Array

    @cached_property
    def order(self) -> int:
        return self.group.order // math.prod(self.basis.diagonal().tolist())

    def coordinates(self, codes: Array) -> tuple[Array, Array]:
        """The amounts of the basis' columns that make each element; and the mask of the members."""
        return self._solve(np.array(self.group.decode(codes), self.basis.dtype))

    def _solve(self, rows: Array) -> tuple[Array, Array]:
        member, moduli = np.ones(rows.shape[1], bool), np.array(self.group.moduli, rows.dtype)
        for j in watched(range(len(rows)), 4):
            member &= rows[j] % self.basis[j, j] == 0
            rows[j] //= self.basis[j, j]
            if len(later := np.flatnonzero(self.basis[j + 1 :, j]) + j + 1):
                cells = np.ix_(later, used := np.flatnonzero(rows[j]))
                taken = np.outer(self.basis[later, j], rows[j, used])
                rows[cells] = (rows[cells] - taken) % moduli[later, None]
        return rows, member

    @cached_property
    def _shape(self) -> tuple[Group, Array]:
        wraps = np.diag(np.array(self.group.moduli, self.basis.dtype))
        return _quotient(self._solve(wraps)[0], self.group.exponent)

    @property
    def own(self) -> Group:
        """The subgroup by itself, with the fewest moduli."""
        return self._shape[0]

    def recode(self, codes: Array) -> tuple[Array, Array]:
        """The codes in `own`; and the mask of the members, for which alone they have a meaning."""
        rows, member = self.coordinates(codes)
        return self.own.encode(_product(self._shape[1], rows)), member

    @cached_property
    def quotient(self) -> Map:
        """The map whose kernel is this subgroup."""
        return Map(self.group, *_quotient(self.basis, self.group.exponent))

    def amounts(self, code: int) -> dict[int, int]:
        """How many of each generator add up to a member."""
        amounts = self.recipe.astype(object) @ self.coordinates(from_ints([code]))[0][:, 0]
        return dict(zip(self.generators, (amounts % self.group.exponent).tolist(), strict=True))


@lru_cache(maxsize=64)
def _span(group: Group, generators: tuple[int, ...]) -> Span:
    """Gaussian elimination, with a column for each generator and one for each modulus."""
    k = len(group.moduli)
    if len(generators) > 4 * k + 40:  # then a few of them mostly span all
        if (
            span := _span(group, generators[:: len(generators) // (2 * k + 20)])
        ).order == group.order:
            return span
    dtype = np.int64 if max(group.moduli) * group.exponent < NARROW // 2 else object
    moduli = np.array(group.moduli, dtype)
    work = np.hstack((np.diag(moduli), np.array(group.decode(from_ints(generators)), dtype)))
    used: list[int] = []  # under the digits, `work` has a row for the amounts of each of these
    for j in watched(range(k)):
        while len(odd := np.flatnonzero(work[j, k:] % work[j, j])):  # the pivot at least halves
            i = int(odd[0]) + k
            if generators[i - k] not in used:
                used.append(generators[i - k])
                work = np.vstack((work, (np.arange(work.shape[1]) == i).astype(dtype)))
                moduli = np.append(moduli, np.array([group.exponent], dtype))
            g, u, v = bezout(a := int(work[j, j]), b := int(work[j, i]))
            pivot, other = work[:, j], work[:, i]
            mixed = (u * pivot + v * other) % moduli, (a // g * other - b // g * pivot) % moduli
            work[:, j], work[:, i] = mixed
            work[j, j] = g
        cells = np.ix_(rows := np.flatnonzero(work[:, j]), rest := np.flatnonzero(work[j, k:]) + k)
        taken = np.outer(work[rows, j], work[j, rest] // work[j, j])
        work[cells] = (work[cells] - taken) % moduli[rows, None]
    return Span(group, work[:k, :k].copy(), used, work[k:, :k].copy())


def _quotient(relations: Array, exponent: int) -> tuple[Group, Array]:
    orders, forward = smith(relations, exponent)
    return Group(tuple(orders) or (1,)), forward


def _product(matrix: Array, rows: Sequence[Array] | Array) -> list[Array]:
    """``matrix @ rows``. A matrix without rows maps to the trivial group."""
    if not len(matrix):
        return [np.zeros(len(rows[0]), np.int64)]
    table = np.array(rows)
    bound = (numbers.magnitude(matrix) + 1) * (numbers.magnitude(table) + 1) * len(rows)
    matrix, table = fit(bound, matrix, table)
    return [compact(row @ table) for row in watched(matrix, 4)]
