"""The lattice of chains: moves of potentials as cuts in a layered graph.

Node (v, i) is in the set when y[v] >= i. Levels that v cannot miss belong to the source, and
levels that it cannot reach to the sink.
"""

from collections.abc import Iterator

import numpy as np

from ..core.budget import Budget
from ..core.numbers import Array, Limits, fit, magnitude, total
from ..cuts.engines.graph import SINK, SOURCE, CutGraph
from .differences import Moves

_MOST_EDGES = 10**7
_FEW_EDGES = 10**5
_MOST_LAYERS = 4096
_FEW_LAYERS = 8


class TooManyLayers(Exception):
    """The vertices can move too far to give each step a layer."""


def layered_graphs(whole: Moves, limit: int, needed: bool, budget: Budget) -> Iterator[CutGraph]:
    """Graphs for ever longer moves. The last holds an optimum, if one is within `limit`.

    Unless they are `needed`, they may be only a few times as large as the system.
    """
    most = _MOST_EDGES if needed else min(_MOST_EDGES, _FEW_EDGES + 4 * len(whole.tail))
    moves, vertex = whole.contracted(limit)
    if moves.target.restricted(moves.gamma) is None:
        return
    fall, rise = moves.ranges(limit, budget)
    farthest = max(magnitude(fall), magnitude(rise))
    window = 2
    while farthest > max(_FEW_LAYERS, 4 * window) and window <= 32:
        yield _layered(
            moves, vertex, np.minimum(fall, window), np.minimum(rise, window), limit, most
        )
        window *= 4
    yield _layered(moves, vertex, fall, rise, limit, most)


def single_layer(moves: Moves, limit: int) -> CutGraph | None:
    """The graph for all moves within `limit`, if the bounds leave each vertex two values."""
    n, short = len(moves.gamma), moves.slack <= 1
    fall, rise = np.full((2, n), 2)
    for room, near, far in ((fall, moves.tail, moves.head), (rise, moves.head, moves.tail)):
        arcs = np.flatnonzero((near == moves.root) & short)
        room[far[arcs]], room[moves.root] = moves.slack[arcs], 0
    if (fall + rise > 1).any():
        return None
    return _layered(moves, np.arange(n), fall, rise, limit, 2 * (len(moves.tail) + n))


def _layered(
    moves: Moves, vertex: Array, fall: Array, rise: Array, limit: int, most: int
) -> CutGraph:
    if magnitude(fall + rise) > _MOST_LAYERS:
        raise TooManyLayers
    fall, rise = fit(0, fall, rise)
    layers = fall + rise
    zero = 1 + np.cumsum(layers) - rise  # node (v, i) is zero[v] + i, for -fall < i <= rise

    def node(v: Array, level: Array) -> Array:
        return np.where(level <= -fall[v], SOURCE, np.where(level > rise[v], SINK, zero[v] + level))

    # An arc asks y[head] >= y[tail] - slack. A chain is the same with the vertex at both ends.
    everyone = np.arange(len(layers))
    tail, head = np.concatenate((moves.tail, everyone)), np.concatenate((moves.head, everyone))
    slack = np.minimum(moves.slack, 2 * _MOST_LAYERS).astype(np.int64)
    slack = np.concatenate((slack, np.ones_like(everyone)))
    (price,) = fit(limit + 1, Limits.of(moves.price).clip(limit + 1, 1))
    price = np.concatenate((price, np.zeros_like(everyone)))
    low = np.where(price > 0, -np.maximum(fall[tail], fall[head]), slack - fall[head]) + 1
    high = np.where(price > 0, np.maximum(rise[tail], rise[head]), rise[tail])
    count = np.maximum(high - low + 1, 0)
    if total(count) > most:
        raise TooManyLayers
    arc = np.repeat(np.arange(len(tail)), count)
    level = np.arange(len(arc)) - (np.cumsum(count) - count - low)[arc]
    owner = np.repeat(everyone, layers)
    weight = np.concatenate((np.zeros(2, np.int64), moves.gamma[owner]))

    def decode(side: Array) -> Array:
        return (np.bincount(owner[side[2:]], minlength=len(layers)) - fall)[vertex]

    return CutGraph(
        node(tail[arc], level),
        node(head[arc], level - slack[arc]),
        np.full(len(arc), limit + 1, price.dtype),
        price[arc],
        weight,
        moves.target.minus(moves.target.group.dot(moves.gamma, -fall)),
        decode,
        np.arange(len(weight)),
        limit,
    )
