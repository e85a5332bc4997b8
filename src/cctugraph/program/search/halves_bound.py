"""List every way to meet the congruence on the lines that have a weight, by meeting in the middle.

In a large group there are few such ways, or none. Each fixes the residue, so one relaxation settles
it. The work is about the square root of the number of points in those lines' box. The family
`few_weights(100, 10**6 + 3, 10, 6)` stalls without it.
"""

import math

import numpy as np

from ...core.budget import Budget
from ...core.numbers import NARROW, Array, from_ints
from ...groups.group import Group
from ...search.turns import Sideline
from .moves import Moves
from .node import Corner, Node

_LEAST_RARITY = 256  # of the target in the group; below it, the knapsack is the cheaper bound
_FEW_WAYS, _MANY_WAYS = 32, 512  # how many are worth a node each, in a small and a large group
_LONGEST_LIST = 2**19
_WIDE_SLOWDOWN = 20
_WORK_FOR_EACH_CODE = 150


class HalvesBound:
    name = "halves"

    def __init__(self, moves: Moves, budget: Budget) -> None:
        self._moves, target = moves, moves.target
        rarity = target.group.order // target.size
        self._most_ways = min(max(rarity // 512, _FEW_WAYS), _MANY_WAYS)
        self._most_points = self._most_ways * rarity if rarity >= _LEAST_RARITY else 0
        self._slowdown = len(target.group.moduli)
        self._slowdown *= _WIDE_SLOWDOWN if target.group.order >= NARROW else 1
        self._sideline = Sideline(budget)

    def tighten(self, corner: Corner) -> None:
        relaxation, weighted = corner.relaxation, self._moves.weighted
        if not self._most_points or not self._sideline.is_due:
            return
        lower, upper = relaxation.basis.lower, relaxation.basis.upper
        lines = weighted[lower[weighted] < upper[weighted]]
        counts = dict(zip(lines.tolist(), (upper - lower + 1)[lines].tolist(), strict=True))
        if math.prod(counts.values()) > self._most_points:
            return
        halves, sizes = _halves(counts, self._moves.target.size)
        if max(sizes) * self._slowdown > _LONGEST_LIST:
            return
        ways = self._ways(lower, *halves)
        with self._sideline.turn(8 if ways is None else 0):  # a list that was of no use waits
            relaxation.budget.spend(_WORK_FOR_EACH_CODE * sum(sizes) * self._slowdown)
        if ways is None:
            return
        box, listed = corner.child().box, [*halves[0], *halves[1]]
        corner.sides = [Node(corner.bound, _fixed(box, listed, way)) for way in ways]
        if not corner.sides:
            corner.require(corner.slack + 1)

    def _ways(self, lower: Array, first: dict[int, int], second: dict[int, int]) -> Array | None:
        """A row for each way, with the height of each line over its lower bound. None if many."""
        moves, group = self._moves, self._moves.target.group
        start = from_ints([group.code(moves.digits(lower))])
        reached = _sums(group, start, moves.weights, first)
        wanted = _sums(group, from_ints(list(moves.target)), -moves.weights, second)
        if (pairs := _equal_pairs(reached, wanted, 4 * self._most_ways)) is None:
            return None
        heights = (
            *np.unravel_index(pairs[0], (1, *first.values()))[1:],
            *np.unravel_index(pairs[1], (moves.target.size, *second.values()))[1:],
        )
        return np.array(heights, np.int64).reshape(len(heights), len(pairs[0])).T


def _halves(counts: dict[int, int], targets: int) -> tuple[list[dict[int, int]], list[int]]:
    """Share the lines out so that both lists are short. The second starts from every target."""
    halves: list[dict[int, int]] = [{}, {}]
    sizes = [1, targets]
    for line in sorted(counts, key=counts.__getitem__, reverse=True):
        side = sizes.index(min(sizes))
        halves[side][line] = counts[line]
        sizes[side] *= counts[line]
    return halves, sizes


def _sums(group: Group, codes: Array, weights: Array, counts: dict[int, int]) -> Array:
    """Each code plus each choice of multiples of the lines' weights. The last line runs fastest."""
    for line, count in counts.items():
        steps = group.times(group.encode(weights[:, [line]]).repeat(count), np.arange(count))
        codes = group.add(codes.repeat(count), np.tile(steps, len(codes)))
    return codes


def _equal_pairs(left: Array, right: Array, most: int) -> tuple[Array, Array] | None:
    """All (i, j) with ``left[i] == right[j]``, unless there are more than `most`."""
    by_left, by_right = left.argsort(), right.argsort()
    left, right = left[by_left], right[by_right]
    first = right.searchsorted(left)
    count = right.searchsorted(left, "right") - first
    if count.sum() > most:
        return None
    places = np.arange(count.sum()) + (first + count - count.cumsum()).repeat(count)
    i, j = by_left.repeat(count), by_right[places]
    order = np.lexsort((j, i))  # the sorts above may break ties differently on another processor
    return i[order], j[order]


def _fixed(box: Array, lines: list[int], heights: Array) -> Array:
    box = box.copy()
    box[:, lines] = box[0, lines] + heights
    return box
