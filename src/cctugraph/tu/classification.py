"""One step of Seymour's theorem: a base block, or a split."""

import itertools
from dataclasses import dataclass

import numpy as np

from ..core.budget import Budget
from ..core.matrices import Matrix
from ..core.numbers import Array, magnitude
from ..network.digraph import components
from .network import Digraphs, WrongSigns, as_network, incidence_like
from .random_pivots import pivots_show_a_two
from .reduction import Reduction, reduce
from .separation import find_separation

NETWORK, TRANSPOSED, CORE = "network", "transposed-network", "core"


class NotRegular(Exception):
    """The matrix at hand is not totally unimodular."""


@dataclass(frozen=True)
class Block:
    """`kind` is that of a base block, or None. Only a graph block has `digraphs`."""

    kind: str | None
    digraphs: Digraphs | None
    reduction: Reduction | None


def classify(matrix: Matrix, budget: Budget) -> Block:
    """The quick tests come first, so that a large incidence matrix takes linear time."""
    budget.check()
    if magnitude(matrix.value) > 1:
        raise NotRegular
    try:
        for kind, view in ((NETWORK, matrix), (TRANSPOSED, matrix.T)):
            if digraphs := incidence_like(view):
                return Block(kind, digraphs, None)
        reduction = reduce(matrix)
        core = reduction.core
        kinds = [NETWORK, TRANSPOSED]
        if np.bincount(core.row).max(initial=0) <= 2 < np.bincount(core.column).max(initial=0):
            kinds.reverse()
        for kind in kinds:
            if digraphs := as_network(matrix, reduction, kind == TRANSPOSED, budget):
                return Block(kind, digraphs, reduction)
    except WrongSigns:
        raise NotRegular from None
    if (core.rows, core.columns) == (5, 5) and _minors_are_units(core.dense()):
        return Block(CORE, None, reduction)  # with ten lines, nothing else is left
    if core.size < 12:
        raise NotRegular
    return Block(None, None, reduction)


def separate(core: Matrix, budget: Budget, three_connected: bool) -> Array:
    """One side of a split of least rank, for a reduced matrix that is no base block.

    If it is known to be `three_connected`, it has no split of rank 0 or 1.
    """
    side = None
    if not three_connected:
        part = components(core.size, core.row, core.rows + core.column)
        if part.any():
            return part <= (part.max() - 1) // 2
        side = find_separation(core, 1, budget)
    if side is None:
        side = find_separation(core, 2, budget, sweep=False)
    if side is None and not pivots_show_a_two(core, budget):
        side = find_separation(core, 2, budget)
    if side is None:
        raise NotRegular
    return side


def _minors_are_units(small: Array) -> bool:
    for order in range(2, len(small) + 1):
        picks = np.array(list(itertools.combinations(range(len(small)), order)))
        minors = np.linalg.det(small[picks[:, None, :, None], picks[None, :, None, :]])
        if np.abs(minors).max() > 1.5:
            return False
    return True
