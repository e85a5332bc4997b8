"""Gomory's group relaxation: a knapsack on rows of the tableau. If it has no solution, a table."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..checker import ANY, INF
from ..core.numbers import Array, from_ints, modulo, times
from ..groups.congruence import Residues, Target, common_divisor
from ..groups.knapsack import Steps, pack
from ..groups.products import product_of
from .linear import Linear

_ALLOWANCE = 2 * 10**6  # of the knapsack. The checker needs up to `_SLOWER` times as much.
_SLOWER = 100
_QUICK = 10**5  # a knapsack of less work is not worth avoiding
_WIDEST = 10**6  # allowed residues of a line, each of which the checker enters in the table
_MOST_LISTED = 1000  # allowed values of a fractional line


class Mending(NamedTuple):
    """No change of the nonbasic columns that mends the rows costs under `cost`.

    One that the spare cost pays for moves the `columns` by `moves`, for `prices` in all.
    """

    cost: float
    columns: list[int]
    moves: list[int]
    prices: list[float]
    table: Callable[[], bool] | None = None  # closes the draft, but at some length


def mend(linear: Linear, columns: list[int], effort: int) -> Mending:
    """For the rows of these basic columns. It closes the draft if it can."""
    draft = linear.draft
    ends = {j: draft.congruence.get(linear.columns[j], ANY).ends for j in columns}
    rows = linear.tableau([j for j in columns if sum(ends[j][1::2]) - sum(ends[j][::2]) <= _WIDEST])
    if draft.endless or not rows:
        return Mending(0, [], [], [])
    used = np.any([factors != 0 for _, _, factors, _ in rows], axis=0)
    used[[column for column, *_ in rows]] = False
    items = np.flatnonzero(used & (linear.lower < linear.upper))
    lines = [linear.columns[j] for j in items.tolist()]
    price = from_ints([abs(draft.ledger.get(line, 0)) for line in lines])
    stride = np.where(linear.point[items] >= linear.upper[items] - 0.5, -1, 1)
    for line, allowed in draft.congruence.items():
        if line in linear.place and allowed.ends[-1] - allowed.ends[0] == 1:
            stride = times(
                stride, np.where(items == linear.place[line], from_ints([allowed.modulus]), 1)
            )
    price, room = times(price, np.abs(stride)), (linear.upper - linear.lower)[items]
    most = np.minimum(room, 2.0**60).astype(np.int64) // np.abs(stride)
    codes, targets, moduli, sums = [], [], [], []
    for column, multipliers, factors, scale in rows:
        target = _target(linear, column, scale)
        steps = modulo(times(factors[items], stride), target.modulus)
        if 0 not in target.coarsened(divisor := common_divisor(steps, target.modulus)):
            draft.attempt(INF, "table", [divisor], [_reduced(linear, multipliers, divisor)])
            return Mending(0, [], [], [])
        # Steps that are free, and can go all the way round, leave only a quotient to mend.
        free = (price == 0) & (most >= target.modulus // np.gcd(steps, target.modulus) - 1)
        moduli.append(
            common_divisor(steps[free], target.modulus) if len(rows) == 1 else target.modulus
        )
        sums.append(_reduced(linear, multipliers, moduli[-1]))
        codes.append(steps)
        targets.append(target)
    wanted, before = product_of(targets), draft.budget.work
    listed = Steps(wanted.group.encode(codes), price, most)
    packing = pack(listed, wanted, draft.spare, effort * _ALLOWANCE, draft.budget)
    if packing.done and packing.amounts is None:
        work = draft.budget.work - before
        table = partial(draft.attempt, _SLOWER * (work + _ALLOWANCE), "table", moduli, sums)
        if work > _QUICK or table():
            return Mending(packing.cost / linear.scale, [], [], [], table)
    if packing.amounts is None:  # then halve the step that has the most room for the spare cost
        amounts = np.minimum(
            most, np.where(price > 0, draft.spare // np.maximum(price, 1).astype(object), most)
        )
        chosen = np.argsort(-amounts.astype(float), kind="stable")[:1]
    else:
        amounts, chosen = packing.amounts, np.flatnonzero(packing.amounts)
    chosen = chosen[amounts[chosen] > 0]
    return Mending(
        packing.cost / linear.scale,
        items[chosen].tolist(),
        times(amounts[chosen], stride[chosen]).tolist(),
        [p / linear.scale for p in times(amounts[chosen], price[chosen]).tolist()],
    )


def _target(linear: Linear, column: int, scale: int) -> Residues:
    """What the other terms of the column's row must add, for it to reach an allowed value."""
    allowed = linear.draft.congruence.get(linear.columns[column], ANY)
    spans = list(zip(allowed.ends[::2], allowed.ends[1::2], strict=True))
    now = round(scale * linear.point[column])
    if scale == 1:
        return Target.of_spans(allowed.modulus, [(now + 1 - b, now + 1 - a) for a, b in spans])
    if sum(b - a for a, b in spans) > _MOST_LISTED:
        return Target.of(scale, [now])
    values = [now - scale * value for a, b in spans for value in range(a, b)]
    return Target.of(scale * allowed.modulus, values)


def _reduced(linear: Linear, multipliers: Array, modulus: int) -> list[list[int]]:
    return list(linear.sum(multipliers % modulus if modulus < 2**52 else multipliers))
