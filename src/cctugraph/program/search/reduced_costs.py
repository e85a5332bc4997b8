"""Fixing by reduced costs: an edge may take only the steps that a better solution can pay for."""

from ...kernels.jit import helper, kernel
from .dual_simplex import Basis
from .knapsack_bound import Table, shifted
from .node import Corner, Edges


class ReducedCosts:
    name = "reduced costs"

    def tighten(self, corner: Corner) -> None:
        relaxation = corner.relaxation
        assert corner.table is not None
        if _narrow(relaxation.basis, corner.edges, corner.table, corner.slack):
            relaxation.budget.events["fixed by reduced costs"] += 1


@helper
def _affordable(table: Table, j: int, way: int, price: int, slack: int) -> int:
    """How many steps; none if the knapsack cannot complete the first. -1 stands for any number."""
    after = shifted(table.moduli, table.start, table.twist[j], way)
    if price + int(table.rows[table.level[-1], after]) * table.unit > slack:
        return 0
    return slack // price if price else -1


@kernel
def _narrow(basis: Basis, edges: Edges, table: Table, slack: int) -> int:
    """Narrow the edges and their lines, and count those that are now fixed."""
    fixed = 0
    for j in range(len(edges.place)):
        for way in range(-1, 2, 2):
            room = edges.rise if way > 0 else edges.fall
            most = _affordable(table, j, way, edges.price[j], slack) if room[j] else 0
            if most >= 0:
                room[j] = min(room[j], most)
        line = basis.nonbasic[edges.place[j]]
        basis.lower[line] = basis.value[line] - edges.fall[j]
        basis.upper[line] = basis.value[line] + edges.rise[j]
        if basis.lower[line] == basis.upper[line]:
            fixed += 1
    return fixed
