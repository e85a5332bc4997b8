"""Strip zero, unit and repeated lines until only the core is left."""

from typing import NamedTuple

import numpy as np

from ..core.matrices import Matrix
from ..core.numbers import Array
from ..kernels.jit import kernel
from ..network.digraph import group

ZERO, UNIT, COPY = 0, 1, 2


class Reduction(NamedTuple):
    """Each step is (line, kind, partner, sign), in the order of removal.

    A unit line had its one entry, `sign`, on its partner. A copy was `sign` times its partner.
    """

    steps: Array
    rows: Array
    columns: Array
    core: Matrix


def adjacency(matrix: Matrix) -> tuple[Array, Array, Array]:
    """For each line, the lines that it crosses in an entry: `start`, those lines, the entries."""
    shifted = matrix.column + matrix.rows
    start, order = group(np.concatenate((matrix.row, shifted)), matrix.size)
    return start, np.concatenate((shifted, matrix.row))[order], np.tile(matrix.value, 2)[order]


def reduce(matrix: Matrix) -> Reduction:
    salt = np.random.default_rng(0).integers(1, 2**61 // (matrix.size + 1), matrix.size)
    steps = _strip(*adjacency(matrix), matrix.rows, salt)
    kept = np.ones(matrix.size, bool)
    kept[steps[:, 0]] = False
    rows, columns = matrix.split_lines(kept)
    return Reduction(steps, rows, columns, matrix.take(rows, columns) if len(steps) else matrix)


def restore(core: Matrix, reduction: Reduction, rows: int) -> Matrix:
    """Undo the steps on a matrix of the core's shape. The whole has `rows` rows."""
    size = core.size + len(reduction.steps)
    lines: list[dict[int, int]] = [{} for _ in range(size)]
    places = reduction.rows[core.row].tolist(), (rows + reduction.columns[core.column]).tolist()
    for i, j, value in zip(*places, core.value.tolist(), strict=True):
        lines[i][j] = lines[j][i] = value
    for line, kind, partner, sign in reduction.steps[::-1].tolist():
        pattern = {} if kind == ZERO else {partner: 1} if kind == UNIT else lines[partner]
        for other, value in pattern.items():
            lines[line][other] = lines[other][line] = sign * value
    entries = [(i, j - rows, value) for i in range(rows) for j, value in lines[i].items()]
    return Matrix(rows, size - rows, *np.array(entries, np.int64).reshape(-1, 3).T)


@kernel
def _strip(start: Array, other: Array, value: Array, rows: int, salt: Array) -> Array:
    """Lines with equal hashes, up to sign, are compared entry by entry."""
    size = len(salt)
    degree, code = start[1:] - start[:-1], np.zeros(size, np.int64)
    for line in range(size):
        for k in range(start[line], start[line + 1]):
            code[line] += value[k] * salt[other[k]]
    alive, waiting = np.ones(size, np.bool_), np.ones(size, np.bool_)
    pattern, steps, count = np.zeros(size, np.int64), np.empty((size, 4), np.int64), 0
    queue, done, queued = np.arange(size), 0, size  # a ring
    holder = {-1: 0}
    while done < queued:
        line = queue[done % size]
        done += 1
        waiting[line] = False
        kind, partner, sign = ZERO, -1, 0
        if degree[line] == 1:
            for k in range(start[line], start[line + 1]):
                if alive[other[k]]:
                    kind, partner, sign = UNIT, other[k], value[k]
        elif degree[line] > 1:
            key = 2 * abs(code[line]) + (line < rows)
            partner = holder[key] if key in holder else line  # noqa: SIM401 (numba types .get as optional)
            if partner != line and alive[partner] and abs(code[partner]) == abs(code[line]):
                sign = 1 if code[partner] == code[line] else -1
                for k in range(start[partner], start[partner + 1]):
                    pattern[other[k]] = sign * value[k]
                kind = COPY if degree[partner] == degree[line] else ZERO
                for k in range(start[line], start[line + 1]):
                    if alive[other[k]] and pattern[other[k]] != value[k]:
                        kind = ZERO
                for k in range(start[partner], start[partner + 1]):
                    pattern[other[k]] = 0
            if kind != COPY:
                holder[key] = line
                continue
        steps[count, 0], steps[count, 1], steps[count, 2], steps[count, 3] = (
            line,
            kind,
            partner,
            sign,
        )
        count += 1
        alive[line] = False
        for k in range(start[line], start[line + 1]):
            crossing = other[k]
            if alive[crossing]:
                degree[crossing] -= 1
                code[crossing] -= value[k] * salt[line]
                if not waiting[crossing]:
                    queue[queued % size], waiting[crossing] = crossing, True
                    queued += 1
    return steps[:count]
