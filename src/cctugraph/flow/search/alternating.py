"""A quick search for a perfect matching of an exact length, by its alternating cycles.

Where the matching crosses a bipartition, the alternating cycles over the crossing edges are a
circulation. In a bipartite graph that decides. In any other, random bipartitions find solutions,
and the bipartite double cover refutes some targets.
"""

import numpy as np

from ...core.budget import Budget
from ...core.numbers import Array, Limits, dot
from ...network.blossoms import perfect_matching
from ...network.cycles import part_of
from ...network.digraph import components
from ...network.simplex import network_simplex
from .equation import Attempt, search_equation

_MOST_BIPARTITIONS = 100
_ROUND_WORK = 10**6


def search_matching(
    n: int, tail: Array, head: Array, length: Array, need: int, allowance: float, budget: Budget
) -> Attempt:
    """`x` is 1 on the matched edges."""
    if (x := perfect_matching(n, tail, head, budget)) is None:
        return Attempt(True)
    cover = np.concatenate((tail, head)), np.concatenate((head, tail)) + n
    proper = np.tile(tail != head, 2)
    colour = components(2 * n, cover[0][proper], cover[1][proper])
    if (colour[:n] != colour[n:]).all():
        return _across(colour[:n] < colour[n:], tail, head, length, x, need, allowance, budget)[0]
    end, share = budget.work + allowance, _ROUND_WORK + 1000 * len(tail)
    for turn in range(_MOST_BIPARTITIONS):
        if turn == 3:
            lengths, matched = (np.tile(values, 2)[proper] for values in (length, x))
            ends, side = (cover[0][proper], cover[1][proper]), np.arange(2 * n) < n
            twice = _across(side, *ends, lengths, matched, 2 * need, share, budget)[0]
            if twice.decided and twice.x is None:
                return Attempt(True)
        side, matched = np.zeros(n, bool), np.flatnonzero(x)
        side[np.where(budget.rng.random(len(matched)) < 0.5, tail[matched], head[matched])] = True
        attempt, x = _across(side, tail, head, length, x, need, share, budget)
        if attempt.x is not None:
            return attempt
        budget.spend(100 * len(tail))
        if budget.work > end:
            break
    return Attempt(False)


def _across(
    side: Array,
    tail: Array,
    head: Array,
    length: Array,
    x: Array,
    need: int,
    allowance: float,
    budget: Budget,
) -> tuple[Attempt, Array]:
    """Among the edges that cross; and a matching that is nearer to the need."""
    edges = np.flatnonzero(side[tail] != side[head])
    sign, n = 1 - 2 * x[edges], len(side)
    along = side[tail[edges]] == (sign > 0)
    origin = np.where(along, tail[edges], head[edges])
    end = tail[edges] + head[edges] - origin
    need -= dot(length, x)
    gain, room = length[edges] * sign * (1 if need > 0 else -1), np.ones(len(edges), np.int64)

    def switched(cycles: Array) -> Array:
        other = x.copy()
        other[edges] += sign * cycles
        return other

    longest = network_simplex(origin, end, Limits.of(room), -gain, np.zeros(n, np.int64), budget)
    nearer = switched(part_of(origin, end, longest.values, gain, abs(need), budget)[0])
    if dot(gain, longest.values) < abs(need):
        return Attempt(True), nearer
    found = search_equation(n, origin, end, room, gain, abs(need), allowance, budget)
    return found._replace(x=None if found.x is None else switched(found.x)), nearer
