"""The knapsack bounds: the cheapest stretches that mend the residue, whatever arcs they break.

These are Gomory's group relaxations of the basis.
"""

import math

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, from_ints, modulo, signed
from ...groups.congruence import Target
from ...groups.knapsack import Steps, pack
from .bounds import Bound
from .relaxation import Relaxed

_SMALL_ORDER = 1000
_LARGEST_ORDER = 10**12  # of a product that is packed whole
_WORK, _WORK_A_STEP = 20_000, 10
_MOST_WORK = 2 * 10**7
_SHORT, _WRAP = 8, 32


def residue_bound(relaxed: Relaxed, limit: int, extra: int, budget: Budget) -> Bound | None:
    """In the group of the congruences; in a huge product, the strongest single one."""
    if relaxed.floating is not None and relaxed.system.target.group.cyclic:
        return None
    if packs_whole(relaxed):
        return _packed(relaxed, relaxed.codes, relaxed.target, limit, extra, budget)
    digits = relaxed.system.digits
    bounds = [
        _packed(
            relaxed, modulo(relaxed.changes(digits[i]), part.modulus), part, limit, extra, budget
        )
        for i, part in enumerate(relaxed.target.factors())
        if 0 not in part and i not in relaxed.lines
    ]
    if all(0 in part for part in relaxed.target.factors()):  # wrong only as a whole, if at all
        return _packed(relaxed, relaxed.codes, relaxed.target, limit, extra, budget)
    return max(bounds, key=lambda bound: bound.cost, default=None)


def packs_whole(relaxed: Relaxed) -> bool:
    group = relaxed.system.target.group
    if len(relaxed.lines) == len(group.moduli):  # then the gaps do better, in a large group
        return group.order <= min(_SMALL_ORDER, _LARGEST_ORDER)
    return group.cyclic or group.order <= _LARGEST_ORDER


def row_bound(relaxed: Relaxed, limit: int, extra: int, budget: Budget) -> Bound | None:
    """Where the row binds, the other stretches must leave a whole number of floating ones.

    Vertex 0 has no stretch, so its place holds the steps from the row's end into its window.
    The sweep's potentials with small gammas and a large modulus need it.
    """
    (p, q), row, floating = relaxed.node.slope, relaxed.node.row, relaxed.floating
    if row is None or floating is None:
        return None
    change, price, most = relaxed.changes(row.weight), relaxed.price, relaxed.most
    modulus = q * (_WRAP if most[floating] <= _SHORT else 1)  # then its own range counts too
    inner = -relaxed.inward * row.spacing
    firsts = (
        inner % modulus,
        abs(p) * row.spacing,
        min((row.high - row.low) // row.spacing, modulus),
    )
    rests = modulo(change, modulus), price, most
    steps = Steps(*(np.r_[from_ints([a]), b[1:]] for a, b in zip(firsts, rests, strict=True)))
    target = Target.of(modulus, [relaxed.rest])
    found = pack(steps, target, relaxed.spare(limit), _WORK + _WORK_A_STEP * len(price), budget)
    stretches = found.amounts
    if stretches is not None:
        stretches = stretches.astype(object)
        used = np.flatnonzero(stretches[1:]) + 1
        reached = inner * stretches[0] + sum(stretches[v] * int(change[v]) for v in used)
        whole = stretches[floating] + (relaxed.rest - reached) // int(change[floating])
        stretches[floating] = max(-1, min(whole, int(most[floating]) + 1))  # no further astray
        stretches[0] = 0
    return Bound(relaxed.cost_of(found.cost), stretches, found.done)


def lattice_bound(relaxed: Relaxed, limit: int, extra: int, budget: Budget) -> Bound | None:
    """The stretches within the limit must generate an allowed value.

    It is for the groups that are too large for the knapsack to exhaust. See needs.even_steps.
    """
    usable = np.flatnonzero((relaxed.most > 0) & (relaxed.price <= relaxed.spare(limit)))
    hopeless = relaxed.target.restricted(relaxed.codes[usable]) is None
    budget.spend(3000 + 5 * len(usable))
    return Bound(limit + 1 if hopeless else relaxed.bound)


def allowance(codes: Array, target: Target, extra: int) -> int:
    """Sums of scattered codes soon meet. Those of small codes do better as a row."""
    order, work = target.group.order, _WORK + _WORK_A_STEP * len(codes)
    if order <= _SMALL_ORDER:
        return work + _WORK * order // 50 + extra
    if target.group.cyclic and 50 * int(np.abs(signed(codes, order)).max()) < order:
        return work
    return work + min(1500 * math.isqrt(order) + extra, _MOST_WORK)


def _packed(
    relaxed: Relaxed, codes: Array, target: Target, limit: int, extra: int, budget: Budget
) -> Bound:
    steps = Steps(codes, relaxed.price, relaxed.most)
    found = pack(steps, target, relaxed.spare(limit), allowance(codes, target, extra), budget)
    return Bound(relaxed.cost_of(found.cost), found.amounts, found.done)
