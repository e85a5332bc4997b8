"""The Smith normal form of a lattice that holds every multiple of some number."""

import math

import numpy as np

from ..core.numbers import Array
from .clock import watched


def bezout(a: int, b: int) -> tuple[int, int, int]:
    """The gcd g, with u and v such that ``u * a + v * b == g``. Both numbers are >= 0."""
    if a and b % a == 0:
        return a, 1, 0
    divisor = math.gcd(a, b)
    u = pow(a // divisor, -1, b // divisor) if b else 1
    return divisor, u, (divisor - u * a) // b if b else 0


def smith(relations: Array, exponent: int) -> tuple[list[int], Array]:
    """Z^k modulo the columns of `relations` and all multiples of `exponent`.

    ``y -> forward @ y % orders`` maps onto it. The orders are over 1, and each divides the next.
    """
    k = len(relations)
    work = np.hstack((relations.astype(object) % exponent, np.zeros((k, 1), object)))
    forward = np.eye(k, dtype=np.int64).astype(object)

    def mix(table: Array, i: int, j: int, a: int, b: int, c: int, d: int) -> None:
        first, second = a * table[i] + b * table[j], c * table[i] + d * table[j]
        table[i], table[j] = first % exponent, second % exponent

    def mix_rows(i: int, j: int, a: int, b: int, c: int, d: int) -> None:
        mix(work, i, j, a, b, c, d)
        mix(forward, i, j, a, b, c, d)

    orders = []
    for i in watched(range(k), 10):
        while True:  # gather the gcd of row i in column 0, and then clear that column
            for j in watched((np.flatnonzero(work[i, 1:]) + 1).tolist(), 10):
                g, u, v = bezout(work[i, 0], work[i, j])
                mix(work.T, 0, j, u, v, -(work[i, j] // g), work[i, 0] // g)
            for j in watched((np.flatnonzero(work[i + 1 :, 0]) + i + 1).tolist(), 10):
                g, u, v = bezout(work[i, 0], work[j, 0])
                mix_rows(i, j, u, v, -(work[j, 0] // g), work[i, 0] // g)
            if work[i, 1:].any():
                continue
            order = math.gcd(work[i, 0], exponent)
            if order == 1:
                break
            strays = np.flatnonzero((work[i + 1 :] % order).any(axis=1))
            if not len(strays):
                break
            mix_rows(i, i + 1 + int(strays[0]), 1, 1, 0, 1)
        orders.append(order)
        work[i, 0] = 0
    kept = [i for i, order in enumerate(orders) if order > 1]
    return [orders[i] for i in kept], forward[kept]
