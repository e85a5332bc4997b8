"""A minimal submatrix that is not totally unimodular."""

import numpy as np

from ..core.budget import Budget
from ..core.errors import NotTotallyUnimodularError
from ..core.matrices import Matrix
from ..core.numbers import Array
from ..network.digraph import components, rooted
from .reduction import reduce
from .submatrices import tree_or_suspects
from .tree import Decomposition, grow


def tree_or_error(matrix: Matrix, budget: Budget, sparse: bool = False) -> Decomposition:
    found = tree_or_suspects(matrix, budget, sparse)
    if isinstance(found, Decomposition):
        return found
    if isinstance(grow(matrix.take(*matrix.split_lines(found)), budget), Decomposition):
        found[:] = True
    rows, columns = matrix.split_lines(_minimal(matrix, found, budget))
    raise NotTotallyUnimodularError(describe(rows.tolist(), columns.tolist()), rows, columns)


def describe(rows: list, columns: list) -> str:
    def listed(names: list) -> str:
        more = f", ... ({len(names)} in all)" if len(names) > 40 else ""
        return ", ".join(map(str, names[:40])) + more

    if len(rows) == 1:
        where = f"the entry in row {rows[0]}, column {columns[0]} is"
    else:
        where = f"rows {listed(rows)} and columns {listed(columns)} have a determinant that is"
    return f"the matrix is not totally unimodular: {where} not 0, 1 or -1"


def _minimal(matrix: Matrix, suspects: Array, budget: Budget) -> Array:
    """Find one needed line at a time: the last of the shortest prefix that still fails.

    Lines near those already needed come first, so the prefixes soon get short.
    """
    if np.count_nonzero(suspects) == 2:
        return suspects
    lines, needed = np.flatnonzero(suspects), np.zeros(matrix.size, bool)
    part = matrix.take(*matrix.split_lines(suspects))
    while True:
        reduction = reduce(part)
        lines = lines[np.concatenate((reduction.rows, part.rows + reduction.columns))]
        part = reduction.core
        rest = _nearest_first(part, needed[lines])
        connected = not components(part.size, part.row, part.rows + part.column).any()
        if not rest or (connected and len(part.value) == part.size):  # a cycle needs every line
            return np.isin(np.arange(matrix.size), lines)
        passes, fails, step = -1, len(rest), 2
        while fails - passes > 1:
            size = min(passes + step, (passes + fails) // 2)
            mask = needed[lines]
            mask[rest[:size]] = True
            if isinstance(grow(part.take(*part.split_lines(mask)), budget), Decomposition):
                passes, step = size, 4 * step
            else:
                fails = size
        mask = needed[lines]
        mask[rest[:fails]] = True
        if fails:
            needed[lines[rest[fails - 1]]] = True
        lines, part = lines[mask], part.take(*part.split_lines(mask))


def _nearest_first(part: Matrix, needed: Array) -> list[int]:
    """The other lines, breadth first from an extra vertex 0 that is joined to the needed ones."""
    first = np.flatnonzero(needed)
    tail = np.concatenate((0 * first, part.row + 1))
    head = np.concatenate((first, part.rows + part.column)) + 1
    order = rooted(part.size + 1, tail, head, np.arange(len(tail)))[0]
    return (order[1 + len(first) :] - 1).tolist()
