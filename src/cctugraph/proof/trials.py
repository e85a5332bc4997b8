"""Try rounded rows in doubles, so that only those which raise the bound become steps."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .draft import Draft
from .linear import Linear

_PULL = 0.4  # how far the mean of the optima moves to each new one
_FEW = 5  # if the mean gives no more rows, the optimum itself is tried
_PATIENCE = 2  # rounds that a row may be idle


class Offer(NamedTuple):
    """`arguments` makes those of a step that gives about the row ``terms >= side``."""

    terms: dict[int, int]
    side: float
    arguments: Callable[[], tuple[Any, ...]]


Separate = Callable[[Draft, Mapping[int, float]], list[Offer]]  # for the values of the open lines


def try_rows(linear: Linear, separate: Separate, rounds: int, most: int) -> list[Offer]:
    """The rows that the last optimum leans on. Afterwards `linear` is good only for its point."""
    highs, own, held = linear.highs, len(linear.equations), list[Offer]()
    centre, idle = linear.point, np.zeros(0, np.int64)
    for _ in range(rounds):
        centre, values = centre + _PULL * (linear.point - centre), linear.values()
        offers = separate(linear.draft, dict(zip(linear.columns, centre.tolist(), strict=True)))
        if len(rows := _violated(linear, values, offers)) <= _FEW and held:
            rows = _violated(linear, values, offers + separate(linear.draft, values))
        if not (rows := rows[:most]):
            break
        for offer, terms, side in rows:
            highs.addRow(side, math.inf, len(terms), [*terms], [*terms.values()])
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
    return [offer for offer, age in zip(held, idle, strict=True) if not age]


def _violated(
    linear: Linear, values: Mapping[int, float], offers: list[Offer]
) -> list[tuple[Offer, dict[int, float], float]]:
    """Deepest first, each with its row on the columns, of length 1."""
    low, place, found = linear.draft.low, linear.place, {}
    for offer in offers:
        terms = {j: a for j, a in offer.terms.items() if j in place}
        side = offer.side - sum(a * low[j] for j, a in offer.terms.items() if j not in place)
        short, size = (
            side - sum(a * values[j] for j, a in terms.items()),
            math.hypot(*terms.values()),
        )
        if 1e-4 + 1e-9 * abs(side) < short < math.inf:
            row = {place[j]: a / size for j, a in terms.items()}
            found[round(short / (size or 1), 9), frozenset(row)] = offer, row, side / (size or 1)
    linear.draft.budget.spend(2000 * len(offers))
    return [found[key] for key in sorted(found, key=lambda key: -key[0])]
