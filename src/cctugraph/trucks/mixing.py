"""Rows that mix the congruences of nested sets. Along a chain of stock, single ones are weak.

Set i gives ``up_i - down_i = r_i (mod L)``. Let r_1 < r_2 < ... with steps d_i = r_i - r_(i-1),
and let `up` sum each term that is in any up_i. Then

    L * up >= sum(d_i * (L - r_i + up_i - down_i)),

by Günlük and Pochet, "Mixing mixed-integer inequalities". For one set this is the rounded row.
"""

from typing import NamedTuple

import numpy as np

from ..core.numbers import Array
from ..kernels.jit import helper, kernel

DEEPEST = 60  # vertices of a set, and terms that its chain can tell apart


class Terms(NamedTuple):
    """The darts ``first[v]:first[v + 1]`` leave v. One that leaves a set adds its `value` to the
    set's sum up, or else down. `twin` is the dart that runs back.
    """

    first: Array
    to: Array
    twin: Array
    value: Array
    is_up: Array
    gamma: Array


@kernel
def mixed_rows(
    terms: Terms,
    modulus: int,
    seeds: Array,
    deepest: int,
    noise: Array,
    entries: Array,
    stop: Array,
) -> tuple[Array, int, int]:
    """Grow a chain of sets behind each dart in `seeds`, and keep its most violated row.

    Returns the sides, how many `entries` now hold a row, a dart and its coefficient, and the work.
    """
    n, rows, count, work = len(terms.gamma), 0, 0, 0
    place, change, bit = np.full(n, DEEPEST), np.full(n, np.inf), np.zeros(len(terms.to), np.int64)
    members, border = np.zeros(DEEPEST, np.int64), np.zeros(n, np.int64)
    residue, mask = np.zeros(DEEPEST, np.int64), np.zeros(DEEPEST, np.int64)
    height, up = np.zeros(DEEPEST), np.zeros(DEEPEST)
    steps, sides = np.zeros(DEEPEST + 1, np.int64), np.zeros(len(seeds), np.int64)
    for seed in seeds:
        v, size, around, bits, r, used = terms.to[terms.twin[seed]], 0, 0, 0, 0, 0
        ups = downs = 0.0
        while size < deepest and not stop[0]:
            members[size], place[v], r = v, size, (r + terms.gamma[v]) % modulus
            for dart in range(terms.first[v], terms.first[v + 1]):
                w, back = terms.to[dart], terms.twin[dart]
                if place[w] < size:
                    used &= ~bit[back]
                    ups -= terms.value[back] * terms.is_up[back]
                    downs -= terms.value[back] * (not terms.is_up[back])
                elif w != v:
                    bit[dart], value = 0, terms.value[dart]
                    if terms.is_up[dart] and value > 0:
                        bit[dart], bits = 1 << min(bits, DEEPEST), bits + 1
                    used |= bit[dart]
                    ups += value * terms.is_up[dart]
                    downs += value * (not terms.is_up[dart])
                    if value > 0 and w != terms.to[seed] and change[w] == np.inf:
                        change[w], border[around], around = (
                            _alone(terms, place, size, w) + noise[(seed + w) % len(noise)],
                            w,
                            around + 1,
                        )
                    change[w] -= value + terms.value[back]
            residue[size], mask[size], up[size] = r, used, ups
            height[size] = (modulus - r + ups - downs) / modulus if r else 0.0
            size, work = (
                size + 1,
                work + 10 + around // 4 + 2 * (terms.first[v + 1] - terms.first[v]),
            )
            if not around or bits >= DEEPEST:
                break
            best = 0
            for at in range(around):
                if change[border[at]] < change[border[best]]:
                    best = at
            v, around = border[best], around - 1
            border[best] = border[around]
        sides[rows] = _staircase(residue[:size], height, mask, up, modulus, steps)
        if sides[rows]:
            written = _write(terms, members[:size], place, steps, modulus, rows, entries[:, count:])
            rows, count = rows + (written > 0), count + written
        for at in range(size):
            place[members[at]], change[members[at]] = DEEPEST, np.inf
        for at in range(around):
            change[border[at]] = np.inf
        change[v] = np.inf
    return sides[:rows], count, work


@helper
def _alone(terms: Terms, place: Array, size: int, w: int) -> float:
    """How the weight that leaves the first `size` members would change with w."""
    change = 0.0
    for dart in range(terms.first[w], terms.first[w + 1]):
        if place[terms.to[dart]] < size:
            change -= terms.value[terms.twin[dart]]
        elif terms.to[dart] != w:
            change += terms.value[dart]
    return change


@helper
def _staircase(
    residue: Array, height: Array, mask: Array, up: Array, modulus: int, steps: Array
) -> int:
    """The side of the best row, or 0. ``steps[i]`` becomes the sum of d over the sets before i.

    Each set in turn lends its terms up, and those sets that need no others build the stairs.
    """
    order = np.zeros(len(residue), np.int64)
    count = 0
    for i in range(len(residue)):  # by falling residue
        if height[i] > 1e-6:
            at, count = count, count + 1
            while at and residue[order[at - 1]] < residue[i]:
                order[at], at = order[at - 1], at - 1
            order[at] = i
    leader, most = -1, 0.01
    for k in order[:count]:
        area, top = -up[k], 0.0
        for i in order[:count]:
            if height[i] > top and not mask[i] & ~mask[k]:
                area, top = area + residue[i] * (height[i] - top), height[i]
        if area > most:
            leader, most = k, area
    for i in range(len(steps)):
        steps[i] = 0
    side, top, last = 0, 0.0, -1
    for i in order[: count if leader >= 0 else 0]:
        if height[i] > top and not mask[i] & ~mask[leader]:
            if last >= 0:
                steps[last + 1] -= residue[i]
            steps[i + 1], top, last = residue[i], height[i], i
    for i in range(len(residue)):
        side += steps[i + 1] * (modulus - residue[i])
        steps[i + 1] += steps[i]
    return side


@helper
def _write(
    terms: Terms, members: Array, place: Array, steps: Array, modulus: int, row: int, entries: Array
) -> int:
    """Returns the number of the row's entries, or 0 if they do not fit."""
    count = 0
    for v in members:
        for dart in range(terms.first[v], terms.first[v + 1]):
            share = steps[min(place[terms.to[dart]], len(members))] - steps[place[v]]
            if share > 0:
                if count == entries.shape[1]:
                    return 0
                entries[0, count], entries[1, count] = row, dart
                entries[2, count] = modulus - share if terms.is_up[dart] else share
                count += 1
    return count
