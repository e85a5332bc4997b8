"""Components without the root shift for free, which leaves a coarser congruence."""

from collections.abc import Callable

import numpy as np

from ..core.numbers import Array, compact, from_ints
from ..network.digraph import components
from .differences import Moves


def anchored(moves: Moves) -> tuple[Moves, Callable[[Array], Array]]:
    """The moves with each such component tied to the root; and what shifts a solution back."""
    n, group = len(moves.gamma), moves.target.group
    held = np.zeros(n, bool)
    held[moves.root] = held[moves.tail[moves.head == moves.root]] = True
    held[moves.head[moves.tail == moves.root]] = True
    if held.all():
        return moves, lambda y: y
    component = components(n, moves.tail, moves.head)
    weight = group.sum_by(component, moves.gamma, int(component.max()) + 1)
    weight[component[moves.root]] = 0
    if (coarser := moves.target.without(weight)) is None:  # the search shifts them itself
        return moves, lambda y: y
    anchors = np.unique(component, return_index=True)[1]
    anchors = anchors[component[anchors] != component[moves.root]]
    roots, zeros = np.full(len(anchors), moves.root), np.zeros(2 * len(anchors), np.int64)

    def shifted(y: Array) -> Array:
        target = moves.target.minus(group.dot(moves.gamma, y))
        return y if 0 in target else compact(y + from_ints(target.combination(weight))[component])

    return Moves(
        np.concatenate((moves.tail, anchors, roots)),
        np.concatenate((moves.head, roots, anchors)),
        np.concatenate((moves.slack, zeros)),
        np.concatenate((moves.price, zeros)),
        coarser[0](moves.gamma),
        coarser[1],
        moves.root,
    ), shifted
