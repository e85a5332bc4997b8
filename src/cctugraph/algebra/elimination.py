"""Linear algebra over GF(p) in doubles, for p under 44 million.

Entries are exact integers, kept within about p / 2 of zero. Rows are combined eight at a time
in loops that compile to vector multiply-adds, and reduced only when one more product could pass
2**52. Matrices are overwritten.
"""

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import fused_helper, fused_kernel

_PANEL = 32


@fused_helper
def _reduce(x: float, p: float) -> float:
    return x - p * np.rint(x * (1.0 / p))


@fused_helper
def _reciprocal(x: float, p: float) -> float:
    a, b, u, v = int(p), int(x) % int(p), 0, 1
    while b > 1:
        quotient = a // b
        a, b, u, v = b, a - quotient * b, v, u - quotient * v
    return _reduce(float(v), p)


@fused_helper
def _delay(p: float) -> int:
    """How many products fit between two reductions: a multiple of 8."""
    return min(64, (int(2.0**52 / (p / 2 + 2) ** 2) - 1) // 8 * 8)


@fused_helper
def _scale(row: Array, factor: float, p: float) -> None:
    for c in range(len(row)):
        row[c] = _reduce(row[c] * factor, p)


@fused_helper
def _subtract(row: Array, weight: Array, rows: Array, first: int, left: int, p: float) -> None:
    """``row -= weight @ rows[first:, left:]``, for as many rows and columns as the two have."""
    right, delay, k = left + len(row), _delay(p), 0
    while k < len(weight):
        end = min(k + delay, len(weight))
        while k + 8 <= end:
            i = first + k
            a, b = rows[i][left:right], rows[i + 1][left:right]
            c, d = rows[i + 2][left:right], rows[i + 3][left:right]
            e, f = rows[i + 4][left:right], rows[i + 5][left:right]
            g, h = rows[i + 6][left:right], rows[i + 7][left:right]
            wa, wb, wc, wd = weight[k], weight[k + 1], weight[k + 2], weight[k + 3]
            we, wf, wg, wh = weight[k + 4], weight[k + 5], weight[k + 6], weight[k + 7]
            for j in range(len(row)):
                row[j] = (row[j] - wa * a[j] - wb * b[j] - wc * c[j] - wd * d[j]) - (
                    we * e[j] + wf * f[j] + wg * g[j] + wh * h[j]
                )
            k += 8
        while k < end:
            a, wa = rows[first + k][left:right], weight[k]
            for j in range(len(row)):
                row[j] -= wa * a[j]
            k += 1
        for j in range(len(row)):
            row[j] = _reduce(row[j], p)


@fused_helper
def _subtract_sparse(
    row: Array, weight: Array, rows: Array, first: int, left: int, p: float
) -> None:
    for k in range(len(weight)):
        if weight[k] != 0:  # sparse inputs skip most panels
            _subtract(row, weight, rows, first, left, p)
            break


@fused_helper
def _clear(a: Array, i: int, first: int, count: int, right: int, p: float) -> None:
    """Eliminate from row i the `count` unit triangular pivot rows that start at `first`."""
    weight = a[i][first : first + count]
    delay = _delay(p)
    for k in range(count):
        if k and k % delay == 0:
            _scale(weight[k:], 1.0, p)
        w = weight[k] = _reduce(weight[k], p)
        if w != 0:
            rest, pivot = weight[k + 1 :], a[first + k][first + k + 1 : first + count]
            for j in range(len(rest)):
                rest[j] -= w * pivot[j]
    _subtract_sparse(a[i][first + count : right], weight, a, first, first + count, p)


@fused_helper
def _swap_columns(a: Array, i: int, j: int) -> None:
    for r in range(len(a)):
        a[r, i], a[r, j] = a[r, j], a[r, i]


@fused_helper
def _factor(a: Array, swaps: Array, p: float, stop: Array) -> float:
    """Block elimination with column pivots, to a triangle with identities on its diagonal.

    Only the entries right of those blocks are kept. Columns past the square start as an identity.
    """
    n, value = len(a), 1.0
    for first in range(0, n, _PANEL):
        end = min(first + _PANEL, n)
        right = min(n + end, a.shape[1])
        for i in range(first, end):
            _clear(a, i, first, i - first, right, p)
            j = i
            while j < n and a[i, j] == 0:
                j += 1
            if j == n or stop[0]:
                return 0.0
            swaps[i] = j
            if j != i:
                _swap_columns(a, i, j)
                value = -value
            value = _reduce(value * a[i, i], p)
            _scale(a[i][i:right], _reciprocal(a[i, i], p), p)
        # With an identity in the panel, a later row's entries there are its multipliers.
        for i in range(end - 2, first - 1, -1):
            _subtract(a[i][end:right], a[i][i + 1 : end], a, i + 1, end, p)
        for i in range(end, n):
            _subtract_sparse(a[i][end:right], a[i][first:end], a, first, end, p)
    return value


@fused_kernel
def determinants(stack: Array, p: float, stop: Array) -> Array:
    """Of each matrix in the stack. Entries must be `centred`."""
    values, swaps = np.empty(len(stack)), np.empty(stack.shape[1], np.int64)
    for i in range(len(stack)):
        values[i] = _factor(stack[i], swaps, p, stop)
    return values


@fused_kernel
def invert(stack: Array, p: float, stop: Array) -> Array:
    """Replace each matrix by its inverse, if it has one, and return the determinants."""
    values = np.empty(len(stack))
    for i in range(len(stack)):
        values[i] = _invert(stack[i], p, stop)
    return values


@fused_kernel
def pfaffians(stack: Array, p: float, stop: Array) -> Array:
    """Of each skew-symmetric matrix in the stack."""
    values = np.empty(len(stack))
    for i in range(len(stack)):
        values[i] = _pfaffian(stack[i], p, stop)
    return values


@fused_helper
def _invert(a: Array, p: float, stop: Array) -> float:
    n = len(a)
    both, swaps = np.zeros((n, 2 * n)), np.empty(n, np.int64)
    for i in range(n):
        for j in range(n):
            both[i, j] = a[i, j]
        both[i, n + i] = 1.0
    value = _factor(both, swaps, p, stop)
    if value == 0:
        return 0.0
    for first in range((n - 1) // _PANEL * _PANEL, 0, -_PANEL):
        end = min(first + _PANEL, n)
        for i in range(first):
            _subtract(both[i][n:], both[i][first:end], both, first, n, p)
        if stop[0]:
            return 0.0
    for i in range(n - 1, -1, -1):
        for j in range(n):
            both[i, n + j], both[swaps[i], n + j] = both[swaps[i], n + j], both[i, n + j]
    for i in range(n):
        for j in range(n):
            a[i, j] = both[i, n + j]
    return value


@fused_helper
def _pfaffian(a: Array, p: float, stop: Array) -> float:
    """Each row is brought up to date only when its turn comes."""
    n, value = len(a), 1.0
    weight = np.empty(n)
    for i in range(n):
        done = i - i % 2
        for k in range(0, done, 2):  # skew symmetry puts the multipliers in column i
            weight[k], weight[k + 1] = -a[k + 1, i], a[k, i]
        _subtract(a[i][done + 1 :], weight[:done], a, 0, done + 1, p)
        if i % 2:
            continue
        j = i + 1
        while j < n and a[i, j] == 0:
            j += 1
        if j == n or stop[0]:
            return 0.0
        if j != i + 1:
            _swap_columns(a, i + 1, j)
            for c in range(n):
                a[i + 1, c], a[j, c] = a[j, c], a[i + 1, c]
            value = -value
        value = _reduce(value * a[i, i + 1], p)
        _scale(a[i][i + 1 :], _reciprocal(a[i, i + 1], p), p)
    return value


@fused_kernel
def multiply(a: Array, b: Array, p: float, stop: Array) -> Array:
    product = np.zeros((len(a), b.shape[1]))
    for i in range(len(a)):
        if not stop[0]:
            _subtract(product[i], a[i], b, 0, 0, p)
            _scale(product[i], -1.0, p)
    return product


@fused_kernel
def update(stack: Array, left: Array, right: Array, divisor: Array, p: float, stop: Array) -> None:
    """The rank-one step ``stack[s] -= outer(left[s], right[s]) / divisor[s]``, for each s."""
    for s in range(len(stack)):
        factor, pattern = _reciprocal(divisor[s], p), right[s]
        for i in range(stack.shape[1]):
            row, weight = stack[s][i], _reduce(left[s, i] * factor, p)
            if weight != 0 and not stop[0]:
                for j in range(len(row)):
                    row[j] = _reduce(row[j] - weight * pattern[j], p)


def centred(values: Array, prime: int) -> Array:
    """Integers as doubles in [-p / 2, p / 2], the form that the kernels take."""
    return np.ascontiguousarray((values + prime // 2) % prime - prime // 2, dtype=float)
