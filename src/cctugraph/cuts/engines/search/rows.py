"""A congruence read over the integers: small signed weights, and the sums that it allows."""

from dataclasses import dataclass

import numpy as np

from ....core.numbers import Array, sum_by, total
from ....groups.congruence import Residues
from ....groups.rows import small_row
from ..graph import SOURCE, CutGraph


@dataclass(frozen=True)
class Row:
    """Every solution's sum of `weight` is in `allowed`, modulo its modulus."""

    weight: Array
    allowed: Residues
    node: Array  # as in the `CutGraph` that it is on

    def on(self, graph: CutGraph) -> "Row":
        """For a contraction. The sums stay integers, which the graph's own residues do not."""
        merged = np.full(len(self.weight), SOURCE)
        merged[self.node] = graph.node
        return Row(sum_by(merged, self.weight, graph.n), self.allowed, graph.node)

    @property
    def span(self) -> tuple[int, int] | None:
        """The first and the last allowed sum in the range of the weights."""
        return self.within(total(np.minimum(self.weight, 0)), total(np.maximum(self.weight, 0)))

    def within(self, low: int, high: int) -> tuple[int, int] | None:
        """The first and the last allowed sum from `low` to `high`."""
        low, high = self.allowed.at_or_above(low), self.allowed.at_or_below(high)
        return (low, high) if low <= high else None

    def moves(self, side: Array) -> int:
        """About how many terminals take the sum to the farther of its two allowed neighbours."""
        value, sizes = total(self.weight[side]), np.abs(self.weight[self.weight != 0])
        low, high = self.span or (value, value)
        ends = min(self.allowed.at_or_above(value), high), max(self.allowed.at_or_below(value), low)
        distance = max(abs(end - value) for end in ends)
        return min(distance * len(sizes) // max(total(sizes), 1), len(sizes))


def rows_of(graph: CutGraph) -> list[Row] | None:
    """One for each congruence. None if one of them has no solution."""
    rows, target = [], graph.target
    for weight, allowed in zip(target.group.decode(graph.weight), target.factors(), strict=True):
        if (smaller := allowed.restricted(weight)) is None:
            return None
        rows.append(Row(*small_row(*smaller), graph.node))
    return rows if all(row.span for row in rows) else None
