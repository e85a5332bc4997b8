"""Rewrite a congruence on as few lines as a local search finds.

Each row of a tableau is an identity among the lines, so any multiple of it may be added to the
weights. Once the lines with a weight are fixed, so is the residue: fewer of them, smaller tree.
Without it, the family `sums(100, 10**6 + 3, 4)` stalls where it takes milliseconds.
"""

import numpy as np

from ...core.numbers import Array, fit, modulo
from ...kernels.jit import helper, kernel
from .tableau import Tableau, pivot

_ROUNDS = 6


def sparsest(tableau: Tableau, weights: Array, modulus: int) -> Array:
    """Weights on the lines that give every move the same residue as these do."""
    if np.count_nonzero(weights) <= 2:
        return weights
    pushed = np.zeros_like(weights)
    pushed[tableau.nonbasic] = modulo(tableau.on_nonbasic(weights), modulus)
    starts = [start.copy() for start in fit(2 * modulus, weights, pushed)]
    for start in starts:
        arrays = tableau.table.copy(), tableau.basic.copy(), tableau.nonbasic.copy()
        tableau.budget.run(_thin, *arrays, start, modulus, _ROUNDS, work=20 * tableau.table.size)
    return min(starts, key=np.count_nonzero)


@helper
def _clear(row: Array, own: int, nonbasic: Array, weights: Array, modulus: int) -> bool:
    """Move a weight onto a row's basic line if that clears more weights than it fills."""
    leader, lead, empty = weights[own], 0, 0
    for c in range(len(row)):
        if row[c] and weights[nonbasic[c]]:
            wish = weights[nonbasic[c]] if row[c] > 0 else modulus - weights[nonbasic[c]]
            leader = leader if lead else wish
            lead += 1 if wish == leader else -1
        elif row[c]:
            empty += 1
    gain = int(weights[own] != 0) - int(weights[own] + leader != modulus) - empty
    if not leader or gain + len(row) <= 0:
        return False
    for c in range(len(row)):
        if row[c] and weights[nonbasic[c]] == (leader if row[c] > 0 else modulus - leader):
            gain += 1
    if gain > 0:
        weights[own] = (weights[own] + leader) % modulus
        for c in range(len(row)):
            if row[c]:
                weights[nonbasic[c]] = (weights[nonbasic[c]] - int(row[c]) * leader) % modulus
    return gain > 0


@kernel
def _thin(
    table: Array,
    basic: Array,
    nonbasic: Array,
    weights: Array,
    modulus: int,
    rounds: int,
    stop: Array,
) -> None:
    """Try every row; then exchange the lines with a weight, which brings other rows to try."""
    state = 1
    while rounds and not stop[0]:
        improved = False
        for i in range(len(basic)):
            improved |= _clear(table[i], basic[i], nonbasic, weights, modulus)
        if improved:
            continue
        rounds -= 1
        for j in range(len(nonbasic)):
            chosen = seen = 0
            for i in range(len(basic) if weights[nonbasic[j]] else 0):
                if table[i, j]:
                    state, seen = state * 48271 % 2147483647, seen + 1
                    chosen = i if state % seen == 0 else chosen
            if seen:
                pivot(table, basic, nonbasic, chosen, j)
