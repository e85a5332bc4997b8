"""Kernels that take an optimal tableau to the optimum for other bounds.

Every line is boxed, so any basis is dual feasible once each nonbasic line sits at the bound that
its price asks for. The search therefore keeps one tableau, and never stores a basis.
"""

from typing import NamedTuple

from ...core.numbers import Array
from ...kernels.jit import helper, kernel
from .tableau import PATIENCE, pivot

PRICE, COST, LIFT, DIGITS = range(4)  # the rows of `forms`; a row for each digit ends it


class Basis(NamedTuple):
    """``value[basic] == table @ value[nonbasic]``. Each row of `forms` is a linear function,
    written on the nonbasic lines. The simplex minimises ``forms[PRICE]``.
    """

    table: Array
    basic: Array
    nonbasic: Array
    lower: Array
    upper: Array
    value: Array
    forms: Array

    def copy(self) -> "Basis":
        return Basis(*(array.copy() for array in self))


@helper
def _exchange(basis: Basis, i: int, j: int) -> None:
    pivot(basis.table, basis.basic, basis.nonbasic, i, j)
    row = basis.table[i]
    for f in range(len(basis.forms)):
        form = basis.forms[f]
        weight, form[j] = form[j], 0
        for c in range(len(row) if weight else 0):
            form[c] += weight * int(row[c])


@helper
def _advance(basis: Basis, j: int, step: int) -> None:
    table, basic, value = basis.table, basis.basic, basis.value
    value[basis.nonbasic[j]] += step
    for r in range(len(basic)):
        value[basic[r]] += step * int(table[r, j])


@helper
def room(basis: Basis, line: int, way: int) -> int:
    """How far a line can rise (`way` 1) or fall."""
    if way > 0:
        return int(basis.upper[line] - basis.value[line])
    return int(basis.value[line] - basis.lower[line])


@helper
def _evaluate(basis: Basis, form: int) -> int:
    total = 0
    for c in range(len(basis.nonbasic)):
        total += basis.forms[form, c] * basis.value[basis.nonbasic[c]]
    return total


@helper
def _leaving(basis: Basis, bland: bool) -> int:
    """The row that is furthest out of bounds, or the first such line; -1 if there is none."""
    _, basic, _, lower, upper, value, _ = basis
    i, worst = -1, 0
    for r in range(len(basic)):
        line = basic[r]
        excess = max(lower[line] - value[line], value[line] - upper[line])
        if excess > 0 and (i < 0 or (line < basic[i] if bland else excess > worst)):
            i, worst = r, excess
    return i


@helper
def _entering(basis: Basis, i: int, way: int, bland: bool) -> int:
    """The cheapest place that can move row i this way, or either way for 0; -1 if none can."""
    table, _, nonbasic, lower, upper, value, forms = basis
    j, least, widest = -1, 0, 0
    for c in range(len(nonbasic)):
        if table[i, c]:
            line, price = nonbasic[c], abs(forms[PRICE, c])
            high = value[line] if way * table[i, c] < 0 else upper[line]
            low = value[line] if way * table[i, c] > 0 else lower[line]
            if low < high and (
                j < 0
                or price < least
                or (price == least and (line < nonbasic[j] if bland else high - low > widest))
            ):
                j, least, widest = c, price, high - low
    return j


@kernel
def reoptimise(basis: Basis, most: int, stop: Array) -> tuple[bool, int, int]:
    """Whether the bounds hold a point of price up to `most`; the least price; and the pivots.

    At the end, no fixed line is basic unless the other fixed lines determine it.
    """
    table, basic, nonbasic, lower, upper, value, forms = basis
    for j in range(len(nonbasic)):
        line = nonbasic[j]
        wanted = min(max(value[line], lower[line]), upper[line])
        if forms[PRICE, j]:
            wanted = lower[line] if forms[PRICE, j] > 0 else upper[line]
        if wanted != value[line]:
            _advance(basis, j, wanted - value[line])
    price, pivots, stalled = _evaluate(basis, PRICE), 0, 0
    while True:
        bland = stalled > PATIENCE + len(basic)
        i = _leaving(basis, bland)
        if i < 0:
            break
        line, before = basic[i], price
        way = 1 if value[line] < lower[line] else -1
        while True:  # a line that is too short goes to its other bound, and stays nonbasic
            j = _entering(basis, i, way, bland)
            if j < 0 or price > most or stop[0]:
                return False, price, pivots
            sign, short = way * int(table[i, j]), -room(basis, line, -way)
            step = short if bland else min(short, room(basis, nonbasic[j], sign))
            _advance(basis, j, sign * step)
            price += forms[PRICE, j] * sign * step
            if step == short:
                break
        _exchange(basis, i, j)
        pivots, stalled = pivots + 1, 0 if price > before else stalled + 1
    for i in range(len(basic) if price <= most else 0):
        j = _entering(basis, i, 0, False) if lower[basic[i]] == upper[basic[i]] else -1
        if j >= 0:
            _exchange(basis, i, j)
            pivots += 1
    return price <= most, price, pivots


@helper
def _cheapest_gain(basis: Basis, way: int, bland: bool) -> tuple[int, int, int]:
    """The place that moves the lift this way at the least cost for each unit; its cost and gain."""
    nonbasic, forms = basis.nonbasic, basis.forms
    j, cost, gain = -1, 0, 1
    for c in range(len(nonbasic)):
        sign = way if forms[LIFT, c] > 0 else -way
        if forms[LIFT, c] and room(basis, nonbasic[c], sign) > 0:
            own_cost, own_gain = sign * forms[COST, c], abs(forms[LIFT, c])
            lead = cost * own_gain - own_cost * gain
            if j < 0 or lead > 0 or (lead == 0 and bland and nonbasic[c] < nonbasic[j]):
                j, cost, gain = c, own_cost, own_gain
    return j, cost, gain


@helper
def blocking(basis: Basis, j: int, sign: int) -> tuple[int, int]:
    """How far a nonbasic line can move, and the row that stops it; -1 for its own bound."""
    table, basic = basis.table, basis.basic
    step, i = room(basis, basis.nonbasic[j], sign), -1
    for r in range(len(basic)):
        if table[r, j]:
            own = room(basis, basic[r], sign * int(table[r, j]))
            if own < step or (own == step and i >= 0 and basic[r] < basic[i]):
                step, i = own, r
    return step, i


@kernel
def climb(
    basis: Basis, low: int, high: int, slope: int, scale: int, stop: Array
) -> tuple[bool, int, int, int]:
    """The parametric simplex: find the best multiplier for the row ``low <= lift <= high``.

    The basis is optimal for ``scale * cost - slope * lift``, before and after. Returns whether the
    row can be met, the new slope and scale, and the pivots. It ends within one step of the row.
    """
    lift = _evaluate(basis, LIFT)
    way = 1 if lift < low or (lift <= high and slope < 0) else -1
    near, far = (low, high) if way > 0 else (high, low)
    pivots = stalled = 0
    while pivots < 20 * len(basis.value) and not stop[0]:  # any multiplier gives a bound
        j, cost, gain = _cheapest_gain(basis, way, stalled > PATIENCE)
        if cost >= 0 and way * lift >= way * near:
            if way * slope < 0:
                slope, scale = 0, 1
            break
        if j < 0:
            return False, slope, scale, pivots
        slope, scale = way * cost, gain if cost else 1
        sign = way if basis.forms[LIFT, j] > 0 else -way
        step, i = blocking(basis, j, sign)
        enough = way * ((far if cost < 0 else near) - lift) // gain
        _advance(basis, j, sign * min(step, enough))
        if enough < step:
            break
        lift += way * gain * step
        if i >= 0:
            _exchange(basis, i, j)
        pivots, stalled = pivots + 1, 0 if step else stalled + 1
    return True, slope, scale, pivots
