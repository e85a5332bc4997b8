"""Lattice reduction by Lenstra, Lenstra and Lovász, in integers throughout."""

import numpy as np

from ..core.numbers import Array


def reduce_basis(basis: Array, weights: Array) -> tuple[Array, Array]:
    """A basis of the same lattice, short in the norm ``sum(weights * x**2)``; and its measures.

    Measure j has a positive product with row j, and the product 0 with every earlier row.
    All arrays hold Python integers, and the rows are independent.
    """
    rows, count = list(basis), len(basis)
    volume, share = [1] * (count + 1), [[0] * count for _ in rows]  # Gram-Schmidt, cleared
    for i in range(count):
        for j in range(i + 1):
            value = (rows[i] * weights) @ rows[j]
            for k in range(j):
                value = (volume[k + 1] * value - share[i][k] * share[j][k]) // volume[k]
            share[i][j] = value
        volume[i + 1] = share[i][i]
    i = 1
    while i < count:
        for j in reversed(range(i)):
            if times := (2 * share[i][j] + volume[j + 1]) // (2 * volume[j + 1]):
                rows[i] = rows[i] - times * rows[j]
                share[i][j] -= times * volume[j + 1]
                for k in range(j):
                    share[i][k] -= times * share[j][k]
        link = share[i][i - 1]
        swapped = (volume[i - 1] * volume[i + 1] + link**2) // volume[i]
        if 10 * swapped >= 9 * volume[i]:
            i += 1
            continue
        rows[i - 1], rows[i] = rows[i], rows[i - 1]
        share[i - 1][: i - 1], share[i][: i - 1] = share[i][: i - 1], share[i - 1][: i - 1]
        for later in share[i + 1 :]:
            old = later[i]
            later[i] = (volume[i + 1] * later[i - 1] - link * old) // volume[i]
            later[i - 1] = (swapped * old + link * later[i]) // volume[i + 1]
        volume[i], i = swapped, max(1, i - 1)
    upright: list[Array] = []
    for i, row in enumerate(rows):
        for k in range(i):
            row = (volume[k + 1] * row - share[i][k] * upright[k]) // volume[k]
        upright.append(row)
    return np.array(rows, object), np.array(upright, object) * weights
