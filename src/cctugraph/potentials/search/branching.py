"""The ways to split a node. Each lists children that hold all of its solutions."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.numbers import dot
from .bounds import Bound, Gap
from .node import Node
from .relaxation import Relaxed
from .rows import Row

_FEW_STEPS = 12  # up to here, a row that is the cost tells less than the knapsack
_GAPS_TRIED = 3


class Split(NamedTuple):
    rule: str
    children: list[Node]


def splits(relaxed: Relaxed, found: Bound) -> list[Split]:
    """The candidates for strong branching. There is at least one."""
    if found.gaps:
        return [_on_gap(relaxed, gap) for gap in found.gaps[:_GAPS_TRIED]]
    listed = [*_on_fraction(relaxed), *_on_quotient(relaxed), *_on_blocked(relaxed, found)]
    return listed if any(s.rule != "quotient" for s in listed) else [*listed, _on_cheapest(relaxed)]


def _apart(rule: str, relaxed: Relaxed, u: int, v: int, below: int, above: int) -> Split:
    """``y[u] - y[v]`` grows by at most `below`, or by at least `above`."""
    node, now = relaxed.node, int(relaxed.y[u] - relaxed.y[v])
    arcs = (u, v, now + below), (v, u, -now - above)
    return Split(rule, [replace(node, added=(*node.added, arc)) for arc in arcs])


def _on_stretch(rule: str, relaxed: Relaxed, v: int, most: int) -> Split:
    ends = (v, int(relaxed.tree.parent[v]))[:: int(relaxed.tree.way[v])]
    return _apart(rule, relaxed, ends[0], ends[1], most, most + 1)


def _on_gap(relaxed: Relaxed, gap: Gap) -> Split:
    children = _apart("gap", relaxed, gap.u, gap.v, -(gap.down or 0), gap.up or 0).children
    return Split("gap", list(itertools.compress(children, (gap.down, gap.up))))


def _on_quotient(relaxed: Relaxed) -> Iterator[Split]:
    """The row goes down or up to an allowed value. A node keeps the row that it first took."""
    node = relaxed.node
    rows = [node.row] if node.row else relaxed.system.rows
    if relaxed.floating is None and any(urgencies := [_urgency(relaxed, row) for row in rows]):
        row = rows[urgencies.index(max(urgencies))]
        sides = row.around(dot(row.weight, relaxed.y))
        yield Split("quotient", [replace(node, row=side) for side in sides])


def _urgency(relaxed: Relaxed, row: Row) -> Fraction:
    """How far the row is from an allowed value, beside its weights; 0 to leave it alone."""
    value = dot(row.weight, relaxed.y)
    if value in row.allowed or (row.scattered and not relaxed.node.row):
        return Fraction(0)
    gaps = [max(side.low - value, value - side.high) for side in row.around(value)]
    if row.unit and gaps and not relaxed.node.row:  # its slope would make every price 0
        prices = np.sort(relaxed.price[(relaxed.price > 0) & (relaxed.most > 0)])
        if len(prices) and row.unit * max(gaps) <= _FEW_STEPS * int(prices[len(prices) // 2]):
            return Fraction(0)
    return Fraction(min(gaps, default=row.mass + 1), row.mass + 1)


def _on_fraction(relaxed: Relaxed) -> Iterator[Split]:
    """The floating stretch goes to a whole number."""
    if relaxed.floating is not None:
        whole = abs(relaxed.rest) // relaxed.node.slope[1]
        yield _on_stretch("floating", relaxed, relaxed.floating, whole)


def _on_blocked(relaxed: Relaxed, found: Bound) -> Iterator[Split]:
    """A stretch of the knapsack's choice stays short of that choice, or does not."""
    if found.stretches is None:
        return
    used = [v for v in np.flatnonzero(found.stretches > 0).tolist() if v != relaxed.floating]
    room, price = relaxed.room, relaxed.price
    if blocked := [v for v in used if found.stretches[v] > room[v]]:
        v = max(blocked, key=lambda v: price[v])
        yield _on_stretch("blocked", relaxed, v, int(room[v]))
    elif used:
        v = max(used, key=lambda v: price[v])
        yield _on_stretch("used", relaxed, v, int(found.stretches[v]) - 1)


def _on_cheapest(relaxed: Relaxed) -> Split:
    """For a node where the knapsack gave up: halve a stretch that changes the residue."""
    useful = np.flatnonzero((relaxed.most > 0) & (relaxed.codes != 0))
    if not len(useful):
        return Split("cheapest", [])
    v = int(useful[relaxed.price[useful].argmin()])
    return _on_stretch("cheapest", relaxed, v, int(relaxed.most[v]) // 2)
