"""A congruence as a row of small integers, whose value a linear program can follow."""

import math
from collections import Counter

import numpy as np

from ..core.numbers import Array, compact, magnitude, modulo, signed, times, total
from .congruence import Residues

MOST_DIVIDED = 1000  # allowed residues; dividing them by a unit lists them
_SAMPLE, _MOST_UNITS = 32, 8


def small_row(gamma: Array, allowed: Residues) -> tuple[Array, Residues]:
    """The same congruence, for any integers `gamma`, with the smallest weights in sight."""
    if allowed.size > MOST_DIVIDED:
        return weights_in(1, gamma, allowed.modulus), allowed
    weight, unit = small_weights(gamma, allowed.modulus)
    return weight, allowed.over(unit)


def small_weights(gamma: Array, modulus: int) -> tuple[Array, int]:
    """Weights, and a unit prime to the modulus, with ``gamma = unit * weights (mod modulus)``.

    The unit is 1, or one of the commonest entries if that at least halves the weights.
    """
    plain = weights_in(1, gamma, modulus)
    if magnitude(plain) <= 1:
        return plain, 1
    used = np.flatnonzero(plain)
    sample = Counter(sorted(np.abs(plain[used[:: len(used) // _SAMPLE + 1]]).tolist()))

    def mass(unit: int) -> int:
        inverse = pow(unit, -1, modulus)
        return sum(n * min(r := v * inverse % modulus, modulus - r) for v, n in sample.items())

    units = [value for value, _ in sample.most_common() if math.gcd(value, modulus) == 1]
    unit = min([1, *units[:_MOST_UNITS]], key=mass)
    if 2 * mass(unit) < mass(1):
        weight = weights_in(unit, plain, modulus)
        if 2 * total(np.abs(weight)) < total(np.abs(plain)):
            return weight, unit
    return plain, 1


def weights_in(unit: int, gamma: Array, modulus: int) -> Array:
    """``gamma / unit``, each as the integer nearest to 0."""
    divided = gamma if unit == 1 else times(gamma, pow(unit, -1, modulus))
    return compact(signed(modulo(divided, modulus), modulus))
