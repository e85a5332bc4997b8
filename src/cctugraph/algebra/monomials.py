"""Which monomials a pencil's value has, and a set of terms that makes one.

A coefficient that is not zero proves a monomial. A zero one may be bad luck: it is a polynomial
of degree at most twice the order in the random entries, so by the Schwartz-Zippel lemma a draw
hides it with probability at most ``2 * order / prime``.
"""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.errors import MEMORY_LIMIT, require_memory
from ..core.numbers import Array
from ..groups.group import Group
from .elimination import centred, update
from .interpolation import interpolate
from .pencil import Pencil, Terms

Monomial = tuple[int, int]  # the exponents of y and z
Choice = Callable[[Array, Array], Monomial | None]  # picks among the exponents that occur

_TASK_WORK = 3 * 10**6  # in steps of about 10 ns
_TASK_ENTRIES = 2**21
_KEPT_ENTRIES = 2**25  # of inverses, held for low-rank updates
_PASSES = 8  # evaluations that a witness and a proof amount to
_MOST_POINTS = 10**6  # past this, a field with the roots of unity may not exist
_ADVICE = 'use method="search", or smaller costs, capacities or modulus'


class Shape(NamedTuple):
    """Of a pencil: its order, its terms and their width, and the coefficients for each code."""

    order: int
    terms: int
    width: int
    group: Group
    length: int


def work(order: int, terms: int, width: int, group: Group, length: int) -> float:
    """Steps for a test and a witness; infinite if they would not fit."""
    points = group.order * length
    if memory(order, terms, width, group, length) > MEMORY_LIMIT or points > _MOST_POINTS:
        return math.inf
    return _PASSES * points * point_work(order, terms * width**2)


def point_work(order: int, entries: int) -> int:
    """Steps of about 10 ns for one evaluation."""
    return order**3 // 100 + order**2 + 2 * entries + 50


def memory(order: int, terms: int, width: int, group: Group, length: int) -> int:
    """Bytes for a test and a witness."""
    matrices = 8 * 4 * order**2 * 2  # two threads; only small matrices get more
    tables = 8 * group.order * length + 3 * max(group.moduli) ** 2
    return matrices + 8 * (terms * (3 * width + 12) + tables)


def require_room(order: int, terms: int, width: int, group: Group, length: int) -> None:
    task = f"a matrix of order {order:,}, evaluated at {group.order * length:,} points,"
    require_memory(memory(order, terms, width, group, length), task, _ADVICE)


def find_monomial(terms: Terms, choose: Choice, budget: Budget, prove: bool) -> Monomial | None:
    """With `prove`, repeat until None is nearly certain, and book the remaining doubt."""
    low, high = terms.degrees
    if low > high:
        return None
    width = int(terms.table[:, [1, 3]].max(initial=1))
    require_room(terms.order, len(terms.table), width, terms.group, high - low + 1)
    doubt, allowed = 1.0, budget.error_allowance() if prove else 1.0
    while True:
        pencil = Pencil.draw(terms, budget)
        values = np.concatenate(list(_over_points(Pencil.values, pencil, budget, "evaluation")))
        y, z = np.nonzero(interpolate(values, pencil.grid, budget))
        if (found := choose(y, (z - low) % pencil.grid.columns + low)) is not None or not prove:
            return found
        doubt *= miss_probability(pencil)
        if doubt <= allowed:
            budget.error_probability += doubt
            return None


def miss_probability(pencil: Pencil) -> float:
    return min(1.0, 2 * pencil.terms.order / pencil.grid.prime)


def witness(
    terms: Terms, monomial: Monomial, complete: Callable[[Array], bool], budget: Budget
) -> Array:
    """Terms that make a monomial known to occur. `complete` recognises such a set.

    Each pass inverts the matrix at every point. That shows which terms lie in some set and which
    lie in all. Once the inverses fit in memory, the rest are chosen by low-rank updates.
    """
    everything = np.arange(len(terms.table))
    held, free = everything[:0], everything
    while not complete(held):
        names = np.concatenate((held, free))
        pencil = Pencil.draw(terms.subset(held, free), budget)
        y = terms.group.plus(monomial[0], terms.group.total(terms.table[held, 4]), -1)
        z = monomial[1] - int(terms.table[held, 5].sum())
        entries = pencil.grid.points * pencil.terms.order**2
        keep = entries <= (_KEPT_ENTRIES if len(held) or len(free) < len(everything) else 2**20)
        parts = list(_over_points(_invert_part, pencil, budget, "witness", y, z, keep))
        if any(part is None for part in parts):
            continue  # a singular point
        prime = pencil.grid.prime
        weights = np.concatenate([part[0] for part in parts])
        slopes = np.sum([part[1] for part in parts], axis=0) % prime
        low, high = pencil.terms.degrees
        if not (slopes.any() and low <= z <= high):  # an unlucky zero lost every set
            held, free = everything[:0], everything
            continue
        useful = len(held) + np.flatnonzero(slopes)
        needed = free[(slopes != 0) & (slopes == weights.sum() % prime)]
        free = names[useful]
        if keep:
            inverses = np.concatenate([part[2] for part in parts])
            del parts
            for term in _choices(pencil, useful, weights, inverses, budget):
                held = np.append(held, names[term])
                if complete(held):
                    break
        else:
            held = np.append(held, needed if len(needed) else free[0])
        free = np.setdiff1d(free, held)
    return held


def _invert_part(
    pencil: Pencil, y: int, z: int, keep: bool, first: int, stop: int, budget: Budget
) -> tuple[Array, Array, Array | None] | None:
    """Weights that sum to the coefficient of y**y z**z, the terms' slopes, and the inverses."""
    values, inverses = pencil.inverses(first, stop, budget)
    if not values.all():
        return None
    inverse = pencil.monomials(np.arange(first, stop), pencil.grid.group.plus(0, y, -1), -z)
    weights = values * inverse % pencil.grid.prime
    free = np.arange(pencil.terms.held, len(pencil.terms.table))
    slopes = pencil.slopes(free, first, weights, inverses, budget)
    return weights, slopes, inverses if keep else None


def _choices(
    pencil: Pencil, useful: Array, weights: Array, inverses: Array, budget: Budget
) -> Iterator[int]:
    """Hold one useful term after another, until none is left or an update divides by zero."""
    prime, points = pencil.grid.prime, np.arange(len(weights))

    def image(block: Array, vector: Array) -> Array:
        return (block.astype(np.int64) * vector % prime).sum(axis=-1) % prime

    while len(useful):  # a term that has become useless stays so
        hits = np.flatnonzero(pencil.slopes(useful[:16], 0, weights, inverses, budget))
        if not len(hits):
            useful = useful[16:]
            continue
        term, useful = int(useful[hits[0]]), useful[hits[0] + 1 :]
        yield term
        row, rows, column, columns, y, z = pencil.terms.table[term].tolist()
        u, v = pencil.u[term, :rows], pencil.v[term, :columns]
        left = image(inverses[:, :, row : row + rows], u)
        right = image(inverses[:, column : column + columns].transpose(0, 2, 1), v)
        form = image(left[:, column : column + columns], v)
        if not form.all():
            return
        left, right, divisor = (centred(part, prime) for part in (left, right, form))
        steps = [(left, right, divisor), (right, left, -divisor)][: 1 + pencil.terms.skew]
        for step in steps:
            budget.run(update, inverses, *step, float(prime), work=inverses.size)
        weights = weights * form % prime * pencil.monomials(points, y, z) % prime


def _over_points(
    function: Callable[..., Any], pencil: Pencil, budget: Budget, stage: str, *args: Any
) -> Iterator[Any]:
    """``function(pencil, *args, first, stop, budget)`` over ranges of points, in order."""
    order, points = pencil.terms.order, pencil.grid.points
    each = point_work(order, pencil.u.size * pencil.u.shape[1])
    step = max(1, min(_TASK_WORK // each, _TASK_ENTRIES // (order**2 + 1)))
    if budget.executor is not None:  # a task may travel far, so make it worth the trip
        step = max(1, min(8 * _TASK_WORK // each, 4 * _TASK_ENTRIES // (order**2 + 1)))
    starts = range(0, points, step)
    tasks = ((pencil, *args, first, min(first + step, points)) for first in starts)
    threads = min(_cores(), len(starts), max(2, 2**24 // (order**2 + 1)))
    with ThreadPoolExecutor(threads) if threads > 1 else nullcontext() as pool:
        for done, part in enumerate(budget.map(function, tasks, pool), 1):
            budget.stage(stage, done / len(starts))
            yield part


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1
