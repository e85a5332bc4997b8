"""A quick, one-sided test: random pivots keep a totally unimodular matrix within -1, 0 and 1.

Most other matrices soon show a 2, which spares them the full search for a separation.
"""

import numpy as np

from ..core.budget import Budget
from ..core.matrices import Matrix
from ..core.numbers import Array
from ..kernels.jit import kernel


def pivots_show_a_two(matrix: Matrix, budget: Budget) -> bool:
    draws = np.random.default_rng(0).integers(0, 2**31, (2 * matrix.size, 2))
    return bool(
        budget.run(_pivot_at_random, matrix.dense(np.int8), draws, work=20 * matrix.size**2)
    )


@kernel
def _pivot_at_random(a: Array, draws: Array, stop: Array) -> bool:
    """The matrix has no zero row. Signs of whole lines do not matter, and are not kept."""
    support = np.empty(a.shape[1], np.int64)
    for d in range(len(draws)):
        i, count = draws[d, 0] % len(a), 0
        for j in range(a.shape[1]):
            if a[i, j]:
                support[count] = j
                count += 1
        j = support[draws[d, 1] % count]
        for r in range(0 if stop[0] else len(a)):
            if r != i and a[r, j]:
                factor = a[r, j] * a[i, j]
                for c in support[:count]:
                    if c != j:
                        a[r, c] -= factor * a[i, c]
                        if abs(a[r, c]) > 1:
                            return True
        a[i, j] = -a[i, j]
    return False
