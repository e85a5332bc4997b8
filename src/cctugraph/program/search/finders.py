"""Ways to find a solution at a node. Each offers what it finds to the corner."""

import numpy as np

from .dual_simplex import DIGITS
from .node import Corner

_MOST_EDGES = 16


def at_the_vertex(corner: Corner) -> None:
    corner.offer(corner.relaxation.basis.value, "the vertex")


def along_one_edge(corner: Corner) -> None:
    """This needs no table, so it serves any group. It runs ever more rarely, and only until there
    is a solution. With no costs, the family `r12(10**12 + 39, 10**13)` stalls without it.
    """
    relaxation, edges = corner.relaxation, corner.edges
    if relaxation.best.found or relaxation.visits.bit_count() > 1:
        return
    target = relaxation.moves.target
    twist = target.group.encode(relaxation.basis.forms[DIGITS:, edges.place])
    need = target.minus(target.group.code(corner.digits))
    for j in np.flatnonzero(twist)[:_MOST_EDGES].tolist():
        for way, room in ((1, edges.rise[j]), (-1, edges.fall[j])):
            count = need.first_multiple(target.group.plus(0, twist[j], way)) if room else None
            if count is not None and count <= room:
                steps = np.zeros_like(edges.rise)
                steps[j] = way * count
                corner.offer(relaxation.basis.value + corner.change(steps), "one edge")
