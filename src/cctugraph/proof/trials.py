"""Try rounded rows in doubles, so that only those which raise the bound become steps."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.numbers import Array
from ..rounding.rows import Rows
from .draft import Draft
from .linear import Linear

_PULL = 0.4  # how far the mean of the optima moves to each new one
_FEW = 5  # if the mean gives no more rows, the optimum itself is tried
_PATIENCE = 2  # rounds that a row may be idle
_LAST = 0.4  # if any bound will do, this share of the time is kept for writing the rows down


class Offer(NamedTuple):
    """`arguments` makes those of a step that gives about ``factors @ lines >= side``."""

    lines: Any
    factors: Any
    side: float
    arguments: Callable[[], tuple[Any, ...]]


Separate = Callable[[Draft, Mapping[int, float]], list[Offer]]  # for the values of the open lines


def try_rows(linear: Linear, separate: Separate, rounds: int, most: int) -> list[Offer]:
    """The rows that the last optimum leans on. Afterwards `linear` is good only for its point."""
    draft, highs, own, held = linear.draft, linear.highs, len(linear.equations), list[Offer]()
    centre, idle, budget = linear.point, np.zeros(0, np.int64), draft.budget
    for _ in range(rounds):
        centre = centre + _PULL * (linear.point - centre)
        offers = separate(draft, dict(zip(linear.columns, centre.tolist(), strict=True)))
        if len(rows := _violated(linear, offers, most)) <= _FEW and held:
            rows = _violated(linear, offers + separate(draft, linear.values()), most)
        if not rows:
            break
        for offer, side, columns, factors in rows:
            highs.addRow(side, math.inf, len(columns), columns, factors)
            if highs.getNumRow() > own + len(held):  # it refuses a huge side
                held.append(offer)
        if not linear.estimate():  # they leave no point, or HiGHS failed
            return held
        idle = np.where(
            np.abs(linear.duals[own:]) > 1e-9, 0, np.pad(idle, (0, len(held) - len(idle))) + 1
        )
        if len(stale := np.flatnonzero(idle > _PATIENCE)):
            highs.deleteRows(len(stale), own + stale)
            held = [offer for offer, age in zip(held, idle, strict=True) if age <= _PATIENCE]
            idle = idle[idle <= _PATIENCE]
        if draft.reached is not None and budget.remaining < _LAST * (
            budget.deadline - budget.started
        ):
            break
    return [offer for offer, age in zip(held, idle, strict=True) if not age]


def _violated(
    linear: Linear, offers: list[Offer], most: int
) -> list[tuple[Offer, float, Array, Array]]:
    """The deepest, each with its side, columns and coefficients, scaled to length 1."""
    if not offers:
        return []
    lines = np.concatenate([offer.lines for offer in offers]).astype(np.int64)
    factors = np.concatenate([offer.factors for offer in offers]).astype(float)
    row = np.repeat(np.arange(len(offers)), [len(offer.lines) for offer in offers])
    place = np.full(len(linear.draft.low), -1)
    place[linear.columns] = np.arange(len(linear.columns))
    rows = Rows(row, lines, factors, np.array([offer.side for offer in offers], float))
    rows = rows.without(place < 0, np.array(linear.draft.low, float))
    row, column, factors, side = rows = rows._replace(column=place[rows.column])
    size, short = np.sqrt(np.maximum(rows.sums(factors**2), 1)), rows.shortfall(linear.point)
    mark = rows.sums(factors * np.sin(column + 1)) / size  # equal for equal rows
    found = np.flatnonzero((short > 1e-4 + 1e-9 * np.abs(side)) & np.isfinite(short))
    found = found[np.argsort(-(short / size)[found], kind="stable")]
    found = found[np.sort(np.unique(mark[found].round(9), return_index=True)[1])[:most]]
    linear.draft.budget.spend(200 * len(offers) + 10 * len(lines))
    starts, factors = np.searchsorted(row, np.arange(len(side) + 1)), factors / size[row]
    spans = ((i, slice(starts[i], starts[i + 1])) for i in found.tolist())
    return [(offers[i], side[i] / size[i], column[span], factors[span]) for i, span in spans]
