"""The cycles that a shortest spanning forest leaves."""

from collections.abc import Iterator

import numpy as np

from ..core.numbers import Array
from ..network.digraph import rooted, spanning_forest


def cycles_of(n: int, tail: Array, head: Array, length: Array) -> Iterator[dict[int, int]]:
    """For each arc outside the forest: the arcs round its cycle, with 1 along and -1 against."""
    forest = spanning_forest(n, tail, head, np.argsort(length, kind="stable"))
    _, above, depth = (each.tolist() for each in rooted(n, tail, head, forest))
    tails, heads = tail.tolist(), head.tolist()
    for arc in np.setdiff1d(np.arange(len(tail)), forest).tolist():
        there, back, ahead, behind = {arc: 1}, {}, heads[arc], tails[arc]
        while ahead != behind:
            if depth[ahead] >= depth[behind]:
                a = above[ahead]
                there[a], ahead = 1 if tails[a] == ahead else -1, tails[a] + heads[a] - ahead
            else:
                a = above[behind]
                back[a], behind = 1 if heads[a] == behind else -1, tails[a] + heads[a] - behind
        yield there | dict(reversed(back.items()))
