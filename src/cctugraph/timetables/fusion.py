"""The best mix of two timetables, event by event, as a minimum cut.

This moves whole regions of the network by a few minutes at once, across many lines. No tree does.
"""

from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, dot
from ..network.maxflow import darts_of, drain, reached
from .annealing import Landscape
from .network import Network
from .offsets import polished

_BARRED = 2**38
_JUMPS, _ROUNDS = (1, 2, 3, 4), 3  # in sixty-fourths of the period
_ALIGNMENTS = 6
_MOST_POLISHED = 20_000  # events; beyond them jumps of 1 do the same sooner


class Rated(NamedTuple):
    broken: int
    cost: int
    x: Array

    def key(self) -> tuple[int, int]:
        return self.broken, self.cost


def rated(network: Network, x: Array) -> Rated:
    slack = network.slack(x)
    return Rated(int((slack > network.span).sum()), dot(network.cost, slack), x)


def settled(land: Landscape, found: Rated, budget: Budget) -> Rated:
    """After the best shifts that wrap no arc, and the best of each small jump."""
    if not found.broken and (land.coarse > 1 or land.network.n <= _MOST_POLISHED):
        found = rated(land.network, polished(land.network, found.x, budget))
    for _ in range(_ROUNDS):
        before = found
        for jump in _JUMPS:
            found = _better(land, found, found.x + jump * land.coarse, budget)
        if found is before:
            break
    return found


def merged(land: Landscape, one: Rated, other: Rated, budget: Budget) -> Rated:
    """The better one takes parts of the other, at the shifts that make the most events agree."""
    if one.x is other.x:
        return one
    one, other = sorted((one, other), key=Rated.key)
    shifts, counts = np.unique((one.x - other.x) % land.network.period, return_counts=True)
    found = one
    for shift in shifts[np.argsort(-counts, kind="stable")[:_ALIGNMENTS]]:
        found = _better(land, found, other.x + shift, budget)
    for jump in _JUMPS[:2] if found is not one else ():
        found = _better(land, found, found.x + jump * land.coarse, budget)
    return found


def _better(land: Landscape, found: Rated, other: Array, budget: Budget) -> Rated:
    mixed = rated(land.network, fused(land.network, land.arcs.cost, found.x, other, budget))
    return min(found, mixed, key=Rated.key)


def fused(network: Network, cost: Array, x: Array, other: Array, budget: Budget) -> Array:
    """Each event keeps its time in `x`, or takes that in `other`.

    The choice is between the earlier and the later time, so an arc that does not wrap is
    submodular. One that does is made so by overpricing a choice that `x` does not make.
    """
    tail, head, period = network.tail, network.head, network.period
    gap = (other - x + period // 2) % period - period // 2
    early, width, is_late = x + np.minimum(gap, 0), np.abs(gap), gap < 0
    base = early[head] - early[tail] - network.offset

    def price(change: Array | int) -> Array:
        slack = (base + change) % period
        return np.where(
            slack > network.span, _BARRED, np.minimum(cost * slack, _BARRED / 64)
        ).astype(np.int64)

    by_head, by_tail = width[head], -width[tail]
    none, heads, tails, both = map(price, (0, by_head, by_tail, by_head + by_tail))
    short = np.maximum(none + both - heads - tails, 0)
    spare_tails = np.where(is_late[head] != is_late[tail], is_late[tail], heads > tails)
    heads, tails = heads + short * spare_tails, tails + short * ~spare_tails
    own = np.minimum(np.maximum(both - heads, 0), tails - none)  # what being late costs the tail
    excess = np.zeros(network.n, np.int64)
    np.subtract.at(excess, tail, own)
    np.subtract.at(excess, head, both - none - own)
    darts, _ = darts_of(network.n, tail, head, tails - none - own, heads - both + own)
    drain(darts, excess, budget)
    return (early + width * reached(darts, excess > 0)) % period
