"""The choice of a prime and its roots of unity."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..core.budget import Budget
from ..core.errors import TooLargeError
from ..core.numbers import Array
from ..groups.group import Group

# The kernels add products of residues in doubles. Under the first limit 64 products fit between
# two reductions, and under the second 8, the fewest that the kernels can work with.
PRIME_LIMITS = (16_500_000, 44_000_000)


@dataclass(frozen=True)
class Grid:
    """All pairs of a character y of the group and a z with ``z**columns == 1``, in GF(prime).

    ``columns == factor * (columns // factor)`` splits the interpolation in two.
    """

    prime: int
    generator: int
    group: Group
    columns: int
    factor: int

    @classmethod
    def choose(cls, group: Group, length: int, budget: Budget) -> "Grid":
        """A grid with at least `length` columns, in the largest handy field."""
        budget.check()
        return _choose(group, length, PRIME_LIMITS)

    @property
    def points(self) -> int:
        return self.group.order * self.columns

    def roots(self, order: int) -> Array:
        """The powers of a primitive root of unity, as doubles."""
        root = pow(self.generator, (self.prime - 1) // order, self.prime)
        powers = np.ones(1, np.int64)
        while len(powers) < order:
            powers = np.append(powers, powers * pow(root, len(powers), self.prime) % self.prime)
        return powers[:order].astype(float)


@lru_cache(maxsize=1024)
def _choose(group: Group, length: int, limits: tuple[int, ...]) -> Grid:
    factor = math.isqrt(length)
    for limit in limits:
        for other in range(-(-length // factor), 2 * factor + 3):
            order = math.lcm(2, group.exponent, factor * other)
            for prime in range((limit - 2) // order * order + 1, limit // 4, -order):
                if _least_factor(prime) == prime:
                    return Grid(prime, _primitive_root(prime), group, factor * other, factor)
    raise TooLargeError(
        f"a polynomial with {group.order:,} residues and {length:,} coefficients needs a larger "
        'field than the algebraic engines have; use smaller numbers, or method="search"'
    )


def _least_factor(n: int) -> int:
    """Trial division takes under a millisecond here, and importing galois takes seconds."""
    return next((d for d in range(2, math.isqrt(n) + 1) if n % d == 0), n)


def _primitive_root(prime: int) -> int:
    """The least one."""
    factors, rest = set(), prime - 1
    while rest > 1:
        factors.add(factor := _least_factor(rest))
        rest //= factor
    return next(
        g for g in range(1, prime) if all(pow(g, (prime - 1) // q, prime) != 1 for q in factors)
    )
