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
from ..core.numbers import Array, compact, fit, from_ints, modulo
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
        orders = sorted(self.moduli)
        for i in range(len(orders)):
            for j in range(i + 1, len(orders)):
                orders[i], orders[j] = (
                    math.gcd(orders[i], orders[j]),
                    math.lcm(orders[i], orders[j]),
                )
        orders = [order for order in orders if order > 1]
        prime = next((p for p in range(2, 1000) if self.exponent % p == 0), 0)
        if len(orders) <= 2 or (prime and pow(prime, self.exponent, self.exponent) == 0):
            return sum(orders) - len(orders)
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
        (codes,) = fit(self.order, modulo(rows[-1], self.moduli[-1]))
        for row, modulus in zip(
            rows[-2::-1] if len(rows) > 1 else (), self.moduli[-2::-1], strict=True
        ):
            codes = codes * modulus + modulo(row, modulus).astype(codes.dtype, copy=False)
        return codes

    def decode(self, codes: Array) -> list[Array]:
        """A row of residues for each modulus."""
        if self.cyclic:
            return [modulo(codes, self.order)]
        rows, (codes,) = [], fit(self.order, codes)
        for modulus in self.moduli:
            rows.append(fit(modulus, codes % modulus)[0])
            codes = codes // modulus
        return rows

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

    def shifts(self, step: int) -> Array:
        """``code + step`` for every code, to move a table over a small group."""
        return self.add(np.arange(self.order), from_ints([step]))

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

    Column j is the sum of ``recipe[j][code]`` times each generator, modulo the moduli.
    """

    group: Group
    basis: list[list[int]]  # by column
    recipe: list[dict[int, int]]

    @cached_property
    def order(self) -> int:
        return self.group.order // math.prod(column[j] for j, column in enumerate(self.basis))

    def coordinates(self, codes: Array) -> tuple[list[Array], Array]:
        """The amounts of the basis' columns that make each element; and the mask of the members."""
        return self._solve([row.astype(object) for row in self.group.decode(codes)])

    def _solve(self, rows: list[Array]) -> tuple[list[Array], Array]:
        member = np.ones(len(rows[0]), bool)
        for j, column in enumerate(self.basis):
            member &= rows[j] % column[j] == 0
            rows[j] = rows[j] // column[j]
            for i in range(j + 1, len(rows)):
                if column[i]:
                    rows[i] = rows[i] - rows[j] * column[i]
        return rows, member

    @cached_property
    def _shape(self) -> tuple[Group, Array]:
        wraps = np.diag(np.array(self.group.moduli, object))
        form = smith(np.array(self._solve(list(wraps))[0], object), self.group.exponent)
        return _group(form.orders), form.forward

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
        form = smith(np.array(self.basis, object).T, self.group.exponent)
        return Map(self.group, _group(form.orders), form.forward)

    def amounts(self, code: int) -> dict[int, int]:
        """How many of each generator add up to a member."""
        rows = self.coordinates(from_ints([code]))[0]
        amounts: dict[int, int] = {}
        for row, recipe in zip(rows, self.recipe, strict=True):
            amounts = _mixed(self.group, 1, amounts, row[0], recipe)
        return amounts


@lru_cache(maxsize=64)
def _span(group: Group, generators: tuple[int, ...]) -> Span:
    moduli, left = group.moduli, from_ints(generators)
    basis = np.diag(np.array(moduli, object)).tolist()
    recipe: list[dict[int, int]] = [{} for _ in moduli]
    while (span := Span(group, basis, recipe)).order < group.order:
        # Each round at least doubles the subgroup. Sifting all that is left is dear, so it waits.
        if len(left) and span.coordinates(left[:1])[1][0]:
            left = left[~span.coordinates(left)[1]]
        if not len(left):
            break
        vector, made, left = list(group.digits(left[0])), {int(left[0]): 1}, left[1:]
        for j, column in enumerate(basis):
            if vector[j]:
                g, u, v = bezout(column[j], vector[j])
                p, q = column[j] // g, vector[j] // g
                triples = list(zip(column, vector, moduli, strict=True))
                basis[j] = [(u * c + v * w) % m for c, w, m in triples]
                basis[j][j] = g
                vector = [(p * w - q * c) % m for c, w, m in triples]
                recipe[j], made = (
                    _mixed(group, u, recipe[j], v, made),
                    _mixed(group, -q, recipe[j], p, made),
                )
    return span


def _mixed(
    group: Group, a: int, first: dict[int, int], b: int, second: dict[int, int]
) -> dict[int, int]:
    return {
        code: (a * first.get(code, 0) + b * second.get(code, 0)) % group.exponent
        for code in first | second
    }


def _group(orders: list[int]) -> Group:
    return Group(tuple(orders) or (1,))


def _product(matrix: Array, rows: list[Array]) -> list[Array]:
    """``matrix @ rows``. A matrix without rows maps to the trivial group."""
    if not len(matrix):
        return [np.zeros(len(rows[0]), np.int64)]
    table = np.array(rows)
    bound = (numbers.magnitude(matrix) + 1) * (numbers.magnitude(table) + 1) * len(rows)
    matrix, table = fit(bound, matrix, table)
    return list(compact(matrix @ table))
