"""Group arithmetic on codes, for kernels. `moduli` and the codes share one type.

Kernels in other files may call these helpers: `jit` ties their caches to this file too.
"""

from typing import NamedTuple

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import helper


class Goal(NamedTuple):
    """A `Target` for kernels: a product of sets of spans, one for each block of a code's digits.

    Block b has ``sizes[b]`` values. `ends` lists the starts and stops of all spans, each moved up
    by the sizes of the blocks before its own.
    """

    moduli: Array
    sizes: Array
    ends: Array


@helper
def add(moduli: Array, a: int, b: int) -> int:
    if len(moduli) == 1:
        return a + b - moduli[0] if a + b >= moduli[0] else a + b
    code, place = a + b, 1
    for i in range(len(moduli)):
        modulus = moduli[i]
        place *= modulus
        if a % modulus + b % modulus >= modulus:
            code -= place
        a, b = a // modulus, b // modulus
    return code


@helper
def negate(moduli: Array, a: int) -> int:
    if len(moduli) == 1:
        return moduli[0] - a if a else a
    code, place = -a, 1
    for i in range(len(moduli)):
        place *= moduli[i]
        if a % moduli[i]:
            code += place
        a //= moduli[i]
    return code


@helper
def multiply(moduli: Array, a: int, count: int) -> int:
    """By doubling, so that nothing exceeds twice the order. `count` is at least 0."""
    code = a - a
    while count:
        if count & 1:
            code = add(moduli, code, a)
        a, count = add(moduli, a, a), count >> 1
    return code


@helper
def allows(goal: Goal, code: int) -> bool:
    if len(goal.sizes) == 1:
        return bool(np.searchsorted(goal.ends, code, side="right") % 2)
    shift = code - code
    for size in goal.sizes:
        if np.searchsorted(goal.ends, shift + code % size, side="right") % 2 == 0:
            return False
        shift, code = shift + size, code // size
    return True
